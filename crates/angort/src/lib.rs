//! Angort, Jim Finnis's stack language, as the control language of a Rust program.
//!
//! ```
//! use angort::Interpreter;
//!
//! struct Rover { speeds: [i32; 6] }
//!
//! let mut angort = Interpreter::<Rover>::for_host();
//! angort.library("rover").import().word(
//!     "drive",
//!     "(speed wheel --) set one wheel's speed",
//!     |rover: &mut Rover, speed: i32, wheel: usize| rover.speeds[wheel % 6] = speed,
//! );
//! let mut rover = Rover { speeds: [0; 6] };
//! angort.with(&mut rover).run("6 each {100 i drive}")?;
//! assert_eq!(rover.speeds, [100; 6]);
//! # Ok::<(), angort::Error>(())
//! ```
//!
//! An [`Interpreter`] holds a program's definitions and data. Declare words in a [`Library`], then
//! run code in a [`Session`], which borrows the host's state only for as long as it lives.
//!
//! An interpreter stays on the thread that made it, which needs 1 MB of free stack. Any number can
//! run side by side.
#![warn(missing_docs)]

mod api;
mod capi;
mod compile;
mod runtime;
mod syntax;
mod words;

pub use angort_frontend::Jit;
pub use angort_frontend::embed::{Budget, ErrorKind, Interrupter, Location, Progress, TraceEntry};
pub use api::context::{Context, decode_text, is_utf16};
pub use api::convert::{FromValue, IntoValue, Symbol};
pub use api::error::{Error, Result};
#[doc(hidden)]
pub use api::frontend::LANGUAGE;
pub use api::host_type::{HostType, Operator};
pub use api::interpreter::{Interpreter, Options};
pub use api::library::{Declaration, Library, LibraryInfo, WordInfo};
#[cfg(feature = "repl")]
pub use api::prompt::Prompt;
#[cfg(feature = "serde")]
pub use api::serde::Serde;
pub use api::session::Session;
pub use api::snapshot::Snapshot;
pub use api::stack::Stack;
pub use api::value::{Hash, List, Value};
pub use api::word::{IntoWord, Output, Parameter};
#[doc(hidden)]
pub use capi::table_for_hosts;

/// The version of the language that this crate implements, as `version` gives it.
pub const LANGUAGE_VERSION: &str = "4.16.0";

#[cfg(all(doctest, feature = "repl", feature = "serde"))]
#[doc = include_str!("../../../docs/embedding.md")]
struct EmbeddingGuide;
