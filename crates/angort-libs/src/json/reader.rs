//! Reads JSON of any depth, straight into values.
//!
//! `serde_json` recurses, so it could not read all that the writer writes, and it does not show
//! the digits of a number that it rounds. Here it reads only the escapes in strings.

use angort::{Context, Error, Hash, List, Result, Value};
use angort_engine::raw_bytes;
use std::borrow::Cow;

/// A collection that has yet to be closed.
enum Open {
    Array(List),
    /// With the name whose value comes next.
    Object(Hash, Value),
}

impl Open {
    fn closer(&self) -> u8 {
        if matches!(self, Open::Array(_)) { b']' } else { b'}' }
    }

    fn into_value(self) -> Value {
        match self {
            Open::Array(list) => list.into(),
            Open::Object(hash, _) => hash.into(),
        }
    }
}

struct Reader<'a> {
    text: &'a str,
    at: usize,
    source: &'a str,
    /// The first whole number that had to become a double.
    rounded: Option<&'a str>,
    has_raw_bytes: bool,
}

/// `source` names the text in messages.
pub fn read(cx: &mut Context, text: &str, source: &str) -> Result<Value> {
    let text = text.trim_start_matches('\u{feff}');
    let has_raw_bytes = raw_bytes::may_be_in(text);
    let mut reader = Reader { text, at: 0, source, rounded: None, has_raw_bytes };
    let data = reader.document(cx)?;
    if let Some(number) = reader.rounded {
        let warning = format!(
            "warning: json rounded {number} in {source} to a double, since a long cannot hold it\n\
             help: put such a number in quotes to keep its digits\n"
        );
        _ = cx.write_error(&raw_bytes::encode(&warning));
    }
    Ok(data)
}

impl<'a> Reader<'a> {
    fn document(&mut self, cx: &mut Context) -> Result<Value> {
        let mut open = Vec::new();
        loop {
            cx.check_interrupt()?;
            let Some(mut value) = self.start_value(cx, &mut open)? else { continue };
            loop {
                let Some(mut collection) = open.pop() else {
                    return self
                        .peek()
                        .map_or(Ok(value), |_| Err(self.fault("trailing characters")));
                };
                match &collection {
                    Open::Array(list) => list.push(value)?,
                    Open::Object(hash, name) => hash.set(name, value)?,
                }
                let closer = collection.closer();
                if self.accept(closer) {
                    value = collection.into_value();
                    continue;
                } else if !self.accept(b',') {
                    return Err(self.expected(&format!("`,` or `{}`", char::from(closer))));
                } else if self.peek() == Some(closer) {
                    return Err(self.fault("trailing comma"));
                }
                self.start_member(cx, &mut collection)?;
                open.push(collection);
                break;
            }
        }
    }

    /// A whole value, or `None` if it opens a collection that has members.
    fn start_value(&mut self, cx: &mut Context, open: &mut Vec<Open>) -> Result<Option<Value>> {
        let mut collection = match self.peek() {
            Some(b'[') => Open::Array(cx.list()),
            Some(b'{') => Open::Object(cx.hash(), Value::NONE),
            Some(b'"') => return cx.value(&*self.string()?).map(Some),
            Some(b'-' | b'0'..=b'9') => return self.number().map(Some),
            _ => return self.keyword().map(Some),
        };
        self.at += 1;
        cx.check_memory(open.len() * size_of::<Open>())?;
        if self.accept(collection.closer()) {
            return Ok(Some(collection.into_value()));
        }
        self.start_member(cx, &mut collection)?;
        open.push(collection);
        Ok(None)
    }

    fn start_member(&mut self, cx: &mut Context, collection: &mut Open) -> Result<()> {
        let Open::Object(_, name) = collection else { return Ok(()) };
        if self.peek() != Some(b'"') {
            return Err(self.expected("a name in double quotes"));
        }
        *name = cx.symbol(&self.string()?);
        if self.accept(b':') { Ok(()) } else { Err(self.expected("`:`")) }
    }

