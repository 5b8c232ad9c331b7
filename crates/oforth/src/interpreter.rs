//! An interpreter, as its host sees it.

use crate::Options;
use crate::code::{Body, lower};
use crate::reader::{self, Medium, Source};
use crate::runtime::{self, HasWorker, System};
use crate::tasks::{self, Until};
use crate::words;
use angort_engine::vm::{Progress, Vm};
use angort_engine::{Error, Result, Value};
use std::path::Path;

/// The main task, on the calling thread, and the workers that it starts.
pub struct Interpreter {
    pub(crate) vm: Box<Vm>,
    /// A command has run since the last prompt, and has not failed.
    pub(crate) has_new_command: bool,
    /// The outermost source is standard input.
    pub(crate) is_fed: bool,
}

impl Interpreter {
    pub fn new(options: Options) -> Interpreter {
        let mut vm = runtime::new_machine(&System::new(options), 0);
        let files = vm.system().files.clone();
        vm.console.on_flush(Box::new(move || files.flush()));
        Interpreter { vm, has_new_command: false, is_fed: false }
    }

    /// The main worker's machine.
    pub fn vm(&mut self) -> &mut Vm {
        &mut self.vm
    }

    /// Interprets text, which errors call `name`. Tasks that it starts may still be running after.
    pub fn run(&mut self, name: &str, text: &str) -> Result<()> {
        self.run_source(Source::new(name, Medium::File, text))
    }

    pub fn run_file(&mut self, path: &Path) -> Result<()> {
        self.run_source(words::file_source(&self.vm, path)?)
    }

    /// Runs the remaining tasks until each has ended or waits for ever. If any task has ended with
    /// an exception, which was reported then, gives an exit with status 1.
    pub fn finish(&mut self) -> Result<()> {
        self.resume(Until::AllAreDone)?;
        if self.vm.system().board.has_failed_task() { Err(Error::exit(1)) } else { Ok(()) }
    }

    /// Compiles every built-in word, which otherwise waits for its first use.
    pub fn compile_built_in_words(&mut self) -> Result<()> {
        let routines = self.vm.dictionary().routines.len();
        for routine in 0..routines {
            if matches!(self.vm.dictionary().routines[routine].body, Body::Source(_)) {
                lower::definition_of(&mut self.vm, routine, &[])?;
            }
        }
        Ok(())
    }

    fn run_source(&mut self, source: Source) -> Result<()> {
        let depth = reader::depth(&mut self.vm);
        reader::with_compiler(&mut self.vm, |c| c.push_source(source).map(drop))?;
        let outcome =
            reader::text_interpreter(&mut self.vm).and_then(|function| self.call(function));
        reader::abandon_beyond(&mut self.vm, depth);
        outcome
    }

    /// Has the main task call a function, while the other tasks take their turns.
    pub(crate) fn call(&mut self, function: Value) -> Result<()> {
        self.vm.start(function)?;
        while self.resume(Until::MainReturns)? == Progress::Suspended {}
        Ok(())
    }

    pub(crate) fn resume(&mut self, until: Until) -> Result<Progress> {
        let outcome = tasks::run(&mut self.vm, until);
        self.vm.console.flush_after(outcome)
    }
}

impl Drop for Interpreter {
    fn drop(&mut self) {
        let board = &self.vm.system().board;
        board.end(0);
        board.join();
    }
}
