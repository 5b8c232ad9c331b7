//! No program panics, hangs or leaks, in any language.

mod sandbox;
mod soup;
mod sweep;
mod trial;
