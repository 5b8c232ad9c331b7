//! The compiled code, which is all discarded when a name that it depends on changes.

use super::builtin::Variant;
use super::effect::Effects;
use super::queue::step::Manner;
use super::unit::{Ending, Unit};
use crate::data::word::Word;
use angort_engine::code::{Code, Global, Selector};
use angort_engine::{Tag, Value};
use foldhash::HashMap;
use std::rc::Rc;

/// A program that keeps making new blocks has all its code dropped when there are this many.
const MOST_UNITS: usize = 20_000;

/// Blocks are known by address. The cache holds them, so none is freed or changed.
pub type Identity = (Tag, u64);

pub fn identity(action: &Value) -> Identity {
    (action.tag(), action.bits())
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shape {
    Action(Ending),
    Cycle(Word, bool),
    Times(bool),
    Each(Word, Manner),
}

pub type Key = (Shape, [Option<Identity>; 3]);

pub fn key(shape: Shape, actions: [Option<&Value>; 3]) -> Key {
    (shape, actions.map(|action| action.map(identity)))
}

pub fn action_key(action: &Value, ending: Ending) -> Key {
    key(Shape::Action(ending), [Some(action), None, None])
}

#[derive(Clone)]
pub enum Purpose {
    /// Runs a word, whose result may be about to replace a local variable.
    Word {
        word: Word,
        replaced: Option<Rc<Global>>,
        /// What follows, if the word is the last thing that its function does.
        ending: Ending,
    },
    /// Only checks that a word has this variant, given that literals with these tags will follow.
    Expect {
        word: Word,
        variant: &'static Variant,
        tags: Vec<Tag>,
    },
    /// Only checks that a word will give one result and do nothing else.
    ExpectPure(Word),
    ExpectBool,
}

/// Each place in the code has a selector of its own.
pub struct Send {
    pub selector: Rc<Selector>,
    pub purpose: Purpose,
}

#[derive(Default)]
pub struct Cache {
    pub functions: HashMap<Key, Value>,
    pub units: HashMap<*const Code, Unit>,
    pub sends: Vec<Send>,
    pub effects: Effects,
    /// The items of text that has been run beside a program, by its name and source.
    pub parsed: HashMap<(String, String), Vec<Value>>,
    pub compiled: usize,
    pub fallbacks: usize,
}

impl Cache {
    /// No compiled code may be running.
    pub fn clear(&mut self) {
        // Recursive words refer to themselves through their selectors.
        for send in self.sends.drain(..) {
            send.selector.forget();
        }
        self.functions.clear();
        self.units.clear();
        self.effects = Effects::default();
        self.parsed.clear();
    }

    pub fn is_full(&self) -> bool {
        self.units.len() >= MOST_UNITS
    }

    pub fn clear_if_full(&mut self) {
        if self.is_full() {
            self.clear();
        }
    }
}
