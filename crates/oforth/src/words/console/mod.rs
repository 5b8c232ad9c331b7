//! The package `console`.

use super::resource::{finish, may_wait};
use super::{action, fixed, reading, waiting};
use crate::runtime::code::Body::Constant;
use crate::runtime::dictionary::known;
use crate::runtime::keyboard::{self, Input};
use crate::runtime::reader::Compiler;
use crate::runtime::values::{self, NULL, boolean, is_null};
use crate::runtime::{HasWorker, buffers, literals, lock};
use crate::syntax::{Medium, Source};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value, source};
use rustix::termios::{Winsize, tcgetwinsize};
use std::io::{IsTerminal, stdout};

words! {
    "const: System.Console" "-- cons" "The console; null if input or output is redirected, and in a sandbox."
        "System.Console . ==> null" => Constant(console_if_present);
}

fn has_screen(vm: &Vm) -> bool {
    stdout().is_terminal() && vm.system().config.output.is_none()
}

fn console_if_present(vm: &mut Vm) -> Result<Value> {
    let is_present = keyboard::is_terminal(vm) && has_screen(vm);
    if is_present { literals::constant(vm, known::STANDARD_INPUT) } else { Ok(NULL) }
}

pub mod terminal {
    use super::*;

    words! {
        "const: System.In" "-- cons" "The console, even if its streams are redirected."
            "System.In . ==> aConsole" => Constant(|vm| values::instance(vm, known::CONSOLE, []));
        "Console method: receiveTimeout" "n cons -- key" "As `ekey`, waiting at most n microseconds unless n is null. Null if there is none."
            "System.In dup fill( \"a\" ) receiveTimeout( 10 ) . ==> 97" => waiting(key_within);
        "Console method: accept" "cons -- s" "Waits for a line, and gives it without its end. Null at the end of input."
            "System.In dup fill( \"12\\n\" ) accept >integer . ==> 12" => waiting(line);
        "Console method: fill" "s cons --" "Supplies input, which is read before anything typed."
            "System.In dup fill( \"a\" ) key emit ==> a"
            => action(2, |vm, a| buffers::bytes(vm, &a[0]).map(|bytes| lock(&vm.system().keyboard).add_input(&bytes)));
        "Console method: flush" "cons --" "Discards what has been typed and not read."
            "System.In dup fill( \"a\" ) dup flush dup fill( \"b\" ) key emit ==> b"
            => action(1, |vm, _| keyboard::discard(vm));
        "Console method: close" "cons --" "Has the terminal echo and edit lines again, after keys have been read. It stays usable."
            "System.In dup close open? . ==> 1"
            => action(1, |vm, _| { lock(&vm.system().keyboard).leave_key_mode(); Ok(()) });
        "Console method: columns" "cons -- n" "The screen's width, or null if there is none."
            "System.In columns . ==> null" => fixed(1, |vm, _| Ok(extent(vm, |size| size.ws_col)));
        "Console method: rows" "cons -- n" "The screen's height, or null if there is none."
            "System.In rows . ==> null" => fixed(1, |vm, _| Ok(extent(vm, |size| size.ws_row)));
        ": _screen?" => fixed(0, |vm, _| Ok(boolean(has_screen(vm))));
        ": _colours?" => fixed(0, |_, _| Ok(boolean(angort_frontend::report::shows_colour(&stdout()))));
        ": _commandCount" => fixed(0, |vm, _| Ok(values::count(lock(&vm.system().keyboard).commands.len())));
        ": _commandAt" => fixed(1, command_at);
        ": _addCommand" => action(1, |vm, a| buffers::text(vm, &a[0]).map(|line| lock(&vm.system().keyboard).add_command(&line)));
        ": _beginCommands" => reading(|c| c.push_source(Source::prompt("<console>")).map(drop));
        ": _interpretCommand" => reading(interpret_command);
        ": _discardCommand" => reading(|c| { c.rewind(); Ok(()) });
        ": _commandUnfinished?" => reading(|c| { let is_unfinished = c.is_unfinished(); c.vm.push_checked(boolean(is_unfinished)) });
    }

    fn key_within(vm: &mut Vm) -> Result<bool> {
        let may_wait = may_wait(vm)?;
        match keyboard::key(vm, may_wait)? {
            Input::Got(key) => finish(vm, 2, [Value::long(key)]),
            Input::NotYet if may_wait => Ok(false),
            Input::NotYet | Input::End => finish(vm, 2, [NULL]),
        }
    }

    fn line(vm: &mut Vm) -> Result<bool> {
        let line = match keyboard::line(vm)? {
            Input::Got(bytes) => vm.heap().text(&source::decode(&bytes))?,
            Input::End => NULL,
            Input::NotYet => return Ok(false),
        };
        finish(vm, 1, [line])
    }

    fn extent(vm: &Vm, measure: fn(Winsize) -> u16) -> Value {
        let size = tcgetwinsize(stdout()).ok().filter(|_| has_screen(vm));
        size.map(measure).filter(|cells| *cells > 0).map_or(NULL, |cells| Value::long(cells.into()))
    }

    fn command_at(vm: &mut Vm, args: &[Value]) -> Result<Value> {
        let commands = &lock(&vm.system().keyboard).commands;
        vm.heap().text(&commands[values::index(vm, &args[0], commands.len())?])
    }

    /// `line --`: null ends the source that `_beginCommands` began.
    fn interpret_command(c: &mut Compiler) -> Result<()> {
        let line = c.vm.stack.pop()?;
        let line = (!is_null(&line)).then(|| values::name(c.vm, &line)).transpose()?;
        let source = c.resume_source();
        match (source, line) {
            (Some(source), Some(line)) => source.add(&line),
            (Some(source), None) => source.medium = Medium::File,
            (None, _) => {}
        }
        Ok(())
    }
}
