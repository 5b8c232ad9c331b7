//! An interpreter, and how to make one.

use crate::compile::fallback;
use crate::data::display::{self, Style};
use crate::runtime::{HasRuntime, Listack, Runtime, Tracing, dictionary, variables};
use crate::words::definitions;
use crate::{parse, queue};
use angort_engine::vm::{Budget, Progress, Vm};
use angort_engine::{Error, Result, Value};
use angort_frontend::Config;
use std::path::Path;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub config: Config,
    /// Compile nothing: run the plain queue evaluator, which defines the language.
    pub is_queue_only: bool,
    pub tracing: Tracing,
}

/// How a program has been run so far.
#[derive(Clone, Copy, Debug)]
pub struct Statistics {
    /// Definitions, blocks and loops compiled to engine code.
    pub compiled: usize,
    /// Times that compiled code has handed back to the queue.
    pub fallbacks: usize,
}

pub struct Interpreter {
    /// Made at first use.
    driver: Option<Value>,
    pub(crate) vm: Box<Vm>,
    pub(crate) input: crate::prompt::Input,
}

impl Interpreter {
    pub fn new(options: &Options) -> Interpreter {
        let mut vm = options.config.machine(&Listack, Runtime::default());
        vm.views_every_frame = true;
        let runtime = vm.runtime_mut();
        runtime.is_queue_only = options.is_queue_only;
        runtime.config = options.config.clone();
        runtime.colours_output = options.config.colours_output();
        runtime.colours_errors = options.config.colours_errors();
        runtime.tracing = options.tracing;
        dictionary::declare_all(&mut vm);
        Interpreter { driver: None, vm, input: Default::default() }
    }

    /// For its console, alarm and heap.
    pub fn vm(&mut self) -> &mut Vm {
        &mut self.vm
    }

    /// Adds a program to the end of the queue, for [`Interpreter::resume`] to run.
    pub fn start(&mut self, name: &str, source: &str) -> Result<()> {
        let items = parse::parse(&mut self.vm, name, 1, source)?;
        self.vm.runtime_mut().queue.append(items);
        Ok(())
    }

    /// As [`Interpreter::start`]. The file's definitions go in a namespace named after it.
    pub fn start_file(&mut self, path: &Path) -> Result<()> {
        let items = definitions::read_file(&mut self.vm, path)?.map_err(|error| {
            Error::exception("file", format!("cannot read {}: {error}", path.display()))
        })?;
        self.vm.runtime_mut().queue.append(items);
        Ok(())
    }

    /// Runs a program to its end. What it logs is not an error here: see
    /// [`Interpreter::logged_errors`].
    pub fn run(&mut self, name: &str, source: &str) -> Result<()> {
        self.start(name, source)?;
        self.resume(&mut Budget::default()).map(drop)
    }

    /// Runs the queue. An error discards the rest of it.
    pub fn resume(&mut self, budget: &mut Budget) -> Result<Progress> {
        let progress = self.drive(budget).inspect_err(|_| self.cancel());
        self.vm.console.flush_after(progress)
    }

    fn drive(&mut self, budget: &mut Budget) -> Result<Progress> {
        while self.vm.is_running() || self.vm.runtime().queue.has_work() {
            if !self.vm.is_running() {
                let driver = self.driver.take().map_or_else(|| queue::driver(&self.vm), Ok)?;
                self.vm.start(self.driver.insert(driver).clone())?;
            }
            self.vm.frames_at_error = Some(Vec::new());
            let outcome = self.vm.resume(budget);
            let frames = self.vm.frames_at_error.take().unwrap_or_default();
            match outcome {
                Ok(progress) => return Ok(progress),
                Err(error) => fallback::recover(&mut self.vm, error, frames)?,
            }
            if budget.is_spent() {
                return Ok(Progress::Suspended);
            }
        }
        Ok(Progress::Finished)
    }

    /// Discards what is left of the program, with its open scopes and saved stacks.
    pub fn cancel(&mut self) {
        self.vm.abandon();
        let runtime = self.vm.runtime_mut();
        runtime.queue.clear();
        runtime.log.consolation = None;
        variables::unwind(&mut self.vm);
    }

    /// How many errors are in the log.
    pub fn logged_errors(&self) -> usize {
        self.vm.runtime().log.entries.len()
    }

    /// The stack as `pprint` would show its values, the top last.
    pub fn stack(&mut self) -> Result<Vec<String>> {
        let innermost = self.vm.stack.values().rsplit(variables::is_floor).next();
        let values = innermost.unwrap_or_default().to_vec();
        values.iter().map(|value| display::show(&mut self.vm, value, Style::Pretty)).collect()
    }

    pub fn statistics(&self) -> Statistics {
        let cache = &self.vm.runtime().cache;
        Statistics { compiled: cache.compiled, fallbacks: cache.fallbacks }
    }
}
