//! What each step does when it reaches the front of the queue.

use super::items::{self, prepend, run, show_to_probe};
use crate::compile;
use crate::data::types::{self, BOOL};
use crate::data::word::Word;
use crate::data::{Datum, count};
use crate::runtime::queue::control;
use crate::runtime::queue::step::{Each, Manner, Phase, Step, Times};
use crate::runtime::{HasRuntime, errors};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use angort_frontend::word::Moment;

/// Gives a compiled function, if calling that is how to go on.
pub fn step(vm: &mut Vm, step: Step<Value>) -> Result<Option<Value>> {
    if let Some(function) = compile::enter_loop(vm, &step)? {
        return Ok(Some(function));
    }
    match step {
        Step::Item(item) => return items::item(vm, item),
        Step::Push(value) | Step::Copy(value) => vm.stack.push(value),
        Step::Run(action) => run(vm, &action)?,
        Step::Fence | Step::EndProc => {}
        Step::EndProbe => show_to_probe(vm, Moment::After),
        Step::EndFile => vm.runtime_mut().dictionary.namespace = None,
        Step::Branch(test, yes, no) => {
            if let Some(action) = if test.to_bool() { Some(yes) } else { no } {
                run(vm, &action.bad_if(test.is_bad()))?;
            }
        }
        Step::Sign(number, [negative, zero, positive]) => {
            let action = match number.to_float() {
                x if x < 0.0 => negative,
                x if x > 0.0 => positive,
                _ => zero,
            };
            run(vm, &action.bad_if(number.is_bad()))?;
        }
        Step::Decide(decide) => {
            let outcome = verdict(vm, decide.word);
            prepend(vm, decide.steps(matches!(outcome, Ok(true))));
            outcome?;
        }
        Step::Clause(clause) => prepend(vm, clause.steps(vm)),
        Step::Cycle(phase, cycle) => {
            if phase != Phase::Decide || verdict(vm, cycle.word)? == cycle.goes_on_if {
                let (action, queue) = (cycle.action(phase), &mut vm.runtime_mut().queue);
                if phase == Phase::Test {
                    queue.calls.note_repeat();
                }
                queue.push(Step::Cycle(phase.next(), cycle));
                queue.prepend(action.map(Step::Run));
            }
        }
        Step::Times(times) => repeat(vm, times),
        Step::Each(each) => next_item(vm, each),
        Step::Collect { depth, like, skips_first } => {
            control::gather(vm, &depth, &like, skips_first)?
        }
    }
    Ok(None)
}

/// Takes what a condition left.
fn verdict(vm: &mut Vm, word: Word) -> Result<bool> {
    vm.runtime_mut().current = word;
    let found = match vm.stack.pop() {
        Ok(value) if value.is_a(BOOL) => return Ok(value.to_bool()),
        Ok(value) => types::name(value.type_of()),
        Err(_) => "the stack empty".into(),
    };
    Err(errors::trouble(format!("wanted a Bool from its condition, but found {found}")))
}

fn repeat(vm: &mut Vm, times: Times<Value>) {
    let left = times.left.to_int();
    if left > 0 {
        vm.runtime_mut().queue.calls.note_repeat();
        if times.pushes_count {
            vm.stack.push(Value::long(left).bad_if(times.left.is_bad()));
        }
        let run = Step::Run(times.body.clone());
        let left = Value::long(left - 1).bad_if(times.left.is_bad());
        vm.runtime_mut().queue.prepend([run, Step::Times(Times { left, ..times })]);
    }
}

fn next_item(vm: &mut Vm, each: Each<Value>) {
    let index = each.index.to_int() as usize;
    if index < each.list.items().len() {
        vm.runtime_mut().queue.calls.note_repeat();
        let item = |index| each.list.item(index).bad_if(each.list.is_bad());
        let previous = (each.manner == Manner::Pair).then(|| item(index - 1));
        let mut steps = each.round(vm, previous, item(index));
        steps.push(Step::Each(Each { index: count(index + 1), ..each }));
        prepend(vm, steps);
    }
}
