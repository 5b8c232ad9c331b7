//! An interpreter, as the prompt, the commands and the tests see it.

mod debugging;
mod embedding;
mod saved_stack;

use crate::compile::Rules;
use crate::compile::reader;
use crate::compile::{dispatch, lower};
use crate::runtime::code::{Definition, Instr};
use crate::runtime::dictionary::{self, Id, Kind, known};
use crate::runtime::reader::{Reader, Watch, Watched};
use crate::runtime::tasks::{self, Until};
use crate::runtime::{self, HasWorker, Hooks, Settings, System, buffers, lock, methods};
use crate::syntax::{self, Medium, Source};
use crate::words::{self, help, reference};
use angort_engine::code::Role;
use angort_engine::error::Cause;
use angort_engine::vm::{Budget, Progress, Vm};
use angort_engine::{Error, Result, Value};
use angort_frontend::calls::{Call, Position, Variable};
use angort_frontend::effect::Count;
use angort_frontend::word::{Probe, Word};
use angort_frontend::{Config, Descriptor, Frontend, Origin};
use foldhash::HashMap;
use saved_stack::SavedStack;
use std::path::Path;

/// What the prompt, the commands and the tests know of Oforth.
pub static LANGUAGE: Descriptor = Descriptor {
    name: "oforth",
    extension: "of",
    version: concat!("oforth ", env!("CARGO_PKG_VERSION")),
    exit_word: "bye",
    introduction: "\
Oforth is postfix: objects go on a stack, and words work on its top. Try these:
  3 4 + .                            \\ prints 7; .s shows the stack
  : twice( n )  n 2 * ;  21 twice .  \\ defines a function, and calls it
  5 seq map( #twice ) .              \\ sends a method, with an argument
The tutorial is docs/oforth/tutorial.md, and every word is in docs/oforth/words.md.",
    new: |config| Box::new(Oforth::with_settings(config, Settings::default())),
    reference: reference::pages,
    tokens: syntax::tokens,
    is_name_char: |c| syntax::is_name_char(c) && c != '#',
};

/// The language of an [`Interpreter`](crate::Interpreter).
pub struct Oforth {
    /// The main worker's.
    vm: Box<Vm>,
    /// The main task has returned, and the others have yet to.
    awaits_tasks: bool,
    /// A command has run since the last prompt, and has not failed.
    has_new_command: bool,
    /// The outermost source is standard input.
    is_fed: bool,
    before_line: Option<SavedStack>,
    /// For each word that has been called from outside, a function that calls it.
    callers: HashMap<Id, Value>,
}

fn hooks() -> Hooks {
    Hooks { packages: words::PACKAGES, language: &Rules, performer: dispatch::performer }
}

impl Oforth {
    #[doc(hidden)]
    pub fn with_settings(config: &Config, settings: Settings) -> Oforth {
        let mut vm = runtime::new_machine(&System::new(config.clone(), settings, hooks), 0);
        let files = vm.system().files.clone();
        vm.console.on_flush(Box::new(move || files.flush()));
        Oforth {
            vm,
            awaits_tasks: false,
            has_new_command: false,
            is_fed: false,
            before_line: None,
            callers: HashMap::default(),
        }
    }

    fn owns_tasks(&self) -> bool {
        self.vm.system().settings.owns_tasks
    }

    fn start_source(&mut self, source: Source) -> Result<()> {
        self.is_fed = false;
        self.cancel();
        reader::with_compiler(&mut self.vm, |c| c.push_source(source).map(drop))
    }

    fn caller_of(&mut self, word: Id) -> Result<Value> {
        if let Some(function) = self.callers.get(&word) {
            lower::fill_cells(&mut self.vm)?;
            return Ok(function.clone());
        }
        let definition = Definition::of([Instr::Call(word)]);
        let role = Role::Builtin((*self.vm.dictionary()[word].name).into());
        let function = lower::function(&mut self.vm, &definition, role)?;
        self.callers.insert(word, function.clone());
        Ok(function)
    }

    /// Has the main task, which must be idle, call a function while the others take their turns.
    fn call_as_main(&mut self, function: Value) -> Result<()> {
        tasks::start_main(&mut self.vm, function)?;
        while self.run_tasks(&mut Budget::default())? == Progress::Suspended {
            self.vm.take_pause();
        }
        Ok(())
    }

    fn run_tasks(&mut self, budget: &mut Budget) -> Result<Progress> {
        let mut outcome = Ok(Progress::Finished);
        if self.vm.is_running() {
            outcome = tasks::run(&mut self.vm, Until::MainReturns, budget);
            self.awaits_tasks = self.owns_tasks() && matches!(outcome, Ok(Progress::Finished));
        }
        if self.awaits_tasks {
            outcome = tasks::run(&mut self.vm, Until::AllAreDone, budget);
            self.awaits_tasks = matches!(outcome, Ok(Progress::Suspended));
        }
        if outcome.is_err() && self.owns_tasks() {
            tasks::discard_busy(&mut self.vm);
        }
        if let Ok(Progress::Suspended) = outcome {
            // This flushes only standard output. A file's failure is still the program's to meet.
            self.vm.console.write_error(&[])?;
            return outcome;
        }
        self.vm.console.flush_after(outcome)
    }

    /// Does some work with a reader of its own, so that whatever the program is in the middle of
    /// reading neither affects it nor is affected.
    fn with_new_reader(
        &mut self,
        variables: &[Variable],
        work: impl FnOnce(&mut Oforth) -> Result<()>,
    ) -> Result<()> {
        let mut reader = Box::<Reader>::default();
        reader.package = reader::with_compiler(&mut self.vm, |c| c.reader.package);
        reader.variables = variables.to_vec();
        let programs = self.vm.worker_mut().tasks.reader().replace(reader);
        let outcome = work(self);
        reader::abandon_beyond(&mut self.vm, 0);
        *self.vm.worker_mut().tasks.reader() = programs;
        outcome
    }

    /// Ends the program after an error, which is survived if the settings say so.
    fn recover(&mut self, mut error: Error) -> Result<Progress> {
        // If one of the program's words was reading, it is that word which has failed.
        error.is_compile_error &= error.trace.iter().all(|call| call.word.is_none());
        let before_line = self.before_line.take();
        self.cancel();
        if let Some(saved) = before_line.filter(|_| error.is_compile_error) {
            saved.restore(&mut self.vm);
        }
        let settings = &self.vm.system().settings;
        let is_survived = self.is_fed && settings.survives_errors && !settings.has_prompt;
        if !is_survived || !error.is_catchable() {
            return Err(error);
        }
        if !error.is_compile_error {
            self.vm.stack.truncate(0);
        }
        tasks::report_failure(&mut self.vm, &error)?;
        Ok(Progress::Finished)
    }
}

impl Frontend for Oforth {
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
        self.start_source(words::file_source(&self.vm, path)?)
    }

    fn feed(&mut self, line: Option<&str>) {
        if !self.is_fed {
            self.is_fed = self.start_source(Source::prompt("<stdin>")).is_ok();
        }
        self.has_new_command = true;
        self.before_line = Some(SavedStack::of(&self.vm));
        if self.vm.system().settings.has_prompt {
            lock(&self.vm.system().keyboard).add_command(line.unwrap_or_default());
        }
        reader::with_compiler(&mut self.vm, |c| match (c.reader.sources.first_mut(), line) {
            (Some(nested), Some(line)) => nested.source.add(line),
            (Some(nested), None) => nested.source.medium = Medium::File,
            (None, _) => {}
        });
    }

    fn resume(&mut self, budget: &mut Budget) -> Result<Progress> {
        let is_unstarted = !self.vm.is_running() && !self.awaits_tasks;
        let outcome = match is_unstarted && reader::depth(&mut self.vm) > 0 {
            true => reader::text_interpreter(&mut self.vm)
                .and_then(|function| tasks::start_main(&mut self.vm, function)),
            false => Ok(()),
        };
        match outcome.and_then(|()| self.run_tasks(budget)) {
            Ok(Progress::Suspended) => Ok(Progress::Suspended),
            Ok(Progress::Finished) => {
                self.before_line = None;
                if !self.is_fed {
                    reader::abandon_beyond(&mut self.vm, 0);
                }
                Ok(Progress::Finished)
            }
            Err(error) => self.recover(error),
        }
    }

    fn is_running(&mut self) -> bool {
        self.vm.is_running()
            || self.awaits_tasks
            || self.before_line.is_some()
            || reader::depth(&mut self.vm) > usize::from(self.is_fed)
    }

    fn cancel(&mut self) {
        self.has_new_command = false;
        self.awaits_tasks = false;
        self.before_line = None;
        tasks::abandon_main(&mut self.vm);
        if self.owns_tasks() {
            tasks::discard_busy(&mut self.vm);
        }
        reader::abandon_beyond(&mut self.vm, self.is_fed.into());
        if self.is_fed {
            reader::with_compiler(&mut self.vm, |c| c.rewind());
        }
    }

    /// Runs the remaining tasks until each has ended or waits for ever.
    fn finish(&mut self) -> Result<()> {
        self.awaits_tasks = true;
        // Only Ctrl-C can suspend this, and there is no program left to stop in.
        if self.run_tasks(&mut Budget::default())? == Progress::Suspended {
            return Err(Error::new(Cause::Interrupted, "interrupted"));
        }
        if self.vm.system().pool.has_failed_task() { Err(Error::exit(1)) } else { Ok(()) }
    }

    fn run_beside(&mut self, name: &str, source: &str, variables: &[Variable]) -> Result<()> {
        let source = Source::new(name, Medium::File, source);
        self.with_new_reader(variables, |oforth| {
            let vm = &mut *oforth.vm;
            reader::with_compiler(vm, |c| c.push_source(source).map(drop))?;
            let function = reader::text_interpreter(vm)?;
            tasks::call_beside(vm, &function)
        })
    }

    fn is_unfinished(&mut self) -> bool {
        self.is_fed && reader::with_compiler(&mut self.vm, |c| c.is_unfinished())
    }

    fn prompt(&mut self) -> Result<String> {
        lock(&self.vm.system().keyboard).leave_key_mode();
        if self.is_unfinished() {
            return Ok("-> ".into());
        }
        if std::mem::take(&mut self.has_new_command) {
            let function = self.caller_of(known::AFTER_COMMAND)?;
            self.call_as_main(function)?;
        }
        Ok("> ".into())
    }

    fn names(&mut self) -> Vec<String> {
        reader::with_compiler(&mut self.vm, |c| help::names(&c.vm.dictionary(), c.reader.package))
    }

    fn libraries(&mut self) -> Vec<String> {
        words::package_names(&self.vm)
    }

    fn origin(&mut self, name: &str) -> Option<Origin> {
        let word = reader::with_compiler(&mut self.vm, |c| c.find(name))?;
        let dictionary = self.vm.dictionary();
        let is_programs = |origin| origin == dictionary::Origin::Program;
        let has_source = is_programs(dictionary[word].origin)
            || dictionary.routines_of(word).any(|routine| is_programs(routine.origin));
        Some(if has_source { Origin::Program } else { Origin::BuiltIn })
    }

    fn describe(&mut self, name: &str) -> Vec<Word> {
        reader::with_compiler(&mut self.vm, |c| help::meanings(c, name))
    }

    fn show(&mut self, value: &Value) -> Result<String> {
        let function = self.caller_of(known::AS_STRING)?;
        let vm = &mut *self.vm;
        vm.stack.raise_floor();
        vm.stack.push(value.clone());
        let text = tasks::call_beside(vm, &function).and_then(|()| vm.stack.pop());
        vm.stack.lower_floor();
        Ok(buffers::text(vm, &text?)?.to_string())
    }

    fn position(&mut self) -> Option<Position> {
        debugging::position(&mut self.vm)
    }

    fn calls(&mut self) -> Vec<Call> {
        debugging::calls(&self.vm, self.vm.view_frames(false))
    }

    fn take_failed_calls(&mut self) -> Vec<Call> {
        let frames = self.vm.take_frames_at_error();
        debugging::calls(&self.vm, frames)
    }

    fn probe(&mut self, word: &Word, probe: Probe) {
        let dictionary = self.vm.dictionary();
        let Some(entry) = reference::entry_of(&dictionary, word) else { return };
        let is_immediate =
            matches!(dictionary[entry.word].kind, Kind::Function { is_immediate: true, .. });
        let mut pictures = word.effect.iter().flat_map(|effect| &effect.pictures);
        let uses_stack = pictures.any(|it| [it.takes(), it.leaves()] != [Count::Exactly(0); 2]);
        let watched = match entry
            .owner
            .and_then(|(class, side)| dictionary.inherited(class, side, entry.word))
        {
            Some(routine) => Watched::Routine(routine),
            None if is_immediate && uses_stack => Watched::CompiledBy(entry.word),
            None => Watched::Word(entry.word),
        };
        drop(dictionary);
        self.vm.worker_mut().watch = Some(Watch { watched, probe, open_uses: 0 });
        methods::invalidate(&mut self.vm);
    }
}

impl Drop for Oforth {
    fn drop(&mut self) {
        // The machine frees what is left in cycles, so it must be the last to hold any value.
        self.callers.clear();
        self.before_line = None;
        let pool = &self.vm.system().pool;
        pool.end(0);
        pool.join();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Otherwise each is compiled at its first use.
    #[test]
    fn every_built_in_word_compiles() {
        let mut oforth = Oforth::with_settings(&Config::default(), Settings::default());
        let routines = oforth.vm.dictionary().routines.len();
        for routine in 0..routines {
            lower::definition_of(&mut oforth.vm, routine, &[])
                .unwrap_or_else(|error| panic!("{error}"));
        }
    }
}
