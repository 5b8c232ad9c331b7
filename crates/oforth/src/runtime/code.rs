//! Compiled definitions in a form that any worker can lower to its own engine code.

use crate::runtime::dictionary::{Id, Origin, Routine, RoutineId};
use crate::runtime::reader::Compiler;
use crate::runtime::values;
use crate::syntax::{Place, SourceLine};
use angort_engine::code::Primitive;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use angort_frontend::embed::HostWord;
use std::sync::Arc;

pub type Label = u32;
pub type Local = usize;

/// A step written in Rust. Its arguments come deepest first, so a receiver is last.
#[derive(Clone, Copy)]
pub enum Native {
    /// Takes so many values and gives one.
    Fixed(usize, fn(&mut Vm, &[Value]) -> Result<Value>),
    /// Takes so many values and gives none.
    Action(usize, fn(&mut Vm, &[Value]) -> Result<()>),
    /// Works on the stack itself.
    Open(fn(&mut Vm) -> Result<()>),
    /// As `Open`, but leaves machine code first.
    Reflective(fn(&mut Vm) -> Result<()>),
    /// An attempt that is repeated until it gives true; see [`crate::runtime::tasks`].
    Waiting(fn(&mut Vm) -> Result<bool>),
    /// Reads the input or adds to the definition in progress.
    Reading(fn(&mut Compiler) -> Result<()>),
}

#[derive(Clone, Copy)]
pub enum Instr {
    Scalar(Tag, u64),
    /// An object, by its place among the dictionary's literals.
    Literal(u32),
    Get(Local),
    Set(Local),
    Drop,
    Dup,
    Swap,
    Over,
    Apply(Primitive),
    /// Adds an item to the list under it, which stays.
    Append,
    Native(Native),
    /// Does whatever the word's name does.
    Call(Id),
    /// Sends a method, starting the search above a class.
    Super {
        method: Id,
        above: Id,
    },
    /// Runs the host's word that is this routine's body.
    Host(RoutineId),
    SetVariable(Id),
    /// Makes an immutable list of the top values.
    Gather(usize, Tag),
    Label(Label),
    Jump(Label),
    Branch {
        when: bool,
        to: Label,
    },
    Repeat(Label),
    Return,
    Try,
    EndTry(Label),
}

impl Instr {
    pub const NULL: Instr = Instr::Scalar(values::NULL_TAG, 0);
    /// Takes the mark off an object, so that the engine sees a list.
    pub const AS_LIST: Instr = Instr::Apply(Primitive::Retag(Tag::LIST));
    /// The engine's truth values and lengths are not Oforth integers until they are widened.
    pub const WIDEN: Instr = Instr::Apply(Primitive::Convert(Tag::LONG));

    pub const fn integer(n: i64) -> Instr {
        Instr::Scalar(Tag::LONG, n as u64)
    }

    pub const fn word(id: Id) -> Instr {
        Instr::Scalar(values::word_tag(id), 0)
    }
}

#[derive(Clone, Default)]
pub struct Definition {
    /// A temporary has no name.
    pub locals: Vec<Option<Arc<str>>>,
    /// The one for the top of the stack last.
    pub params: Vec<Local>,
    pub code: Vec<(Instr, Option<Place>)>,
    /// For a block, the names of the values in its closure.
    pub captures: Vec<Arc<str>>,
    /// For a function or a method, the lines that it was written on.
    pub lines: Vec<Arc<SourceLine>>,
    /// It was compiled from the source of a built-in word.
    pub is_built_in: bool,
}

impl Definition {
    pub fn of(code: impl IntoIterator<Item = Instr>) -> Definition {
        let code = code.into_iter().map(|instr| (instr, None)).collect();
        Definition { code, ..Definition::default() }
    }
}

#[derive(Clone)]
pub enum Body {
    /// Its `;` has not been reached.
    Unfinished,
    /// A built-in word's text after its name, not yet compiled.
    Source(&'static str),
    Code(Arc<Definition>),
    Inline(&'static [Instr]),
    Native(Native),
    /// A method whose code is made to suit the tags of so many values, at most two.
    Specialised(usize, fn(&mut Vm, &[Tag]) -> Result<Definition>),
    Host(Arc<HostWord>),
    /// The value of a built-in constant.
    Constant(fn(&mut Vm) -> Result<Value>),
}

impl Routine {
    /// Whether it runs without a call, and so cannot be replaced.
    pub fn is_final(&self) -> bool {
        let is_direct = matches!(
            self.body,
            Body::Inline([Instr::Apply(_)])
                | Body::Native(Native::Fixed(..) | Native::Action(..) | Native::Open(_))
        );
        is_direct && !self.is_virtual && matches!(self.origin, Origin::Core | Origin::Private)
    }
}
