//! Branches and loops.

use super::{Machine, assign, count_down, mode, require};
use crate::code::LOOP_SLOTS;
use crate::value::{Tag, Value};
use crate::vm::iterate;
use std::cell::Cell;
use std::hint::cold_path;

impl Machine<'_> {
    #[inline(always)]
    pub(super) unsafe fn jump(&mut self, taken: bool) -> Option<()> {
        if !taken {
            // Keeps this a branch: a conditional move would make the next dispatch wait for it.
            cold_path();
            return self.advance();
        }
        self.ip = self.ip.byte_offset((*self.ip).c as isize);
        Some(())
    }

    #[inline(always)]
    pub(super) unsafe fn branch(&mut self, mode: u8) -> Option<()> {
        let truth = match mode {
            mode::STACK => self.take(mode, 0)?.is_true(),
            _ => self.operand(mode, (*self.ip).a).is_true(),
        };
        self.jump(u16::from(truth) == (*self.ip).detail.get())
    }

    #[inline(always)]
    pub(super) unsafe fn repeat(&mut self) -> Option<()> {
        count_down(&*self.address::<Cell<i32>>())?;
        self.jump(true);
        require(!self.vm.alarm.tick())
    }

    /// For a loop that starts by taking its next item.
    #[inline(always)]
    pub(super) unsafe fn repeat_next(&mut self) -> Option<()> {
        self.repeat()?;
        self.next()
    }

    #[inline(always)]
    pub(super) unsafe fn start_loop(&mut self) -> Option<()> {
        require(iterate::is_source(self.first().tag()))?;
        let source = self.take(self.mode(0), (*self.ip).a)?;
        let state = self.local((*self.ip).b);
        for (part, value) in
            [source, Value::long(0), Value::long(0), Value::NONE].into_iter().enumerate()
        {
            assign(state.add(part), value);
        }
        self.advance()
    }

    #[inline(always)]
    pub(super) unsafe fn next(&mut self) -> Option<()> {
        let state = self.local((*self.ip).a);
        let (source, count) = (&*state, (*state.add(1)).bits() as i64);
        let item = if let Some(list) = source.as_list() {
            list.get(count as usize)
        } else if let Some(range) = source.as_range() {
            range.get(count).map(Value::int)
        } else {
            require(source.tag() == Tag::INT && source.bits() as i64 >= 0)?;
            (count < source.bits() as i64).then(|| Value::int(count as i32))
        };
        let Some(item) = item else { return self.jump(true) };
        state.add(1).write(Value::long(count + 1));
        assign(state.add(3), item);
        self.advance()
    }

    #[inline(always)]
    pub(super) unsafe fn end_loop(&mut self) -> Option<()> {
        let state = self.local((*self.ip).a);
        for part in 0..LOOP_SLOTS as usize {
            assign(state.add(part), Value::NONE);
        }
        self.advance()
    }
}
