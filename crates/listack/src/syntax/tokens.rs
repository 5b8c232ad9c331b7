//! What the prompt and tools learn of text from the lexer alone.

use super::lexer::{Lexer, Token};
use crate::data::CHAR_TAG;
use angort_frontend::token::{self, Kind, Tokens};

/// Covers all of any text.
pub fn tokens(source: &str) -> Vec<token::Token> {
    let (mut lexer, mut tokens) = (Lexer::new(source), Tokens::default());
    while let Some(token) = lexer.token().transpose() {
        let text = &source[lexer.extent()];
        let kind = match token {
            Ok(Token::Comment) => Kind::Comment,
            Ok(Token::Scalar(value)) if value.tag() != CHAR_TAG => Kind::Number,
            Ok(Token::Scalar(_) | Token::Text(_)) => Kind::Text,
            Ok(Token::Word { .. }) => Kind::Name,
            Ok(Token::Comma | Token::Defer | Token::Open(_) | Token::Close(_)) => Kind::Punctuation,
            Err(problem) if problem.is_unfinished && !text.starts_with('#') => Kind::OpenText,
            Err(_) => Kind::Invalid,
        };
        tokens.push(kind, lexer.extent());
    }
    tokens.finish(source)
}

/// Tells when text that grows by lines is ready for the parser, reading each line only once.
#[derive(Default)]
pub struct Balance {
    read: usize,
    open_brackets: usize,
    is_deferring: bool,
}

impl Balance {
    pub fn is_ready(&mut self, text: &str) -> bool {
        let (start, mut lexer) = (self.read, Lexer::new(&text[self.read..]));
        loop {
            let token = match lexer.token() {
                Ok(Some(Token::Comment | Token::Comma)) => continue,
                Ok(Some(token)) => token,
                Ok(None) => {
                    self.read = text.len();
                    return self.open_brackets == 0 && !self.is_deferring;
                }
                Err(problem) => return !problem.is_unfinished,
            };
            (self.read, self.is_deferring) =
                (start + lexer.extent().end, matches!(token, Token::Defer));
            match token {
                Token::Open(_) => self.open_brackets += 1,
                Token::Close(_) if self.open_brackets == 0 => return true,
                Token::Close(_) => self.open_brackets -= 1,
                _ => {}
            }
        }
    }
}
