//! The Listack language, behind the `listack` command.
//!
//! **This crate is internal.** Its interface changes with any release.
//!
//! Listack is defined by a command queue that rewrites itself, and `queue` does just that. For
//! definitions and loops, `compile` does the rewriting ahead of time and leaves ordinary engine
//! code. Whenever that code meets something it did not foresee, its calls in progress are turned
//! back into queue entries, and the queue carries on.
//!
//! ```
//! use angort_listack::{Interpreter, Options};
//!
//! let mut listack = Interpreter::new(&Options::default());
//! listack.run("example", "1 ... 4 map {dup .*} reduce {.+}")?;
//! assert_eq!(listack.stack()?, ["30"]);
//! # Ok::<(), angort_engine::Error>(())
//! ```

mod compile;
mod data;
mod interpreter;
mod parse;
mod prompt;
mod queue;
mod runtime;
mod words;

pub use interpreter::{Interpreter, Options, Statistics};
pub use prompt::LANGUAGE;
pub use runtime::Tracing;
