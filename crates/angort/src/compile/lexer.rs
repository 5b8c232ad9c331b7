//! The tokens of one line.

use super::literals;
use crate::runtime::exceptions::syntax;
use angort_engine::number::Number;
use angort_engine::source::{Line, Span};
use angort_engine::{Error, Result};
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
        syntax(format!("expected {wanted}, but found {found}")).at(&self.span)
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

    fn token(&mut self, kind: Kind, length: usize) -> Token {
        Token { kind, span: self.span(length) }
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
        let line = self.line.clone();
        // A byte-order mark turns up mid-file when files are joined.
        let rest =
            line.text[self.at..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        self.at = line.text.len() - rest.len();
        let Some(first) = rest.chars().next().filter(|first| *first != '#') else {
            return Ok(self.token(Kind::End, 0));
        };
        if PAIRS.iter().any(|pair| rest.starts_with(pair)) {
            return Ok(self.token(Kind::Punctuation, 2));
        }
        match (first, word_length(rest)) {
            ('"' | '\'', _) => match literals::string(rest) {
                Ok((text, length)) => Ok(self.token(Kind::Text(text), length)),
                Err((error, bytes)) => {
                    self.at += bytes.start;
                    Err(error.at(&self.span(bytes.len())))
                }
            },
            _ if let Some(message) = angort_engine::error::curly_quote(first) => {
                Err(syntax(message).at(&self.span(first.len_utf8())))
            }
            (_, 0) => Ok(self.token(Kind::Punctuation, 1)),
            ('0'..='9' | '-' | '.', length) => {
                let length = length + exponent_length(rest, length);
                let span = self.span(length);
                let number = literals::number(&rest[..length]).map_err(|error| error.at(&span))?;
                Ok(Token { kind: number.map_or(Kind::Name, Kind::Number), span })
            }
            (_, length) => Ok(self.token(Kind::Name, length)),
        }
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
