//! The part of the Rust interface that `angort` and `angort-plugin` both declare, so that one
//! source compiles against either. Each has its own `Context`, `Value`, `List` and `Result`, so it
//! is written as macros, which use those names from the place where they are called.

mod conversions;
mod host_type;
mod parameters;
