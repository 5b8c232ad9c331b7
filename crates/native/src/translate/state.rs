//! What the translator knows at one point in the code.

use angort_engine::Tag;
use cranelift_codegen::ir::{self, types};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Known(Tag),
    /// The tag is in this register.
    Any(ir::Value),
}

/// Why a value stays alive. Counts are updated only when a borrow would otherwise dangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hold {
    /// A scalar, or something that outlives this machine frame.
    Stable,
    /// Kept alive by that slot, until the slot is overwritten.
    Slot(usize),
    /// Kept alive by something unknown, until anything is released or called.
    Heap,
    Owned,
}

impl Hold {
    /// The weakest promise that both can be turned into.
    pub fn merge(self, other: Hold) -> Hold {
        match (self, other) {
            (Hold::Stable, hold) | (hold, Hold::Stable) => hold,
            (Hold::Owned, _) | (_, Hold::Owned) => Hold::Owned,
            _ if self == other => self,
            _ => Hold::Heap,
        }
    }
}

/// A script value in registers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Val {
    pub ty: Type,
    /// The payload, unboxed to [`machine_type`].
    pub data: ir::Value,
    pub hold: Hold,
    /// For a function, which of the translator's known code it runs.
    pub code: Option<usize>,
}

impl Val {
    pub fn known(tag: Tag, data: ir::Value, hold: Hold) -> Val {
        let hold = if tag.is_counted() { hold } else { Hold::Stable };
        Val { ty: Type::Known(tag), data, hold, code: None }
    }

    pub fn scalar(tag: Tag, data: ir::Value) -> Val {
        Val::known(tag, data, Hold::Stable)
    }

    pub fn tag(&self) -> Option<Tag> {
        match self.ty {
            Type::Known(tag) => Some(tag),
            Type::Any(_) => None,
        }
    }

    pub fn may_be_counted(&self) -> bool {
        self.tag().is_none_or(Tag::is_counted)
    }

    pub fn is_copy_of(&self, other: &Val) -> bool {
        self.ty == other.ty && self.data == other.data
    }

    /// A copy that relies on `lender` unless it has a better claim.
    pub fn lent_by(self, lender: Hold) -> Val {
        match self.hold {
            Hold::Owned | Hold::Heap => Val { hold: lender, ..self },
            Hold::Stable | Hold::Slot(_) => self,
        }
    }
}

pub fn machine_type(tag: Option<Tag>) -> ir::Type {
    match tag {
        Some(Tag::INT) => types::I32,
        Some(Tag::FLOAT) => types::F32,
        Some(Tag::DOUBLE) => types::F64,
        _ => types::I64,
    }
}

#[derive(Clone)]
pub struct State {
    /// For each frame, its function and then its locals.
    pub slots: Vec<Val>,
    /// Values that are logically on top of the real stack.
    pub stack: Vec<Val>,
    /// Globals by address, with the values last loaded or stored. Memory is always up to date.
    pub globals: Vec<(usize, Val)>,
    /// The top of the real stack.
    pub top: ir::Value,
    /// Slots known to be free above `top`.
    pub room: usize,
}

impl State {
    pub fn new(top: ir::Value) -> State {
        State { slots: Vec::new(), stack: Vec::new(), globals: Vec::new(), top, room: 0 }
    }

    /// The values that this machine frame is responsible for.
    pub fn held(&mut self) -> impl Iterator<Item = &mut Val> {
        self.slots.iter_mut().chain(&mut self.stack)
    }

    pub fn all(&mut self) -> impl Iterator<Item = &mut Val> {
        let globals = self.globals.iter_mut().map(|(_, val)| val);
        self.slots.iter_mut().chain(&mut self.stack).chain(globals)
    }

    pub fn global(&self, address: usize) -> Option<Val> {
        self.globals.iter().find(|(at, _)| *at == address).map(|(_, val)| *val)
    }
}
