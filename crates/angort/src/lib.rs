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

// Each imports only from those before it: syntax, runtime, host, compile, words, api, capi, entry.
mod api;
mod capi;
mod compile;
mod entry;
mod host;
mod runtime;
mod syntax;
mod words;

pub use angort_frontend::Jit;
pub use angort_frontend::embed::{Budget, ErrorKind, Interrupter, Location, Progress, TraceEntry};
pub use api::documentation::{LibraryInfo, WordInfo};
pub use api::interpreter::Interpreter;
pub use api::options::Options;
#[cfg(feature = "repl")]
pub use api::prompt::Prompt;
pub use api::session::Session;
#[doc(hidden)]
pub use capi::table_for_hosts;
#[doc(hidden)]
pub use entry::LANGUAGE;
pub use host::context::{Context, decode_text, is_utf16};
pub use host::convert::{FromValue, IntoValue, Symbol};
pub use host::error::{Error, Result};
pub use host::host_type::{HostType, Operator};
pub use host::library::{Declaration, Library};
#[cfg(feature = "serde")]
pub use host::serde::Serde;
pub use host::snapshot::Snapshot;
pub use host::stack::Stack;
pub use host::value::{Hash, List, Value};
pub use host::word::{IntoWord, Output, Parameter};
pub use runtime::LANGUAGE_VERSION;

#[cfg(all(doctest, feature = "repl", feature = "serde"))]
#[doc = include_str!("../../../docs/embedding.md")]
struct EmbeddingGuide;
