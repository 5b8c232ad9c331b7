//! Finding the loops that a function's callers are in, for words such as Angort's `i`.

use super::Vm;
use crate::code::LoopPart;
use crate::error::{Error, Fault, Result};
use crate::value::Value;

impl Vm {
    /// A part of the visible loop that is `depth` out from the top frame's nearest.
    pub(super) fn callers_loop(&mut self, depth: u32, part: LoopPart) -> Result<Value> {
        let (mut index, mut depth) = (self.frames.len() - 1, depth as usize);
        while let Some(caller) = self.looping_caller(index).filter(|at| *at >= self.run_base) {
            let frame = &self.frames[caller];
            let loops = || frame.function.code().visible_loops(frame.current());
            if let Some(extent) = loops().nth(depth) {
                let slot = frame.base + extent.slot as usize + part as usize;
                return Ok(self.locals.values()[slot].clone());
            }
            depth -= loops().count();
            index = caller;
        }
        Err(Error::fault(Fault::NotInLoop, "is not inside enough loops").about_word())
    }

    /// The nearest frame under that one which is in a visible loop. A frame's callers do not move
    /// while it lasts, so each frame that the search passes remembers how far it went.
    fn looping_caller(&mut self, index: usize) -> Option<usize> {
        let further = |vm: &Vm, at: usize| at - vm.frames[at].loopless_callers as usize;
        let is_looping = |vm: &Vm, at: usize| {
            let frame = &vm.frames[at];
            frame.function.code().visible_loops(frame.current()).next().is_some()
        };
        let mut lowest = further(self, index);
        while lowest > 0 && !is_looping(self, lowest - 1) {
            lowest = further(self, lowest - 1);
        }
        let mut at = index;
        while at > lowest {
            let next = further(self, at);
            self.frames[at].loopless_callers = (at - lowest) as u32;
            at = next.saturating_sub(1);
        }
        lowest.checked_sub(1)
    }
}
