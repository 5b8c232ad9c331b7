//! The fast interpreter's loop.
//!
//! The premises of every unsafe operation here and in the handlers' files:
//! - `encode` packed verified code, so its offsets and addresses are valid while the frame holds
//!   the function.
//! - The stack's padding makes the top three slots readable, and a gap in one means underflow.
//! - Nothing that a handler calls can reach the machine or panic.
//! - A handler returns `None` only when the machine is between two instructions: before it has
//!   changed anything, or after it has finished and a poll is due.
//!
//! Debug builds assert what they can of these before each instruction and each access.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

mod calls;
#[cfg(debug_assertions)]
mod checks;
mod collections;
mod dispatch;
mod flow;
mod numbers;
mod variables;

use super::{Quick, mode};
use crate::heap::Function;
use crate::value::{Tag, Value};
use crate::vm::Vm;
use std::cell::Cell;
use std::hint::cold_path;

/// Runs the top frame up to an instruction that needs `step`, or until a poll is due.
pub(in crate::vm) fn run(vm: &mut Vm) {
    let Some(frame) = vm.frames.last() else { return };
    let ip = &raw const frame.function.code().quick[frame.pc as usize];
    let (top, locals) = (vm.stack.top, vm.locals.floor.wrapping_add(frame.base));
    let mut machine = Machine { vm, ip, top, locals };
    // SAFETY: see the module's premises.
    unsafe {
        while machine.dispatch().is_some() {}
        let Machine { vm, ip, top, .. } = machine;
        vm.stack.top = top;
        let frame = vm.frames.last_mut().unwrap_unchecked();
        frame.pc = ip.offset_from(frame.function.code().quick.as_ptr()) as u32;
    }
}

/// The state that lives in registers.
struct Machine<'a> {
    vm: &'a mut Vm,
    ip: *const Quick,
    top: *mut Value,
    locals: *mut Value,
}

impl Machine<'_> {
    #[inline(always)]
    unsafe fn advance(&mut self) -> Option<()> {
        self.ip = self.ip.add(1);
        Some(())
    }

    #[inline(always)]
    unsafe fn address<T>(&self) -> *mut T {
        (&raw const (*self.ip).a).cast::<u64>().read() as *mut T
    }

    #[inline(always)]
    unsafe fn operand<'v>(&self, mode: u8, offset: i32) -> &'v Value {
        #[cfg(debug_assertions)]
        self.check_operand(mode, offset);
        let base = match mode {
            mode::STACK => self.top.cast_const(),
            mode::LOCAL => self.locals.cast_const(),
            _ => self.ip.cast(),
        };
        &*base.byte_offset(offset as isize)
    }

    /// Both operands, and how many of them are on the stack.
    #[inline(always)]
    unsafe fn pair<'v>(&self, (a, b): (u8, u8)) -> (&'v Value, &'v Value, u8) {
        match (a, b) {
            (mode::STACK, mode::STACK) => (&*self.top.sub(2), &*self.top.sub(1), 2),
            (mode::STACK, _) => (&*self.top.sub(1), self.operand(b, (*self.ip).b), 1),
            _ => (self.operand(a, (*self.ip).a), self.operand(b, (*self.ip).b), 0),
        }
    }

    /// Pops or copies an instruction's only operand.
    #[inline(always)]
    unsafe fn take(&mut self, mode: u8, offset: i32) -> Option<Value> {
        if mode != mode::STACK {
            return Some(self.operand(mode, offset).clone());
        }
        require((*self.top.sub(1)).tag() != Tag::GAP)?;
        self.top = self.top.sub(1);
        Some(moved(self.top))
    }

    #[inline(always)]
    fn room(&self) -> Option<()> {
        require(self.top < self.vm.stack.limit)
    }

    #[inline(always)]
    unsafe fn push(&mut self, value: Value) {
        debug_assert!(self.top < self.vm.stack.limit);
        self.top.write(value);
        self.top = self.top.add(1);
    }

    #[inline(always)]
    unsafe fn discard(&mut self, count: u8) {
        for _ in 0..count {
            debug_assert!(self.top > self.vm.stack.floor);
            self.top = self.top.sub(1);
            drop(moved(self.top));
        }
    }

    /// Drops the stack operands, stores the result and moves on. There is room for it.
    #[inline(always)]
    unsafe fn finish(&mut self, result: Value, pops: u8, dest: u8) -> Option<()> {
        self.discard(pops);
        match dest {
            mode::STACK => self.push(result),
            mode::LOCAL => assign(self.local((*self.ip).c), result),
            _ => {}
        }
        self.advance()
    }

    /// As `finish`, for uncounted operands; a gap as the result declines the instruction.
    #[inline(always)]
    unsafe fn finish_scalar(&mut self, result: Value, pops: u8, dest: u8) -> Option<()> {
        let result = std::mem::ManuallyDrop::new(result);
        require(result.tag() != Tag::GAP)?;
        self.top = self.top.sub(pops.into());
        self.finish(std::mem::ManuallyDrop::into_inner(result), 0, dest)
    }

    #[inline(always)]
    unsafe fn function<'f>(&self) -> &'f Function {
        &*(self.vm.frames.last().unwrap_unchecked().function.value().bits() as *const Function)
    }

    /// Where the first, second or third operand is. The third may instead be the destination.
    #[inline(always)]
    unsafe fn mode(&self, operand: u8) -> u8 {
        (*self.ip).modes >> (2 * operand) & 3
    }

    /// How many operands are on the stack.
    #[inline(always)]
    unsafe fn pops(&self) -> u8 {
        (*self.ip).modes >> 6
    }

    #[inline(always)]
    unsafe fn first<'v>(&self) -> &'v Value {
        self.operand(self.mode(0), (*self.ip).a)
    }

    #[inline(always)]
    unsafe fn second<'v>(&self) -> &'v Value {
        self.operand(self.mode(1), (*self.ip).b)
    }

    /// The number that an instruction with at most one operand has in place of a second.
    #[inline(always)]
    unsafe fn immediate(&self) -> u32 {
        (*self.ip).b as u32
    }

    #[inline(always)]
    unsafe fn local(&self, offset: i32) -> *mut Value {
        #[cfg(debug_assertions)]
        self.check_operand(mode::LOCAL, offset);
        self.locals.byte_offset(offset as isize)
    }

    /// As `finish`, for an instruction whose modes are read at run time.
    #[inline(always)]
    unsafe fn give(&mut self, result: Value) -> Option<()> {
        self.finish(result, self.pops(), self.mode(2))
    }

    #[inline(always)]
    unsafe fn give_scalar(&mut self, result: Value) -> Option<()> {
        self.finish_scalar(result, self.pops(), self.mode(2))
    }
}

#[inline(always)]
fn require(condition: bool) -> Option<()> {
    if !condition {
        cold_path();
    }
    condition.then_some(())
}

/// Moves a value out of its slot, field by field (see [`Value`]).
#[inline(always)]
unsafe fn moved(slot: *const Value) -> Value {
    Value::from_parts((*slot).tag(), (*slot).bits())
}

#[inline(always)]
unsafe fn assign(slot: *mut Value, value: Value) {
    let old = moved(slot);
    slot.write(value);
    drop(old);
}

/// Declines at zero, so that `step` can decide what to do with hot code.
#[inline(always)]
fn count_down(countdown: &Cell<i32>) -> Option<()> {
    require(countdown.get() > 0)?;
    countdown.set(countdown.get() - 1);
    Some(())
}
