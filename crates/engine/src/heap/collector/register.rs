//! Old objects. Each keeps its slot for life, so that a round can stop and go on.

use super::{Generation, trace};
use crate::heap::Header;
use crate::value::Value;
use std::cell::{Cell, UnsafeCell};

/// Slots come a page at a time, so that growing never copies them.
const PAGE: usize = 4096;
/// How far ahead of a scan objects are fetched into cache.
const LOOKAHEAD: usize = 8;

/// Invariant: a slot holds the address of a live object whose header has the slot's number, or an
/// odd number: one more than twice the next vacant slot. That chain ends at `end`.
#[derive(Default)]
pub(super) struct Register {
    pages: UnsafeCell<Vec<Box<[usize; PAGE]>>>,
    end: Cell<usize>,
    vacant: Cell<usize>,
    len: Cell<usize>,
}

impl Register {
    #[inline(always)]
    fn pages<T>(&self, visit: impl FnOnce(&mut Vec<Box<[usize; PAGE]>>) -> T) -> T {
        // SAFETY: no `visit` in this file re-enters.
        visit(unsafe { &mut *self.pages.get() })
    }

    pub(super) fn len(&self) -> usize {
        self.len.get()
    }

    /// One more than the last slot ever used.
    pub(super) fn end(&self) -> usize {
        self.end.get()
    }

    #[inline]
    pub(super) fn add(&self, header: &Header) {
        let slot = self.vacant.get();
        let previous = self.pages(|pages| {
            if slot / PAGE == pages.len() {
                pages.push(Box::new([1; PAGE]));
            }
            std::mem::replace(&mut pages[slot / PAGE][slot % PAGE], &raw const *header as usize)
        });
        if slot == self.end() {
            self.end.set(slot + 1);
            self.vacant.set(slot + 1);
        } else {
            self.vacant.set(previous / 2);
        }
        self.len.set(self.len() + 1);
        header.generation.set(Generation::Old);
        header.slot.set(slot as u32);
    }

    #[inline]
    pub(super) fn remove(&self, header: &Header) {
        let slot = header.slot.get() as usize;
        let link = self.vacant.replace(slot) * 2 + 1;
        self.pages(|pages| pages[slot / PAGE][slot % PAGE] = link);
        self.len.set(self.len() - 1);
    }

    #[inline(always)]
    fn address(&self, slot: usize) -> Option<*const Header> {
        let word = self.pages(|pages| Some(pages.get(slot / PAGE)?[slot % PAGE]))?;
        word.is_multiple_of(2).then_some(word as *const Header)
    }

    #[inline(always)]
    pub(super) fn get(&self, slot: usize) -> Option<Value> {
        // SAFETY: by the invariant.
        self.address(slot).map(|object| trace::hold(unsafe { &*object }))
    }

    /// An old object is seldom in cache, and its first items lie just after its header.
    #[inline(always)]
    pub(super) fn prefetch_after(&self, _slot: usize) {
        #[cfg(target_arch = "x86_64")]
        if let Some(object) = self.address(_slot + LOOKAHEAD) {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            for line in 0..3 {
                // SAFETY: a prefetch may name any address.
                unsafe { _mm_prefetch::<_MM_HINT_T0>(object.cast::<i8>().wrapping_add(line * 64)) };
            }
        }
    }
}
