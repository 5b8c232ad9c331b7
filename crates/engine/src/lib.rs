//! The engine behind the `angort` crate: values, heap, code form and interpreter.
//!
//! **This crate is internal.** Its interface changes with any release; hosts use `angort`.
//!
//! The engine knows no language by name. A front end describes a function to a
//! [`code::Builder`], and gives the [`vm::Vm`] a [`vm::Language`] for the cases that the engine
//! has no rule for. `docs/architecture.md` in the repository has the whole picture.

pub mod alarm;
pub mod code;
pub mod console;
pub mod error;
pub mod heap;
pub mod interruptible;
pub mod math;
pub mod number;
pub mod platform;
pub mod raw_bytes;
pub mod snapshot;
pub mod source;
pub mod symbols;
pub mod value;
pub mod vm;

pub use error::{Error, Fault, Result};
pub use value::{Tag, Value};
