//! The growable array inside lists, tables and closures.
//!
//! Invariant: `first` points at `len` values and has room for `capacity`; `front` unused slots lie
//! before it. An array is the last field of its object, and uses `room` slots that follow it in
//! the same allocation until it outgrows them. Both tiers read these fields.

use super::{Heap, layout};
use crate::error::{Error, Fault, Result};
use crate::platform::memory::prefer_huge_pages;
use crate::value::Value;
use std::alloc::{self, GlobalAlloc, System};
use std::cell::Cell;
use std::mem::offset_of;
use std::ops::Range;

/// Lengths must fit a script's integer.
const MAX_SLOTS: usize = i32::MAX as usize;
/// From this many bytes, storage comes from the system's allocator, which grows a block without
/// copying it. Rerun `sieve` in the benchmark, for time and memory, after changing it.
const LARGE: usize = 256 << 10;
/// From this many slots, arrays start at different offsets in their blocks. Otherwise a column of
/// a matrix would fall in a few cache sets, since blocks are aligned alike. Rerun `matrix`.
const STAGGERED: usize = 128;

#[repr(C)]
pub struct Items {
    first: Cell<*mut Value>,
    len: Cell<u32>,
    capacity: Cell<u32>,
    front: Cell<u32>,
    room: u32,
}

impl Items {
    /// The most slots that share their object's allocation.
    pub const MOST_INLINE: usize = 32;
    pub const FIRST_OFFSET: i32 = offset_of!(Items, first) as i32;
    pub const LEN_OFFSET: i32 = offset_of!(Items, len) as i32;
    pub const CAPACITY_OFFSET: i32 = offset_of!(Items, capacity) as i32;
    pub const FRONT_OFFSET: i32 = offset_of!(Items, front) as i32;

    /// Needs [`Items::settle`] once it has reached its final address.
    #[inline(always)]
    pub(super) fn unsettled(room: usize) -> Items {
        let (first, room) = (Cell::new(std::ptr::null_mut()), room as u32);
        Items { first, len: Cell::new(0), capacity: Cell::new(room), front: Cell::new(0), room }
    }

    #[inline(always)]
    pub(super) fn settle(&self) {
        self.first.set(self.inline_start());
    }

    #[inline(always)]
    fn inline_start(&self) -> *mut Value {
        // Through an integer, as values reach objects, since `&self` covers only the struct.
        (&raw const *self as usize + size_of::<Items>()) as *mut Value
    }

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

    #[inline(always)]
    pub(super) fn has_room_for(&self, more: usize) -> bool {
        more <= (self.capacity.get() - self.len.get()) as usize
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
    pub(crate) fn exchange(&self, other: &Items, range: Range<usize>) {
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
        if self.has_room_for(more) {
            return Ok(());
        }
        let doubled = (self.len() * 2).clamp(4, MAX_SLOTS);
        let needed = self.len().saturating_add(more);
        let capacity = needed.max(doubled);
        let front = if (STAGGERED..LARGE / size_of::<Value>() / 2).contains(&capacity) {
            heap.stagger(capacity)
        } else {
            0
        };
        self.relocate(heap, front, (capacity - front).max(needed))
    }

    /// The allocation and its size in bytes, unless the storage is inline.
    #[inline(always)]
    fn allocation(&self) -> Option<(*mut u8, usize)> {
        let start = self.first.get().wrapping_sub(self.front.get() as usize);
        let slots = (self.front.get() + self.capacity.get()) as usize;
        // With no room, another block could start just where the object ends.
        (start != self.inline_start() || slots != self.room as usize)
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
    pub(super) fn trace(&self, range: Range<usize>, visit: impl FnMut(&Value)) {
        // SAFETY: as required of `visit`.
        let part = unsafe { self.as_slice() }.get(range.start..range.end.min(self.len()));
        part.unwrap_or_default().iter().for_each(visit);
    }

    /// Returns the bytes that follow it in its object's allocation.
    ///
    /// # Safety
    /// The array is unreachable and not used again.
    #[inline(always)]
    pub(super) unsafe fn dispose(&self, heap: &Heap) -> usize {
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
        self.room as usize * size_of::<Value>()
    }
}

impl Heap {
    /// Whole cache lines, up to an eighth of the array or a page.
    fn stagger(&self, capacity: usize) -> usize {
        const LINE: usize = 64 / size_of::<Value>();
        let turn = self.staggered.replace(self.staggered.get().wrapping_add(1));
        // Arrays mostly grow in regular patterns, which a plain count would repeat.
        (turn.wrapping_mul(0x9e37_79b9) >> 16) as usize % (capacity / 8 / LINE).min(64) * LINE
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
