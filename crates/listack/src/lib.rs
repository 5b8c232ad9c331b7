//! The Listack language, for a Rust program to embed.
//!
//! ```
//! let mut listack = angort_listack::Interpreter::new();
//! listack.run("def: 'squares' [Int] {range 1 map {dup .*}}")?;
//! assert_eq!(listack.call::<Vec<i64>>("squares", 3)?, [9, 4, 1]);
//! # Ok::<(), angort_listack::Error>(())
//! ```
//!
//! `docs/listack/embedding.md` has a whole example, and what is special to Listack.
#![warn(missing_docs)]

// Listack is defined by a command queue that rewrites itself, and `evaluate` does just that. For
// definitions and loops, `compile` does the rewriting ahead of time and leaves ordinary engine
// code. Whenever that code meets something it did not foresee, its calls in progress are turned
// back into queue entries, and the queue carries on.
//
// Each module imports only from those above it here.
mod data;

mod syntax;

mod runtime;

mod compile;

mod evaluate;

mod words;

mod semantics;

mod interpreter;

use angort_frontend::embed;

pub use angort_frontend::Jit;
pub use embed::{Budget, Interrupter, Options, Progress};
pub use embed::{Error, ErrorKind, Location, Result, TraceEntry};
pub use embed::{FromScript, IntoScript, IntoWord, Output};
pub use interpreter::Listack;
#[doc(hidden)]
pub use {
    interpreter::{LANGUAGE, Settings},
    runtime::Tracing,
};

/// One program's definitions and data. `H` is the state that the host lends to its words.
pub type Interpreter<H = ()> = embed::Interpreter<Listack, H>;

/// An interpreter with its host's state on loan.
pub type Session<'a, H = ()> = embed::Session<'a, Listack, H>;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/listack/embedding.md")]
struct EmbeddingGuide;
