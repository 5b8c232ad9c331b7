//! Finding the effects of words.

use super::function;
use crate::data::word::Word;
use crate::runtime::HasRuntime;
use crate::runtime::builtin::{Body, Builtin, Variant};
use crate::runtime::cache::identity;
use crate::runtime::effect::{Effect, Effects};
use angort_engine::Value;
use angort_engine::vm::Vm;
use std::collections::hash_map::Entry;

/// Further definitions are taken to be opaque.
const MOST_SOLVED_TOGETHER: usize = 100;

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
        Body::Open(_) | Body::OpenScope | Body::CloseScope => return Effect::opaque(),
    };
    Effect { updates: builtin.is_update, ..Effect::of(variant.signature.len(), outputs) }
}

fn effects(vm: &mut Vm) -> &mut Effects {
    &mut vm.runtime_mut().cache.effects
}

fn of_body(vm: &mut Vm, body: &Value) -> Effect {
    let (key, Effects { known, unsettled }) = (identity(body), effects(vm));
    if let Entry::Vacant(entry) = known.entry(key) {
        let is_too_many = unsettled.len() == MOST_SOLVED_TOGETHER;
        let guess = if is_too_many { Effect::opaque() } else { Effect::default() };
        entry.insert((guess, body.clone()));
        if !is_too_many {
            unsettled.push(body.clone());
        }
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
            let key = identity(body);
            let guess = effects(vm).known[&key].0;
            if !guess.is_opaque {
                let wider = guess.or(function::rehearse(vm, body));
                effects(vm).known.insert(key, (wider, body.clone()));
                is_settled &= wider == guess;
            }
        }
        is_settled &= effects(vm).unsettled.len() == bodies.len();
    }
    effects(vm).unsettled.clear();
}
