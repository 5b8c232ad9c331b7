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
use angort_frontend::calls::Variable;
use angort_frontend::word::{Probe, Word};
use angort_frontend::{Descriptor, Frontend, Origin};
use std::path::Path;

pub static LANGUAGE: Descriptor = Descriptor {
    name: "oforth",
    extension: "of",
    version: concat!("oforth ", env!("CARGO_PKG_VERSION")),
    exit_word: "bye",
    introduction: "",
    new: |config| {
        Box::new(Interpreter::new(crate::Options { config: config.clone(), ..Default::default() }))
    },
    reference: Vec::new,
    tokens: |_| Vec::new(),
    is_name_char: |c| source::is_name_char(c) && c != '#',
};

impl Interpreter {
    fn start_source(&mut self, source: Source) -> Result<()> {
        self.vm.abandon();
        reader::abandon_beyond(&mut self.vm, 0);
        self.is_fed = false;
        reader::with_compiler(&mut self.vm, |c| c.push_source(source).map(drop))
    }

    /// Performs a built-in function, if there is one of that name.
    fn perform(&mut self, name: &str) -> Result<bool> {
        let Some(word) = self.vm.dictionary().built_in(name) else { return Ok(false) };
        let function =
            lower::function(&mut self.vm, &Definition::of([Instr::Call(word)]), Role::TopLevel)?;
        self.call(function).map(|()| true)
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
        self.start_source(Source::new(name, Medium::File, source))
    }

    fn start_file(&mut self, path: &Path) -> Result<()> {
        self.start_source(crate::words::file_source(&self.vm, path)?)
    }

    fn is_running(&mut self) -> bool {
        self.vm.is_running() || reader::depth(&mut self.vm) > usize::from(self.is_fed)
    }

    fn finish(&mut self) -> Result<()> {
        Interpreter::finish(self)
    }

    fn is_unfinished(&mut self) -> bool {
        self.is_fed && reader::with_compiler(self.vm(), |c| c.is_unfinished())
    }

    fn libraries(&mut self) -> Vec<String> {
        crate::words::PACKAGES.iter().map(|package| package.name.into()).collect()
    }

    fn describe(&mut self, name: &str) -> Vec<Word> {
        let entries = crate::reference::documentation().into_iter().filter(|it| it.name == name);
        entries.map(|it| Word::with_help(name, &format!("({}) {}", it.picture, it.help))).collect()
    }

    fn probe(&mut self, _: &Word, _: Probe) {}

    fn feed(&mut self, lines: Option<&str>) {
        if !self.is_fed {
            self.is_fed = self.start_source(Source::prompt("<stdin>")).is_ok();
        }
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
            if reader::depth(self.vm()) == 0 {
                return Ok(Progress::Finished);
            }
            let function = reader::text_interpreter(self.vm())?;
            self.vm().start(function)?;
        }
        let until = if budget.single_instruction { Until::MainSteps } else { Until::MainReturns };
        let outcome = Interpreter::resume(self, until).inspect_err(|_| self.cancel());
        if !self.is_fed && matches!(outcome, Ok(Progress::Finished)) {
            reader::abandon_beyond(self.vm(), 0);
        }
        let options = &self.vm.system().options;
        match outcome {
            Err(error)
                if self.is_fed
                    && options.survives_errors
                    && !options.has_prompt
                    && error.is_catchable() =>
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
        reader::abandon_beyond(&mut self.vm, self.is_fed.into());
        if reader::depth(self.vm()) > 0 {
            reader::with_compiler(self.vm(), |c| c.rewind());
        }
    }

    fn prompt(&mut self) -> Result<String> {
        lock(&self.vm().system().keyboard).leave_key_mode();
        if self.is_unfinished() {
            return Ok("-> ".into());
        }
        if std::mem::take(&mut self.has_new_command) {
            self.perform("_afterCommand")?;
        }
        Ok("> ".into())
    }

    fn names(&mut self) -> Vec<String> {
        reader::with_compiler(self.vm(), |c| c.vm.dictionary().visible_names(c.reader.package))
    }

    fn origin(&mut self, name: &str) -> Option<Origin> {
        self.vm().dictionary().built_in(name).map(|_| Origin::BuiltIn)
    }

    fn run_beside(&mut self, name: &str, text: &str, _: &[Variable]) -> Result<()> {
        let (vm, source) = (self.vm(), Source::new(name, Medium::File, text));
        let (depth, function) = (reader::depth(vm), reader::text_interpreter(vm)?);
        reader::with_compiler(vm, |c| c.push_source(source).map(drop))?;
        let outcome = vm.call(&function);
        reader::abandon_beyond(vm, depth);
        outcome
    }

    fn show(&mut self, value: &Value) -> Result<String> {
        let (vm, definition) = (self.vm(), Definition::of([Instr::Call(known::AS_STRING)]));
        let function = lower::function(vm, &definition, Role::TopLevel)?;
        let text = values::or_null(vm.call_isolated(&function, [value.clone()])?);
        Ok(buffers::text(vm, &text)?.to_string())
    }
}
