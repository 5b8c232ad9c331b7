//! Built-in errors, worded in one place.

use super::display;
use angort_engine::vm::Vm;
use angort_engine::{Error, Fault, Value};

pub fn name_of(fault: Fault) -> &'static str {
    match fault {
        Fault::StackUnderflow => "ex$stackunderflow",
        Fault::StackOverflow => "ex$stackoverflow",
        Fault::OutOfMemory => "ex$nomem",
        Fault::OutOfTime => "ex$timeout",
        Fault::NotInLoop => "ex$noiterloop",
        Fault::TableGrewInLoop => "ex$hashmod",
        Fault::Console => "ex$failed",
        Fault::NoHost => "ex$notready",
    }
}

/// An error whose message goes on from the name of the word that failed.
#[cold]
pub fn complaint(exception: &'static str, predicate: impl Into<String>) -> Error {
    Error::exception(exception, predicate).about_word()
}

#[cold]
pub fn mismatch(vm: &Vm, exception: &'static str, wanted: &str, found: &Value) -> Error {
    complaint(exception, format!("wanted {wanted}, but found {}", display::describe(vm, found)))
}

pub fn bad_argument(vm: &Vm, wanted: &str, found: &Value) -> Error {
    mismatch(vm, "ex$badparam", wanted, found)
}

pub fn not_iterable(vm: &Vm, found: &Value) -> Error {
    mismatch(vm, "ex$noiter", "a list, hash, range, string or integer to go through", found)
}

#[cold]
pub fn out_of_range(index: i64, len: usize, collection: &str) -> Error {
    let predicate = match len {
        0 => format!("wanted item {index}, but the {collection} is empty"),
        _ => format!(
            "wanted an index from 0 to {} into the {collection}, but found {index}",
            len - 1
        ),
    };
    complaint("ex$outofrange", predicate)
}
