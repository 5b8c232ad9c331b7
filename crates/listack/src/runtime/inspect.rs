//! What the debugger sees of a program that is all in the queue.

use super::HasRuntime;
use super::builtin::Body;
use super::queue::step::Step;
use super::variables::Visible;
use crate::data::Datum;
use crate::data::types::{BLOCKY, SEQ, WORD};
use crate::data::word::Word;
use angort_engine::Value;
use angort_engine::vm::Vm;
use angort_frontend::calls::{Call, Position};

/// The most calls that are shown.
pub const SHOWN_CALLS: usize = 64;
/// How far to look for a word, since only words know where they were written.
const LOOK_AHEAD: usize = 32;

/// The first word that the innermost call has yet to run, unless a control word comes into it.
fn word_ahead(vm: &Vm) -> Option<Word> {
    for step in vm.runtime().queue.steps().take(LOOK_AHEAD) {
        let found = match step {
            Step::Item(item) => first_word(item, LOOK_AHEAD),
            Step::Run(block) if block.is_a(BLOCKY) => first_word_in(block, LOOK_AHEAD),
            Step::Push(_) | Step::Copy(_) => None,
            _ => return None,
        };
        if found.is_some() {
            return found;
        }
    }
    None
}

/// Each level of nesting is searched less far.
fn first_word_in(items: &Value, most: usize) -> Option<Word> {
    items.items().iter().take(most).find_map(|item| first_word(&item, most / 2))
}

fn first_word(item: &Value, most: usize) -> Option<Word> {
    match item.type_of() {
        _ if item.is_deferred() => None,
        WORD => Some(item.to_word()),
        SEQ => first_word_in(item, most),
        _ => None,
    }
}

/// The word at which the program can be said to be, if it is at one.
fn word_at_front(vm: &Vm) -> Option<Word> {
    let queue = &vm.runtime().queue;
    match queue.calls.innermost() {
        // A call is always seen to start, even if it has only literals.
        Some((_, caller)) if queue.calls.offset() == 0 => word_ahead(vm).or(Some(caller)),
        _ => queue.steps().next()?.word().filter(|word| !word.is_delegate()),
    }
}

pub fn position(vm: &Vm) -> Option<Position> {
    let (queue, dictionary) = (&vm.runtime().queue, &vm.runtime().dictionary);
    if !queue.has_work() {
        return None;
    }
    let entered = queue.calls.innermost().filter(|_| queue.calls.offset() == 0);
    Some(Position {
        depth: queue.calls.depth(),
        span: word_at_front(vm).and_then(|word| dictionary.span(word)).cloned(),
        offset: queue.calls.offset(),
        entered_word: entered.map(|(name, _)| vm.symbol_name(name)),
    })
}

/// Of a program that is between two steps.
pub fn suspended_calls(vm: &Vm) -> Vec<Call> {
    let word = match vm.runtime().queue.steps().next() {
        None => return Vec::new(),
        // `brk` leaves one, so that the pause is shown there.
        Some(Step::Fence) => None,
        Some(_) => word_at_front(vm).or_else(|| word_ahead(vm)),
    };
    calls(vm, word.unwrap_or(vm.runtime().current))
}

/// The innermost calls, of which the first is running `word`.
pub fn calls(vm: &Vm, word: Word) -> Vec<Call> {
    let (queue, dictionary) = (&vm.runtime().queue, &vm.runtime().dictionary);
    let mut steps = queue.steps();
    let mut visible = Visible::new(vm);
    let mut calls = Vec::new();
    for index in 0..queue.calls.count().min(SHOWN_CALLS) {
        let (name, word) = queue.calls.place(index, word);
        if let Some(span) = dictionary.span(word) {
            calls.push(Call {
                word: name.map(|name| vm.symbol_name(name).to_string()),
                span: span.clone(),
                depth: queue.calls.depth_of(index),
                variables: visible.variables(vm),
                code: None,
            });
        }
        if name.is_some() {
            let own_steps = steps.by_ref().take_while(|step| !matches!(step, Step::EndProc));
            for _ in 0..scopes_closed_by(vm, own_steps) {
                visible.leave_scope();
            }
        }
    }
    calls
}

/// The scopes that a call has open are those which the rest of it will close.
fn scopes_closed_by<'a>(vm: &Vm, steps: impl Iterator<Item = &'a Step<Value>>) -> isize {
    let builtins = steps.filter_map(|step| vm.runtime().dictionary.variants(step.word()?).1);
    let changes = builtins.map(|builtin| match builtin.body() {
        Body::CloseScope => 1,
        Body::OpenScope => -1,
        _ => 0,
    });
    changes.sum()
}
