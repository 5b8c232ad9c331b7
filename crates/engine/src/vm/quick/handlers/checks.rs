//! The fast loop's premises, as assertions for debug builds.

use super::{Machine, mode};
use crate::code::Code;
use crate::value::Value;
use crate::vm::stack::PADDING;

const WIDTH: isize = size_of::<Value>() as isize;

impl Machine<'_> {
    fn code(&self) -> &Code {
        self.vm.frames.last().expect("a frame is running").function.code()
    }

    fn pc(&self) -> isize {
        (self.ip.addr() as isize - self.code().quick.as_ptr().addr() as isize) / WIDTH
    }

    /// What holds between any two instructions.
    #[inline(never)]
    pub(super) fn check_premises(&self) {
        let (vm, code) = (&*self.vm, self.code());
        let frame = &vm.frames[vm.frames.len() - 1];
        assert!((0..code.insts.len() as isize).contains(&self.pc()), "it is at an instruction");
        assert!((vm.stack.floor..=vm.stack.limit).contains(&self.top), "the top is in the stack");
        assert!(
            self.locals == vm.locals.floor.wrapping_add(frame.base),
            "the locals are the frame's"
        );
        assert!(vm.locals.top == self.locals.wrapping_add(code.locals), "its locals are the last");
        assert!(vm.heap.owns(frame.function.value()), "the function is this machine's");
    }

    #[inline(never)]
    pub(super) fn check_operand(&self, mode: u8, offset: i32) {
        let (code, index) = (self.code(), offset as isize / WIDTH);
        let is_valid = match mode {
            mode::STACK => (-(PADDING as isize)..0).contains(&index),
            mode::LOCAL => (0..code.locals as isize).contains(&index),
            _ => (code.insts.len()..code.quick.len()).contains(&((self.pc() + index) as usize)),
        };
        assert!(is_valid && offset as isize % WIDTH == 0, "an operand is in range");
    }
}
