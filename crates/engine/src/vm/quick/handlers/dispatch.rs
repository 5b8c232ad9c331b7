//! From an opcode to its handler.

use super::Machine;
use super::numbers::OPERATIONS;
use crate::vm::quick::{Single, mode, opcode};
use seq_macro::seq;

const OPCODES: u8 = opcode::SINGLES + Single::ALL.len() as u8;

impl Machine<'_> {
    #[inline(always)]
    pub(super) unsafe fn dispatch(&mut self) -> Option<()> {
        const _: () = assert!(OPCODES == 129);
        #[cfg(debug_assertions)]
        self.check_premises();
        seq!(N in 0..129 {
            match (*self.ip).opcode {
                #(N => self.handle::<N>(),)*
                _ => std::hint::unreachable_unchecked(),
            }
        })
    }

    /// Compiled once for each opcode, so everything derived from `N` is a constant.
    #[inline(always)]
    unsafe fn handle<const N: u8>(&mut self) -> Option<()> {
        let pair = |family: u8| mode::PAIRS[N.wrapping_sub(family) as usize % mode::PAIRS.len()];
        let member = |family: u8| N.wrapping_sub(family);
        match N {
            opcode::ARITHMETIC..opcode::COMPARE_BRANCH => {
                let variant = N as usize / mode::PAIRS.len();
                self.arithmetic(OPERATIONS[variant / 2 % 5], pair(0), variant as u8 % 2)
            }
            opcode::COMPARE_BRANCH..opcode::GET => {
                self.compare_branch(pair(opcode::COMPARE_BRANCH))
            }
            opcode::GET..opcode::MOVE => self.get(pair(opcode::GET)),
            opcode::MOVE..opcode::BRANCH => {
                self.transfer(member(opcode::MOVE) / 2, member(opcode::MOVE) % 2)
            }
            opcode::BRANCH..opcode::APPEND => self.branch(member(opcode::BRANCH)),
            opcode::APPEND..opcode::FIELD => self.append(member(opcode::APPEND)),
            opcode::FIELD..opcode::SINGLES => self.field(member(opcode::FIELD)),
            _ => self.single(Single::ALL[member(opcode::SINGLES) as usize % Single::ALL.len()]),
        }
    }

    #[inline(always)]
    unsafe fn single(&mut self, which: Single) -> Option<()> {
        match which {
            Single::Slow => None,
            Single::Drop => self.drop_top(),
            Single::Dup => self.copy(0),
            Single::Over => self.copy(1),
            Single::Swap => self.swap(),
            Single::Jump => self.jump(true),
            Single::Repeat => self.repeat(),
            Single::RepeatNext => self.repeat_next(),
            Single::Next => self.next(),
            Single::StartLoop => self.start_loop(),
            Single::EndLoop => self.end_loop(),
            Single::Call => self.call_operand(),
            Single::RunGlobal => self.run_global(),
            Single::Send => self.send(),
            Single::Return => self.leave(),
            Single::This => self.this(),
            Single::Closure => self.closure(),
            Single::Restore => self.exchange_locals(false),
            Single::Save => self.exchange_locals(true),
            Single::GetGlobal => self.get_global(),
            Single::SetGlobal => self.set_global(),
            Single::NewVariable => self.new_variable(),
            Single::GetVariable => self.get_variable(),
            Single::SetVariable => self.set_variable(),
            Single::IncrementLocal => self.increment_local(),
            Single::Increment => self.increment(),
            Single::Convert => self.convert(),
            Single::Unary => self.unary(),
            Single::Binary => self.binary(),
            Single::Compare => self.compare(),
            Single::Logic => self.logic(),
            Single::Not => self.not(),
            Single::Is => self.is(),
            Single::Retag => self.retag(),
            Single::Flags => self.flags(),
            Single::NewList => self.new_list(),
            Single::NewTable => self.new_table(),
            Single::Length => self.length(),
            Single::Nth => self.nth(),
            Single::Set => self.set(),
            Single::SetField => self.set_field(),
            Single::Push => self.push_item(),
            Single::Remove => self.remove(),
        }
    }
}
