//! The program's surroundings: its arguments and environment, the clock and its exit status.

use super::{Section, Steps, any_bad};
use crate::data::word::Word;
use crate::data::{Datum, NONE};
use crate::runtime::display::{self, Style};
use crate::runtime::{HasRuntime, errors, log};
use angort_engine::raw_bytes;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use angort_frontend::files::{Failure, require_access};
use angort_frontend::waiting;
use std::time::{SystemTime, UNIX_EPOCH};

pub static WORDS: Section = words! { "The system";
    "arguments" optional: "-- List", "The Strings that follow the program's name on the command line.",
        "arguments" => "[]",
        [] Exact(|vm, _| strings(vm, vm.runtime().config.arguments.iter().map(String::as_str)));
    "get_env" optional: "name -- value", "An environment variable as a String, or none if it is not set.",
        "get_env: 'NO SUCH NAME'" => "none", [STRING] Exact(variable);
    "now" optional: "-- seconds", "The time since the start of 1970, UTC, as a Float.",
        "now > 1_000_000_000" => "true", [] Exact(|_, _| Ok(Value::double(seconds_since_1970())));
    "sleep" optional: "seconds --", "Writes out what has been printed, and waits.",
        "timer_start sleep: 0.001 timer_check >= 1_000_000" => "true", [NUM] Action(sleep);
    "exit_with" optional: "status --",
        "As `quit`, with an exit status from 0 to 255, whatever errors are in the log.",
        "1 exit_with: 0 2" => "1", [INT] Rewrite(exit);
};

/// A failure as an error for the log, unless it is one that ends the program.
pub fn problem(failure: Failure) -> Error {
    match failure {
        Failure::Stopped(error) => error,
        Failure::Sandboxed(_) => errors::trouble("is not allowed in a sandbox"),
        Failure::Refused(refusal) => {
            errors::trouble(refusal.message()).with_help(refusal.help.map(str::to_owned))
        }
    }
}

/// For a word whose effect cannot be marked bad, as a result can.
pub fn refuse_bad(args: &[Value]) -> Result<()> {
    if any_bad(args) { Err(errors::trouble("was given a bad value")) } else { Ok(()) }
}

pub fn strings<'a>(vm: &Vm, texts: impl Iterator<Item = &'a str>) -> Result<Value> {
    let list = vm.heap().list();
    for text in texts {
        vm.check_interrupt()?;
        list.push(vm.heap().text(text)?)?;
    }
    Ok(list.into())
}

fn variable(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    require_access(vm, "read the environment").map_err(problem)?;
    refuse_bad(args)?;
    let value = std::env::var_os(args[0].text().as_str());
    value.map_or(Ok(NONE), |value| vm.heap().text(&raw_bytes::from_os(value)))
}

fn seconds_since_1970() -> f64 {
    match SystemTime::now().duration_since(UNIX_EPOCH) {
        Ok(since) => since.as_secs_f64(),
        Err(before) => -before.duration().as_secs_f64(),
    }
}

fn sleep(vm: &mut Vm, args: &[Value]) -> Result<()> {
    refuse_bad(args)?;
    waiting::sleep(vm, waiting::seconds(args[0].to_float()))
}

fn exit(vm: &mut Vm, word: Word, args: &[Value]) -> Result<Steps> {
    let Some(status) = u8::try_from(args[0].to_int()).ok().filter(|_| !args[0].is_bad()) else {
        let found = display::show(vm, &args[0], Style::Pretty)?;
        let complaint = format!("wanted a status from 0 to 255, but found {found}");
        log::settle(vm, errors::trouble(complaint), word)?;
        // A program that means to stop must not run on.
        return Err(Error::exit(1));
    };
    log::conclude(vm)?;
    // Each has been shown, and would turn a status of 0 into 1.
    vm.runtime_mut().log.entries.clear();
    Err(Error::exit(status.into()))
}
