//! Collection of reference cycles, by trial deletion.
//!
//! Within any set of objects, one whose count exceeds the references from inside the set is held
//! from outside, so the collector needs no roots. It empties what such objects cannot reach and
//! lets the counts do the freeing; a wrong `trace` can therefore lose data but not corrupt memory.
//!
//! A collection starts only at a poll or on request, and its cost follows allocation. When enough
//! new objects have survived, they are examined, along with a slice of the old ones if the program
//! has been making cycles. That keeps pauses short, and normally keeps the heap from doubling,
//! which is what has everything examined at once.

use super::{Handle, Header, Heap, Kind};
use crate::error::Result;
use crate::value::{Tag, Value};
use std::cell::{Cell, UnsafeCell};

/// Small enough to stay in cache, and to keep a pause well under a millisecond.
const FEWEST_YOUNG: usize = 600;
const DEFAULT_MOST_YOUNG: usize = 100_000;
const SMALLEST_FULL_COLLECTION: usize = 8 << 20;
/// Only a full collection looks inside a collection with more slots than this.
const LARGEST_IN_SLICE: usize = 4_096;

/// An index into the collector's lists.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Generation(u8);

impl Generation {
    const YOUNG: Generation = Generation(0);
    /// The old are in this list and the next. One has been examined in the present round.
    const OLD: Generation = Generation(2);
    /// Cannot be part of a cycle.
    pub(super) const UNTRACKED: Generation = Generation(1);

    fn other_old(self) -> Generation {
        Generation(self.0 ^ 1)
    }
}

pub(super) struct Collector {
    generations: [UnsafeCell<Vec<*const Header>>; 4],
    /// The old objects that this round has yet to examine.
    waiting: Cell<Generation>,
    /// Objects found in dead cycles in the last round, and in this one.
    found: Cell<(usize, usize)>,
    /// How many new objects survived the last collection.
    promoted: Cell<usize>,
    young_limit: Cell<usize>,
    /// The ceiling of `young_limit`; `None` turns automatic collection off.
    most_young: Cell<Option<usize>>,
    full_at_bytes: Cell<usize>,
}

impl Default for Collector {
    fn default() -> Collector {
        Collector {
            generations: Default::default(),
            waiting: Cell::new(Generation::OLD),
            found: Cell::default(),
            promoted: Cell::default(),
            young_limit: Cell::new(FEWEST_YOUNG),
            most_young: Cell::new(Some(DEFAULT_MOST_YOUNG)),
            full_at_bytes: Cell::new(SMALLEST_FULL_COLLECTION),
        }
    }
}

impl Heap {
    #[inline(always)]
    fn members<T>(&self, of: Generation, visit: impl FnOnce(&mut Vec<*const Header>) -> T) -> T {
        // SAFETY: no `visit` in this file allocates or frees an object, so none re-enters.
        visit(unsafe { &mut *self.collector.generations[usize::from(of.0 & 3)].get() })
    }

    #[inline(always)]
    fn enrol(&self, header: &Header, generation: Generation) -> usize {
        self.members(generation, |members| {
            header.generation.set(generation);
            header.slot.set(members.len() as u32);
            members.push(header);
            members.len()
        })
    }

    #[inline(always)]
    pub(super) fn track<T: Kind>(&self, object: Handle<T>) -> Handle<T> {
        if let Some(header) = object.value().header()
            && self.enrol(header, Generation::YOUNG) > self.collector.young_limit.get()
        {
            self.ring();
        }
        object
    }

    #[inline(always)]
    pub(super) fn untrack(&self, header: &Header) {
        if header.generation.get() == Generation::UNTRACKED {
            return;
        }
        self.members(header.generation.get(), |members| {
            let slot = header.slot.get();
            if let Some(last) = members.pop()
                && let Some(vacancy) = members.get_mut(slot as usize)
            {
                *vacancy = last;
                // SAFETY: members are live, since each is removed before it is freed.
                unsafe { (*last).slot.set(slot) };
            }
        });
    }

