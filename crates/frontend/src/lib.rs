//! What the languages share above the engine, and what a language is to the prompt, the commands
//! and the tests: a [`Descriptor`], which makes a [`Frontend`] from a [`Config`].
//!
//! **This crate is internal.** Its interface changes with any release, except for the items that
//! a language's crate exports again.

pub mod calls;
mod config;
pub mod effect;
pub mod embed;
pub mod files;
pub mod float;
pub mod help;
mod language;
pub mod process;
pub mod random;
pub mod reference;
pub mod report;
pub mod terminal_modes;
pub mod token;
pub mod waiting;
pub mod word;
#[cfg(feature = "zones")]
pub mod zones;

pub use config::{Config, HAS_NATIVE_TIER, Jit, Sink};
pub use language::{Descriptor, Frontend, Origin};
