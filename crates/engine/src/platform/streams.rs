//! The process's standard streams.

use std::io::{self, BufRead, IsTerminal, Write};

pub fn output() -> Box<dyn Write> {
    Box::new(io::stdout())
}

pub fn errors() -> Box<dyn Write> {
    Box::new(io::stderr())
}

/// Locked only while reading, so that a line editor can share it.
pub fn with_input<T>(read: impl FnOnce(&mut dyn BufRead) -> T) -> T {
    read(&mut io::stdin().lock())
}

pub fn is_input_terminal() -> bool {
    io::stdin().is_terminal()
}

pub fn is_output_terminal() -> bool {
    io::stdout().is_terminal()
}
