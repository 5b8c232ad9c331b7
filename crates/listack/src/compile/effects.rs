//! What a word can do to its caller while it stays in compiled code.
//!
//! Handing back to the queue counts as never returning, since `fallback` first puts right whatever
//! the callers have assumed.

use super::{Ending, Key, action_key, translate};
use crate::data::word::Word;
use crate::runtime::HasRuntime;
use crate::words::{Body, Builtin, Variant};
use angort_engine::Value;
use angort_engine::vm::Vm;
use foldhash::HashMap;
use std::collections::hash_map::Entry;

/// Recursion can reach ever deeper.
const MOST_NEEDED: usize = 32;
/// Further definitions are taken to be opaque.
const MOST_SOLVED_TOGETHER: usize = 100;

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
    known: HashMap<Key, (Effect, Value)>,
    /// The bodies whose effects are still guesses.
    unsettled: Vec<Value>,
}

/// Covers every variant that dispatch could choose.
pub fn of_word(vm: &mut Vm, word: Word) -> Effect {
    let dictionary = &vm.runtime().dictionary;
    let (definition, builtin) = dictionary.variants(word);
    let dispatch = Effect { needs: dictionary.reach(word), ..Effect::default() };
    let built_in =
        builtin.iter().flat_map(|it| it.variants().map(|variant| of_variant(it, variant)));
    let effect = built_in.fold(dispatch, Effect::or);
    let bodies = definition.iter().flat_map(|definition| {
        definition.variants.iter().map(|(_, body)| body).chain(&definition.otherwise)
    });
    let bodies: Vec<_> = bodies.cloned().collect();
    bodies.iter().fold(effect, |effect, body| effect.or(of_body(vm, body)))
}

fn of_variant(builtin: &Builtin, variant: &Variant) -> Effect {
    let outputs = match variant.body {
        Body::Action(_) | Body::Marker(_) => 0,
        Body::Pure(_) | Body::Exact(_) => 1,
        Body::Keeping(..) | Body::Is(_) => 2,
        Body::Shuffle(order) => order.len(),
        Body::Control(_) | Body::Rewrite(_) | Body::Skip(_) => return Effect::default(),
        Body::Open(_) => return Effect::opaque(),
    };
    Effect { updates: builtin.is_update, ..Effect::of(variant.signature.len(), outputs) }
}

fn effects(vm: &mut Vm) -> &mut Effects {
    &mut vm.runtime_mut().cache.effects
}

fn of_body(vm: &mut Vm, body: &Value) -> Effect {
    let (key, Effects { known, unsettled }) = (action_key(body, Ending::Definition), effects(vm));
    if let Entry::Vacant(entry) = known.entry(key) {
        let is_too_many = unsettled.len() == MOST_SOLVED_TOGETHER;
        let guess = if is_too_many { Effect::opaque() } else { Effect::default() };
        entry.insert((guess, body.clone()));
        unsettled.extend((!is_too_many).then(|| body.clone()));
        if unsettled.len() == 1 {
            settle(vm);
        }
    }
    effects(vm).known[&key].0
}

/// Widens the guesses until each holds given the others, which is how recursion gets an effect.
fn settle(vm: &mut Vm) {
    let mut is_settled = false;
    while !is_settled {
        let bodies = effects(vm).unsettled.clone();
        is_settled = true;
        for body in bodies.iter().rev() {
            let key = action_key(body, Ending::Definition);
            let guess = effects(vm).known[&key].0;
            if !guess.is_opaque {
                let wider = guess.or(translate::rehearse(vm, body));
                effects(vm).known.insert(key, (wider, body.clone()));
                is_settled &= wider == guess;
            }
        }
        is_settled &= effects(vm).unsettled.len() == bodies.len();
    }
    effects(vm).unsettled.clear();
}
