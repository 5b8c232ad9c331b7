//! A task's input and its definitions in progress. Any task can read and compile as it runs, so this
//! is a part of its state.

use crate::runtime::code::{Definition, Instr, Label, Local};
use crate::runtime::dictionary::{Id, Routine, RoutineId, Side};
use crate::syntax::{Place, Source};
use angort_engine::Value;
use angort_engine::heap::Charge;
use angort_engine::vm::Vm;
use angort_frontend::calls::Variable;
use angort_frontend::word::Probe;
use foldhash::{HashMap, HashSet};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

/// A source, with the state to go back to when it ends or fails.
pub struct Nested {
    pub source: Source,
    pub package: Id,
    /// A package that is forgotten if this source fails, so that it can be imported again.
    pub loads: Option<Id>,
    pub drafts: usize,
    pub controls: usize,
    pub was_compiling: bool,
    pub _charge: Charge,
}

/// One task's input and compiler state.
#[derive(Default)]
pub struct Reader {
    pub sources: Vec<Nested>,
    /// The definition in progress, then the blocks open inside it.
    pub drafts: Vec<Draft>,
    /// Each with the name that opened it.
    pub controls: Vec<(Control, Option<Place>)>,
    pub is_compiling: bool,
    pub package: Id,
    pub last_name: Option<Place>,
    /// The method and class of the latest definition, unless that was a function.
    pub last_method: Option<(Id, Id)>,
    /// The condition of the jump that `>mark` or `<resolve` is to make.
    pub next_branch: Option<bool>,
    /// How many of the latest names were literals.
    pub literals_in_a_row: usize,
    /// Those of the call that the debugger is looking at.
    pub variables: Vec<Variable>,
    /// To be performed before the next name is read.
    pub pending: Definition,
    pub starts_source: bool,
    /// The name being read needs a line that has not been typed yet.
    pub awaits_line: bool,
    pub is_built_in: bool,
    pub labels: Label,
}

/// What a word that reads or compiles is given. Its methods are in [`crate::compile`].
pub struct Compiler<'a> {
    pub vm: &'a mut Vm,
    pub reader: &'a mut Reader,
}

#[derive(Clone, Copy)]
pub struct LoopLabels {
    pub start: Label,
    /// Where `continue` goes.
    pub again: Label,
    pub done: Label,
}

/// Something that has been opened and awaits its end.
pub enum Control {
    /// Put here by `>CS`.
    Value(Value),
    /// A forward jump, which `then` ends.
    Forward(Label),
    /// A forward jump, which `]` ends.
    Bracketed(Label),
    Begin(LoopLabels),
    Condition(LoopLabels),
    /// A loop that `]` ends, with the code that prepares its next round.
    Loop(LoopLabels, Vec<Instr>),
    Try {
        mark: Local,
        variable: Slot,
    },
    /// Between the parentheses of a call, holding what is to go on top when they close.
    Arguments {
        call: Instr,
        receiver: Option<Receiver>,
    },
    Array {
        commas: usize,
    },
    Json {
        separators: usize,
    },
    Block,
    /// A block that ends by performing this, if anything.
    Directive(Option<Id>),
}

pub enum Receiver {
    Value(Value),
    Local(Local),
}

pub enum Purpose {
    Function(Id, RoutineId),
    Method(Routine),
    BuiltIn(RoutineId),
    Block,
    /// A control structure outside any definition.
    TopLevel,
}

#[derive(Clone, Copy)]
pub enum Slot {
    Local(Local),
    Captured(u32),
}

pub struct Draft {
    pub purpose: Purpose,
    pub definition: Definition,
    /// The class whose attributes it can use.
    pub owner: Option<(Id, Side)>,
    /// Where the definition around this block has each value that the block captures.
    pub captures: Vec<Slot>,
    pub assigns_to_captures: bool,
    /// The code's length just after the `]` that `else:` or `when:` would continue, and its label.
    pub last_ending: Option<(usize, Label, &'static str)>,
    pub opener: Option<Place>,
    /// The depth of the control stack when it began.
    pub controls: usize,
    pub was_compiling: bool,
    pub slots: HashMap<Arc<str>, Slot>,
    /// The locals of the outermost definition and all its blocks so far. Any other name needs no
    /// search through them, which would make deep nesting quadratic.
    pub declared: Rc<RefCell<HashSet<Arc<str>>>>,
}

impl Draft {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.slots.keys().map(|name| &**name)
    }

    pub fn has_local(&self, name: &str) -> bool {
        self.slots.contains_key(name)
    }

    pub fn may_see_local(&self, name: &str) -> bool {
        self.declared.borrow().contains(name)
    }

    pub fn declare(&mut self, name: &str) -> Local {
        let name = Arc::<str>::from(name);
        let local = self.definition.locals.len();
        self.definition.locals.push(Some(name.clone()));
        self.declared.borrow_mut().insert(name.clone());
        self.slots.insert(name, Slot::Local(local));
        local
    }

    pub fn has_receiver(&self) -> bool {
        self.owner.is_some() || matches!(self.purpose, Purpose::Block)
    }

    pub fn sees_outer_locals(&self) -> bool {
        self.was_compiling && matches!(self.purpose, Purpose::Block)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Watched {
    /// Anything but a method. For an immediate word, what it does as it is read.
    Word(Id),
    /// The code that an immediate word compiles.
    CompiledBy(Id),
    /// One implementation of a method.
    Routine(RoutineId),
}

/// A built-in word whose uses are shown to a test.
pub struct Watch {
    pub watched: Watched,
    pub probe: Probe,
    /// Uses that have not returned. What follows a loop's opening word is run many times for one.
    pub open_uses: usize,
}
