//! The command queue, whose rewriting defines the language.

pub mod calls;
pub mod control;
pub mod step;
pub mod sugar;

use super::HasRuntime;
use super::dictionary::Dictionary;
use crate::data::Datum;
use crate::data::types::BLOCKY;
use crate::data::word::{Form, Word};
use angort_engine::symbols::Symbol;
use angort_engine::vm::Vm;
use angort_engine::{Error, Fault, Result, Value};
use calls::Calls;
use std::collections::VecDeque;
use step::{Mark, Step};
use sugar::is_sugar;

const MOST_STEPS: usize = 4_000_000;

#[derive(Default)]
pub struct Queue {
    /// The next one first.
    steps: VecDeque<Step<Value>>,
    /// One for each [`Step::EndProc`].
    pub calls: Calls,
    /// More of the program is on its way, so a word that lacks arguments should wait for it.
    pub is_open_ended: bool,
    is_waiting: bool,
}

impl Queue {
    pub fn has_work(&self) -> bool {
        !self.steps.is_empty() && !self.is_waiting
    }

    pub fn clear(&mut self) {
        *self = Queue { is_open_ended: self.is_open_ended, ..Queue::default() };
    }

    /// The next one first.
    pub fn steps(&self) -> impl Iterator<Item = &Step<Value>> {
        self.steps.iter()
    }

    pub fn append(&mut self, items: Vec<Value>) {
        self.steps.extend(items.into_iter().map(Step::Item));
        self.is_waiting = false;
    }

    /// Any step but the end of a definition, which is for [`Queue::enter`].
    pub fn push(&mut self, step: Step<Value>) {
        self.steps.push_front(step);
    }

    /// Starts a call, whose steps are then to be put at the front.
    pub fn enter(&mut self, name: Symbol, caller: Word) {
        // Two ends in a row act as one, which is why tail recursion takes no room.
        if matches!(self.steps.front(), Some(Step::EndProc)) {
            self.calls.replace(name);
        } else {
            self.steps.push_front(Step::EndProc);
            self.calls.enter(name, caller);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Step<Value>> {
        if self.is_waiting {
            return None;
        }
        let step = self.steps.pop_front();
        if let Some(Step::EndProc) = step {
            self.calls.leave();
        }
        step
    }

    /// Puts steps at the front, to run in their order.
    pub fn prepend(
        &mut self,
        steps: impl IntoIterator<Item = Step<Value>, IntoIter: DoubleEndedIterator>,
    ) {
        for step in steps.into_iter().rev() {
            self.push(step);
        }
    }

    pub fn open_files(&self) -> usize {
        self.steps.iter().filter(|step| matches!(step, Step::EndFile)).count()
    }

    /// Puts a word in postfix form after the next `count` items, or as many as there are.
    pub fn relocate(&mut self, word: Word, mut count: usize) {
        let mut place = 0;
        let mut has_barrier = false;
        let mut probes = Vec::new();
        for (index, step) in self.steps.iter().enumerate() {
            has_barrier = step.is_barrier();
            if count == 0 || has_barrier {
                break;
            } else if matches!(step, Step::EndProbe) {
                probes.push(index);
            } else if !matches!(step, Step::EndProc) {
                place = index + 1;
                count -= 1;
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
        while let Some(step) = self.pop() {
            if step.stops(mark, dictionary) {
                if step.survives(mark) {
                    self.push(step);
                }
                return;
            }
        }
    }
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
    let queue = &vm.runtime().queue;
    let steps = queue.steps.len().saturating_add(more);
    if steps > MOST_STEPS {
        let message = format!("more than {MOST_STEPS} commands are waiting in the queue");
        let help = "look for a recursion that never reaches its base case".to_owned();
        return Err(Error::fault(Fault::StackOverflow, message).with_help(help));
    }
    vm.heap().check_room(steps * size_of::<Step<Value>>() + queue.calls.bytes())
}
