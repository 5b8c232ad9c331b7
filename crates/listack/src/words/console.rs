//! Input, output, the error log and the timer.

use super::{Section, Steps, terminal, text};
use crate::data::types::INT;
use crate::data::word::Word;
use crate::data::{Datum, NONE, character, compare, count};
use crate::runtime::display::{self, Style};
use crate::runtime::log::Logged;
use crate::runtime::queue::step::Step;
use crate::runtime::{HasRuntime, Pace, Tracing, errors};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use std::time::Instant;

pub static WORDS: Section = words! { "Input and output";
    "print": "a --", "Prints a value, with text bare.", "['a' `b] print" => "[a b]",
        [ANY] Action(|vm, args| print(vm, &args[0], Style::Plain, ""));
    "println": "a --", "As `print`, and ends the line.", "println: 'hi'" => "hi",
        [ANY] Action(|vm, args| print(vm, &args[0], Style::Plain, "\n"));
    "pprint": "a --", "Prints a value with its quotes, in colour at a terminal.", "['a' `b] pprint" => "['a' `b]",
        [ANY] Action(|vm, args| print(vm, &args[0], pretty(vm), ""));
    "pprintln": "a --", "As `pprint`, and ends the line.", r"'a\tb' pprintln" => r"'a\tb'",
        [ANY] Action(|vm, args| print(vm, &args[0], pretty(vm), "\n"));
    "emit": "a --", "Prints a Char, or the one with this code.", "104 emit `i emit" => "hi", [INT | CHAR] Action(emit);
    "sp" immediate system: "--", "Prints a space.", "1 print sp 2 print" => "1 2", [] Action(|vm, _| vm.console.print(" "));
    "cr" immediate system: "--", "Ends the line.", "1 print cr" => "1", [] Action(|vm, _| vm.console.print("\n"));
    "clear_screen": "--", "Clears the terminal. Elsewhere it prints nothing.", "clear_screen" => "",
        [] Open(|vm, _| vm.console.print(if vm.runtime().colours_output { "\x1b[2J\x1b[H" } else { "" }));
    "get_line" immediate: "-- String", "Reads a line, without its end. Gives none at the end of input.",
        "get_line" => "none", [] Exact(|vm, _| get_line(vm, true));
    "get_line_silent": "-- String", "As `get_line`, without showing what is typed.",
        "get_line_silent" => "none", [] Exact(|vm, _| get_line(vm, false));
    "get_char" immediate: "-- Char", "Reads one key, without waiting for Enter. Gives none at the end of input.",
        "get_char" => "none", [] Exact(|vm, _| get_char(vm, true));
    "get_char_silent" immediate: "-- Char", "As `get_char`, without showing the key.",
        "get_char_silent" => "none", [] Exact(|vm, _| get_char(vm, false));
    "timer_start" immediate: "--", "Starts the timer.", "timer_start timer_check >= 0" => "true",
        [] Open(|vm, _| { vm.runtime_mut().timer = Some(Instant::now()); Ok(()) });
    "timer_check" immediate: "-- nanoseconds", "The time since `timer_start`.",
        "timer_start timer_check type" => "'Int'", [] Exact(timer_check);
};

