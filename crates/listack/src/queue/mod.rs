//! The command queue, whose rewriting defines the language.
//!
//! The evaluator is a built-in word that a small engine loop calls again and again, so a program
//! can be suspended or interrupted anywhere, and nothing recurses.

pub mod control;
mod evaluate;
pub mod step;

use crate::data::Datum;
use crate::data::types::{BLOCKY, COLL, WORD};
use crate::data::word::{Form, Word};
use crate::runtime::dictionary::Dictionary;
use crate::runtime::{HasRuntime, errors};
use angort_engine::code::{Body, Builder, Builtin, Op, Role};
use angort_engine::vm::Vm;
use angort_engine::{Error, Fault, Result, Value};
use std::collections::VecDeque;
use std::rc::Rc;
use step::{Mark, Step};

/// Steps between the engine's checks for interrupts and budgets.
const BATCH: usize = 64;
const MOST_STEPS: usize = 4_000_000;

#[derive(Default)]
pub struct Queue {
    /// The next one first.
    steps: VecDeque<Step<Value>>,
    /// More of the program is on its way, so a word that lacks arguments should wait for it.
    pub is_open_ended: bool,
    is_waiting: bool,
}

impl Queue {
    pub fn has_work(&self) -> bool {
        !self.steps.is_empty() && !self.is_waiting
    }

    pub fn clear(&mut self) {
        (self.steps, self.is_waiting) = Default::default();
    }

    pub fn append(&mut self, items: Vec<Value>) {
        self.steps.extend(items.into_iter().map(Step::Item));
        self.is_waiting = false;
    }

    pub fn push(&mut self, step: Step<Value>) {
        // Two ends in a row act as one, which is why tail recursion takes no room.
        if !matches!((&step, self.steps.front()), (Step::EndProc, Some(Step::EndProc))) {
            self.steps.push_front(step);
        }
    }

    /// Puts steps at the front, to run in their order.
    pub fn prepend(
        &mut self,
        steps: impl IntoIterator<Item = Step<Value>, IntoIter: DoubleEndedIterator>,
    ) {
        steps.into_iter().rev().for_each(|step| self.push(step));
    }

    pub fn open_files(&self) -> usize {
        self.steps.iter().filter(|step| matches!(step, Step::EndFile)).count()
    }

    /// Puts a word in postfix form after the next `count` items, or as many as there are.
    fn relocate(&mut self, word: Word, mut count: usize) {
        let (mut place, mut has_barrier, mut probes) = (0, false, Vec::new());
        for (index, step) in self.steps.iter().enumerate() {
            has_barrier = step.is_barrier();
            if count == 0 || has_barrier {
                break;
            } else if matches!(step, Step::EndProbe) {
                probes.push(index);
            } else if !matches!(step, Step::EndProc) {
                (place, count) = (index + 1, count - 1);
            }
        }
        self.is_waiting = count > 0 && !has_barrier && self.is_open_ended;
        if self.is_waiting {
            self.steps.push_front(Step::Item(word.into()));
        } else {
            self.steps.insert(place, Step::Item(word.in_form(Form::Postfix).into()));
            // A probed word has not ended until the word that it queued has run.
            for index in probes.into_iter().rev().filter(|index| *index < place) {
                self.steps.remove(index);
                self.steps.insert(place, Step::EndProbe);
            }
        }
    }

    pub fn skip_to(&mut self, mark: Mark, dictionary: &Dictionary) {
        while let Some(step) = self.steps.pop_front() {
            if step.stops(mark, dictionary) {
                return self.prepend(step.survives(mark).then_some(step));
            }
        }
    }
}

/// Takes sugar words out of the items in the queue, at any depth, as the parser would have.
pub fn remove_sugar(vm: &mut Vm) -> Result<()> {
    for step in std::mem::take(&mut vm.runtime_mut().queue.steps) {
        let step = match step {
            Step::Item(item) if is_sugar(&item, &vm.runtime().dictionary) => continue,
            Step::Item(item) if item.is_a(COLL) => Step::Item(without_sugar(vm, item)?),
            other => other,
        };
        vm.runtime_mut().queue.steps.push_back(step);
    }
    Ok(())
}

