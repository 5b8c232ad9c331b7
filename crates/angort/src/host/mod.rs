//! What words in Rust are written on, a host's and the built-in ones alike. The public types here
//! wrap the engine's, which are free to change.

pub mod arguments;
pub mod context;
pub mod convert;
mod declare;
pub mod error;
pub mod host_type;
pub mod library;
#[cfg(feature = "serde")]
pub mod serde;
pub mod snapshot;
pub mod stack;
pub mod steps;
pub mod value;
pub mod word;
