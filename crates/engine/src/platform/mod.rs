//! All that the engine needs of the operating system.

pub mod signals;
pub(crate) mod watchdog;