fn without_sugar(vm: &mut Vm, items: Value) -> Result<Value> {
    let mut outer = Vec::new();
    let (mut items, mut next, mut kept) = (items, 0, vm.heap().list());
    loop {
        next += 1;
        match items.items().get(next - 1) {
            Some(item) if is_sugar(&item, &vm.runtime().dictionary) => {}
            Some(inner) if inner.is_a(COLL) => {
                vm.check_interrupt().and(vm.heap().check_room(0))?;
                outer.push((items, next, kept));
                (items, next, kept) = (inner, 0, vm.heap().list());
            }
            Some(item) => kept.push(item)?,
            None => {
                let finished = Value::from(kept).retagged(items.tag());
                let Some(resumed) = outer.pop() else { return Ok(finished) };
                (items, next, kept) = resumed;
                kept.push(finished)?;
            }
        }
    }
}

fn is_sugar(item: &Value, dictionary: &Dictionary) -> bool {
    item.is_a(WORD) && dictionary.unqualified(item.to_word()).is_some_and(|entry| entry.is_sugar)
}

/// How many items a word in this form moves past.
pub fn distance(form: Form, arity: usize, is_immediate: bool) -> usize {
    match form {
        Form::Prefix if !is_immediate => arity,
        Form::Infix if !is_immediate => arity.saturating_sub(1),
        _ => 0,
    }
}

/// How many items [`unpack`] gives at most.
pub fn size(action: &Value) -> usize {
    if action.is_a(BLOCKY) { action.items().len() } else { 1 }
}

/// The items that evaluating a value puts on the queue. Those of a bad block are bad.
pub fn unpack<'a>(
    action: &'a Value,
    dictionary: &'a Dictionary,
) -> impl DoubleEndedIterator<Item = Value> + 'a {
    let item = |index| {
        if action.is_a(BLOCKY) {
            action.item(index).bad_if(action.is_bad())
        } else {
            action.clone().deferred(false)
        }
    };
    (0..size(action)).map(item).filter(|item| !is_sugar(item, dictionary))
}

/// Fails unless the queue can take this many more steps.
pub fn check_room(vm: &Vm, more: usize) -> Result<()> {
    let steps = vm.runtime().queue.steps.len().saturating_add(more);
    if steps > MOST_STEPS {
        let message = format!("more than {MOST_STEPS} commands are waiting in the queue");
        let help = "look for a recursion that never reaches its base case".to_owned();
        return Err(Error::fault(Fault::StackOverflow, message).with_help(help));
    }
    vm.heap().check_room(steps * size_of::<Step<Value>>())
}

/// The engine function that runs the queue until it has no work.
pub fn driver(vm: &Vm) -> Result<Value> {
    let idle = Builder::new(vm.heap(), Role::TopLevel).finish()?;
    let body = Body::Open(Box::new(move |vm| {
        let next = advance(vm)?;
        let has_work = vm.runtime().queue.has_work();
        vm.stack.push(next.unwrap_or_else(|| if has_work { idle.clone() } else { Value::NONE }));
        Ok(())
    }));
    let mut builder = Builder::new(vm.heap(), Role::TopLevel);
    builder.repeat(|builder, done| {
        builder.emit(Op::Builtin(Rc::new(Builtin { name: "queue".into(), body, recipe: None })));
        builder.emit_all([Op::Dup, Op::Branch { when: false, to: done }, Op::Call]);
    });
    builder.emit(Op::Drop);
    builder.finish()
}

/// Runs some steps, stopping early if there is compiled code to call.
fn advance(vm: &mut Vm) -> Result<Option<Value>> {
    check_room(vm, 0)?;
    for _ in 0..BATCH {
        let queue = &mut vm.runtime_mut().queue;
        let is_waiting = queue.is_waiting;
        let Some(step) = queue.steps.pop_front_if(|_| !is_waiting) else { break };
        match evaluate::step(vm, step) {
            Ok(None) => {}
            Ok(function) => return Ok(function),
            Err(error) => errors::settle(vm, error, vm.runtime().current)?,
        }
    }
    Ok(None)
}
