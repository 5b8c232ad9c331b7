//! The engine errors that do not end a program.
//!
//! Each takes compiled code back to the queue, which then goes on.

use super::HasRuntime;
use crate::data::Datum;
use angort_engine::error::Cause;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};

pub const REDO: &str = "redo";
pub const TROUBLE: &str = "trouble";
pub const REPORTED: &str = "reported";
pub const CHANGED: &str = "changed";
pub const WARNING: &str = "warning";

/// Compiled code has done nothing about the current word, and leaves it to the queue.
pub fn redo() -> Error {
    Error::exception(REDO, "")
}

/// The word is done, and compiled code is out of date.
pub fn changed() -> Error {
    Error::exception(CHANGED, "")
}

/// As [`changed`], with something to tell the user that does not go in the log.
pub fn warning(message: String) -> Error {
    Error::exception(WARNING, message)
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
    vm.runtime_mut().log.default_result = Some(result.bad_if(true));
    trouble(predicate)
}

pub fn is(error: &Error, name: &str) -> bool {
    matches!(&error.cause, Cause::Exception(actual) if actual == name)
}

/// Whether the word is done and the program can go on.
pub fn is_mild(error: &Error) -> bool {
    [TROUBLE, REPORTED, CHANGED, WARNING].iter().any(|name| is(error, name))
}

/// A Float result, which is trouble unless it is finite.
pub fn finite(vm: &mut Vm, x: f64) -> Result<Value> {
    if x.is_finite() {
        return Ok(Value::double(x));
    }
    Err(trouble_giving(vm, Value::double(x), "has no finite result"))
}
