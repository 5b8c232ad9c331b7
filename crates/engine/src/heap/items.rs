//! The growable array inside lists, tables and closures.
//!
//! Invariant: `first` points at `len` values and has room for `capacity`; `front` unused slots lie
//! before it. The storage is the [`Inline`] that follows, until that is outgrown. Both tiers read these fields.

use super::{Heap, layout};
use crate::error::{Error, Fault, Result};
use crate::value::Value;
use std::alloc::{self, GlobalAlloc, System};
use std::cell::{Cell, UnsafeCell};
use std::mem::{MaybeUninit, offset_of};

/// Lengths must fit a script's integer.
const MAX_SLOTS: usize = i32::MAX as usize;
/// From this many bytes, storage comes from the system's allocator, which grows a block without
/// copying it. Rerun `sieve` in the benchmark, for time and memory, after changing it.
const LARGE: usize = 256 << 10;

#[repr(C)]
pub struct Items {
    first: Cell<*mut Value>,
    len: Cell<u32>,
    capacity: Cell<u32>,
    front: Cell<u32>,
}

/// Items with room for the first few, since most collections are small enough for one allocation.
#[repr(C)]
pub(super) struct Inline<const SLOTS: usize> {
    items: Items,
    storage: UnsafeCell<[MaybeUninit<Value>; SLOTS]>,
}

impl<const SLOTS: usize> Inline<SLOTS> {
    /// Needs [`Inline::settle`] once it has reached its final address.
    #[inline(always)]
    pub(super) fn unsettled() -> Self {
        let (first, capacity) = (Cell::new(std::ptr::null_mut()), Cell::new(SLOTS as u32));
        let items = Items { first, len: Cell::new(0), capacity, front: Cell::new(0) };
        Inline { items, storage: UnsafeCell::new([const { MaybeUninit::uninit() }; SLOTS]) }
    }

    #[inline(always)]
    pub(super) fn settle(&self) {
        self.items.first.set(self.storage.get().cast());
    }
}

impl<const SLOTS: usize> std::ops::Deref for Inline<SLOTS> {
    type Target = Items;

    #[inline(always)]
    fn deref(&self) -> &Items {
        &self.items
    }
}

impl Items {
    pub const FIRST_OFFSET: i32 = offset_of!(Items, first) as i32;
    pub const LEN_OFFSET: i32 = offset_of!(Items, len) as i32;
    pub const CAPACITY_OFFSET: i32 = offset_of!(Items, capacity) as i32;
    pub const FRONT_OFFSET: i32 = offset_of!(Items, front) as i32;

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len.get() as usize
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Valid until the array next changes length.
    #[inline(always)]
    pub(crate) fn address(&self, index: usize) -> Option<*mut Value> {
        (index < self.len()).then(|| self.first.get().wrapping_add(index))
    }

