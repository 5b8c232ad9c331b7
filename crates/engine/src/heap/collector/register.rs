//! Old objects. Each keeps its slot for life, so that a round can stop and go on.

use super::{Generation, trace};
use crate::heap::Header;
use crate::value::Value;
use std::cell::{Cell, RefCell, UnsafeCell};

/// Slots come a page at a time, so that growing never copies them.
const PAGE: usize = 4096;
/// How far ahead of a scan objects are fetched into cache.
const LOOKAHEAD: usize = 8;

/// Invariant: a slot holds 0, or the address of a live object whose header has the slot's number.
#[derive(Default)]
pub(super) struct Register {
    pages: UnsafeCell<Vec<Box<[usize; PAGE]>>>,
    /// A bit for each vacant slot before `end`.
    vacancies: RefCell<Vec<u64>>,
    /// The word of `vacancies` that was last drawn on.
    cursor: Cell<usize>,
    end: Cell<usize>,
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

    /// Goes round the vacancies in order, so that objects made together are scanned together.
    #[inline]
    fn claim_slot(&self) -> usize {
        let (mut vacancies, end) = (self.vacancies.borrow_mut(), self.end());
        // With so few, finding one could take a long search.
        if end - self.len() <= end / 64 {
            if end.is_multiple_of(PAGE) {
                self.pages(|pages| pages.push(Box::new([0; PAGE])));
                vacancies.extend([0; PAGE / 64]);
            }
            return self.end.replace(end + 1);
        }
        let mut word = self.cursor.get();
        while vacancies[word] == 0 {
            word = if word + 1 == vacancies.len() { 0 } else { word + 1 };
        }
        self.cursor.set(word);
        let bit = vacancies[word].trailing_zeros() as usize;
        vacancies[word] &= !(1 << bit);
        word * 64 + bit
    }

    #[inline]
    pub(super) fn add(&self, header: &Header) {
        let slot = self.claim_slot();
        self.pages(|pages| pages[slot / PAGE][slot % PAGE] = &raw const *header as usize);
        self.len.set(self.len() + 1);
        header.generation.set(Generation::Old);
        header.slot.set(slot as u32);
    }

    #[inline]
    pub(super) fn remove(&self, header: &Header) {
        let slot = header.slot.get() as usize;
        self.vacancies.borrow_mut()[slot / 64] |= 1 << (slot % 64);
        self.pages(|pages| pages[slot / PAGE][slot % PAGE] = 0);
        self.len.set(self.len() - 1);
    }

    #[inline(always)]
    fn address(&self, slot: usize) -> Option<*const Header> {
        let word = self.pages(|pages| Some(pages.get(slot / PAGE)?[slot % PAGE]))?;
        (word != 0).then_some(word as *const Header)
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
