//! Programs that take turns on one machine.

use super::{Frame, Stack, Vm};
use crate::heap::Charge;

/// Small, since there may be very many.
const FIRST_CAPACITY: usize = 16;

/// A data stack and the calls in progress on it, while some other program has the machine.
pub struct Fiber {
    pub stack: Stack,
    locals: Stack,
    frames: Vec<Frame>,
    frames_charge: Charge,
}

impl Fiber {
    pub fn new(vm: &Vm) -> Fiber {
        Fiber {
            stack: Stack::for_data(&vm.heap, FIRST_CAPACITY),
            locals: Stack::for_locals(&vm.heap, FIRST_CAPACITY),
            frames: Vec::new(),
            frames_charge: Charge::unchecked(&vm.heap, 0),
        }
    }

    pub fn is_running(&self) -> bool {
        !self.frames.is_empty()
    }

    /// What its stack and its locals hold.
    pub fn values(&self) -> impl Iterator<Item = &crate::Value> {
        self.stack.values().iter().chain(self.locals.values())
    }
}

impl Vm {
    /// Exchanges the machine's program with a fiber's. Panics while code is running.
    pub fn swap_fiber(&mut self, fiber: &mut Fiber) {
        assert_eq!(self.run.depth, 0, "fibers change places only between runs");
        assert!(fiber.locals.is_in(&self.heap), "a fiber stays with the machine that made it");
        std::mem::swap(&mut self.stack, &mut fiber.stack);
        std::mem::swap(&mut self.locals, &mut fiber.locals);
        std::mem::swap(&mut self.frames, &mut fiber.frames);
        std::mem::swap(&mut self.frames_charge, &mut fiber.frames_charge);
    }
}
