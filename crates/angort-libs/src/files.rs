//! The shared file services, with their failures as Angort's exceptions.

use angort::{Context, Error, Result};
use angort_frontend::files::{self, Access, Failure, Refusal};
use std::io;

pub use files::text::with_plain_line_ends;

/// `verb` completes "cannot …", as in `"write to"`.
pub fn failure(verb: &str, path: &str, cause: impl ToString) -> Error {
    exception(Failure::because(verb, path, &cause.to_string()))
}

#[cold]
pub fn exception(failure: Failure) -> Error {
    match failure {
        Failure::Stopped(error) => error.into(),
        Failure::Sandboxed(what) => {
            Error::new("ex$notsup", format!("a sandboxed interpreter cannot {what}"))
        }
        Failure::Refused(refusal) => {
            let error = Error::new("ex$failed", refusal.message());
            match refusal.help {
                Some(help) => error.with_help(help),
                None => error,
            }
        }
    }
}

/// One exception for all the writes that failed while no script could be told.
pub fn report(failures: Vec<Refusal>) -> Result<()> {
    if failures.is_empty() {
        return Ok(());
    }
    let messages: Vec<_> = failures.iter().map(Refusal::message).collect();
    Err(Error::new("ex$failed", messages.join("; ")))
}

pub fn write_whole(cx: &mut Context, path: &str, bytes: &[u8]) -> Result<()> {
    files::write(cx.vm(), path, Access::WRITE, bytes).map_err(exception)
}

/// A whole text file, or why it cannot be opened.
pub fn try_read_text(cx: &mut Context, path: &str) -> Result<io::Result<String>> {
    files::try_read_text(cx.vm(), path).map_err(exception)
}

pub fn read_text(cx: &mut Context, path: &str) -> Result<String> {
    files::read_text(cx.vm(), path).map_err(exception)
}
