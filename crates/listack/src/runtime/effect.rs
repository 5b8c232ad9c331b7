//! What a word can do to its caller while it stays in compiled code.
//!
//! Handing back to the queue counts as never returning, since that first puts right whatever the
//! callers have assumed.

use super::cache::Identity;
use angort_engine::Value;
use foldhash::HashMap;

/// Recursion can reach ever deeper.
const MOST_NEEDED: usize = 32;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Effect {
    /// How many values it may look at.
    pub needs: usize,
    /// In the stack's height; `None` if it never returns.
    pub change: Option<isize>,
    /// It may use any of the stack and any variable, so the other fields mean nothing.
    pub is_opaque: bool,
    /// It may use a variable other than `a` to `z`.
    pub uses_names: bool,
    /// It may change a collection that is on loan.
    pub updates: bool,
}

impl Effect {
    pub fn opaque() -> Effect {
        Effect { is_opaque: true, ..Effect::default() }
    }

    pub fn of(inputs: usize, outputs: usize) -> Effect {
        let change = Some(outputs as isize - inputs as isize);
        Effect { needs: inputs, change, ..Effect::default() }
    }

    /// The effect of doing one or the other.
    pub fn or(self, other: Effect) -> Effect {
        let needs = self.needs.max(other.needs);
        let differ = self.change.zip(other.change).is_some_and(|(one, other)| one != other);
        if self.is_opaque || other.is_opaque || differ || needs > MOST_NEEDED {
            return Effect::opaque();
        }
        Effect {
            needs,
            change: self.change.or(other.change),
            is_opaque: false,
            uses_names: self.uses_names || other.uses_names,
            updates: self.updates || other.updates,
        }
    }
}

#[derive(Default)]
pub struct Effects {
    /// Each body is held so that its address is not reused.
    pub known: HashMap<Identity, (Effect, Value)>,
    /// The bodies whose effects are still guesses.
    pub unsettled: Vec<Value>,
}