pub static ERRORS: Section = words! { "Errors and debugging";
    "set_err": "message --", "Logs an error.", "set_err: 'oops' count_errors" => "1",
        [STRING] Open(|_, args| Err(errors::reported(args[0].text().as_str())));
    "get_err": "-- message", "Takes the latest error out of the log. With none, gives the String `none`.",
        "set_err: 'oops' get_err count_errors" => "'oops' 0",
        [] Exact(|vm, _| latest(vm).inspect(|_| _ = vm.runtime_mut().log.entries.pop()));
    "copy_err": "-- message", "As `get_err`, but leaves it in the log.",
        "set_err: 'oops' copy_err count_errors" => "'oops' 1", [] Exact(|vm, _| latest(vm));
    "print_err": "--", "Prints the latest error, with its position.", "set_err: 'oops' print_err" => "example:1:1: oops",
        [] Open(|vm, _| print_errors(vm, vm.runtime().log.entries.len().saturating_sub(1)));
    "print_errors": "--", "Prints every error in the log.", "print_errors" => "none", [] Open(|vm, _| print_errors(vm, 0));
    "drop_err": "--", "Discards the latest error.", "1 / 0 drop_err count_errors" => "none 0", [] Open(drop_error);
    "clear_err" immediate system: "--", "The same as `drop_err`.", "1 / 0 clear_err count_errors" => "none 0", [] Open(drop_error);
    "clear_errors": "--", "Empties the log.", "drop drop clear_errors count_errors" => "0",
        [] Open(|vm, _| { vm.runtime_mut().log.entries.clear(); Ok(()) });
    "count_errors": "-- n", "Counts the errors in the log.", "drop drop count_errors" => "2",
        [] Exact(|vm, _| Ok(count(vm.runtime().log.entries.len())));
    "show_errors" optional: "Bool --",
        "With false, errors are logged but not shown, except those still in the log when the program ends.",
        "show_errors: false 1 / 0 drop_err count_errors" => "none 0",
        [BOOL] Open(|vm, args| { vm.runtime_mut().log.is_silenced = !compare::truth(&args[0]); Ok(()) });
    "brk" optional: "--",
        "Stops in the debugger, at a terminal or with the flag `-b`. Otherwise it does nothing.",
        "1 brk 2" => "1 2", [] Rewrite(pause);
    "debug_on": "--", "Writes each item to standard error as the queue takes it.", "debug_on 1 + 2" => "3",
        [] Open(|vm, _| trace(vm, vm.runtime().tracing.max(Tracing::Items)));
    "debug_off": "--", "Stops that.", "debug_on debug_off 1" => "1", [] Open(|vm, _| trace(vm, Tracing::Off));
    "coll_safety_checks": "Bool --", "Has no effect: bounds are always checked.",
        "false coll_safety_checks [] first" => "none", [BOOL] Open(|_, _| Ok(()));
    "coll_sanity_checks": "Bool --", "Has no effect: a collection cannot be corrupted.",
        "true coll_sanity_checks [1] first" => "1", [BOOL] Open(|_, _| Ok(()));
};

pub fn pretty(vm: &Vm) -> Style {
    if vm.runtime().colours_output { Style::Coloured } else { Style::Pretty }
}

fn print(vm: &mut Vm, value: &Value, style: Style, end: &str) -> Result<()> {
    let text = display::show(vm, value, style)?;
    vm.console.print(&(text + end))
}

fn emit(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let c = if args[0].is_a(INT) {
        text::with_code(vm, Some(args[0].to_int()))
    } else {
        Ok(args[0].clone())
    };
    vm.runtime_mut().log.default_result = None;
    vm.console.print(c?.to_char().encode_utf8(&mut [0; 4]))
}

fn get_line(vm: &mut Vm, echoes: bool) -> Result<Value> {
    let _restorer = terminal::adjust(vm, echoes, true);
    vm.read_line()?.map_or(Ok(NONE), |line| vm.heap().text(&line))
}

fn get_char(vm: &mut Vm, echoes: bool) -> Result<Value> {
    let _restorer = terminal::adjust(vm, echoes, false);
    Ok(terminal::read_char(vm)?.map_or(NONE, character))
}

fn timer_check(vm: &mut Vm, _: &[Value]) -> Result<Value> {
    let start =
        vm.runtime().timer.ok_or_else(|| errors::trouble("needs a timer_start before it"))?;
    Ok(Value::long(start.elapsed().as_nanos() as i64))
}

fn latest(vm: &Vm) -> Result<Value> {
    vm.heap().text(vm.runtime().log.entries.last().map_or("none", |entry| &entry.message))
}

fn drop_error(vm: &mut Vm, _: &[Value]) -> Result<()> {
    vm.runtime_mut().log.entries.pop();
    Ok(())
}

fn print_errors(vm: &mut Vm, first: usize) -> Result<()> {
    let runtime = vm.runtime();
    let line = |Logged { message, word, .. }: &Logged| match &runtime.dictionary.place(*word).span {
        Some(span) => format!("{}: {message}\n", span.locate()),
        None => format!("{message}\n"),
    };
    let text: String = runtime.log.entries[first..].iter().map(line).collect();
    vm.console.print(if text.is_empty() { "none\n" } else { &text })
}

/// Only the queue traces, so compiled code must hand over to it.
fn trace(vm: &mut Vm, tracing: Tracing) -> Result<()> {
    vm.runtime_mut().tracing = tracing;
    Err(errors::changed())
}

fn pause(vm: &mut Vm, _: Word, _: &[Value]) -> Result<Steps> {
    if !vm.has_debugger || vm.runtime().is_beside {
        return Ok(Vec::new());
    }
    vm.pause();
    vm.runtime_mut().pace = Pace::Stopped;
    // A step that does nothing, so that the program has not yet come to the next word.
    Ok(vec![Step::Fence])
}
