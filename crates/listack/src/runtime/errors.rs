//! The error log, and the engine errors that do not end a program.
//!
//! Each of those takes compiled code back to the queue, which then goes on.

use super::HasRuntime;
use crate::data::Datum;
use crate::data::word::Word;
use angort_engine::error::Cause;
use angort_engine::heap::Charge;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use angort_frontend::report;

pub const REDO: &str = "redo";
pub const TROUBLE: &str = "trouble";
const REPORTED: &str = "reported";
const CHANGED: &str = "changed";

pub struct Logged {
    pub message: String,
    pub word: Word,
    _charge: Charge,
}

#[derive(Default)]
pub struct Log {
    pub entries: Vec<Logged>,
    /// The result of the word that is in trouble, on its way to the stack.
    pub consolation: Option<Value>,
}

/// Compiled code has done nothing about the current word, and leaves it to the queue.
pub fn redo() -> Error {
    Error::exception(REDO, "")
}

/// The word is done, and compiled code is out of date.
pub fn changed() -> Error {
    Error::exception(CHANGED, "")
}

/// The word is done, and this goes in the log after its name.
pub fn trouble(predicate: impl Into<String>) -> Error {
    Error::exception(TROUBLE, predicate)
}

/// As [`trouble`], for a whole message of the program's own.
pub fn reported(message: &str) -> Error {
    Error::exception(REPORTED, message)
}

/// As [`trouble`], with a result that is marked bad.
pub fn trouble_giving(vm: &mut Vm, result: Value, predicate: impl Into<String>) -> Error {
    vm.runtime_mut().log.consolation = Some(result.bad_if(true));
    trouble(predicate)
}

pub fn is(error: &Error, name: &str) -> bool {
    matches!(&error.cause, Cause::Exception(actual) if actual == name)
}

/// Whether the word is done and the program can go on.
pub fn is_mild(error: &Error) -> bool {
    [TROUBLE, REPORTED, CHANGED].iter().any(|name| is(error, name))
}

/// Deals with what a word ended with, and passes on any error that ends the program.
pub fn settle(vm: &mut Vm, error: Error, word: Word) -> Result<()> {
    if is(&error, CHANGED) {
        vm.runtime_mut().cache.clear();
        return Ok(());
    } else if !is_mild(&error) {
        return Err(error);
    }
    if let Some(result) = vm.runtime_mut().log.consolation.take() {
        vm.stack.push(result);
    }
    let message = if is(&error, REPORTED) {
        error.message.clone()
    } else {
        format!("'{}' {}", vm.symbol_name(word.name()), error.message)
    };
    // The cause only keeps the title bare.
    let mut shown = Error::new(Cause::Interrupted, &message).with_help(error.help.clone());
    if let Some(span) = &vm.runtime().dictionary.place(word).span {
        shown = shown.at(span);
    }
    show(vm, &shown)?;
    record(vm, message, word)
}

pub fn show(vm: &mut Vm, error: &Error) -> Result<()> {
    let text = report::render(error, vm.runtime().colours_errors);
    vm.console.fresh_line()?;
    vm.console.write_error(text.as_bytes())
}

pub fn record(vm: &mut Vm, message: String, word: Word) -> Result<()> {
    let _charge = vm.heap().account_for(message.len() + size_of::<Logged>())?;
    vm.runtime_mut().log.entries.push(Logged { message, word, _charge });
    Ok(())
}
