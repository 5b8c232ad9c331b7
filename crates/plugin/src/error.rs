//! Errors, as a plugin sees them.
#![allow(unsafe_code)]

use crate::link::{Link, Owned, c_text};
use angort_abi::{self as abi, CText};
use std::ffi::CStr;
use std::fmt;
use std::rc::Rc;

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something failed. Returned from a word, it is an exception that scripts can catch.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    exception: String,
    message: String,
    help: Option<String>,
    /// The interpreter's own error, with its trace and data.
    original: Option<Rc<Owned>>,
}

/// The broad kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An exception that nothing caught.
    Exception,
    /// The script wants to end with this status.
    Exit(i32),
    /// The script was interrupted.
    Interrupted,
}

impl Error {
    /// An exception with this symbol, such as `ex$failed`, and this message as its data.
    pub fn new(exception: impl Into<String>, message: impl Into<String>) -> Error {
        let (exception, message) = (exception.into(), message.into());
        Error { kind: ErrorKind::Exception, exception, message, help: None, original: None }
    }

    /// Adds advice, which reports show under the message.
    pub fn with_help(self, help: impl Into<String>) -> Error {
        Error { help: Some(help.into()), ..self }
    }

    /// Which kind it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The symbol that a `catch` would name.
    pub fn exception(&self) -> Option<&str> {
        (self.kind == ErrorKind::Exception).then_some(&self.exception)
    }

    /// The cause, in a sentence.
    pub fn message(&self) -> &str {
        &self.message
    }

    pub(crate) fn take(link: Link, kind: ErrorKind) -> Error {
        let [exception, message] = [abi::ERROR_NAME, abi::ERROR_MESSAGE].map(|part| {
            // SAFETY: it is never null, and lasts while the error is pending.
            unsafe { CStr::from_ptr((link.api.error_text)(link.a, part)) }.to_string_lossy().into()
        });
        let caught = Owned { link, handle: (link.api.catch_error)(link.a) };
        Error { kind, exception, message, help: None, original: Some(Rc::new(caught.kept())) }
    }

    pub(crate) fn raise(self, link: Link) {
        let Link { api, a, .. } = link;
        match self.original.as_ref().filter(|original| original.link.a == a) {
            Some(original) => (api.rethrow)(a, original.handle),
            None => (api.fail)(
                a,
                CText::new(&c_text(&self.exception)),
                CText::new(&c_text(&self.message)),
            ),
        }
        if let Some(help) = &self.help {
            (api.advise)(a, CText::new(&c_text(help)));
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.exception, self.message)
    }
}

impl std::error::Error for Error {}
