//! The conversation behind `--i`.

use crate::Interpreter;
use crate::code::{Definition, Instr, lower};
use crate::reader::{self, Medium, Source, source};
use crate::runtime::{HasWorker, buffers, fail};
use angort_engine::code::Role;
use angort_engine::vm::{Budget, Progress, Vm};
use angort_engine::{Result, Value};
use angort_repl::{Interactive, Settings};

impl Interpreter {
    /// Interprets lines from standard input until it ends. At a terminal there is a prompt, and an
    /// error is reported and survived; otherwise the first is returned.
    pub fn converse(&mut self, settings: &Settings) -> Result<()> {
        let source = Source::new("<stdin>", Medium::Prompt, "");
        reader::with_compiler(&mut self.vm, |c| c.push_source(source).map(drop))?;
        let outcome =
            angort_repl::run(&mut Conversation { oforth: self, has_lines: false }, settings);
        reader::abandon_beyond(&mut self.vm, 0);
        outcome
    }

    /// Performs a built-in function, if there is one of that name.
    fn perform(&mut self, name: &str) -> Result<bool> {
        let Some(word) = self.vm.dictionary().built_in(name) else { return Ok(false) };
        let function =
            lower::function(&mut self.vm, &Definition::of([Instr::Call(word)]), Role::TopLevel)?;
        self.call(function).map(|()| true)
    }
}

struct Conversation<'a> {
    oforth: &'a mut Interpreter,
    has_lines: bool,
}

impl Interactive for Conversation<'_> {
    fn vm(&mut self) -> &mut Vm {
        &mut self.oforth.vm
    }

    fn feed(&mut self, lines: Option<&str>) {
        let is_first = !std::mem::replace(&mut self.has_lines, true);
        reader::with_compiler(self.vm(), |c| {
            let Some(source) = c.reader.sources.first_mut().map(|nested| &mut nested.source) else {
                return;
            };
            match lines {
                Some(lines) if is_first => *source = Source::new("<stdin>", Medium::Prompt, lines),
                Some(lines) => source.add(lines),
                None => source.medium = Medium::File,
            }
        });
    }

    fn resume(&mut self, _: &mut Budget) -> Result<Progress> {
        let function = reader::text_interpreter(self.vm())?;
        self.oforth.call(function).inspect_err(|_| self.cancel()).map(|()| Progress::Finished)
    }

    fn cancel(&mut self) {
        reader::abandon_beyond(self.vm(), 1);
        reader::with_compiler(self.vm(), |c| c.rewind());
    }

    fn prompt(&mut self) -> Result<String> {
        let is_unfinished = reader::with_compiler(self.vm(), |c| {
            !c.reader.drafts.is_empty() || !c.reader.controls.is_empty() || c.peek().is_some()
        });
        if is_unfinished {
            return Ok("-> ".into());
        }
        // The console package, if it is there, shows the stack and prints `ok`.
        if self.has_lines {
            self.oforth.perform("_afterCommand")?;
        }
        Ok("> ".into())
    }

    fn names(&mut self) -> Vec<String> {
        reader::with_compiler(self.vm(), |c| c.vm.dictionary().visible_names(c.reader.package))
    }

    fn is_built_in(&mut self, name: &str) -> bool {
        self.vm().dictionary().built_in(name).is_some()
    }

    fn is_name_char(&self) -> fn(char) -> bool {
        |c| source::is_name_char(c) && c != '#'
    }

    fn evaluate(&mut self, _: &str) -> Result<Value> {
        Err(fail("Oforth has no debugger: type the code at the prompt"))
    }

    fn show(&mut self, value: &Value) -> Result<String> {
        self.vm().stack.push(value.clone());
        self.oforth.perform("asString")?;
        let text = self.vm().stack.pop()?;
        Ok(buffers::text(self.vm(), &text)?.to_string())
    }

    fn set_debugging(&mut self, _: bool) {}
}