    fn keyword(&mut self) -> Result<Value> {
        for (word, value) in [("true", true.into()), ("false", false.into()), ("null", Value::NONE)]
        {
            if self.text[self.at..].starts_with(word) {
                self.at += word.len();
                return Ok(value);
            }
        }
        Err(self.expected("value"))
    }

    fn string(&mut self) -> Result<Cow<'a, str>> {
        let (start, mut has_escapes) = (self.at, false);
        self.at += 1;
        loop {
            self.skip(|byte| !matches!(byte, b'"' | b'\\' | ..0x20));
            match self.text.as_bytes()[self.at..] {
                [b'"', ..] => break,
                [b'\\', b'"' | b'\\', ..] => self.at += 2,
                [b'\\', ..] => self.at += 1,
                [] => return Err(self.expected("`\"`")),
                _ => return Err(self.fault("control character in a string")),
            }
            has_escapes = true;
        }
        self.at += 1;
        if !has_escapes {
            return Ok(self.text[start + 1..self.at - 1].into());
        }
        let text: String = serde_json::from_str(&self.text[start..self.at]).map_err(|error| {
            self.at = start + error.column().saturating_sub(1);
            self.fault(error.to_string().split(" at line").next().unwrap_or_default())
        })?;
        // A reserved character that an escape spells must not pass for a byte.
        Ok(if self.has_raw_bytes { text.into() } else { raw_bytes::escape(text) })
    }

    fn number(&mut self) -> Result<Value> {
        let start = self.at;
        self.take(b"-");
        if !self.take(b"0") {
            self.digits()?;
        }
        let end_of_whole = self.at;
        if self.take(b".") {
            self.digits()?;
        }
        if self.take(b"eE") {
            self.take(b"+-");
            self.digits()?;
        }
        let text = &self.text[start..self.at];
        if self.at == end_of_whole && text != "-0" {
            match text.parse::<i64>() {
                Ok(n) => return Ok(i32::try_from(n).map_or(n.into(), Value::from)),
                Err(_) => _ = self.rounded.get_or_insert(text),
            }
        }
        let real = text.parse().ok().filter(|real: &f64| real.is_finite());
        real.map(Value::from).ok_or_else(|| self.fault("number out of range"))
    }

    fn digits(&mut self) -> Result<()> {
        let count = self.skip(|byte| byte.is_ascii_digit());
        if count > 0 { Ok(()) } else { Err(self.expected("a digit")) }
    }

    #[inline]
    fn skip(&mut self, accepts: impl Fn(u8) -> bool) -> usize {
        let rest = &self.text.as_bytes()[self.at..];
        let count = rest.iter().position(|byte| !accepts(*byte)).unwrap_or(rest.len());
        self.at += count;
        count
    }

    /// Takes the very next byte, if it is one of these.
    #[inline]
    fn take(&mut self, any: &[u8]) -> bool {
        let is_there = self.text.as_bytes().get(self.at).is_some_and(|byte| any.contains(byte));
        self.at += usize::from(is_there);
        is_there
    }

    /// The next byte that is not white space.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        self.skip(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline]
    fn accept(&mut self, byte: u8) -> bool {
        let is_there = self.peek() == Some(byte);
        self.at += usize::from(is_there);
        is_there
    }

    #[cold]
    fn expected(&self, what: &str) -> Error {
        let ending = if self.at == self.text.len() { ", but the text ends" } else { "" };
        self.fault(&format!("expected {what}{ending}"))
    }

    #[cold]
    fn fault(&self, cause: &str) -> Error {
        let before = &self.text[..self.text.floor_char_boundary(self.at)];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
        let source = self.source;
        let message =
            format!("cannot read {source} as JSON: {cause} at line {line} column {column}");
        Error::new("ex$failed", message)
    }
}
