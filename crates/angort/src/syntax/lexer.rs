//! The tokens of one line.

use super::literals;
use super::syntax_error;
use angort_engine::number::Number;
use angort_engine::source::{Line, Span};
use angort_engine::{Error, Result};
use std::ops::Range;
use std::rc::Rc;

const PAIRS: [&str; 10] = ["!=", "<=", ">=", "?`", "!`", "!+", "!-", "<<", ">>", "??"];
const PUNCTUATION: &str = "{}()[],<>=+/-*;.!?@:#&|%`";

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Number(Number),
    Text(String),
    Name,
    Punctuation,
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

impl Token {
    pub fn text(&self) -> &str {
        self.span.text()
    }

    pub fn is(&self, punctuation: &str) -> bool {
        self.kind == Kind::Punctuation && self.text() == punctuation
    }

    /// The error for finding this token in place of something else.
    pub fn unexpected(&self, wanted: &str) -> Error {
        let found = match self.kind {
            Kind::End => "the end of the line".into(),
            _ => format!("'{}'", self.text()),
        };
        syntax_error(format!("expected {wanted}, but found {found}")).at(&self.span)
    }
}

/// Whether a character can be part of a name, wherever it stands.
pub fn is_name_char(c: char) -> bool {
    !c.is_whitespace() && !PUNCTUATION.contains(c)
}

#[derive(Clone)]
pub struct Lexer {
    line: Rc<Line>,
    at: usize,
}

impl Lexer {
    pub fn new(line: Rc<Line>) -> Lexer {
        Lexer { line, at: 0 }
    }

    fn span(&mut self, length: usize) -> Span {
        self.at += length;
        Span { line: self.line.clone(), bytes: self.at - length..self.at }
    }

    /// Takes the next token if it is this punctuation.
    pub fn accept(&mut self, punctuation: &str) -> bool {
        let mut ahead = self.clone();
        let matches = ahead.next().is_ok_and(|token| token.is(punctuation));
        if matches {
            *self = ahead;
        }
        matches
    }

    pub fn next(&mut self) -> Result<Token> {
        let rest = skip_space(&self.line.text[self.at..]);
        self.at = self.line.text.len() - rest.len();
        match scan(rest) {
            Ok((kind, length)) => Ok(Token { kind, span: self.span(length) }),
            Err((error, bytes)) => {
                self.at += bytes.start;
                Err(error.at(&self.span(bytes.len())))
            }
        }
    }
}

pub fn opens_heredoc(line: &str) -> bool {
    line.starts_with("--")
}

pub(super) fn skip_space(text: &str) -> &str {
    // A byte-order mark turns up mid-file when files are joined.
    text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

/// The token that the rest of a line starts with, and its length. An error comes with the bytes at
/// fault.
pub(super) fn scan(text: &str) -> Result<(Kind, usize), (Error, Range<usize>)> {
    let Some(first) = text.chars().next().filter(|first| *first != '#') else {
        return Ok((Kind::End, 0));
    };
    if PAIRS.iter().any(|pair| text.starts_with(pair)) {
        return Ok((Kind::Punctuation, 2));
    }
    if first == '"' || first == '\'' {
        return literals::string(text).map(|(string, length)| (Kind::Text(string), length));
    }
    if let Some(message) = angort_engine::error::curly_quote(first) {
        return Err((syntax_error(message), 0..first.len_utf8()));
    }
    match (first, word_length(text)) {
        (_, 0) => Ok((Kind::Punctuation, 1)),
        ('0'..='9' | '-' | '.', length) => {
            let length = length + exponent_length(text, length);
            let number = literals::number(&text[..length]).map_err(|error| (error, 0..length))?;
            Ok((number.map_or(Kind::Name, Kind::Number), length))
        }
        (_, length) => Ok((Kind::Name, length)),
    }
}

/// Punctuation ends a word, except for a `-` or `.` just before a digit.
fn word_length(text: &str) -> usize {
    let joins = |at: usize| matches!(text.as_bytes()[at..], [b'-' | b'.', b'0'..=b'9', ..]);
    let end = text.char_indices().find(|(at, c)| !is_name_char(*c) && !joins(*at));
    end.map_or(text.len(), |(at, _)| at)
}

/// The rest of a number such as `1e+3`, whose `+` would otherwise end it.
fn exponent_length(text: &str, length: usize) -> usize {
    let (word, rest) = text.split_at(length);
    let is_mantissa =
        word.strip_suffix(['e', 'E']).is_some_and(|digits| digits.parse::<f64>().is_ok());
    match rest.as_bytes() {
        [b'+', b'0'..=b'9', ..] if is_mantissa => 1 + word_length(&rest[1..]),
        _ => 0,
    }
}
