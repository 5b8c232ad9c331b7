//! Listack's side of the shared prompt.

use crate::data::display::{self, Style};
use crate::interpreter::Interpreter;
use crate::parse;
use crate::parse::lexer::{self, Balance};
use crate::runtime::{HasRuntime, dictionary, variables};
use crate::words::console::pretty;
use crate::words::reference;
use angort_engine::vm::{Budget, Progress, Vm};
use angort_engine::{Error, Result, Value};
use angort_frontend::calls::Variable;
use angort_frontend::word::{Probe, Word};
use angort_frontend::{Descriptor, Frontend, Origin};
use std::path::Path;

pub static LANGUAGE: Descriptor = Descriptor {
    name: "listack",
    extension: "ls",
    version: concat!(
        "listack ",
        env!("CARGO_PKG_VERSION"),
        " (the Listack language, version 0.4.0.8.1)"
    ),
    exit_word: "quit",
    introduction: "",
    new: |config| {
        Box::new(Interpreter::new(&crate::Options { config: config.clone(), ..Default::default() }))
    },
    reference: reference::pages,
    tokens: lexer::tokens,
    is_name_char: lexer::is_name_char,
};

/// Lines from standard input. At a terminal each is a program, after which the stack is shown;
/// otherwise they are all one.
#[derive(Default)]
pub struct Input {
    /// Lines that are not yet a whole program.
    text: String,
    balance: Balance,
    /// Before those.
    lines_read: u32,
    is_ended: bool,
    /// The stack has yet to be shown.
    is_fresh: bool,
}

impl Input {
    fn take_text(&mut self, vm: &mut Vm) -> Result<()> {
        if !self.balance.is_ready(&self.text) && !self.is_ended {
            return Ok(());
        }
        let items = parse::parse(vm, "<stdin>", self.lines_read + 1, &self.text);
        self.balance = Balance::default();
        self.lines_read += std::mem::take(&mut self.text).lines().count() as u32;
        let (items, queue) = (items?, &mut vm.runtime_mut().queue);
        self.is_fresh |= !items.is_empty();
        queue.is_open_ended &= !self.is_ended;
        queue.append(items);
        Ok(())
    }
}

impl Frontend for Interpreter {
    fn language(&self) -> &'static Descriptor {
        &LANGUAGE
    }

    fn vm(&mut self) -> &mut Vm {
        &mut self.vm
    }

    fn start(&mut self, name: &str, source: &str) -> Result<()> {
        Interpreter::cancel(self);
        Interpreter::start(self, name, source)
    }

    fn start_file(&mut self, path: &Path) -> Result<()> {
        Interpreter::cancel(self);
        Interpreter::start_file(self, path)
    }

    fn feed(&mut self, line: Option<&str>) {
        let is_terminal = self.vm.console.is_interactive();
        let runtime = self.vm.runtime_mut();
        runtime.is_at_prompt = is_terminal;
        runtime.queue.is_open_ended = !is_terminal;
        match line {
            Some(line) => self.input.text.extend([line, "\n"]),
            None => self.input.is_ended = true,
        }
    }

    fn resume(&mut self, budget: &mut Budget) -> Result<Progress> {
        self.input.take_text(&mut self.vm)?;
        let progress = Interpreter::resume(self, budget)?;
        let vm = &mut *self.vm;
        if progress == Progress::Finished
            && std::mem::take(&mut self.input.is_fresh)
            && vm.runtime().is_at_prompt
            && !vm.stack.is_empty()
        {
            let stack = display::stack(vm, pretty(vm))?;
            vm.console.fresh_line()?;
            vm.console.print(&format!("stack: {stack}"))?;
        }
        Ok(progress)
    }

    fn is_running(&mut self) -> bool {
        self.vm.is_running() || self.vm.runtime().queue.has_work()
    }

    fn cancel(&mut self) {
        (self.input.text, self.input.balance) = Default::default();
        Interpreter::cancel(self);
    }

    fn finish(&mut self) -> Result<()> {
        match self.vm.runtime().exit_status() {
            0 => Ok(()),
            status => Err(Error::exit(status)),
        }
    }

    fn is_unfinished(&mut self) -> bool {
        !self.input.text.is_empty()
    }

    fn prompt(&mut self) -> Result<String> {
        Ok(if self.is_unfinished() { "... " } else { ">>> " }.into())
    }

    fn libraries(&mut self) -> Vec<String> {
        Vec::new()
    }

    fn describe(&mut self, name: &str) -> Vec<Word> {
        reference::describe(&mut self.vm, name).unwrap_or_default()
    }

    fn stack(&mut self) -> &[Value] {
        self.vm.stack.values().rsplit(variables::is_floor).next().unwrap_or_default()
    }

    fn probe(&mut self, word: &Word, probe: Probe) {
        let name = self.vm.find_symbol(&word.name);
        let runtime = self.vm.runtime_mut();
        runtime.is_queue_only = true;
        runtime.probe = name.map(|name| (name, probe));
    }

    fn names(&mut self) -> Vec<String> {
        let mut names: Vec<_> =
            dictionary::known_names(self.vm()).iter().map(|name| name.to_string()).collect();
        names.sort_unstable();
        names
    }

    fn origin(&mut self, name: &str) -> Option<Origin> {
        crate::words::all().any(|builtin| builtin.name == name).then_some(Origin::BuiltIn)
    }

    fn run_beside(&mut self, _: &str, _: &str, _: &[Variable]) -> Result<()> {
        Err(Error::exception("debugger", "Listack has no breakpoints; debug_on traces a program"))
    }

    fn show(&mut self, value: &Value) -> Result<String> {
        display::show(self.vm(), value, Style::Pretty)
    }
}
