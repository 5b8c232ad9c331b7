//! What a word that reads ahead can ask for.

use super::{Compiler, Medium, Place, Source};
use crate::runtime::fail;
use angort_engine::{Error, Result};

impl Compiler<'_> {
    /// The source that the next characters come from.
    pub fn source(&mut self) -> Result<&mut Source> {
        let mut sources = self.reader.sources.iter_mut().rev().map(|nested| &mut nested.source);
        let has_more = |source: &mut Source| {
            let position = source.position;
            let has_more = source.skip_space();
            source.position = position;
            has_more
        };
        let found = sources.find_map(|s| (s.medium != Medium::Macro || has_more(s)).then_some(s));
        found.ok_or_else(|| fail("reads the input, but this task has none").about_word())
    }

    /// The error for input that ends too soon. At a prompt, the word is tried again with more.
    pub fn starve(&mut self, wanted: &str) -> Error {
        let innermost = self.reader.sources.last();
        self.reader.is_starved =
            innermost.is_some_and(|nested| nested.source.medium == Medium::Prompt);
        fail(format!("must be followed by {wanted}")).about_word()
    }

    /// The next name, which may be on a later line or after a comment.
    pub fn next_token(&mut self) -> Option<Place> {
        loop {
            let source = self.source().ok()?;
            let token = source.skip_space().then(|| source.name(true))?;
            if !matches!(token.text(), "\\" | "//") {
                return Some(token);
            }
            source.take_rest();
        }
    }

    pub fn token(&mut self, wanted: &str) -> Result<Place> {
        self.next_token().ok_or_else(|| self.starve(wanted))
    }

    pub fn peek(&mut self) -> Option<Place> {
        let positions = |c: &Self| -> Vec<_> {
            let sources = c.reader.sources.iter().rev();
            let macros = sources.clone().take_while(|nested| nested.source.medium == Medium::Macro);
            sources.take(macros.count() + 1).map(|nested| nested.source.position).collect()
        };
        let (before, token) = (positions(self), self.next_token());
        let sources = self.reader.sources.iter_mut().rev();
        sources.zip(before).for_each(|(nested, position)| nested.source.position = position);
        token
    }

    /// The next name whole, even if it starts like `#` or `->`.
    pub fn name(&mut self) -> Result<Place> {
        let source = self.source()?;
        let name = source.skip_space().then(|| source.name(false));
        name.ok_or_else(|| self.starve("a name"))
    }

    pub fn expect(&mut self, name: &str) -> Result<()> {
        let token = self.token(&format!("'{name}'"))?;
        if token.text() == name {
            return Ok(());
        }
        Err(fail(format!("must be followed by '{name}', not '{}'", token.text())).about_word())
    }

    /// Takes a character if it is the next on this line.
    pub fn accept(&mut self, wanted: char) -> bool {
        let Some(source) = self.reader.sources.last_mut().map(|nested| &mut nested.source) else {
            return false;
        };
        let after = source.rest().trim_start().strip_prefix(wanted).map(str::len);
        after.map(|after| source.take(source.rest().len() - after)).is_some()
    }

    /// Names up to `end`. Commas are optional, and `--` starts a comment.
    pub fn names_until(&mut self, end: &str) -> Result<Vec<Place>> {
        let mut names = Vec::new();
        loop {
            let token = self.token(&format!("names and '{end}'"))?;
            match token.text() {
                "," => {}
                "--" if self.source()?.until(end).1 => return Ok(names),
                "--" => return Err(self.starve(&format!("'{end}'"))),
                name if name == end => return Ok(names),
                name if name.starts_with([
                    '[', ']', '(', ')', '{', '}', ';', '|', '"', '#', ':', '$', '@',
                ]) =>
                {
                    return Err(fail(format!("wanted a name or '{end}', but found '{name}'"))
                        .at(&token.span()));
                }
                _ => names.push(token),
            }
        }
    }

    /// The text up to a closing quote, with its escapes resolved.
    pub fn quoted(&mut self, quote: char) -> Result<String> {
        let source = self.source()?;
        let (mut text, mut chars) = (String::new(), source.rest().chars());
        loop {
            match chars.next() {
                Some(c) if c == quote && (quote == '"' || !text.is_empty()) => break,
                Some('\\') => text.push(escape(&mut chars)?),
                Some(c) => text.push(c),
                None => return Err(fail(format!("this line ends before the closing {quote}"))),
            }
        }
        let taken = source.rest().len() - chars.as_str().len();
        source.take(taken);
        Ok(text)
    }

    /// Skips past the `]` that closes the block being read.
    pub fn skip_block(&mut self) -> Result<()> {
        let mut depth = 1;
        while depth > 0 {
            match self.token("a block that ends with ']'")?.text() {
                "[" | "#[" => depth += 1,
                "]" => depth -= 1,
                "\"" => drop(self.quoted('"')?),
                "'" => drop(self.quoted('\'')?),
                "#" | "$" => drop(self.name()?),
                _ => {}
            }
        }
        Ok(())
    }
}

fn escape(chars: &mut std::str::Chars) -> Result<char> {
    Ok(match chars.next() {
        Some('n') => '\n',
        Some('r') => '\r',
        Some('t') => '\t',
        Some('b') => '\u{8}',
        Some('f') => '\u{c}',
        Some(c @ ('"' | '\'' | '\\' | '/')) => c,
        Some('u' | 'U') => {
            let mut units = vec![code_unit(chars)?];
            // JSON writes a character beyond 16 bits as two escapes.
            if (0xd800..0xdc00).contains(&units[0]) && chars.as_str().starts_with("\\u") {
                chars.nth(1);
                units.push(code_unit(chars)?);
            }
            let decoded = char::decode_utf16(units).next().and_then(Result::ok);
            decoded.ok_or_else(|| fail("this \\u escape is half of a surrogate pair"))?
        }
        other => {
            let help = "write \\\\ for a backslash".to_owned();
            return Err(
                fail(format!("there is no escape \\{}", other.unwrap_or(' '))).with_help(help)
            );
        }
    })
}

fn code_unit(chars: &mut std::str::Chars) -> Result<u16> {
    let digits: Option<Vec<_>> = (0..4).map(|_| chars.next()?.to_digit(16)).collect();
    let unit = digits.map(|digits| digits.iter().fold(0, |unit, digit| unit * 16 + *digit as u16));
    unit.ok_or_else(|| fail("\\u must be followed by four hexadecimal digits"))
}
