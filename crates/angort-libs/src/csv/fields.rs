//! Splits text into records and fields.
//!
//! The `csv` crate has no runs of spaces or trailing comments, and takes a quote that is never
//! closed in silence.

use super::Problem;
use angort_engine::source;
use std::borrow::Cow;
use std::ops::Deref;

pub type Fields<'a> = Vec<Field<'a>>;

pub struct Field<'a> {
    text: Cow<'a, str>,
    pub is_quoted: bool,
    /// It lost spaces that were inside its quotes.
    pub was_trimmed: bool,
}

impl Deref for Field<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

#[derive(Clone, Copy)]
pub struct Dialect<'d> {
    /// A space stands for any run of spaces and tabs.
    pub delimiter: u8,
    pub quote: u8,
    pub trims: bool,
    /// Starts a comment anywhere outside quotes, unless it is empty.
    pub comment: &'d str,
}

impl Dialect<'_> {
    pub const PLAIN: Dialect<'static> =
        Dialect { delimiter: b',', quote: b'"', trims: false, comment: "" };

    fn is_delimiter(&self, byte: u8) -> bool {
        byte == self.delimiter || (self.delimiter == b' ' && byte == b'\t')
    }
}

#[derive(Clone)]
pub struct Scanner<'a> {
    pub rest: &'a str,
    /// The number of the line that `rest` starts in.
    pub line: usize,
    /// CR and CRLF end lines too. Otherwise only LF does.
    pub ends_at_cr: bool,
}

impl<'a> Scanner<'a> {
    pub fn next_line(&mut self) -> &'a str {
        let line;
        (line, self.rest) = match self.ends_at_cr {
            true => source::split_line(self.rest),
            false => self.rest.split_once('\n').unwrap_or((self.rest, "")),
        };
        self.line += 1;
        line
    }

    /// Reads one record. Field number `limit`, counting from 1, takes all that remains of it.
    pub fn record(
        &mut self,
        dialect: Dialect,
        limit: usize,
        fields: &mut Fields<'a>,
    ) -> Result<(), Problem> {
        fields.clear();
        let mut overflow = String::new();
        loop {
            let field = self.field(dialect)?;
            if fields.len() < limit {
                fields.push(field);
            } else {
                overflow.extend([char::from(dialect.delimiter)].into_iter().chain(field.chars()));
            }
            if !self.rest.as_bytes().first().is_some_and(|byte| dialect.is_delimiter(*byte)) {
                break;
            }
            self.rest = &self.rest[1..];
            if dialect.delimiter == b' ' {
                self.rest = self.after_blanks(dialect);
                if self.is_at_end(dialect) {
                    break;
                }
            }
        }
        if let Some(last) = fields.last_mut().filter(|_| !overflow.is_empty()) {
            last.text.to_mut().push_str(&overflow);
        }
        match self.rest.strip_prefix('\n') {
            Some(rest) => (self.rest, self.line) = (rest, self.line + 1),
            None => _ = self.next_line(),
        }
        Ok(())
    }

    #[inline]
    fn is_line_end(&self, byte: u8) -> bool {
        byte == b'\n' || (byte == b'\r' && self.ends_at_cr)
    }

    fn is_at_end(&self, dialect: Dialect) -> bool {
        self.rest.bytes().next().is_none_or(|byte| self.is_line_end(byte))
            || (!dialect.comment.is_empty() && self.rest.starts_with(dialect.comment))
    }

    fn after_blanks(&self, dialect: Dialect) -> &'a str {
        let is_blank = |byte: &u8| *byte == b' ' || (*byte == b'\t' && dialect.delimiter != b'\t');
        &self.rest[self.rest.bytes().take_while(is_blank).count()..]
    }

    fn field(&mut self, dialect: Dialect) -> Result<Field<'a>, Problem> {
        let start = self.after_blanks(dialect);
        if start.as_bytes().first() == Some(&dialect.quote) {
            return self.quoted(&start[1..], dialect);
        }
        let start = if dialect.delimiter == b' ' { start } else { self.rest };
        let end =
            start.bytes().position(|byte| self.is_line_end(byte) || dialect.is_delimiter(byte));
        let mut text = &start[..end.unwrap_or(start.len())];
        if !dialect.comment.is_empty() {
            text = text.split(dialect.comment).next().unwrap_or(text);
        }
        self.rest = &start[text.len()..];
        let text = if dialect.trims { text.trim() } else { text };
        Ok(Field { text: text.into(), is_quoted: false, was_trimmed: false })
    }

    fn quoted(&mut self, body: &'a str, dialect: Dialect) -> Result<Field<'a>, Problem> {
        let (quote, mut end, mut has_doubles) = (char::from(dialect.quote), 0, false);
        loop {
            end += body[end..].find(quote).ok_or_else(|| {
                Problem::new("a quote is never closed", "close it, and double any quote inside")
            })?;
            if !body[end + 1..].starts_with(quote) {
                break;
            }
            (end, has_doubles) = (end + 2, true);
        }
        let text = &body[..end];
        self.line += text.matches('\n').count();
        self.rest = &body[end + 1..];
        if dialect.delimiter != b' ' {
            self.rest = self.after_blanks(dialect);
        }
        if !self.is_at_end(dialect) && !dialect.is_delimiter(self.rest.as_bytes()[0]) {
            return Err(Problem::new(
                "text follows a closing quote",
                "inside quotes, write a quote twice; or check `delimiter",
            ));
        }
        let text = if dialect.trims { text.trim() } else { text };
        let was_trimmed = text.len() < end;
        let text = match has_doubles {
            true => text.replace(&String::from_iter([quote; 2]), &quote.to_string()).into(),
            false => text.into(),
        };
        Ok(Field { text, is_quoted: true, was_trimmed })
    }

    /// The delimiter that splits the next few records most evenly.
    pub fn guess_delimiter(&self, dialect: Dialect) -> u8 {
        let mut has_others = false;
        let is_whole =
            self.clone().sample(Dialect { delimiter: b',', trims: false, ..dialect }, |fields| {
                has_others |=
                    fields.iter().any(|it| !it.is_quoted && it.contains(['|', '\t', ';']));
            });
        // What is inside quotes is no evidence.
        if is_whole && !has_others {
            return b',';
        }
        let score = |delimiter: &u8| {
            let (dialect, mut widths) = (Dialect { delimiter: *delimiter, ..dialect }, Vec::new());
            self.clone().sample(dialect, |fields| widths.push(fields.len()));
            let support = |width: &usize| widths.iter().filter(|other| *other == width).count();
            let is_likely = |width: &&usize| {
                **width > 1 && (widths[0] == **width || support(width) * 2 > widths.len())
            };
            widths.iter().filter(is_likely).map(|width| (support(width), *width)).max()
        };
        // The last wins a tie.
        b"|\t;,".iter().copied().max_by_key(score).unwrap_or(b',')
    }

    /// Visits the next few records, and tells whether they could all be read.
    fn sample(mut self, dialect: Dialect, mut visit: impl FnMut(&Fields)) -> bool {
        const SAMPLE: usize = 20;
        let (mut count, mut fields) = (0, Fields::new());
        while count < SAMPLE && !self.rest.is_empty() {
            if self.rest.starts_with(['#', '\n', '\r']) {
                self.next_line();
            } else if self.record(dialect, super::MAX_COLUMNS, &mut fields).is_ok() {
                visit(&fields);
                count += 1;
            } else {
                return false;
            }
        }
        true
    }
}
