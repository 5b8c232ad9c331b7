//! The Oforth language, to embed in a Rust program.
//!
//! ```
//! let mut oforth = angort_oforth::Interpreter::new();
//! oforth.word("hypot", "(x y -- z) The distance from the origin.", |x: f64, y: f64| x.hypot(y))?;
//! oforth.run(": near?( x y )  x y hypot 10 < ;")?;
//! assert!(oforth.call::<bool>("near?", (3, 4))?);
//! assert_eq!(oforth.eval::<Vec<i64>>("3 seq map( #sq )")?, [1, 4, 9]);
//! # Ok::<(), angort_oforth::Error>(())
//! ```
//!
//! [`Options`] sets limits and the sandbox, and a [`Session`] runs a program a little at a time.
//! `docs/oforth/embedding.md` tells how objects are converted, and what becomes of tasks.
#![warn(missing_docs)]

mod compile;
mod interpreter;
mod runtime;
mod syntax;
mod words;

use angort_frontend::embed;

pub use angort_frontend::Jit;
pub use angort_frontend::embed::{
    Budget, Error, ErrorKind, FromScript, Interrupter, IntoScript, IntoWord, Location, Options,
    Output, Progress, Result, TraceEntry,
};
pub use interpreter::Oforth;
#[doc(hidden)]
pub use {interpreter::LANGUAGE, runtime::Settings};

/// One program's definitions, data and tasks. `H` is the state that the host lends to its words.
pub type Interpreter<H = ()> = embed::Interpreter<Oforth, H>;

/// An [`Interpreter`] with its host's state on loan.
pub type Session<'a, H = ()> = embed::Session<'a, Oforth, H>;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/oforth/embedding.md")]
struct EmbeddingGuide;
