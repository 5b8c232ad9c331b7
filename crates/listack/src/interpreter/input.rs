//! Lines from standard input. At a terminal each is a program, after which the stack is shown;
//! otherwise they are all one.

use crate::runtime::source::parse;
use crate::runtime::{HasRuntime, display};
use crate::syntax::tokens::Balance;
use crate::words::console::pretty;
use angort_engine::Result;
use angort_engine::vm::Vm;

#[derive(Default)]
pub struct Input {
    /// Lines that are not yet a whole program.
    text: String,
    balance: Balance,
    /// Before those.
    lines_read: u32,
    /// The input has ended, and the queue has yet to be told.
    has_ended: bool,
    is_stack_due: bool,
}

impl Input {
    pub fn feed(&mut self, vm: &mut Vm, line: Option<&str>) {
        let is_terminal = vm.console.is_interactive();
        let runtime = vm.runtime_mut();
        runtime.is_at_prompt = is_terminal;
        runtime.queue.is_open_ended = !is_terminal && line.is_some();
        match line {
            Some(line) => self.text.extend([line, "\n"]),
            None => self.has_ended = true,
        }
    }

    pub fn is_unfinished(&self) -> bool {
        !self.text.is_empty()
    }

    /// Gives the lines that are waiting, and forgets them.
    pub fn take_text(&mut self) -> String {
        self.balance = Balance::default();
        self.lines_read += self.text.lines().count() as u32;
        std::mem::take(&mut self.text)
    }

    /// Adds the lines to the queue, if they are ready.
    pub fn enqueue(&mut self, vm: &mut Vm) -> Result<()> {
        let has_ended = std::mem::take(&mut self.has_ended);
        if has_ended || (self.is_unfinished() && self.balance.is_ready(&self.text)) {
            let items = parse(vm, "<stdin>", self.lines_read + 1, &self.take_text())?;
            self.is_stack_due |= !items.is_empty();
            vm.runtime_mut().queue.append(items);
        }
        Ok(())
    }

    /// For when the queue has run out.
    pub fn show_stack(&mut self, vm: &mut Vm) -> Result<()> {
        let is_due = std::mem::take(&mut self.is_stack_due);
        if is_due && vm.runtime().is_at_prompt && !vm.stack.is_empty() {
            let stack = display::stack(vm, pretty(vm))?;
            vm.console.fresh_line()?;
            vm.console.print(&format!("stack: {stack}"))?;
        }
        Ok(())
    }
}
