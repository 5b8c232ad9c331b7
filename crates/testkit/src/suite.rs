//! Runs a program in each of the ways that must agree.

use crate::{Captured, Failure, Mode, New, Outcome, Program};
use angort_engine::error::Cause;
use angort_engine::vm::{Budget, Progress};
use angort_frontend::{Config, Descriptor, Frontend, Sink, report};
use std::io::Cursor;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::{Mutex, MutexGuard, PoisonError};

const MOST_VALUES_SHOWN: usize = 50;

/// How a language is tested. Start from [`Suite::new`], and set what differs.
#[derive(Clone)]
pub struct Suite {
    pub language: &'static Descriptor,
    /// In place of the descriptor's, for options that only this language has.
    pub new: Option<New>,
    /// The first is the judge of the others.
    pub modes: Vec<Mode>,
    /// The working folder and signals belong to the process. Programs that mention any of these
    /// take turns, and each run has an empty working folder.
    pub process_words: &'static [&'static str],
    /// Error output goes to [`Outcome::output`] too, in the order that it was written.
    pub joins_streams: bool,
    /// Removes from printed text what may differ between runs, such as addresses.
    pub tidy: fn(&str) -> String,
    /// Code to run before live objects are counted, which drops what only some modes hold.
    pub cleanup: &'static str,
    /// Makes another form of each script, such as the body of a definition, on which the modes
    /// must also agree. What that form prints is not checked.
    pub wrap: Option<fn(&str) -> String>,
}

/// What every mode gave.
#[derive(Debug)]
pub struct Agreement {
    pub outcome: Outcome,
    /// The names of the modes that made machine code.
    pub compiled_in: Vec<&'static str>,
}

impl Suite {
    pub fn new(language: &'static Descriptor) -> Suite {
        Suite {
            language,
            new: None,
            modes: Mode::ALL.into(),
            process_words: &[],
            joins_streams: false,
            tidy: str::to_owned,
            cleanup: "",
            wrap: None,
        }
    }

    /// Runs a program once. Panics if any object outlives the interpreter.
    pub fn run(&self, program: &Program, mode: Mode) -> Outcome {
        self.run_counting(program, mode).0
    }

    /// The judge's outcome, or how another mode differs from it.
    pub fn compare(&self, program: &Program) -> Result<Agreement, String> {
        let judged = self.run(program, self.modes[0]);
        let mut compiled_in = Vec::new();
        for mode in
            self.modes[1..].iter().filter(|mode| mode.is_available() && program.allows(mode))
        {
            let (outcome, units) = self.run_counting(program, *mode);
            self.judge(*mode, outcome, &judged)?;
            if units > 0 {
                compiled_in.push(mode.name);
            }
        }
        Ok(Agreement { outcome: judged, compiled_in })
    }

    pub(crate) fn judge(
        &self,
        mode: Mode,
        mut ours: Outcome,
        judged: &Outcome,
    ) -> Result<(), String> {
        if !mode.counts_objects {
            ours.live_objects = judged.live_objects;
        }
        let Some((ours, theirs)) = ours.difference(judged) else { return Ok(()) };
        let (mode, judge) = (mode.name, self.modes[0].name);
        Err(format!("the modes disagree\n  {mode}: {ours}\n  {judge}: {theirs}"))
    }

    /// With the number of units that were compiled.
    fn run_counting(&self, program: &Program, mode: Mode) -> (Outcome, usize) {
        let mut run = Run::new(self, program, mode);
        run.program();
        let units = run.frontend.vm().compiled_units();
        (run.close(), units)
    }
}

/// One interpreter, at work on a program.
pub(crate) struct Run<'a> {
    pub frontend: Box<dyn Frontend>,
    suite: &'a Suite,
    program: &'a Program,
    mode: Mode,
    output: Captured,
    errors: Captured,
    /// The first error, after which nothing more is run.
    pub error: Option<angort_engine::Error>,
    /// After the interpreter, which may have files in it.
    _folder: Option<WorkingFolder>,
}

