//! New objects, most of which are soon freed by their counts.

use super::{Generation, trace};
use crate::heap::{Header, Heap};
use crate::value::Value;
use std::cell::UnsafeCell;

/// A batch does not look past this many slots of a collection.
const MOST_SLOTS: usize = 256;

/// Invariant: every member is live, and its header has its position.
#[derive(Default)]
pub(super) struct Nursery(UnsafeCell<Vec<*const Header>>);

impl Nursery {
    #[inline(always)]
    fn members<T>(&self, visit: impl FnOnce(&mut Vec<*const Header>) -> T) -> T {
        // SAFETY: no `visit` makes or frees an object, so none re-enters.
        visit(unsafe { &mut *self.0.get() })
    }

    pub(super) fn len(&self) -> usize {
        self.members(|members| members.len())
    }

    /// Returns the new length.
    #[inline(always)]
    pub(super) fn add(&self, header: &Header) -> usize {
        self.members(|members| {
            header.generation.set(Generation::Young);
            header.slot.set(members.len() as u32);
            members.push(header);
            members.len()
        })
    }

    #[inline(always)]
    pub(super) fn remove(&self, header: &Header) {
        self.members(|members| {
            let slot = header.slot.get();
            if let Some(last) = members.pop()
                && let Some(vacancy) = members.get_mut(slot as usize)
            {
                *vacancy = last;
                // SAFETY: by the invariant.
                unsafe { (*last).slot.set(slot) };
            }
        });
    }

    /// `adopt` must not make or free an object.
    pub(super) fn drain(&self, mut adopt: impl FnMut(&Header)) {
        // SAFETY: by the invariant.
        self.members(|members| members.drain(..).for_each(|member| adopt(unsafe { &*member })));
    }

    /// The last few members, and the position of the first of them.
    fn newest(&self, most: usize) -> (usize, Vec<Value>) {
        self.members(|members| {
            let first = members.len().saturating_sub(most);
            // SAFETY: by the invariant.
            (first, members[first..].iter().map(|new| trace::hold(unsafe { &**new })).collect())
        })
    }
}

/// Frees the cycles among the newest objects, and tells how many objects were in them.
pub(super) fn free_cycles(heap: &Heap, most: usize) -> usize {
    // The set is held throughout, so that a host's `trace` cannot disturb its positions.
    let (first, set) = heap.collector.young.newest(most);
    let position = |child: &Header| (child.slot.get() as usize).wrapping_sub(first);
    let mut outside: Vec<usize> = set.iter().map(|object| object.reference_count() - 1).collect();
    for object in &set {
        trace::children(heap, object, 0..MOST_SLOTS, Generation::Young, |child| {
            if let Some(references) = outside.get_mut(position(child)) {
                *references = references.saturating_sub(1);
            }
        });
    }
    let mut reached: Vec<usize> = (0..set.len()).filter(|at| outside[*at] > 0).collect();
    let mut unreached = set.len() - reached.len();
    while let Some(at) = reached.pop().filter(|_| unreached > 0) {
        trace::children(heap, &set[at], 0..MOST_SLOTS, Generation::Young, |child| {
            if let Some(references @ 0) = outside.get_mut(position(child)) {
                *references = 1;
                unreached -= 1;
                reached.push(position(child));
            }
        });
    }
    let garbage = set.iter().zip(&outside).filter(|(_, references)| **references == 0);
    garbage.for_each(|(object, _)| trace::empty(object));
    unreached
}
