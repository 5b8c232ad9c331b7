//! What every language lets its host choose.

use crate::report;
use angort_engine::vm::tiering::Policy;
use angort_engine::vm::{Language, Vm};
use std::any::Any;
use std::fmt;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// Whether this build can compile to machine code.
pub const HAS_NATIVE_TIER: bool = cfg!(feature = "native");

/// When code is compiled to machine code. Without the `native` feature it never is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Jit {
    /// Hot words and loops, on a background thread.
    #[default]
    Hot,
    /// Only the interpreter runs.
    Never,
    /// Everything, at first use. This is slow, and meant for testing.
    Always,
    /// Everything, specialised on its first use alone. For this project's tests.
    #[doc(hidden)]
    Hasty,
    /// As `Hot`, but hot after a few runs and with no thread, so that a short script takes
    /// the shipped path and takes it every time. For this project's tests.
    #[doc(hidden)]
    Early,
}

impl Jit {
    #[doc(hidden)]
    pub fn policy(self) -> Option<Policy> {
        match self {
            Jit::Never => None,
            Jit::Hot => Some(Policy::DEFAULT),
            Jit::Always => Some(Policy::ALWAYS),
            Jit::Hasty => Some(Policy::HASTY),
            Jit::Early => Some(Policy::EARLY),
        }
    }
}

/// Applies to each machine of an interpreter, its threads' too.
#[derive(Clone, Debug, Default)]
pub struct Config {
    pub jit: Jit,
    pub is_sandboxed: bool,
    /// Even in a sandbox, standard input is the process's own. Otherwise a sandbox has none until
    /// the host supplies one.
    pub keeps_input: bool,
    /// In bytes. The default is half of what the process may use.
    pub max_memory: Option<usize>,
    /// For each call that a host makes. A command sets one limit for its whole run instead.
    pub timeout: Option<Duration>,
    /// What a script gets when it asks for its arguments.
    pub arguments: Vec<String>,
    /// In place of standard output.
    pub output: Option<Sink>,
    /// In place of standard error.
    pub errors: Option<Sink>,
}

impl Config {
    /// A machine for a language, which keeps its own state in it.
    pub fn machine(&self, language: &'static dyn Language, state: impl Any) -> Box<Vm> {
        let mut vm = Vm::new(language, state);
        if let Some(bytes) = self.max_memory {
            vm.heap().set_limit(bytes);
        }
        if self.is_sandboxed {
            vm.enter_sandbox();
        }
        if self.is_sandboxed && !self.keeps_input {
            vm.console.set_input(Box::new(io::empty()));
        }
        if let Some(output) = &self.output {
            vm.console.set_output(Box::new(output.clone()));
        }
        if let Some(errors) = &self.errors {
            vm.console.set_errors(Box::new(errors.clone()));
        }
        #[cfg(feature = "native")]
        if let Some(policy) = self.jit.policy() {
            vm.set_native_tier(Some((Box::new(angort_native::Cranelift::default()), policy)));
        }
        vm
    }

    pub fn colours_output(&self) -> bool {
        self.output.is_none() && report::shows_colour(&io::stdout())
    }

    pub fn colours_errors(&self) -> bool {
        self.errors.is_none() && report::wants_colour()
    }
}

/// A stream that all of an interpreter's threads can write to.
#[derive(Clone)]
pub struct Sink(Arc<Mutex<dyn Write + Send>>);

impl Sink {
    pub fn new(stream: impl Write + Send + 'static) -> Sink {
        Sink(Arc::new(Mutex::new(stream)))
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).flush()
    }
}

impl fmt::Debug for Sink {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Sink")
    }
}
