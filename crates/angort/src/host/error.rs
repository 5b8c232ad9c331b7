//! Errors, as a host sees them.

use crate::runtime::exceptions;
use angort_engine::error::Cause;
use angort_frontend::embed::{ErrorKind, Location, TraceEntry, panic_message};
use std::any::Any;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a program stopped. Returned from a word, it is an exception that scripts can catch.
///
/// ```
/// let error = angort::Interpreter::new().run("1\n0 /").unwrap_err();
/// assert_eq!(error.exception(), Some("ex$divzero"));
/// assert_eq!(error.message(), "division by zero");
/// assert_eq!(error.location().map(|at| (at.line, at.column)), Some((2, 3)));
/// ```
#[derive(Clone)]
pub struct Error(angort_engine::Error);

impl Error {
    /// An exception with this symbol, such as `ex$failed`, and this message as its data.
    pub fn new(exception: impl Into<String>, message: impl Into<String>) -> Error {
        Error(angort_engine::Error::exception(exception.into(), message))
    }

    /// Adds advice, which reports show under the message.
    pub fn with_help(self, help: impl Into<String>) -> Error {
        Error(self.0.with_help(help.into()))
    }

    /// Which kind it is.
    pub fn kind(&self) -> ErrorKind {
        ErrorKind::from(&self.0.cause)
    }

    /// The symbol that a `catch` would name.
    pub fn exception(&self) -> Option<&str> {
        match &self.0.cause {
            Cause::Exception(name) => Some(name),
            _ => None,
        }
    }

    /// The cause, in a sentence.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it happened, if that was in a script.
    pub fn location(&self) -> Option<Location> {
        self.trace().next().map(|entry| entry.location)
    }

    /// The calls in progress, innermost first. Of a deep recursion, only both ends.
    pub fn trace(&self) -> impl Iterator<Item = TraceEntry> {
        self.0.trace.iter().map(TraceEntry::from)
    }

    /// The message, the source line underlined and the trace, optionally in terminal colours.
    pub fn report(&self, colour: bool) -> String {
        angort_frontend::report::render(&self.0, colour)
    }
}

/// Runs a host's code. A panic that unwound through the machine would leave its calls half made,
/// so it becomes an exception.
#[inline(always)]
pub(crate) fn contain_panic<T, E: From<Error>>(run: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|payload| Err(panicked(payload).into()))
}

#[cold]
fn panicked(payload: Box<dyn Any + Send>) -> Error {
    exceptions::complaint("ex$panic", panic_message(&*payload)).into()
}

#[doc(hidden)]
impl From<angort_engine::Error> for Error {
    fn from(mut error: angort_engine::Error) -> Error {
        if let Cause::Fault(fault) = error.cause {
            error.cause = Cause::Exception(exceptions::name_of(fault).into());
        }
        Error(error)
    }
}

#[doc(hidden)]
impl From<Error> for angort_engine::Error {
    fn from(error: Error) -> angort_engine::Error {
        error.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Shows the whole report, so that `unwrap` and a failing `main` are readable.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report(false))
    }
}

impl std::error::Error for Error {}