    /// How many objects the collector watches: all but strings and plain functions.
    pub fn tracked_objects(&self) -> usize {
        let all = [Generation::YOUNG, Generation::OLD, Generation::OLD.other_old()];
        all.into_iter().map(|generation| self.population(generation)).sum()
    }

    fn population(&self, of: Generation) -> usize {
        self.members(of, |members| members.len())
    }

    /// Sets the most new objects allowed between two collections; `None` stops automatic ones.
    pub fn set_collection_interval(&self, objects: Option<usize>) {
        self.collector.most_young.set(objects);
        self.collector.young_limit.set(objects.map_or(usize::MAX, |most| most.min(FEWEST_YOUNG)));
        self.place_watermark();
    }

    pub(super) fn place_watermark(&self) {
        let due = self.collector.most_young.get().map(|_| self.collector.full_at_bytes.get());
        self.watermark.set(due.unwrap_or(usize::MAX).min(self.ceiling.get()));
    }

    /// Runs whichever collection is due, then enforces the memory limit.
    pub(crate) fn maintain(&self) -> Result<()> {
        if self.bytes() > self.watermark.get() {
            self.collect();
        } else if self.population(Generation::YOUNG) > self.collector.young_limit.get() {
            self.collect_slice();
        }
        if self.bytes() + super::ROOM_TO_RECOVER <= self.limit.get()
            && self.ceiling.get() != self.limit.get()
        {
            self.set_limit(self.limit.get());
        }
        self.check_room(0)
    }

    /// Frees every unreachable cycle.
    pub fn collect(&self) {
        for old in [Generation::OLD, Generation::OLD.other_old()] {
            self.rejuvenate(old, usize::MAX);
        }
        self.examine(0, usize::MAX);
        self.schedule_full_collection();
    }

    /// When the heap has doubled, or has gone half way to its limit: a word that finds no room
    /// cannot stop to collect, so garbage must not take the last of it.
    pub(super) fn schedule_full_collection(&self) {
        let doubled = (self.bytes() * 2).max(SMALLEST_FULL_COLLECTION);
        let step = (self.limit.get().saturating_sub(self.bytes()) / 2).max(self.bytes() / 32);
        self.collector.full_at_bytes.set(doubled.min(self.bytes() + step));
        self.place_watermark();
    }

    fn collect_slice(&self) {
        let collector = &self.collector;
        let makes_cycles = || collector.found.get() != (0, 0);
        // Old objects are examined twice as fast as they arrive.
        let slice = if makes_cycles() { 2 * collector.promoted.get().min(FEWEST_YOUNG) } else { 0 };
        if slice > 0 && self.population(collector.waiting.get()) == 0 {
            collector.waiting.set(collector.waiting.get().other_old());
            collector.found.set((collector.found.get().1, 0));
        }
        let young = self.population(Generation::YOUNG);
        self.rejuvenate(collector.waiting.get(), slice);
        let outside = self.examine(slice, LARGEST_IN_SLICE);
        collector
            .promoted
            .set(outside[..young].iter().filter(|references| **references > 0).count());
        // A program that makes no cycles is examined less and less often.
        let next = if makes_cycles() { FEWEST_YOUNG } else { collector.young_limit.get() * 2 };
        collector.young_limit.set(next.min(collector.most_young.get().unwrap_or(usize::MAX)));
    }

    fn rejuvenate(&self, from: Generation, most: usize) {
        for member in std::iter::from_fn(|| self.members(from, Vec::pop)).take(most) {
            prefetch(member);
            // SAFETY: members are live.
            self.enrol(unsafe { &*member }, Generation::YOUNG);
        }
    }

