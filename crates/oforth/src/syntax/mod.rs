//! Source text: its lines, its names, and how strings and numbers are spelt.

pub mod numbers;
pub mod quoted;
mod source;
mod tokens;

pub use source::{Medium, Place, Source, SourceLine, is_name_char, is_one_name, possible_ends};
pub use tokens::tokens;

use angort_engine::Error;

/// An error that a script catches as an `Exception`.
#[cold]
pub fn fail(message: impl Into<String>) -> Error {
    Error::exception("Exception", message)
}