impl<'a> Run<'a> {
    pub fn new(suite: &'a Suite, program: &'a Program, mode: Mode) -> Run<'a> {
        let needs_process = suite.process_words.iter().any(|word| program.mentions(word));
        let _folder = needs_process.then(WorkingFolder::enter);
        let (output, errors) = (Captured::default(), Captured::default());
        let config = Config {
            jit: mode.jit,
            output: Some(Sink::new(output.clone())),
            errors: Some(Sink::new(if suite.joins_streams { &output } else { &errors }.clone())),
            ..Config::default()
        };
        let mut frontend = match mode.new.or(suite.new) {
            Some(new) => new(&config, &mode),
            None => (suite.language.new)(&config),
        };
        frontend.vm().console.set_input(Box::new(Cursor::new(program.input.clone())));
        Run { frontend, suite, program, mode, output, errors, error: None, _folder }
    }

    /// Runs the program and its sequels.
    pub fn program(&mut self) {
        let program = self.program;
        match &program.path {
            Some(path) => self.attempt(|frontend| frontend.start_file(path)),
            None => self.text(&program.source),
        }
        for sequel in &program.sequels {
            self.text(sequel);
        }
    }

    pub fn text(&mut self, source: &str) {
        let name = &self.program.name;
        self.attempt(|frontend| frontend.start(name, source));
    }

    fn attempt(&mut self, start: impl FnOnce(&mut dyn Frontend) -> angort_engine::Result<()>) {
        if self.error.is_none() {
            self.error = start(&mut *self.frontend).and_then(|()| self.complete()).err();
        }
    }

    fn complete(&mut self) -> angort_engine::Result<()> {
        let steps = self.mode.is_stressed.then_some(1);
        let stresses_collector = self.mode.is_stressed && self.program.allows_collector_stress();
        loop {
            // Each time, because a script can set the interval too.
            if stresses_collector {
                self.frontend.vm().heap().set_collection_interval(Some(1));
            }
            if self.frontend.resume(&mut Budget { steps, ..Budget::default() })?
                == Progress::Finished
            {
                return self.frontend.finish();
            }
        }
    }

    /// Panics if any object outlives the interpreter.
    pub fn close(mut self) -> Outcome {
        let tidy = self.suite.tidy;
        let mut outcome = Outcome {
            output: tidy(&self.output.text()),
            error_output: tidy(&self.errors.text()),
            stack_depth: self.frontend.stack().len(),
            ..Outcome::default()
        };
        if let Some(error) = self.error.take() {
            if let Cause::Exit(status) = error.cause {
                outcome.exit = Some(status);
            } else {
                let report = tidy(&report::render(&error, false));
                outcome.failure = Some(Failure { message: tidy(&error.message), report });
            }
        }
        let hidden = outcome.stack_depth.saturating_sub(MOST_VALUES_SHOWN);
        let values = self.frontend.stack()[hidden..].to_vec();
        for value in values {
            let shown = self.frontend.show(&value).unwrap_or_else(|error| error.message.clone());
            outcome.stack.push(tidy(&shown));
        }
        outcome.live_objects = self.count_live_objects();
        let heap = Rc::downgrade(self.frontend.vm().heap());
        drop(self.frontend);
        let (name, mode) = (&self.program.name, self.mode.name);
        assert!(heap.strong_count() == 0, "objects outlive the interpreter of {name} ({mode})");
        outcome
    }

    fn count_live_objects(&mut self) -> usize {
        self.frontend.cancel();
        self.frontend.vm().stack.truncate(0);
        if !self.suite.cleanup.is_empty() {
            let started = self.frontend.start("cleanup", self.suite.cleanup);
            let ended = started.and_then(|()| self.frontend.resume(&mut Budget::default()));
            ended.unwrap_or_else(|error| panic!("the cleanup failed: {error}"));
        }
        self.frontend.vm().heap().collect();
        self.frontend.vm().heap().tracked_objects()
    }
}

/// An empty working folder, and the sole use of it and of signals.
struct WorkingFolder {
    previous: PathBuf,
    _folder: tempfile::TempDir,
    _turn: MutexGuard<'static, ()>,
}

impl WorkingFolder {
    fn enter() -> WorkingFolder {
        static PROCESS: Mutex<()> = Mutex::new(());
        let _turn = PROCESS.lock().unwrap_or_else(PoisonError::into_inner);
        let (previous, _folder) = (std::env::current_dir().unwrap(), tempfile::tempdir().unwrap());
        std::env::set_current_dir(&_folder).unwrap();
        WorkingFolder { previous, _folder, _turn }
    }
}

impl Drop for WorkingFolder {
    fn drop(&mut self) {
        std::env::set_current_dir(&self.previous).unwrap();
    }
}
