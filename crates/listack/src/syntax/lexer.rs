//! Source text to tokens.

use super::{ESCAPES, Problem};
use crate::data::word::Form;
use crate::data::{BLOCK_TAG, OBJECT_TAG, SEQ_TAG, character};
use angort_engine::error::curly_quote;
use angort_engine::{Tag, Value};
use std::ops::Range;

pub enum Token<'a> {
    Scalar(Value),
    Text(String),
    Word { name: &'a str, form: Form, namespace: Option<&'a str> },
    Defer,
    Comment,
    Comma,
    Open(Tag),
    Close(Tag),
}

/// Longer ones first.
pub const BRACKETS: [(&str, &str, Tag); 4] =
    [("($", "$)", OBJECT_TAG), ("(", ")", SEQ_TAG), ("[", "]", Tag::LIST), ("{", "}", BLOCK_TAG)];
/// Words that are spelt with characters that no name may have.
const PUNCTUATION: [&str; 4] = ["|>", "<|", "...", "..<"];

/// The spelling that runs a word on what the stack holds.
pub fn postfix(name: &str) -> String {
    if PUNCTUATION.contains(&name) { name.into() } else { format!(".{name}") }
}

/// A word's name without its form and namespace. Any other text stays as it is.
pub fn bare_name(spelling: &str) -> &str {
    let mut lexer = Lexer::new(spelling);
    match lexer.token() {
        Ok(Some(Token::Word { name, .. })) if lexer.rest().is_empty() => name,
        _ => spelling,
    }
}

pub fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || "_!~$%^&*-+=<>?/".contains(c)
}

/// The name that the text starts with. A digit belongs to it only after a letter or underscore.
pub fn leading_name(text: &str) -> &str {
    let mut has_letter = false;
    let end = text.char_indices().find(|&(at, c)| {
        has_letter |= c.is_alphabetic() || c == '_';
        let closes = text[at..].starts_with("<|") || text[at..].starts_with("$)");
        closes || !is_name_char(c) || c.is_numeric() && !has_letter
    });
    &text[..end.map_or(text.len(), |(at, _)| at)]
}

/// The number that the text starts with, or `None` if that is out of range, and its length.
pub fn leading_number(text: &str) -> Option<(Option<Value>, usize)> {
    let bytes = text.as_bytes();
    let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    let digits = |from: usize| {
        from + bytes[from..].iter().take_while(|b| b.is_ascii_digit() || **b == b'_').count()
    };
    let start = usize::from(text.starts_with('-'));
    let whole = if is_digit(start) { digits(start) } else { start };
    let mut end = whole;
    if bytes.get(end) == Some(&b'.') {
        if is_digit(end + 1) {
            end = digits(end + 1);
            let exponent = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'-' | b'+')));
            if matches!(bytes.get(end), Some(b'e' | b'E')) && is_digit(exponent) {
                end = digits(exponent);
            }
        } else if whole > start && text[end + 1..].chars().next().is_none_or(is_blank) {
            end += 1;
        }
    }
    if end == start {
        return None;
    }
    let spelling = text[..end].replace('_', "");
    let value = if end == whole {
        spelling.parse().ok().map(Value::long)
    } else {
        spelling.parse().ok().filter(|x: &f64| x.is_finite()).map(Value::double)
    };
    Some((value, end))
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || c == ','
}

