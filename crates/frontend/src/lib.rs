//! What the languages share above the engine, and what a language is to the prompt, the commands
//! and the tests.
//!
//! **This crate is internal.** Its interface changes with any release, except for the items that
//! a language's crate exports again.

pub mod report;
