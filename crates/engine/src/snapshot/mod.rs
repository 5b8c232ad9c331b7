//! A copy of values, code included, that another machine can restore on another thread.
//!
//! A snapshot is a flat table of nodes that refer to one another by position, so sharing and
//! cycles survive, and neither taking, restoring nor dropping one recurses.

mod code;
mod restore;
mod take;

use crate::code::{Builtin, Global};
use crate::error::Result;
use crate::value::{Tag, Value};
use crate::vm::Vm;
use std::rc::Rc;

/// Finds or makes something in the machine that is restoring.
pub type Maker<T> = Box<dyn Fn(&mut Vm) -> Result<T> + Send + Sync>;

/// Makes a language's own value from the copy of its contents, which is filled in only later.
pub type Rebuilder = Box<dyn Fn(&mut Vm, Value) -> Result<Value> + Send + Sync>;

/// How a language's own things cross. An error from any method ends the snapshot.
pub trait Exporter {
    /// A word that has no [`Builtin::recipe`].
    fn builtin(&mut self, vm: &Vm, builtin: &Rc<Builtin>) -> Result<Maker<Rc<Builtin>>>;

    fn global(&mut self, vm: &Vm, global: &Rc<Global>) -> Result<ExportedGlobal>;

    /// A handle, a foreign object or a marked value. Its contents are a list, or none.
    fn value(&mut self, vm: &Vm, value: &Value) -> Result<(Value, Rebuilder)>;
}

pub struct ExportedGlobal {
    /// Gives the other machine's global, and whether it is new. Only a new one is set.
    pub find: Maker<(Rc<Global>, bool)>,
    /// False where the other machine supplies the value.
    pub copies_value: bool,
}

pub struct Snapshot {
    nodes: Vec<Node>,
    root: Item,
}

#[derive(Clone, Copy)]
enum Item {
    Scalar(Tag, u64),
    Node(usize),
}

enum Node {
    /// Known of, and not yet described.
    Pending,
    Symbol(Box<str>),
    Text(Box<str>),
    Range([i32; 3]),
    FloatRange([f32; 3]),
    List(Vec<Item>),
    Table(Vec<[Item; 2]>),
    Variable(Item),
    Function {
        code: usize,
        captures: Vec<Item>,
        saved: Vec<Item>,
    },
    Other(Item, Rebuilder),
    Line {
        file: Box<str>,
        number: u32,
        text: Box<str>,
    },
    Code(Box<code::PortableCode>),
    Builtin(Maker<Rc<Builtin>>),
    /// The value is left behind unless some code reads it.
    Global(ExportedGlobal, Option<Item>),
}
