//! The errors that a program has survived.

use super::errors::{self, CHANGED, REPORTED, WARNING};
use super::queue::calls::Trace;
use super::{HasRuntime, inspect};
use crate::data::word::Word;
use angort_engine::error::Cause;
use angort_engine::heap::Charge;
use angort_engine::raw_bytes;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use angort_frontend::calls::Call;
use angort_frontend::report;
use foldhash::HashMap;
use std::hash::BuildHasher;

/// One error at one place is shown in full this many times.
const MOST_REPEATS: u64 = 5;
/// The counts start again when there are this many.
const MOST_COUNTS: usize = 10_000;

pub struct Logged {
    pub message: String,
    pub word: Word,
    help: Option<String>,
    trace: Trace,
    /// For the debugger. Only the latest error keeps them.
    pub calls: Vec<Call>,
    /// It happened while errors were silenced.
    is_unseen: bool,
    _charge: Charge,
}

#[derive(Default)]
pub struct Log {
    pub entries: Vec<Logged>,
    /// The result of the word that is in trouble, on its way to the stack.
    pub default_result: Option<Value>,
    /// Errors are not shown as they happen, since whoever ran the code will show them.
    pub is_quiet: bool,
    /// The program has asked to be shown only the errors that it leaves in the log.
    pub is_silenced: bool,
    /// How often each error has happened, by its word and the hash of its message.
    pub counts: HashMap<(Word, u64), u64>,
}

impl Logged {
    pub fn to_error(&self, vm: &Vm) -> Error {
        let mut error = Error::exception("logged", &self.message).with_help(self.help.clone());
        self.trace.add_to(&mut error, vm);
        error
    }
}

/// Deals with what a word ended with, and passes on any error that ends the program.
pub fn settle(vm: &mut Vm, error: Error, word: Word) -> Result<()> {
    if errors::is(&error, CHANGED) {
        vm.runtime_mut().cache.clear();
        return Ok(());
    } else if errors::is(&error, WARNING) {
        vm.runtime_mut().cache.clear();
        return tell(vm, "warning", word, &error.message);
    } else if !errors::is_mild(&error) {
        return Err(error);
    }
    if let Some(result) = vm.runtime_mut().log.default_result.take() {
        vm.stack.push(result);
    }
    let message = if errors::is(&error, REPORTED) {
        error.message.clone()
    } else {
        format!("'{}' {}", vm.symbol_name(word.name()), error.message)
    };
    record(vm, message, error.help.clone(), word)
}

fn record(vm: &mut Vm, message: String, help: Option<String>, word: Word) -> Result<()> {
    let trace = vm.runtime().queue.calls.trace(word);
    let text_bytes = message.len() + help.as_ref().map_or(0, String::len);
    let _charge = vm.heap().account_for(size_of::<Logged>() + text_bytes + trace.bytes())?;
    let calls = if vm.has_debugger { inspect::calls(vm, word) } else { Vec::new() };
    let is_unseen = vm.runtime().log.is_silenced;
    let logged = Logged { message, word, help, trace, calls, is_unseen, _charge };
    if !is_unseen {
        show(vm, &logged)?;
    }
    let entries = &mut vm.runtime_mut().log.entries;
    if let Some(previous) = entries.last_mut() {
        previous.calls = Vec::new();
    }
    entries.push(logged);
    Ok(())
}

/// The program's exit status, after showing the silenced errors that are a reason for it.
pub fn conclude(vm: &mut Vm) -> Result<i32> {
    let mut entries = std::mem::take(&mut vm.runtime_mut().log.entries);
    let shown = entries.iter_mut().filter(|logged| logged.is_unseen).try_for_each(|logged| {
        logged.is_unseen = false;
        show(vm, logged)
    });
    vm.runtime_mut().log.entries = entries;
    shown.map(|()| vm.runtime().exit_status())
}

/// Writes one line about a word to standard error.
fn tell(vm: &mut Vm, level: &str, word: Word, message: &str) -> Result<()> {
    let span = vm.runtime().dictionary.span(word);
    let place = span.map_or(String::new(), |span| format!("{}: ", span.locate()));
    vm.console.fresh_line()?;
    vm.console.write_error(format!("{level}: {place}{message}\n").as_bytes())
}

/// Counts an error, and tells how often it has now happened.
fn count(log: &mut Log, logged: &Logged) -> u64 {
    if log.counts.len() >= MOST_COUNTS {
        log.counts.retain(|_, count| *count > MOST_REPEATS);
        if log.counts.len() >= MOST_COUNTS / 2 {
            log.counts.clear();
        }
    }
    let key = (logged.word, log.counts.hasher().hash_one(&logged.message));
    let count = log.counts.entry(key).or_default();
    *count += 1;
    *count
}

fn show(vm: &mut Vm, logged: &Logged) -> Result<()> {
    if vm.runtime().log.is_quiet {
        return Ok(());
    }
    let times = count(&mut vm.runtime_mut().log, logged);
    if times > MOST_REPEATS {
        if times != MOST_REPEATS + 1 && times != 10u64.pow(times.ilog10()) {
            return Ok(());
        }
        let note = format!("this error has now happened {times} times: {}", logged.message);
        return tell(vm, "note", logged.word, &note);
    }
    let mut error = logged.to_error(vm);
    // A report's title names only an exception, and a logged error has no name.
    error.cause = Cause::Interrupted;
    let text = report::render(&error, vm.runtime().colours_errors);
    vm.console.fresh_line()?;
    vm.console.write_error(&raw_bytes::encode(&text))
}
