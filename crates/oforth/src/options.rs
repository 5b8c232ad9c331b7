//! How to make an interpreter.

use crate::runtime::lock;
use angort_engine::vm::Vm;
use angort_frontend::Config;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

#[derive(Clone, Debug)]
pub struct Options {
    pub config: Config,
    /// The most threads that run tasks.
    pub workers: usize,
    /// The calls and loop repeats after which a task is pre-empted.
    pub steps_per_turn: u64,
    /// Keeps tasks off the main thread, so that they go on while the user types.
    pub has_prompt: bool,
    /// An exception in redirected input ends only its line, as it does at a prompt.
    pub survives_errors: bool,
    pub checks_assertions: bool,
    pub runs_tests: bool,
    /// Where packages and files are looked for, after the working folder.
    pub paths: Vec<PathBuf>,
    /// Takes standard output and standard error in place of the process's own.
    pub capture: Option<Capture>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            config: Config::default(),
            workers: 1,
            steps_per_turn: 100_000,
            has_prompt: false,
            survives_errors: false,
            checks_assertions: false,
            runs_tests: false,
            paths: Vec::new(),
            capture: None,
        }
    }
}

impl Options {
    pub fn cores() -> usize {
        std::thread::available_parallelism().map_or(1, usize::from)
    }

    pub(crate) fn configure(&self, vm: &mut Vm) {
        if let Some(capture) = &self.capture {
            vm.console.set_output(Box::new(capture.clone()));
            vm.console.set_errors(Box::new(capture.clone()));
        }
    }
}

/// What every worker of an interpreter has printed.
#[derive(Clone, Debug, Default)]
pub struct Capture(Arc<Mutex<Vec<u8>>>);

impl Capture {
    pub fn take(&self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut *lock(&self.0))).into_owned()
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