pub struct Lexer<'a> {
    source: &'a str,
    at: usize,
    /// Where the current token starts.
    start: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a str) -> Lexer<'a> {
        Lexer { source, at: 0, start: 0 }
    }

    /// Of the latest token.
    pub fn extent(&self) -> Range<usize> {
        self.start..self.at
    }

    fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.rest().starts_with(text);
        self.at += if is_next { text.len() } else { 0 };
        is_next
    }

    fn take(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|c| self.at += c.len_utf8())
    }

    fn skip_to(&mut self, ends: impl Fn(char) -> bool) -> &'a str {
        let skipped = self.rest().split(ends).next().unwrap_or_default();
        self.at += skipped.len();
        skipped
    }

    fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::wrong(message, self.extent())
    }

    fn comment(&mut self) -> Result<Token<'a>, Problem> {
        if self.eat("#:") {
            let opener = self.extent();
            let Some(length) = self.rest().find(".#") else {
                self.at = self.source.len();
                return Err(Problem::unfinished("this comment has no '.#'", opener));
            };
            self.at += length + ".#".len();
        } else if self.at == 0 && self.eat("#!") {
            self.skip_to(|c| c == '\n');
        } else if self.skip_to(char::is_whitespace) == "#" {
            self.skip_to(|c| c == '\n' || c == '\r');
        }
        Ok(Token::Comment)
    }

    /// A problem leaves the lexer past the text that has it.
    pub fn token(&mut self) -> Result<Option<Token<'a>>, Problem> {
        self.skip_to(|c| !c.is_whitespace());
        self.start = self.at;
        let Some(first) = self.rest().chars().next() else { return Ok(None) };
        let subtracts =
            first == '-' && self.source[..self.at].ends_with(|c: char| c.is_ascii_digit());
        if let Some((value, length)) = leading_number(self.rest()).filter(|_| !subtracts) {
            self.at += length;
            let value = value.ok_or_else(|| self.problem("this number does not fit in 64 bits"))?;
            return Ok(Some(Token::Scalar(value)));
        }
        for (opener, closer, kind) in BRACKETS {
            if self.eat(opener) {
                return Ok(Some(Token::Open(kind)));
            } else if self.eat(closer) {
                return Ok(Some(Token::Close(kind)));
            }
        }
        if let Some(name) = PUNCTUATION.into_iter().find(|name| self.eat(name)) {
            return Ok(Some(Token::Word { name, form: Form::Infix, namespace: None }));
        }
        Ok(Some(match first {
            _ if self.eat("\\") => Token::Defer,
            _ if self.eat("`") => {
                let c = self.take().ok_or_else(|| self.problem("a character must follow '`'"))?;
                Token::Scalar(character(self.unescaped(c)?))
            }
            _ if self.eat(",") => Token::Comma,
            '#' => self.comment()?,
            '"' | '\'' => self.string()?,
            _ => self.word()?,
        }))
    }

    fn string(&mut self) -> Result<Token<'a>, Problem> {
        let (quote, mut text, opener) = (self.take(), String::new(), self.extent());
        let mut first_problem = None;
        while let Some(c) = self.take() {
            if Some(c) == quote {
                return first_problem.map_or(Ok(Token::Text(text)), Err);
            }
            // However the file ends its lines.
            if c == '\r' {
                self.eat("\n");
                text.push('\n');
            } else {
                match self.unescaped(c) {
                    Ok(c) => text.push(c),
                    Err(problem) => _ = first_problem.get_or_insert(problem),
                }
            }
        }
        Err(first_problem.unwrap_or(Problem::unfinished("this string is never closed", opener)))
    }

    /// The character just taken, or what the escape that it starts stands for.
    fn unescaped(&mut self, c: char) -> Result<char, Problem> {
        if c != '\\' {
            return Ok(c);
        }
        let start = self.at - 1;
        let (radix, most) = if self.eat("x") { (16, 2) } else { (10, 3) };
        let digits = self.rest().chars().take(most).take_while(|c| c.is_digit(radix)).count();
        let meaning = if digits > 0 || radix == 16 {
            self.at += digits;
            u8::from_str_radix(&self.source[self.at - digits..self.at], radix).ok().map(char::from)
        } else {
            let letter = self.take();
            ESCAPES.iter().find(|(known, _)| Some(*known) == letter).map(|(_, meaning)| *meaning)
        };
        meaning.ok_or_else(|| Problem::wrong("there is no such escape", start..self.at))
    }

    fn word(&mut self) -> Result<Token<'a>, Problem> {
        let mut form = if self.eat(".") { Form::Postfix } else { Form::Infix };
        if form == Form::Infix && self.eat("@") {
            let sigil = self.take().and_then(Form::with_sigil);
            form = sigil.ok_or_else(|| self.problem("one of < > ! * ? / must follow '@'"))?;
        }
        let name = leading_name(self.rest());
        self.at += name.len();
        if name.is_empty() && form != Form::Infix {
            return Err(self.problem("a name must follow this"));
        } else if name.is_empty() {
            let stray = self.take().unwrap_or_default();
            let plainly = || format!("'{}' cannot start a word", stray.escape_debug());
            return Err(self.problem(curly_quote(stray).unwrap_or_else(plainly)));
        }
        let mut is_prefix = self.eat(":");
        let namespace =
            self.eat(";").then(|| self.skip_to(|c| !c.is_alphanumeric() && c != '_' && c != '-'));
        is_prefix = is_prefix || self.eat(":");
        match (form, namespace) {
            (_, Some("")) => Err(self.problem("a namespace must follow ';'")),
            (_, Some(_)) if form.sigil().is_some() => {
                Err(self.problem("a variable has no namespace"))
            }
            (Form::Infix, _) if is_prefix => {
                Ok(Token::Word { name, form: Form::Prefix, namespace })
            }
            _ if is_prefix => Err(self.problem("a word cannot have two forms at once")),
            _ => Ok(Token::Word { name, form, namespace }),
        }
    }
}