    /// The header of one of this heap's objects, if it is in that generation.
    #[inline(always)]
    fn header_in<'a>(&self, value: &'a Value, generation: Generation) -> Option<&'a Header> {
        value.header().filter(|header| {
            header.generation.get() == generation && std::ptr::eq(&*header.heap, self)
        })
    }

    /// Examines the young, and up to `extra` waiting objects that they reach; then all are old.
    /// Returns a number for each, which is zero if it was garbage.
    fn examine(&self, mut extra: usize, largest: usize) -> Vec<usize> {
        let waiting = self.collector.waiting.get();
        // The set is held throughout, so that a host's `trace` cannot disturb its slots.
        let (mut set, mut outside) = (Vec::new(), Vec::new());
        let hold = |header: &Header, set: &mut Vec<Value>, outside: &mut Vec<usize>| {
            outside.push(header.count.replace(header.count.get() + 1));
            // SAFETY: the object is live, and has just been given a count for this value.
            set.push(unsafe {
                Value::from_parts(Tag(header.tag.into()), &raw const *header as u64)
            });
        };
        self.members(Generation::YOUNG, |members| {
            set.reserve(members.len() + extra);
            outside.reserve(members.len() + extra);
            // SAFETY: members are live.
            members.iter().for_each(|member| hold(unsafe { &**member }, &mut set, &mut outside));
        });
        let mut traced = 0;
        while let Some(object) = set.get(traced).cloned() {
            trace(&object, largest, |child| {
                if extra > 0
                    && set.len() == self.population(Generation::YOUNG)
                    && let Some(header) = self.header_in(child, waiting)
                {
                    self.untrack(header);
                    self.enrol(header, Generation::YOUNG);
                    hold(header, &mut set, &mut outside);
                    extra -= 1;
                }
                if let Some(header) = self.header_in(child, Generation::YOUNG)
                    && let Some(references) = outside.get_mut(header.slot.get() as usize)
                {
                    *references = references.saturating_sub(1);
                }
            });
            traced += 1;
        }
        self.mark_reachable(&set, &mut outside, largest);
        self.members(Generation::YOUNG, std::mem::take).into_iter().for_each(|member| {
            // SAFETY: members are live.
            self.enrol(unsafe { &*member }, waiting.other_old());
        });
        let garbage = set.iter().zip(&outside).filter(|(_, references)| **references == 0);
        let ((earlier, so_far), found) =
            (self.collector.found.get(), garbage.map(|(object, _)| empty(object)).count());
        self.collector.found.set((earlier, so_far + found));
        outside
    }

    fn mark_reachable(&self, set: &[Value], outside: &mut [usize], largest: usize) {
        let mut reached: Vec<usize> = (0..set.len()).filter(|slot| outside[*slot] > 0).collect();
        let mut unreached = set.len() - reached.len();
        while let Some(slot) = reached.pop().filter(|_| unreached > 0) {
            trace(&set[slot], largest, |child| {
                let slot = self
                    .header_in(child, Generation::YOUNG)
                    .map(|header| header.slot.get() as usize);
                if let Some(slot) = slot.filter(|slot| outside.get(*slot) == Some(&0)) {
                    outside[slot] = 1;
                    unreached -= 1;
                    reached.push(slot);
                }
            });
        }
    }
}

/// Not looking inside an object only keeps what it holds alive.
#[inline(always)]
fn trace(object: &Value, largest: usize, mut visit: impl FnMut(&Value)) {
    let items = object.as_list().map(|list| list.items());
    let items = items.or(object.as_table().map(|table| table.entries()));
    if let Some(items) = items.or(object.as_function().map(|function| function.slots())) {
        if items.len() <= largest {
            items.trace(|child| {
                // A string holds nothing, and its header is seldom in cache.
                if child.tag().is_counted() && child.tag() != Tag::TEXT {
                    visit(child);
                }
            });
        }
    } else if let Some(variable) = object.as_variable() {
        variable.trace(visit);
    } else if let Some(foreign) = object.as_foreign() {
        foreign.object().trace(&mut visit);
    }
}

fn empty(object: &Value) {
    if let Some(list) = object.as_list() {
        list.clear();
    } else if let Some(table) = object.as_table() {
        table.clear();
    } else if let Some(function) = object.as_function() {
        function.forget_progress();
    } else if let Some(variable) = object.as_variable() {
        variable.set(Value::NONE);
    } else if let Some(foreign) = object.as_foreign() {
        foreign.object().clear();
    }
}

/// An old object is seldom in cache, and its first items lie just after its header.
#[inline(always)]
fn prefetch(_object: *const Header) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..4 {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: a prefetch may name any address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(_object.cast::<i8>().wrapping_add(line * 64)) };
    }
}
