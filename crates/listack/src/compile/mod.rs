//! Compiles definitions, blocks and loops to engine code.
//!
//! The compiler runs a queue of its own ahead of time, so relocation costs nothing later, and a
//! literal block given to a control word is written inline.
//!
//! Invariant: at each instruction that can fail or call, the stack is what the queue evaluator
//! would have, with a marker under each inline scope, and the instruction's *site* tells what would
//! be left in the queue. So for anything that the code cannot do, it only has to fail: `fallback`
//! then rebuilds the queue, the scopes and the variables.

mod branches;
mod calls;
mod effects;
pub mod fallback;
mod function;
mod methods;
mod operations;
mod scopes;
mod shuffles;
mod tracker;
mod translate;
mod variables;

use crate::data::Datum;
use crate::runtime::cache::{Key, Shape, action_key, key};
use crate::runtime::queue::step::{Each, Phase, Step, Times};
use crate::runtime::unit::{Ending, Operand};
use crate::runtime::{HasRuntime, dictionary};
use angort_engine::code::{Method, Role, Selector};
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use translate::Translator;

/// What a send in compiled code runs for these tags.
pub fn resolve(vm: &mut Vm, selector: &Selector, tags: &[Tag]) -> Result<Method> {
    dictionary::compiling(vm, |vm| methods::resolve(vm, selector, tags))
}

fn cached(vm: &mut Vm, key: Key, ending: Ending, write: impl Fn(&mut Translator)) -> Result<Value> {
    if let Some(function) = vm.runtime().cache.functions.get(&key) {
        return Ok(function.clone());
    }
    let role = match ending {
        Ending::Definition(name) => Role::Word(vm.symbol_name(name)),
        _ => Role::Anonymous,
    };
    let function = dictionary::compiling(vm, |vm| function::make(vm, &role, ending, write))?;
    vm.runtime_mut().cache.functions.insert(key, function.clone());
    Ok(function)
}

/// The function that evaluates a block or a word.
pub fn action(vm: &mut Vm, action: &Value, ending: Ending) -> Result<Value> {
    cached(vm, action_key(action, ending), ending, |t| t.whole_action(action))
}

/// For a loop that is about to go round, pushes its state and gives the function that finishes it.
pub fn enter_loop(vm: &mut Vm, step: &Step<Value>) -> Result<Option<Value>> {
    let (key, state) = match step {
        Step::Cycle(Phase::Test, cycle) => {
            let actions = [Some(&cycle.test), Some(&cycle.body), cycle.advance.as_ref()];
            (key(Shape::Cycle(cycle.word, cycle.goes_on_if), actions), [None, None])
        }
        Step::Times(Times { left, body, pushes_count }) if left.tag() == Tag::LONG => {
            (key(Shape::Times(*pushes_count), [Some(body), None, None]), [Some(left), None])
        }
        Step::Each(Each { word, manner, list, index, body }) if !list.is_bad() => {
            (key(Shape::Each(*word, *manner), [Some(body), None, None]), [Some(list), Some(index)])
        }
        _ => return Ok(None),
    };
    if !vm.runtime().compiles() {
        return Ok(None);
    }
    vm.runtime_mut().cache.clear_if_full();
    let function = cached(vm, key, Ending::Unknown, |t| {
        let mut step = step.clone().map(Operand::Const);
        match &mut step {
            Step::Times(times) => times.left = t.lift(),
            Step::Each(each) => {
                each.index = t.lift();
                each.list = t.lift();
            }
            _ => {}
        }
        t.region(vec![step], t.last);
    })?;
    for value in state.into_iter().flatten() {
        vm.stack.push(value.clone());
    }
    Ok(Some(function))
}
