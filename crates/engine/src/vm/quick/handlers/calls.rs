//! Calls, returns, closures and generators.

use super::numbers::{binary, unary};
use super::{Machine, assign, count_down, mode, moved, require};
use crate::code::{Inst, Selector, Target};
use crate::heap::{Function, Handle};
use crate::value::{Tag, Value};
use crate::vm::{Frame, MAX_CALL_DEPTH, Vm};
use std::hint::cold_path;
use std::rc::Rc;

impl Machine<'_> {
    #[inline(always)]
    pub(super) unsafe fn call_operand(&mut self) -> Option<()> {
        self.call(self.first().as_function()?, self.pops())
    }

    #[inline(always)]
    pub(super) unsafe fn run_global(&mut self) -> Option<()> {
        let value = &*self.address::<Value>();
        if let Some(function) = value.as_function() {
            return self.call(function, 0);
        }
        require(!value.is_none())?;
        self.room()?;
        self.push(value.clone());
        self.advance()
    }

    #[inline(always)]
    pub(super) unsafe fn send(&mut self) -> Option<()> {
        let floor = self.vm.stack.floor;
        let stack = std::slice::from_raw_parts(floor, self.top.offset_from_unsigned(floor));
        match &*cached_target(&*self.address(), stack)? {
            Target::Function(cell) => {
                self.call((*Rc::as_ptr(cell).cast::<Value>()).as_function()?, 0)
            }
            Target::Direct(Inst::Apply { op, .. }) => match (op.inputs(), stack) {
                (2, [.., a, b]) => self.finish_scalar(binary(op, a, b), 2, mode::STACK),
                (1, [.., a]) => self.finish_scalar(unary(op, a), 1, mode::STACK),
                _ => None,
            },
            Target::Direct(_) => None,
        }
    }

    /// Does the callee's `Enter` too.
    #[inline(always)]
    unsafe fn call(&mut self, callee: &Function, pops: u8) -> Option<()> {
        let (vm, code) = (&mut *self.vm, callee.code());
        let params = self.top.wrapping_sub(code.params + usize::from(pops));
        let mut locals = vm.locals.top;
        let mut depth = vm.frames.len();
        let return_to = (*self.ip).c as u32;
        require(params >= vm.stack.floor && locals.wrapping_add(code.locals) <= vm.locals.limit)?;
        require(depth < vm.frames.capacity() && depth < MAX_CALL_DEPTH)?;
        count_down(&code.entry.countdown)?;
        // A callee on the stack gives its reference to the frame.
        let function = match pops {
            0 => Handle::to(callee),
            _ => Handle::new(moved(self.top.sub(1))).unwrap_unchecked(),
        };
        if return_to == 0 {
            cold_path();
            drop_frame(vm, self.locals);
            locals = self.locals;
            depth -= 1;
        } else {
            vm.frames.last_mut().unwrap_unchecked().pc = return_to;
        }
        // One loop with a test, which the compiler will not turn into calls of `memcpy`.
        for slot in 0..code.locals {
            locals.add(slot).write(if slot < code.params {
                moved(params.add(slot))
            } else {
                Value::NONE
            });
        }
        let frames = vm.frames.as_mut_ptr();
        let base = locals.offset_from_unsigned(vm.locals.floor);
        frames.add(depth).write(Frame::new(function, 0, base));
        vm.frames.set_len(depth + 1);
        vm.locals.top = locals.add(code.locals);
        self.top = params;
        self.locals = locals;
        self.ip = code.quick.as_ptr().add(1);
        require(!vm.alarm.tick())
    }

    #[inline(always)]
    pub(super) unsafe fn leave(&mut self) -> Option<()> {
        let vm = &mut *self.vm;
        require(vm.frames.len() > vm.quick_return_depth)?;
        drop_frame(vm, self.locals);
        let caller = vm.frames.last().unwrap_unchecked();
        self.locals = vm.locals.floor.add(caller.base);
        self.ip = caller.function.code().quick.as_ptr().add(caller.pc as usize);
        Some(())
    }

    #[inline(always)]
    pub(super) unsafe fn this(&mut self) -> Option<()> {
        self.room()?;
        self.push(self.function().into());
        self.advance()
    }

    #[inline(always)]
    pub(super) unsafe fn closure(&mut self) -> Option<()> {
        self.room()?;
        let closure = closure(self.vm, self.immediate() as usize);
        require(closure.tag() != Tag::GAP)?;
        self.push(closure);
        self.advance()
    }

    /// Saves or restores a generator's locals.
    #[inline(always)]
    pub(super) unsafe fn exchange_locals(&mut self, is_saving: bool) -> Option<()> {
        let function = self.function();
        let code = function.code();
        for index in 0..code.saved_locals() {
            let saved = function.slots().address(code.captures + index).unwrap_unchecked();
            let local = self.locals.add(code.params + index);
            let (from, to) = if is_saving { (local, saved) } else { (saved, local) };
            assign(to, (*from).clone());
        }
        self.advance()
    }
}

/// Drops the top frame, whose locals start there.
#[inline(always)]
unsafe fn drop_frame(vm: &mut Vm, locals: *mut Value) {
    let mut slot = std::mem::replace(&mut vm.locals.top, locals);
    while slot != locals {
        slot = slot.sub(1);
        drop(moved(slot));
    }
    drop(vm.frames.pop());
}

/// The selector keeps it alive.
#[inline(never)]
fn cached_target(selector: &Selector, stack: &[Value]) -> Option<*const Target> {
    selector.with_target(&selector.key(stack), Rc::as_ptr)
}

/// Makes the closure of that instruction of the top frame, or gives a gap.
#[inline(never)]
fn closure(vm: &Vm, pc: usize) -> Value {
    let make = || {
        let Frame { function, base, .. } = vm.frames.last()?;
        let Inst::Closure { code, captures } = function.code().insts.get(pc)? else { return None };
        let capture = |index: usize| vm.shared(function, *base, captures[index]);
        vm.heap.attempt(|| vm.heap.function(code.clone(), capture))
    };
    make().map_or(Value::GAP, Value::from)
}
