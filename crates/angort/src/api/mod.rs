//! Interpreters, and running code in them.

pub mod documentation;
pub mod frontend;
pub mod interpreter;
pub mod options;
#[cfg(feature = "repl")]
pub mod prompt;
mod reference;
pub mod session;
