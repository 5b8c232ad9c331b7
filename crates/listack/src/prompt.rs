//! Listack's side of the shared prompt.

use crate::data::display::{self, Style};
use crate::interpreter::Interpreter;
use crate::parse;
use crate::parse::lexer::{self, Balance};
use crate::runtime::{HasRuntime, dictionary};
use crate::words::console::pretty;
use angort_engine::vm::{Budget, Progress, Vm};
use angort_engine::{Error, Result, Value};
use angort_repl::{Interactive, Settings};

impl Interpreter {
    /// Runs lines from standard input until it ends. At a terminal each line is a program, after
    /// which the stack is shown; otherwise they are all one.
    pub fn converse(&mut self, settings: &Settings) -> Result<()> {
        let is_terminal = self.vm.console.is_interactive();
        self.vm.runtime_mut().queue.is_open_ended = !is_terminal;
        let (text, balance, lines_read, is_ended, is_fresh) = Default::default();
        let mut conversation = Conversation {
            listack: self,
            is_terminal,
            text,
            balance,
            lines_read,
            is_ended,
            is_fresh,
        };
        let result = angort_repl::run(&mut conversation, settings);
        self.vm.runtime_mut().queue.is_open_ended = false;
        result
    }
}

struct Conversation<'a> {
    listack: &'a mut Interpreter,
    is_terminal: bool,
    /// Lines that are not yet a whole program.
    text: String,
    balance: Balance,
    /// Before those.
    lines_read: u32,
    is_ended: bool,
    /// The stack has yet to be shown.
    is_fresh: bool,
}

impl Conversation<'_> {
    fn take_text(&mut self) -> Result<()> {
        if !self.balance.is_ready(&self.text) && !self.is_ended {
            return Ok(());
        }
        let vm = &mut *self.listack.vm;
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

impl Interactive for Conversation<'_> {
    fn vm(&mut self) -> &mut Vm {
        &mut self.listack.vm
    }

    fn feed(&mut self, lines: Option<&str>) {
        match lines {
            Some(lines) => self.text.extend([lines, "\n"]),
            None => self.is_ended = true,
        }
    }

    fn resume(&mut self, budget: &mut Budget) -> Result<Progress> {
        self.take_text()?;
        let progress = self.listack.resume(budget)?;
        let vm = &mut *self.listack.vm;
        if progress == Progress::Finished
            && std::mem::take(&mut self.is_fresh)
            && self.is_terminal
            && !vm.stack.is_empty()
        {
            let stack = display::stack(vm, pretty(vm))?;
            vm.console.fresh_line()?;
            vm.console.print(&format!("stack: {stack}"))?;
        }
        Ok(progress)
    }

    fn cancel(&mut self) {
        (self.text, self.balance) = Default::default();
        self.listack.cancel();
    }

    fn prompt(&mut self) -> Result<String> {
        Ok(if self.text.is_empty() { ">>> " } else { "... " }.into())
    }

    fn names(&mut self) -> Vec<String> {
        let mut names: Vec<_> =
            dictionary::known_names(self.vm()).iter().map(|name| name.to_string()).collect();
        names.sort_unstable();
        names
    }

    fn is_built_in(&mut self, name: &str) -> bool {
        crate::words::all().any(|builtin| builtin.name == name)
    }

    fn is_name_char(&self) -> fn(char) -> bool {
        lexer::is_name_char
    }

    fn evaluate(&mut self, _: &str) -> Result<Value> {
        Err(Error::exception("debugger", "Listack has no breakpoints; debug_on traces a program"))
    }

    fn show(&mut self, value: &Value) -> Result<String> {
        display::show(self.vm(), value, Style::Pretty)
    }

    fn set_debugging(&mut self, _: bool) {}
}
