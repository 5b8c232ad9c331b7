//! The fast interpreter.
//!
//! Each instruction has a packed twin at the same index. Its handler does the common case and
//! otherwise changes nothing, leaving the instruction to `step`. So this module can only make a
//! program faster: it never fails, allocates a stack or calls a word.

mod encode;
mod handlers;

pub(crate) use encode::encode;
pub(super) use handlers::run;

use std::cell::Cell;

/// Where an operand is. Its field then holds a byte offset from that base.
mod mode {
    /// From the top of the stack.
    pub const STACK: u8 = 0;
    /// From the frame's first local.
    pub const LOCAL: u8 = 1;
    /// From the instruction: constants are copied, uncounted, after the last one.
    pub const CONST: u8 = 2;
    /// As a destination only.
    pub const NOWHERE: u8 = 3;

    /// The operand pairs that get handlers of their own.
    pub const PAIRS: [(u8, u8); 6] = [
        (STACK, STACK),
        (STACK, LOCAL),
        (STACK, CONST),
        (LOCAL, LOCAL),
        (LOCAL, CONST),
        (CONST, LOCAL),
    ];
}

/// The first opcode of each family, whose members differ in their operands' modes.
mod opcode {
    /// By operation, then destination (stack or local), then pair.
    pub const ARITHMETIC: u8 = 0;
    pub const COMPARE_BRANCH: u8 = 60;
    pub const GET: u8 = 66;
    /// By source, then destination (stack or local).
    pub const MOVE: u8 = 72;
    pub const BRANCH: u8 = 78;
    pub const APPEND: u8 = 81;
    pub const FIELD: u8 = 84;
    /// The rest read any modes at run time.
    pub const SINGLES: u8 = 86;
}

macro_rules! singles {
    ($first:ident $($rest:ident)*) => {
        #[derive(Clone, Copy)]
        #[repr(u8)]
        enum Single {
            $first = opcode::SINGLES,
            $($rest),*
        }

        impl Single {
            const ALL: &[Single] = &[Single::$first, $(Single::$rest),*];
        }
    };
}

singles! {
    Slow Drop Dup Swap Over Jump Repeat RepeatNext Next StartLoop EndLoop Call RunGlobal Return
    GetGlobal SetGlobal GetVariable SetVariable IncrementLocal Unary Binary Is Length Nth Set
    SetField Push Remove NewList NewTable This Restore Save Send Retag Flags Increment Convert Compare Logic Not NewVariable Closure
}

#[derive(Clone)]
#[repr(C, align(8))]
pub(crate) struct Quick {
    opcode: u8,
    /// Two bits each for `a`, `b` and `c`; the top two count the stack operands.
    modes: u8,
    /// A comparison's passing outcomes, how many operands must be true, a field's cached position,
    /// or instructions to skip.
    detail: Cell<u16>,
    /// The destination, the jump in bytes, or a third operand.
    c: i32,
    /// These two can instead hold one address.
    a: i32,
    b: i32,
}

const _: () = assert!(size_of::<Quick>() == size_of::<crate::Value>());
