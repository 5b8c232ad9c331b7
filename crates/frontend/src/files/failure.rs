//! Why a request to the operating system came to nothing.

use angort_engine::Error;
use angort_engine::vm::Vm;
use std::io;

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// An interrupt, a limit or another error of the machine, to be passed on as it is.
    Stopped(Error),
    /// Completes "a sandboxed interpreter cannot …".
    Sandboxed(&'static str),
    Refused(Box<Refusal>),
}

#[derive(Debug)]
pub struct Refusal {
    /// Completes "cannot …", as in "write to log.txt".
    pub action: String,
    pub cause: io::Error,
    pub help: Option<&'static str>,
}

impl Failure {
    #[cold]
    pub fn new(verb: &str, object: &str, cause: io::Error) -> Failure {
        Failure::Refused(Box::new(Refusal::new(verb, object, cause)))
    }

    /// For a cause that the system has no number for.
    #[cold]
    pub fn because(verb: &str, object: &str, reason: &str) -> Failure {
        Failure::new(verb, object, io::Error::other(reason))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Stopped(error)
    }
}

impl Refusal {
    pub fn new(verb: &str, object: &str, cause: io::Error) -> Refusal {
        Refusal { action: format!("{verb} {object}"), cause, help: None }
    }

    /// "cannot read x: No such file or directory"
    pub fn message(&self) -> String {
        let cause = self.cause.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        format!("cannot {}: {cause}", self.action)
    }

    /// "cannot read x: No such file or directory (os error 2)"
    pub fn message_with_number(&self) -> String {
        format!("cannot {}: {}", self.action, self.cause)
    }
}

/// Fails in a sandbox. `what` completes "a sandboxed interpreter cannot …".
pub fn require_access(vm: &Vm, what: &'static str) -> Result<()> {
    if vm.is_sandboxed() { Err(Failure::Sandboxed(what)) } else { Ok(()) }
}
