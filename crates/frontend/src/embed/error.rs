//! Errors, as a host sees them.

use crate::report;
use angort_engine::error::{Call, Cause};
use std::any::Any;
use std::fmt;

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a program stopped. Returned from a word, it is an error that scripts can deal with.
#[derive(Clone)]
pub struct Error(pub(super) angort_engine::Error);

/// The broad kinds of error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An exception that nothing caught. Syntax errors and broken limits are exceptions too.
    Exception,
    /// The script asked to end, or its output was closed: it wants this exit status.
    Exit(i32),
    /// An `Interrupter` or Ctrl-C stopped it.
    Interrupted,
}

/// A place in a script.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's path, or the name given to the source.
    pub file: String,
    /// From 1.
    pub line: u32,
    /// In characters, from 1.
    pub column: u32,
    /// The source text at that place.
    pub text: String,
}

/// A call that was in progress.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceEntry {
    /// `None` at the top level.
    pub word: Option<String>,
    /// What it was doing.
    pub location: Location,
}

impl Error {
    /// An error with this message, for a word to return.
    pub fn new(message: impl Into<String>) -> Error {
        Error(angort_engine::Error::exception("host", message))
    }

    /// Which kind it is.
    pub fn kind(&self) -> ErrorKind {
        ErrorKind::from(&self.0.cause)
    }

    /// Whether the script passed its limit on time or on memory.
    pub fn is_limit(&self) -> bool {
        self.0.is_limit()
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
        report::render(&self.0, colour)
    }
}

/// What a host's code said as it panicked.
pub fn panic_message(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
    format!("panicked: {text}")
}

#[doc(hidden)]
impl From<&Cause> for ErrorKind {
    fn from(cause: &Cause) -> ErrorKind {
        match cause {
            Cause::Exit(status) => ErrorKind::Exit(*status),
            Cause::Interrupted => ErrorKind::Interrupted,
            _ => ErrorKind::Exception,
        }
    }
}

#[doc(hidden)]
impl From<&Call> for TraceEntry {
    fn from(call: &Call) -> TraceEntry {
        let at = &call.location;
        let text = at.text.get(at.bytes.clone()).unwrap_or_default().to_owned();
        let location = Location { file: at.file.clone(), line: at.line, column: at.column, text };
        TraceEntry { word: call.word.clone(), location }
    }
}

#[doc(hidden)]
impl From<angort_engine::Error> for Error {
    fn from(error: angort_engine::Error) -> Error {
        Error(error)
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
