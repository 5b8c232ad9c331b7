//! What the command queue holds: the program's items, and the unfinished work of control words.
//!
//! `V` is an operand. The queue has values; the compiler has constants and engine variables.

use crate::data::Datum;
use crate::data::types::WORD;
use crate::data::word::{Form, Word};
use crate::runtime::builtin::Body;
use crate::runtime::dictionary::Dictionary;
use angort_engine::code::Global;
use angort_engine::symbols::Symbol;
use angort_engine::{Tag, Value};
use std::rc::Rc;

#[derive(Clone)]
pub enum Step<V> {
    Item(Value),
    /// The last use of an operand, which goes to the stack unevaluated.
    Push(V),
    /// As `Push`, of an operand that is needed again.
    Copy(V),
    /// Evaluates an operand, as `eval` does.
    Run(V),
    /// Only stops relocation.
    Fence,
    /// The end of a definition.
    EndProc,
    /// The end of what a probed word has queued.
    EndProbe,
    /// The end of an imported file.
    EndFile,
    /// Runs the first action if a Bool is true, or else the second.
    Branch(V, V, Option<V>),
    /// Runs one of three actions by the sign of a number.
    Sign(V, [V; 3]),
    Decide(Decide<V>),
    Clause(Box<Clause<V>>),
    Cycle(Phase, Cycle<V>),
    Times(Times<V>),
    Each(Each<V>),
    /// Gathers the stack above a depth in a collection like another.
    Collect {
        depth: V,
        like: V,
        skips_first: bool,
    },
}

/// Takes a Bool from the stack. If it is true, pushes the value and runs the action.
#[derive(Clone)]
pub struct Decide<V> {
    pub word: Word,
    pub value: Option<V>,
    pub action: Option<V>,
    pub otherwise: Option<Box<Clause<V>>>,
}

/// The next pair that `case` or `match` will try.
#[derive(Clone)]
pub struct Clause<V> {
    pub word: Word,
    pub subject: V,
    pub table: Value,
    pub index: usize,
    pub by_equality: bool,
    pub keeps_subject: bool,
}

/// `while`, `until` or `for`.
#[derive(Clone)]
pub struct Cycle<V> {
    pub word: Word,
    pub goes_on_if: bool,
    pub test: V,
    pub body: V,
    pub advance: Option<V>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Test,
    Decide,
    Body,
    Advance,
}

impl Phase {
    pub fn next(self) -> Phase {
        match self {
            Phase::Test => Phase::Decide,
            Phase::Decide => Phase::Body,
            Phase::Body => Phase::Advance,
            Phase::Advance => Phase::Test,
        }
    }
}

#[derive(Clone)]
pub struct Times<V> {
    pub left: V,
    pub body: V,
    pub pushes_count: bool,
}

#[derive(Clone)]
pub struct Each<V> {
    pub word: Word,
    pub manner: Manner,
    /// A List, which is bad if its items are to be.
    pub list: V,
    pub index: V,
    pub body: V,
}

/// What the body of a loop over a list is given.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Manner {
    Item,
    /// The item, which is pushed again if the body gives true.
    Filter,
    /// The item before, and the item.
    Pair,
    /// A copy of the last result, and the item.
    Total,
}

/// Where skipping stops. Each also stops whatever the ones before it stop.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Mark {
    Round,
    Loop,
    End,
}

impl<V> Step<V> {
    /// Whether a word that looks for its arguments stops here, having run out of them.
    pub fn is_barrier(&self) -> bool {
        !matches!(
            self,
            Step::Item(_) | Step::Push(_) | Step::Copy(_) | Step::EndProc | Step::EndProbe
        )
    }

    /// The word that it runs, if it is such an item.
    pub fn word(&self) -> Option<Word> {
        match self {
            Step::Item(item) if item.is_a(WORD) && !item.is_deferred() => Some(item.to_word()),
            _ => None,
        }
    }

    /// Whether `continue`, `break` or `exit`, which looks for this mark, stops here.
    pub fn stops(&self, wanted: Mark, dictionary: &Dictionary) -> bool {
        let mark = match self {
            Step::EndProc | Step::EndFile => Mark::End,
            Step::Cycle(..) | Step::Times(_) | Step::Each(_) => Mark::Loop,
            Step::Item(item) if item.is_a(WORD) && !item.is_deferred() => {
                match dictionary.variants(item.to_word()).1.map(|it| it.body()) {
                    Some(Body::Marker(mark)) => *mark,
                    _ => return false,
                }
            }
            _ => return false,
        };
        mark >= wanted
    }

    /// Whether it is still to be run after it has stopped the skipping to this mark.
    pub fn survives(&self, wanted: Mark) -> bool {
        match self {
            Step::Cycle(Phase::Decide, _) => false,
            Step::Cycle(..) | Step::Times(_) | Step::Each(_) => wanted == Mark::Round,
            _ => matches!(self, Step::EndFile),
        }
    }

    /// The name and cell of the local variable that it sets, if that is what it does.
    pub fn store(&self, dictionary: &Dictionary) -> Option<(Symbol, Rc<Global>)> {
        let Step::Item(item) = self else { return None };
        if item.tag() != Tag::SYMBOL || item.to_word().form() != Form::Set {
            return None;
        }
        let entry = dictionary.unqualified(item.to_word())?;
        Some((item.to_word().name(), entry.local.clone().filter(|_| !entry.is_sugar)?))
    }

    pub fn map<W>(self, f: impl Fn(V) -> W + Copy) -> Step<W> {
        let clause = |clause: Box<Clause<V>>| {
            let Clause { word, subject, table, index, by_equality, keeps_subject } = *clause;
            Box::new(Clause { word, subject: f(subject), table, index, by_equality, keeps_subject })
        };
        match self {
            Step::Item(item) => Step::Item(item),
            Step::Push(value) => Step::Push(f(value)),
            Step::Copy(value) => Step::Copy(f(value)),
            Step::Run(action) => Step::Run(f(action)),
            Step::Fence => Step::Fence,
            Step::EndProc => Step::EndProc,
            Step::EndProbe => Step::EndProbe,
            Step::EndFile => Step::EndFile,
            Step::Branch(test, yes, no) => Step::Branch(f(test), f(yes), no.map(f)),
            Step::Sign(number, actions) => Step::Sign(f(number), actions.map(f)),
            Step::Decide(Decide { word, value, action, otherwise }) => {
                let (value, action) = (value.map(f), action.map(f));
                Step::Decide(Decide { word, value, action, otherwise: otherwise.map(clause) })
            }
            Step::Clause(next) => Step::Clause(clause(next)),
            Step::Cycle(phase, Cycle { word, goes_on_if, test, body, advance }) => {
                let (test, body, advance) = (f(test), f(body), advance.map(f));
                Step::Cycle(phase, Cycle { word, goes_on_if, test, body, advance })
            }
            Step::Times(Times { left, body, pushes_count }) => {
                Step::Times(Times { left: f(left), body: f(body), pushes_count })
            }
            Step::Each(Each { word, manner, list, index, body }) => {
                Step::Each(Each { word, manner, list: f(list), index: f(index), body: f(body) })
            }
            Step::Collect { depth, like, skips_first } => {
                Step::Collect { depth: f(depth), like: f(like), skips_first }
            }
        }
    }
}
