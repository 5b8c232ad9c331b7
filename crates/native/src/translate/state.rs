//! What the translator knows at one point in the code.

use angort_engine::Tag;
use angort_engine::vm::abi::Form;
use cranelift_codegen::ir::{self, types};

/// Each one remembered may take a register.
const MOST_REMEMBERED: usize = 24;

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
    /// It is that one of the state's unbuilt objects, and has no address.
    Unbuilt(usize),
}

impl Hold {
    /// The weakest promise that both can be turned into.
    pub fn merge(self, other: Hold) -> Hold {
        match (self, other) {
            (Hold::Unbuilt(_), _) | (_, Hold::Unbuilt(_)) => Hold::Owned,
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
            Hold::Stable | Hold::Slot(_) | Hold::Unbuilt(_) => self,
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

/// A place in memory, by its address or the register that holds its object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Global(usize),
    Variable(ir::Value),
    /// A function's captured variable, which never changes.
    Capture(ir::Value, u32),
    /// A table's shape, held as a constant.
    Shape(ir::Value),
    /// The value at a position in a table.
    Field(ir::Value, u32),
    /// An item of a list, which is therefore known to be that long.
    Item(ir::Value, u32),
    Flags(ir::Value),
}

impl Place {
    /// The object that it is part of.
    pub fn object(self) -> Option<ir::Value> {
        use Place::*;
        match self {
            Global(_) => None,
            Variable(object) | Shape(object) | Flags(object) => Some(object),
            Capture(object, _) | Field(object, _) | Item(object, _) => Some(object),
        }
    }
}

/// An object that has not been allocated. None of its parts is unbuilt.
#[derive(Clone, PartialEq)]
pub struct Unbuilt<Part = Val> {
    pub form: Form,
    pub flags: u8,
    /// The most parts that it will have.
    pub room: usize,
    pub parts: Vec<Part>,
}

impl<Part> Unbuilt<Part> {
    pub fn map<Other>(&self, convert: impl FnMut(&Part) -> Other) -> Unbuilt<Other> {
        let parts = self.parts.iter().map(convert).collect();
        Unbuilt { form: self.form, flags: self.flags, room: self.room, parts }
    }
}

#[derive(Clone)]
pub struct State {
    /// For each frame, its function and then its locals.
    pub slots: Vec<Val>,
    /// Values that are logically on top of the real stack.
    pub stack: Vec<Val>,
    pub unbuilt: Vec<Option<Unbuilt>>,
    /// The values last loaded from places in memory, or stored there. Memory is always up to date.
    pub memory: Vec<(Place, Val)>,
    /// The top of the real stack.
    pub top: ir::Value,
    /// Slots known to be free above `top`.
    pub room: usize,
}

impl State {
    pub fn new(top: ir::Value) -> State {
        State {
            slots: Vec::new(),
            stack: Vec::new(),
            unbuilt: Vec::new(),
            memory: Vec::new(),
            top,
            room: 0,
        }
    }

    /// The values that this machine frame is responsible for.
    pub fn held(&mut self) -> impl Iterator<Item = &mut Val> {
        let parts = self.unbuilt.iter_mut().flatten().flat_map(|object| &mut object.parts);
        self.slots.iter_mut().chain(&mut self.stack).chain(parts)
    }

    pub fn all(&mut self) -> impl Iterator<Item = &mut Val> {
        let memory = self.memory.iter_mut().map(|(_, val)| val);
        let parts = self.unbuilt.iter_mut().flatten().flat_map(|object| &mut object.parts);
        self.slots.iter_mut().chain(&mut self.stack).chain(parts).chain(memory)
    }

    pub fn recall(&self, place: Place) -> Option<Val> {
        self.memory.iter().find(|(at, _)| *at == place).map(|(_, val)| *val)
    }

    pub fn remember(&mut self, place: Place, val: Val) {
        self.forget(|other| other == place);
        if self.memory.len() == MOST_REMEMBERED {
            self.memory.remove(0);
        }
        let hold = if val.may_be_counted() { Hold::Heap } else { Hold::Stable };
        self.memory.push((place, Val { hold, ..val }));
    }

    pub fn forget(&mut self, selects: impl Fn(Place) -> bool) {
        self.memory.retain(|(place, _)| !selects(*place));
    }
}
