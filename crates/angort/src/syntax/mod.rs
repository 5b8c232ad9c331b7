//! How Angort is written: its tokens, literals and keywords.

pub mod keywords;
pub mod lexer;
mod literals;
pub mod tokens;

use angort_engine::Error;

pub fn syntax_error(message: impl Into<String>) -> Error {
    Error::exception("ex$syntax", message)
}
