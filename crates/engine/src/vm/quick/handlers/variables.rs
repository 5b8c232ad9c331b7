//! Moving values between the stack, locals, globals and shared variables.

use super::{Machine, assign, mode, moved, require};
use crate::heap::Variable;
use crate::value::{Tag, Value};

impl Machine<'_> {
    #[inline(always)]
    pub(super) unsafe fn transfer(&mut self, from: u8, to: u8) -> Option<()> {
        if to == mode::STACK {
            self.room()?;
        }
        let value = self.take(from, (*self.ip).a)?;
        self.finish(value, 0, to)
    }

    #[inline(always)]
    pub(super) unsafe fn drop_top(&mut self) -> Option<()> {
        drop(self.take(mode::STACK, 0)?);
        self.advance()
    }

    /// Pushes the value that is so far under the top.
    #[inline(always)]
    pub(super) unsafe fn copy(&mut self, depth: usize) -> Option<()> {
        let source = &*self.top.sub(depth + 1);
        require(source.tag() != Tag::GAP && (*self.top.sub(1)).tag() != Tag::GAP)?;
        self.room()?;
        self.push(source.clone());
        self.advance()
    }

    #[inline(always)]
    pub(super) unsafe fn swap(&mut self) -> Option<()> {
        let (x, y) = (self.top.sub(2), self.top.sub(1));
        require((*x).tag() != Tag::GAP && (*y).tag() != Tag::GAP)?;
        let lower = moved(x);
        x.write(moved(y));
        y.write(lower);
        self.advance()
    }

    #[inline(always)]
    pub(super) unsafe fn get_global(&mut self) -> Option<()> {
        self.room()?;
        self.push((*self.address::<Value>()).clone());
        self.advance()
    }

    #[inline(always)]
    pub(super) unsafe fn set_global(&mut self) -> Option<()> {
        assign(self.address(), self.take(mode::STACK, 0)?);
        self.advance()
    }

    #[inline(always)]
    pub(super) unsafe fn new_variable(&mut self) -> Option<()> {
        assign(self.local((*self.ip).a), self.vm.heap.variable());
        self.advance()
    }

    #[inline(always)]
    pub(super) unsafe fn get_variable(&mut self) -> Option<()> {
        self.room()?;
        self.push(self.variable().get());
        self.advance()
    }

    #[inline(always)]
    pub(super) unsafe fn set_variable(&mut self) -> Option<()> {
        self.variable().set(self.take(mode::STACK, 0)?);
        self.advance()
    }

    #[inline(always)]
    unsafe fn variable<'v>(&self) -> &'v Variable {
        let holder = match (*self.ip).modes {
            mode::LOCAL => self.local((*self.ip).a),
            _ => self.function().slots().address((*self.ip).a as usize).unwrap_unchecked(),
        };
        debug_assert_eq!((*holder).tag(), Tag::VARIABLE);
        &*((*holder).bits() as *const Variable)
    }
}
