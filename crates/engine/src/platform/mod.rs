//! All that the engine needs of the operating system. The rest of it is plain computation.

pub mod memory;
pub mod signals;
pub mod streams;
pub mod threads;
pub(crate) mod watchdog;

/// A reading of a clock that never goes back.
pub use std::time::Instant;