    /// # Safety
    /// The array does not change while the slice lives.
    #[inline(always)]
    pub(super) unsafe fn as_slice(&self) -> &[Value] {
        // SAFETY: by the invariant.
        unsafe { std::slice::from_raw_parts(self.first.get(), self.len()) }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<Value> {
        // SAFETY: the address is in bounds, and cloning cannot change the array.
        self.address(index).map(|slot| unsafe { (*slot).clone() })
    }

    /// Returns the displaced value, or the new one as an error if the index is past the end.
    #[inline(always)]
    pub fn replace(&self, index: usize, value: Value) -> Result<Value, Value> {
        match self.address(index) {
            // SAFETY: the address is in bounds.
            Some(slot) => Ok(unsafe { slot.replace(value) }),
            None => Err(value),
        }
    }

    #[inline(always)]
    pub(crate) fn has_room(&self) -> bool {
        self.len.get() < self.capacity.get()
    }

    /// # Safety
    /// There is room.
    #[inline(always)]
    pub(crate) unsafe fn push_unchecked(&self, value: Value) {
        // SAFETY: the slot after the last is allocated and unused.
        unsafe { self.first.get().add(self.len()).write(value) };
        self.len.set(self.len.get() + 1);
    }

    #[inline(always)]
    pub(super) fn push(&self, heap: &Heap, value: Value) -> Result<()> {
        self.reserve(heap, 1)?;
        // SAFETY: room was just made.
        unsafe { self.push_unchecked(value) };
        Ok(())
    }

    pub(super) fn extend_from(
        &self,
        heap: &Heap,
        other: &Items,
        from: usize,
        to: usize,
    ) -> Result<()> {
        let to = to.min(other.len());
        let count = to.saturating_sub(from);
        self.reserve(heap, count)?;
        // SAFETY: there is room, the source is in bounds, and cloning changes neither array.
        unsafe {
            let (source, target) = (other.first.get(), self.first.get().add(self.len()));
            for index in 0..count {
                target.add(index).write((*source.add(from + index)).clone());
            }
        }
        self.len.set((self.len() + count) as u32);
        Ok(())
    }

    pub(super) fn push_front(&self, heap: &Heap, value: Value) -> Result<()> {
        if self.front.get() == 0 {
            let slack = (self.len() / 2).max(2);
            self.relocate(heap, slack, (self.capacity.get() as usize).min(self.len() + slack))?;
        }
        self.first.set(self.first.get().wrapping_sub(1));
        // SAFETY: that slot was one of the unused ones in front.
        unsafe { self.first.get().write(value) };
        self.front.set(self.front.get() - 1);
        self.capacity.set(self.capacity.get() + 1);
        self.len.set(self.len.get() + 1);
        Ok(())
    }

    #[inline(always)]
    pub fn pop(&self) -> Option<Value> {
        self.len.set(self.len.get().checked_sub(1)?);
        // SAFETY: the slot held the last value, which the array no longer counts.
        Some(unsafe { self.first.get().add(self.len()).read() })
    }

    /// Closes the gap from whichever end is nearer, so that both ends cost nothing.
    #[inline]
    pub fn remove(&self, index: usize) -> Option<Value> {
        let slot = self.address(index)?;
        let (first, after) = (self.first.get(), self.len() - index - 1);
        self.len.set(self.len.get() - 1);
        // SAFETY: the value is moved out and its slot overwritten or left outside the array.
        unsafe {
            let value = slot.read();
            if index < after {
                first.add(1).copy_from(first, index);
                self.first.set(first.add(1));
                self.front.set(self.front.get() + 1);
                self.capacity.set(self.capacity.get() - 1);
            } else {
                slot.copy_from(slot.add(1), after);
            }
            Some(value)
        }
    }

    #[inline]
    pub fn swap(&self, a: usize, b: usize) {
        if let (Some(a), Some(b)) = (self.address(a), self.address(b)) {
            // SAFETY: both are in bounds, and `ptr::swap` allows them to be the same.
            unsafe { a.swap(b) }
        }
    }

    /// Exchanges a range of items with the same range of another array, touching no counts.
    pub(crate) fn exchange(&self, other: &Items, range: std::ops::Range<usize>) {
        for (a, b) in range.map_while(|index| self.address(index).zip(other.address(index))) {
            // SAFETY: both are in bounds.
            unsafe { a.swap(b) }
        }
    }

    pub fn truncate(&self, len: usize) {
        while self.len() > len {
            self.pop();
        }
    }

    #[inline(always)]
    pub(super) fn reserve(&self, heap: &Heap, more: usize) -> Result<()> {
        if more <= (self.capacity.get() - self.len.get()) as usize {
            return Ok(());
        }
        let doubled = (self.len() * 2).clamp(4, MAX_SLOTS);
        self.relocate(heap, 0, self.len().saturating_add(more).max(doubled))
    }

    /// The allocation and its size in bytes, unless the storage is inline.
    #[inline(always)]
    fn allocation(&self) -> Option<(*mut u8, usize)> {
        let start = self.first.get().wrapping_sub(self.front.get() as usize);
        let slots = (self.front.get() + self.capacity.get()) as usize;
        (start.addr() != (&raw const *self).addr() + size_of::<Items>())
            .then_some((start.cast(), slots * size_of::<Value>()))
    }

    #[inline(never)]
    fn relocate(&self, heap: &Heap, front: usize, capacity: usize) -> Result<()> {
        if capacity.saturating_add(front) > MAX_SLOTS {
            let message = format!("a collection cannot hold more than {MAX_SLOTS} items");
            return Err(Error::fault(Fault::OutOfMemory, message));
        }
        let (old, size) = (self.allocation(), (front + capacity) * size_of::<Value>());
        let old_size = old.map_or(0, |(_, size)| size);
        heap.check_room(size.saturating_sub(old_size))?;
        // SAFETY: the new block has room for the values at `front`, and the old one is released
        // with the layout it was given, after they have moved.
        let first = unsafe {
            let resizable =
                front == 0 && self.front.get() == 0 && old_size >= LARGE && size >= LARGE;
            let in_place = old.filter(|_| resizable);
            let start = match in_place {
                Some((start, _)) => System.realloc(start, layout(old_size), size),
                None if size >= LARGE => System.alloc(layout(size)),
                None => alloc::alloc(layout(size)),
            };
            if start.is_null() {
                return Err(Error::fault(Fault::OutOfMemory, "out of memory"));
            }
            prefer_huge_pages(start, size);
            let first = start.cast::<Value>().add(front);
            if in_place.is_none() {
                first.copy_from_nonoverlapping(self.first.get(), self.len());
                if let Some((start, _)) = old {
                    release(start, old_size);
                }
            }
            first
        };
        heap.refund(old_size);
        heap.charge(size);
        self.first.set(first);
        self.front.set(front as u32);
        self.capacity.set(capacity as u32);
        Ok(())
    }

    /// `visit` must not change the array; the collector's never does.
    #[inline(always)]
    pub(super) fn trace(&self, visit: impl FnMut(&Value)) {
        // SAFETY: as required of `visit`.
        unsafe { self.as_slice() }.iter().for_each(visit);
    }

    /// # Safety
    /// The array is unreachable and not used again.
    #[inline(always)]
    pub(super) unsafe fn dispose(&self, heap: &Heap) {
        // SAFETY: each value is dropped once, and the block is released with its own layout.
        unsafe {
            for index in 0..self.len() {
                self.first.get().add(index).drop_in_place();
            }
            if let Some((start, size)) = self.allocation() {
                heap.refund(size);
                release(start, size);
            }
        }
    }
}

/// # Safety
/// The block is from `relocate`, with this size, and is not used again.
#[inline(always)]
unsafe fn release(start: *mut u8, size: usize) {
    // SAFETY: the size tells which allocator it came from.
    unsafe {
        if size >= LARGE {
            System.dealloc(start, layout(size))
        } else {
            alloc::dealloc(start, layout(size))
        }
    }
}

/// Saves most of the page faults and address translations in a very large array.
fn prefer_huge_pages(start: *mut u8, size: usize) {
    #[cfg(target_os = "linux")]
    if size >= 4 << 20 {
        // From the start of the page, so that the system's block stays one mapping.
        let lead = start.addr() % 4096;
        // SAFETY: this is only advice, and changes no contents.
        unsafe { libc::madvise(start.wrapping_sub(lead).cast(), size + lead, libc::MADV_HUGEPAGE) };
    }
}
