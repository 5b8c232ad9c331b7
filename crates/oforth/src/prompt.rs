//! The conversation behind `--i`.

use crate::Interpreter;
use crate::code::{Definition, Instr, lower};
use crate::dictionary::known;
use crate::reader::{self, Medium, Source, source};
use crate::runtime::{HasWorker, buffers, lock, values};
use crate::tasks::{self, Until};
use angort_engine::code::Role;
use angort_engine::vm::{Budget, Progress, Vm};
use angort_engine::{Result, Value};
use angort_repl::{Interactive, Settings};

impl Interpreter {
    /// Interprets lines from standard input until it ends. At a terminal there is a prompt, and an
    /// error is reported and survived; otherwise the first is returned, unless
    /// [`Options::survives_errors`](crate::Options::survives_errors) is set.
    pub fn converse(&mut self, settings: &Settings) -> Result<()> {
        let source = Source::prompt("<stdin>");
        reader::with_compiler(&mut self.vm, |c| c.push_source(source).map(drop))?;
        let outcome =
            angort_repl::run(&mut Conversation { oforth: self, has_new_command: false }, settings);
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
    /// One has run since the last prompt, and has not failed.
    has_new_command: bool,
}

impl Interactive for Conversation<'_> {
    fn vm(&mut self) -> &mut Vm {
        &mut self.oforth.vm
    }

    fn feed(&mut self, lines: Option<&str>) {
        self.has_new_command = true;
        if self.vm().system().options.has_prompt {
            lock(&self.vm().system().keyboard).add_command(lines.unwrap_or_default());
        }
        reader::with_compiler(self.vm(), |c| {
            let Some(source) = c.reader.sources.first_mut().map(|nested| &mut nested.source) else {
                return;
            };
            match lines {
                Some(lines) => source.add(lines),
                None => source.medium = Medium::File,
            }
        });
    }

    fn resume(&mut self, budget: &mut Budget) -> Result<Progress> {
        if !self.vm().is_running() {
            let function = reader::text_interpreter(self.vm())?;
            self.vm().start(function)?;
        }
        let until = if budget.single_instruction { Until::MainSteps } else { Until::MainReturns };
        let outcome = self.oforth.resume(until).inspect_err(|_| self.cancel());
        let options = &self.oforth.vm.system().options;
        match outcome {
            Err(error)
                if options.survives_errors && !options.has_prompt && error.is_catchable() =>
            {
                self.vm().stack.truncate(0);
                tasks::report_failure(self.vm(), &error).map(|()| Progress::Finished)
            }
            outcome => outcome,
        }
    }

    fn cancel(&mut self) {
        self.has_new_command = false;
        self.vm().abandon();
        reader::abandon_beyond(self.vm(), 1);
        reader::with_compiler(self.vm(), |c| c.rewind());
    }

    fn prompt(&mut self) -> Result<String> {
        lock(&self.vm().system().keyboard).leave_key_mode();
        if reader::with_compiler(self.vm(), |c| c.is_unfinished()) {
            return Ok("-> ".into());
        }
        if std::mem::take(&mut self.has_new_command) {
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

    fn evaluate(&mut self, text: &str) -> Result<Value> {
        let (vm, source) = (self.vm(), Source::new("<debugger>", Medium::File, text));
        let (depth, function) = (reader::depth(vm), reader::text_interpreter(vm)?);
        reader::with_compiler(vm, |c| c.push_source(source).map(drop))?;
        let outcome = vm.call_isolated(&function, []);
        reader::abandon_beyond(vm, depth);
        outcome.map(values::or_null)
    }

    fn show(&mut self, value: &Value) -> Result<String> {
        let (vm, definition) = (self.vm(), Definition::of([Instr::Call(known::AS_STRING)]));
        let function = lower::function(vm, &definition, Role::TopLevel)?;
        let text = values::or_null(vm.call_isolated(&function, [value.clone()])?);
        Ok(buffers::text(vm, &text)?.to_string())
    }

    fn set_debugging(&mut self, on: bool) {
        self.vm().worker_mut().tasks.has_debugger = on;
    }
}
