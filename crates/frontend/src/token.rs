//! Source text as tokens that lose nothing: spaces, comments and mistakes are tokens too.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Space,
    Comment,
    Name,
    Number,
    /// A string, a character or a heredoc, with its quotes.
    Text,
    /// A string that lacks its end.
    OpenText,
    Punctuation,
    /// What the compiler would refuse.
    Invalid,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    /// Where it is in the source. It is never empty.
    pub bytes: Range<usize>,
}

/// Collects a lexer's tokens in order, and makes what it skips into spaces.
#[derive(Default)]
pub struct Tokens(Vec<Token>);

impl Tokens {
    pub fn push(&mut self, kind: Kind, bytes: Range<usize>) {
        let end = self.0.last().map_or(0, |last| last.bytes.end);
        debug_assert!(end <= bytes.start, "tokens do not overlap");
        if end < bytes.start {
            self.0.push(Token { kind: Kind::Space, bytes: end..bytes.start });
        }
        if !bytes.is_empty() {
            self.0.push(Token { kind, bytes });
        }
    }

    pub fn finish(mut self, source: &str) -> Vec<Token> {
        self.push(Kind::Space, source.len()..source.len());
        self.0
    }
}
