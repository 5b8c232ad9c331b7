//! Text being read, and its division into names.

use super::numbers;
use angort_engine::source::{Line, Span, split_line};
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

/// These are names by themselves, and end the name before them.
const DELIMITERS: &[char] = &['(', ')', '[', ']', '{', '}', ',', ';', '|', '"'];
/// These need no space after them. Where one begins another, the longer is first.
const PREFIXES: &[&str] =
    &["#[", "#!", "#", "@", "$", "'", "\\", "//", "->", ":=", ":", "=>", "0x", "0b", "??"];

/// Those that need no space before them either, where the whole would mean nothing.
const INFIXES: &[&str] = &["#", "@", "$", "'", "\\", "//", "->", ":="];

/// The lengths at which a name could end, because a word that needs no space starts there.
pub fn possible_ends(name: &str) -> impl Iterator<Item = usize> {
    let starts = name.char_indices().skip(1).map(|(at, _)| at);
    starts.filter(|at| INFIXES.iter().any(|infix| name[*at..].starts_with(infix)))
}

pub fn is_name_char(c: char) -> bool {
    !c.is_whitespace() && !DELIMITERS.contains(&c)
}

/// Whether the reader would take this text whole, and not as a number.
pub fn is_one_name(text: &str) -> bool {
    let has_prefix = PREFIXES.iter().any(|prefix| text.starts_with(prefix));
    !text.is_empty() && text.chars().all(is_name_char) && !has_prefix && !numbers::is_number(text)
}

pub struct SourceLine {
    pub file: Arc<str>,
    pub number: u32,
    pub text: Box<str>,
}

/// A stretch of a line, which unlike a [`Span`] can cross threads.
#[derive(Clone)]
pub struct Place {
    pub line: Arc<SourceLine>,
    pub bytes: Range<usize>,
}

impl Place {
    pub fn text(&self) -> &str {
        &self.line.text[self.bytes.clone()]
    }

    pub fn span(&self) -> Span {
        let SourceLine { file, number, text } = &*self.line;
        let line = Line::new((**file).into(), *number, text.clone());
        Span { line: Rc::new(line), bytes: self.bytes.clone() }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Medium {
    File,
    Text,
    /// Stands for its words in the source that uses it, so parsing runs on into that.
    Macro,
    /// More lines may come.
    Prompt,
}

#[derive(Clone, Copy, Default)]
pub struct Position {
    pub line: usize,
    pub byte: usize,
}

pub struct Source {
    pub name: Arc<str>,
    pub medium: Medium,
    /// Where `file:` looks.
    pub folder: Option<PathBuf>,
    pub position: Position,
    lines: Vec<Arc<SourceLine>>,
}

impl Source {
    pub fn new(name: &str, medium: Medium, text: &str) -> Source {
        let position = Position::default();
        let mut source =
            Source { name: name.into(), medium, folder: None, position, lines: Vec::new() };
        source.add(text);
        source
    }

    /// One whose lines are yet to be typed. Until then it stands on an empty line 0.
    pub fn prompt(name: &str) -> Source {
        let lines = vec![Arc::new(SourceLine { file: name.into(), number: 0, text: "".into() })];
        Source { lines, ..Source::new(name, Medium::Prompt, "") }
    }

    pub fn add(&mut self, mut text: &str) {
        loop {
            let (line, rest) = split_line(text);
            let file = self.name.clone();
            let number = self.lines.last().map_or(1, |last| last.number + 1);
            self.lines.push(Arc::new(SourceLine { file, number, text: line.into() }));
            text = rest;
            if text.is_empty() {
                return;
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.lines.iter().map(|line| line.text.len() + size_of::<SourceLine>()).sum()
    }

    pub fn line(&self) -> &Arc<SourceLine> {
        &self.lines[self.position.line]
    }

    /// The lines from this one, if it is among them, to the one being read.
    pub fn lines_since(&self, first: &Arc<SourceLine>) -> Option<&[Arc<SourceLine>]> {
        let start = first.number.checked_sub(self.lines[0].number)? as usize;
        let lines = self.lines.get(start..=self.position.line)?;
        Arc::ptr_eq(lines.first()?, first).then_some(lines)
    }

    /// What is left of the line.
    pub fn rest(&self) -> &str {
        &self.line().text[self.position.byte..]
    }

    pub fn take(&mut self, bytes: usize) -> Place {
        let start = self.position.byte;
        self.position.byte += bytes;
        Place { line: self.line().clone(), bytes: start..start + bytes }
    }

    pub fn take_rest(&mut self) -> Place {
        self.take(self.rest().len())
    }

    /// False at the last line, whose end it goes to.
    pub fn next_line(&mut self) -> bool {
        let has_more = self.position.line + 1 < self.lines.len();
        match has_more {
            true => self.position = Position { line: self.position.line + 1, byte: 0 },
            false => self.position.byte = self.line().text.len(),
        }
        has_more
    }

    pub fn skip_all(&mut self) {
        while self.next_line() {}
    }

    /// Goes to the next thing that is not white space; false if there is none.
    pub fn skip_space(&mut self) -> bool {
        loop {
            self.position.byte += self.rest().len() - self.rest().trim_start().len();
            if !self.rest().is_empty() {
                return true;
            }
            if !self.next_line() {
                return false;
            }
        }
    }

    /// The name that starts here, which must not be white space or the end.
    pub fn name(&mut self, splits_prefix: bool) -> Place {
        let rest = self.rest();
        let prefix = PREFIXES.iter().find(|prefix| splits_prefix && rest.starts_with(**prefix));
        let whole = || rest.find(|c| !is_name_char(c)).unwrap_or(rest.len()).max(1);
        self.take(prefix.map_or_else(whole, |prefix| prefix.len()))
    }

    /// Takes the text up to `end`, which may be on a later line, and skips that.
    pub fn until(&mut self, end: &str) -> (String, bool) {
        let mut text = String::new();
        loop {
            if let Some(at) = self.rest().find(end) {
                text.push_str(self.take(at).text());
                self.take(end.len());
                return (text, true);
            }
            text.push_str(self.rest());
            if !self.next_line() {
                return (text, false);
            }
            text.push('\n');
        }
    }
}
