//! The public interface. Its types wrap the engine's, which are free to change.

pub mod context;
pub mod convert;
mod convert_traits;
mod declare;
pub mod error;
pub mod frontend;
mod host_trait;
pub mod host_type;
pub mod interpreter;
pub mod library;
#[cfg(feature = "repl")]
pub mod prompt;
mod reference;
#[cfg(feature = "serde")]
pub mod serde;
pub mod session;
pub mod snapshot;
pub mod stack;
pub mod value;
pub mod word;
