//! The Oforth language on the Angort engine.
//!
//! **This crate is internal.** It serves the `oforth` command, and its interface changes with any
//! release.
//!
//! ```
//! use angort_oforth::{Interpreter, Options};
//!
//! let mut oforth = Interpreter::new(Options::default());
//! oforth.run("example", ": twice 2 * ;")?;
//! assert_eq!(oforth.run("example", "1 0 /").unwrap_err().message, "Division by zero error");
//! # Ok::<(), angort_engine::Error>(())
//! ```

mod code;
mod dictionary;
mod interpreter;
mod options;
mod prompt;
mod reader;
pub mod reference;
mod runtime;
mod tasks;
mod words;

pub use interpreter::Interpreter;
pub use options::{Capture, Options};
pub use prompt::LANGUAGE;
