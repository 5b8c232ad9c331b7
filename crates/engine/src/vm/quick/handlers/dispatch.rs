//! From an opcode to its handler.

use super::Machine;
use super::numbers::OPERATIONS;
use crate::vm::quick::{Single, mode, opcode};
use seq_macro::seq;

const OPCODES: u8 = opcode::SINGLES + Single::ALL.len() as u8;

/// A `match` on the [`Single`] that `N` stands for, as a chain of `if const`.
macro_rules! choose {
    ($($single:ident => $handler:expr,)*) => {{
        const _: () = assert!([$(Single::$single),*].len() == Single::ALL.len());
        $(if const { N == Single::$single as u8 } { $handler } else)* { None }
    }};
}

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

    /// Compiled once for each opcode, so everything derived from `N` is a constant. The compiler
    /// drops the other arms of an `if const` before it inlines them; with a `match`, this one
    /// function takes minutes to build.
    #[inline(always)]
    unsafe fn handle<const N: u8>(&mut self) -> Option<()> {
        if const { N < opcode::COMPARE_BRANCH } {
            let variant = N as usize / mode::PAIRS.len();
            self.arithmetic(OPERATIONS[variant / 2], pair(N), variant as u8 % 2)
        } else if const { N < opcode::GET } {
            self.compare_branch(pair(N - opcode::COMPARE_BRANCH))
        } else if const { N < opcode::MOVE } {
            self.get(pair(N - opcode::GET))
        } else if const { N < opcode::BRANCH } {
            self.transfer((N - opcode::MOVE) / 2, (N - opcode::MOVE) % 2)
        } else if const { N < opcode::APPEND } {
            self.branch(N - opcode::BRANCH)
        } else if const { N < opcode::FIELD } {
            self.append(N - opcode::APPEND)
        } else if const { N < opcode::SINGLES } {
            self.field(N - opcode::FIELD)
        } else {
            self.single::<N>()
        }
    }

    #[inline(always)]
    unsafe fn single<const N: u8>(&mut self) -> Option<()> {
        choose! {
            Slow => None,
            Drop => self.drop_top(),
            Dup => self.copy(0),
            Over => self.copy(1),
            Swap => self.swap(),
            Jump => self.jump(true),
            Repeat => self.repeat(),
            RepeatNext => self.repeat_next(),
            Next => self.next(),
            StartLoop => self.start_loop(),
            EndLoop => self.end_loop(),
            Call => self.call_operand(),
            RunGlobal => self.run_global(),
            Send => self.send(),
            Return => self.leave(),
            This => self.this(),
            Closure => self.closure(),
            Restore => self.exchange_locals(false),
            Save => self.exchange_locals(true),
            GetGlobal => self.get_global(),
            SetGlobal => self.set_global(),
            NewVariable => self.new_variable(),
            GetVariable => self.get_variable(),
            SetVariable => self.set_variable(),
            IncrementLocal => self.increment_local(),
            Increment => self.increment(),
            Convert => self.convert(),
            Unary => self.unary(),
            Binary => self.binary(),
            Compare => self.compare(),
            Logic => self.logic(),
            Not => self.not(),
            Is => self.is(),
            Retag => self.retag(),
            Flags => self.flags(),
            NewList => self.new_list(),
            NewTable => self.new_table(),
            Length => self.length(),
            Nth => self.nth(),
            Set => self.set(),
            SetField => self.set_field(),
            Push => self.push_item(),
            Remove => self.remove(),
        }
    }
}

/// The operands' modes, for a member of a family that has one for each pair.
#[inline(always)]
fn pair(member: u8) -> (u8, u8) {
    mode::PAIRS[member as usize % mode::PAIRS.len()]
}
