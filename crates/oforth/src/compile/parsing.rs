//! What a word that reads ahead can ask for.

use crate::runtime::reader::Compiler;
use crate::syntax::{Medium, Place, Source, fail, quoted};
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
    pub fn input_ended(&mut self, wanted: &str) -> Error {
        let innermost = self.reader.sources.last();
        self.reader.awaits_line =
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
        self.next_token().ok_or_else(|| self.input_ended(wanted))
    }

    pub fn peek(&mut self) -> Option<Place> {
        let positions = |c: &Self| -> Vec<_> {
            let sources = c.reader.sources.iter().rev();
            let macros = sources.clone().take_while(|nested| nested.source.medium == Medium::Macro);
            sources.take(macros.count() + 1).map(|nested| nested.source.position).collect()
        };
        let before = positions(self);
        let token = self.next_token();
        let sources = self.reader.sources.iter_mut().rev();
        for (nested, position) in sources.zip(before) {
            nested.source.position = position;
        }
        token
    }

    /// The next name whole, even if it starts like `#` or `->`.
    pub fn name(&mut self) -> Result<Place> {
        let source = self.source()?;
        let name = source.skip_space().then(|| source.name(false));
        name.ok_or_else(|| self.input_ended("a name"))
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
                "--" => return Err(self.input_ended(&format!("'{end}'"))),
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
        let length = quoted::length(source.rest(), quote)
            .ok_or_else(|| fail(format!("this line ends before the closing {quote}")))?;
        let text = quoted::unescape(&source.rest()[..length])?;
        source.take(length + quote.len_utf8());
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
