//! Source text to the items of a program.

pub mod lexer;
pub mod parser;
pub mod tokens;

use crate::data::word::{Form, Word};
use angort_engine::Result;
use angort_engine::heap::Heap;
use angort_engine::source::Span;
use angort_engine::symbols::Symbol;
use std::ops::Range;
use std::rc::Rc;

/// What may follow a backslash, besides a number. A character's first spelling is the one shown.
pub const ESCAPES: [(char, char); 13] = [
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
    ('f', '\x0c'),
    ('v', '\x0b'),
    ('a', '\x07'),
    ('b', '\x08'),
    ('e', '\x1b'),
    ('l', '\n'),
    ('c', '\r'),
    ('\\', '\\'),
    ('"', '"'),
    ('\'', '\''),
];

pub struct Problem {
    /// More text could mend it.
    is_unfinished: bool,
    message: String,
    extent: Range<usize>,
}

impl Problem {
    fn wrong(message: impl Into<String>, extent: Range<usize>) -> Problem {
        Problem { is_unfinished: false, message: message.into(), extent }
    }

    fn unfinished(message: impl Into<String>, extent: Range<usize>) -> Problem {
        Problem { is_unfinished: true, ..Problem::wrong(message, extent) }
    }
}

/// What the parser needs of an interpreter.
pub trait Names {
    fn heap(&self) -> &Rc<Heap>;
    fn intern(&mut self, name: &str) -> Result<Symbol>;
    /// Records where a word is written.
    fn place(
        &mut self,
        name: &str,
        form: Form,
        namespace: Option<&str>,
        span: Span,
    ) -> Result<Word>;
    fn class(&self, word: Word) -> Class;
}

/// How a word's present meaning affects the way it is read.
pub enum Class {
    Sugar,
    /// A bracket straight after it does not hold its arguments.
    Immediate,
    Ordinary,
}
