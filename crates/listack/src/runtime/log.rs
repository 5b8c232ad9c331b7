//! The errors that a program has survived.

use super::errors::{self, CHANGED, REPORTED};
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

pub struct Logged {
    pub message: String,
    pub word: Word,
    help: Option<String>,
    trace: Trace,
    /// For the debugger. Only the latest error keeps them.
    pub calls: Vec<Call>,
    _charge: Charge,
}

#[derive(Default)]
pub struct Log {
    pub entries: Vec<Logged>,
    /// The result of the word that is in trouble, on its way to the stack.
    pub default_result: Option<Value>,
    /// Errors are not shown as they happen, since whoever ran the code will show them.
    pub is_quiet: bool,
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
    let logged = Logged { message, word, help, trace, calls, _charge };
    if !vm.runtime().log.is_quiet {
        show(vm, logged.to_error(vm))?;
    }
    let entries = &mut vm.runtime_mut().log.entries;
    if let Some(previous) = entries.last_mut() {
        previous.calls = Vec::new();
    }
    entries.push(logged);
    Ok(())
}

fn show(vm: &mut Vm, mut error: Error) -> Result<()> {
    // A report's title names only an exception, and a logged error has no name.
    error.cause = Cause::Interrupted;
    let text = report::render(&error, vm.runtime().colours_errors);
    vm.console.fresh_line()?;
    vm.console.write_error(&raw_bytes::encode(&text))
}
