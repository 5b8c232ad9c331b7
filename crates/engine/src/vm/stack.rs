//! A growable stack of values that both tiers can work on through raw pointers.
//!
//! Invariant: `start..top` holds values and `top <= limit`. A gap value lies just under `floor`,
//! and [`PADDING`] of them under the lowest floor, so fast paths need no depth check: they find an
//! underflow as a wrong tag.
#![allow(unsafe_code)]

use super::MAX_STACK_DEPTH;
use crate::error::{Error, Result};
use crate::heap::Heap;
use crate::value::{Tag, Value};
use std::mem::ManuallyDrop;
use std::rc::Rc;

/// As deep as any one instruction looks.
pub(super) const PADDING: usize = 3;
const SPARE_SLOTS: usize = 1024;

#[repr(C)]
pub struct Stack {
    pub(super) top: *mut Value,
    pub(super) limit: *mut Value,
    pub(super) floor: *mut Value,
    pub(super) start: *mut Value,
    /// Of the allocation, which may go on past `limit`.
    capacity: usize,
    /// Each push past this height takes the slow path, and so asks for a poll.
    watched_height: usize,
    heap: Rc<Heap>,
}

impl Stack {
    /// For values that a script controls, of which a poll allows [`MAX_STACK_DEPTH`].
    pub(super) fn for_data(heap: &Rc<Heap>, capacity: usize) -> Stack {
        Stack::new(heap, capacity, PADDING + MAX_STACK_DEPTH)
    }

    pub(super) fn for_locals(heap: &Rc<Heap>, capacity: usize) -> Stack {
        Stack::new(heap, capacity, usize::MAX)
    }

    fn new(heap: &Rc<Heap>, capacity: usize, watched_height: usize) -> Stack {
        let mut values = Vec::with_capacity(capacity);
        values.resize(PADDING, Value::GAP);
        let null = std::ptr::null_mut();
        let mut stack = Stack {
            top: null,
            limit: null,
            floor: null,
            start: null,
            capacity: 0,
            watched_height,
            heap: heap.clone(),
        };
        stack.adopt(values, PADDING);
        stack
    }

    fn adopt(&mut self, values: Vec<Value>, floor: usize) {
        let mut values = ManuallyDrop::new(values);
        self.heap.charge(values.capacity() * size_of::<Value>());
        self.start = values.as_mut_ptr();
        self.top = self.start.wrapping_add(values.len());
        self.capacity = values.capacity();
        self.limit =
            self.start.wrapping_add(self.capacity.min(self.watched_height.max(values.len())));
        self.floor = self.start.wrapping_add(floor);
    }

    /// # Safety
    /// The stack is not used again until it has adopted a vector.
    unsafe fn surrender(&mut self) -> Vec<Value> {
        self.heap.refund(self.capacity * size_of::<Value>());
        // SAFETY: these are the parts of the adopted vector.
        unsafe { Vec::from_raw_parts(self.start, self.height(), self.capacity) }
    }

    #[inline(always)]
    fn offset(&self, pointer: *mut Value) -> usize {
        (pointer as usize - self.start as usize) / size_of::<Value>()
    }

    pub(super) fn is_in(&self, heap: &Rc<Heap>) -> bool {
        Rc::ptr_eq(&self.heap, heap)
    }

    /// Slots in use, floors and padding included.
    #[inline(always)]
    fn height(&self) -> usize {
        self.offset(self.top)
    }

    /// Values above the floor.
    #[inline(always)]
    pub fn len(&self) -> usize {
        (self.top as usize - self.floor as usize) / size_of::<Value>()
    }

    pub fn is_empty(&self) -> bool {
        self.top == self.floor
    }

    #[inline(always)]
    pub(super) fn reserve(&mut self, more: usize) {
        if self.top.wrapping_add(more) > self.limit {
            self.grow(more);
        }
    }

    /// As `reserve`, for values that may never come. The last of the room is not given so, or
    /// machine code could pass the limit unseen.
    pub(super) fn reserve_spare(&mut self, more: usize) {
        if self.height() + more <= self.watched_height {
            self.reserve(more);
        }
    }

    pub(super) fn is_too_deep(&self) -> bool {
        self.height() > self.watched_height
    }

    /// The bytes that one more value would add to the stack's memory.
    #[inline]
    pub(super) fn bytes_to_grow(&self) -> usize {
        if self.height() < self.capacity { 0 } else { self.capacity * size_of::<Value>() }
    }

    /// Gives back the room that a runaway program took. No run may be in progress.
    pub(super) fn shrink(&mut self) {
        let floor = self.offset(self.floor);
        // SAFETY: it adopts the vector again at once.
        let mut values = unsafe { self.surrender() };
        values.shrink_to(values.len() * 2 + SPARE_SLOTS);
        self.adopt(values, floor);
    }

    /// Always succeeds; the poll that it asks for enforces the limits.
    #[cold]
    fn grow(&mut self, more: usize) {
        let floor = self.offset(self.floor);
        // SAFETY: it adopts the vector again at once.
        let mut values = ManuallyDrop::new(unsafe { self.surrender() });
        values.reserve(more);
        self.adopt(ManuallyDrop::into_inner(values), floor);
        self.limit = self.limit.max(self.top.wrapping_add(more));
        self.heap.ring();
    }

    #[inline(always)]
    pub fn push(&mut self, value: Value) {
        self.reserve(1);
        // SAFETY: there is room.
        unsafe { self.top.write(value) };
        self.top = self.top.wrapping_add(1);
    }

    /// Fails unless there are this many values.
    #[inline(always)]
    pub fn require(&self, count: usize) -> Result<()> {
        if self.len() >= count { Ok(()) } else { Err(Error::underflow(count, self.len())) }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Result<Value> {
        self.require(1)?;
        self.top = self.top.wrapping_sub(1);
        // SAFETY: the slot held the top value, which the stack no longer counts.
        Ok(unsafe { self.top.read() })
    }

    /// The value `depth` under the top.
    #[inline(always)]
    pub fn peek(&self, depth: usize) -> Result<&Value> {
        self.require(depth + 1)?;
        Ok(&self.values()[self.len() - 1 - depth])
    }

    /// The values above the floor, the top last.
    #[inline(always)]
    pub fn values(&self) -> &[Value] {
        // SAFETY: by the invariant.
        unsafe { std::slice::from_raw_parts(self.floor, self.len()) }
    }

    #[inline(always)]
    pub fn values_mut(&mut self) -> &mut [Value] {
        // SAFETY: by the invariant.
        unsafe { std::slice::from_raw_parts_mut(self.floor, self.len()) }
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        while self.len() > len {
            _ = self.pop();
        }
    }

    /// Hides every value until the matching [`Stack::lower_floor`].
    #[inline]
    pub fn raise_floor(&mut self) {
        self.push(Value::scalar(Tag::GAP, self.offset(self.floor) as u64));
        self.floor = self.top;
    }

    /// Drops what is above the floor, and uncovers what was beneath it.
    #[inline]
    pub fn lower_floor(&mut self) {
        self.truncate(0);
        if self.height() > PADDING {
            self.top = self.top.wrapping_sub(1);
            // SAFETY: this is the gap from `raise_floor`, which holds the floor before.
            self.floor = self.start.wrapping_add(unsafe { (*self.top).bits() } as usize);
        }
    }

    pub(super) fn reset(&mut self) {
        while self.height() > PADDING {
            self.lower_floor();
        }
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        // SAFETY: the stack is not used again.
        drop(unsafe { self.surrender() });
    }
}
