//! From source text to definitions, and from those to the engine's code.

pub mod catching;
mod compiler;
pub mod dispatch;
mod drafts;
mod language;
pub mod lower;
mod nesting;
mod parsing;
mod probe;
pub mod reader;

pub use language::Rules;
