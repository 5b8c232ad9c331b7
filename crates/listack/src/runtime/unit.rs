//! What is kept about a compiled function, so that its calls can be turned back into the queue.

use super::queue::step::Step;
use crate::data::word::Word;
use angort_engine::Value;
use angort_engine::code::Code;
use angort_engine::heap::Charge;
use angort_engine::symbols::Symbol;
use foldhash::HashMap;
use std::rc::Rc;

/// An index into a unit's cells: a queue, which shares its tail with others.
pub type Link = usize;
pub const EMPTY: Link = usize::MAX;

#[derive(Clone)]
pub enum Operand {
    Const(Value),
    /// An index into the function's variables.
    Local(usize),
}

impl From<Value> for Operand {
    fn from(value: Value) -> Operand {
        Operand::Const(value)
    }
}

/// What is known to follow an action in the queue.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Ending {
    #[default]
    Unknown,
    Barrier,
    /// The end of the definition with this name.
    Definition(Symbol),
}

#[derive(Clone, Copy)]
pub struct Site {
    pub word: Word,
    /// The queue if the instruction has done nothing, and once it is done.
    pub before: Link,
    pub after: Link,
    /// The innermost inline scope that is open.
    pub scope: Option<usize>,
    pub calls_host: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variable {
    /// A letter of an inline scope, by its index among the function's variables.
    Inline(usize),
    Letter(Symbol),
    /// Any other local variable, or a global stack.
    Named(Symbol),
}

/// An inline scope.
pub struct Scope {
    /// In the plan.
    pub number: usize,
    /// Of the region that opened it.
    pub nesting: usize,
    pub outer: Option<usize>,
    /// Each with its index among the function's variables.
    pub letters: Vec<(Symbol, usize)>,
}

pub struct Unit {
    pub cells: Vec<(Step<Operand>, Link)>,
    pub ending: Ending,
    /// The queue that a call stands for before it starts, unless it takes operands from the stack.
    pub start: Option<Link>,
    pub sites: Vec<Site>,
    /// For each instruction, the index of its site.
    pub marks: Vec<Option<usize>>,
    pub scopes: Vec<Scope>,
    /// For each variable that lends its value, the function's variable that has the ticket.
    pub tickets: HashMap<Variable, usize>,
    /// Keeps the address by which the unit is found from being reused.
    pub code: Rc<Code>,
    pub _charge: Charge,
}

impl Unit {
    /// A scope and those around it, the outermost first.
    pub fn open_scopes(&self, innermost: Option<usize>) -> Vec<&Scope> {
        let indexes = std::iter::successors(innermost, |index| self.scopes[*index].outer);
        let mut scopes: Vec<_> = indexes.map(|index| &self.scopes[index]).collect();
        scopes.reverse();
        scopes
    }

    pub fn steps(&self, queue: Link) -> impl Iterator<Item = &Step<Operand>> {
        let cells = std::iter::successors(self.cells.get(queue), |(_, next)| self.cells.get(*next));
        cells.map(|(step, _)| step)
    }
}
