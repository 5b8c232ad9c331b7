//! Source text and positions in it.

use crate::heap::{Charge, Heap};
use crate::raw_bytes;
use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::rc::Rc;

/// One line of a program, without its line end.
#[derive(Debug)]
pub struct Line {
    pub file: Rc<str>,
    pub number: u32,
    pub text: Box<str>,
    _charge: Option<Charge>,
}

impl Line {
    pub fn new(file: Rc<str>, number: u32, text: Box<str>) -> Line {
        Line { file, number, text, _charge: None }
    }

    /// Counts it against the memory limit, for as long as any code refers to it.
    pub fn charged_to(self, heap: &Rc<Heap>) -> Line {
        Line { _charge: Some(Charge::unchecked(heap, size_of::<Line>() + self.text.len())), ..self }
    }
}

/// A stretch of one line. Every instruction has one, so it is cheap to clone.
#[derive(Clone, Debug)]
pub struct Span {
    pub line: Rc<Line>,
    pub bytes: Range<usize>,
}

impl Span {
    pub fn text(&self) -> &str {
        self.line.text.get(self.bytes.clone()).unwrap_or_default()
    }

    pub fn locate(&self) -> Location {
        let before = self.line.text.get(..self.bytes.start).unwrap_or_default();
        Location {
            file: self.line.file.to_string(),
            line: self.line.number,
            column: before.chars().count() as u32 + 1,
            text: self.line.text.to_string(),
            bytes: self.bytes.clone(),
        }
    }
}

/// A [`Span`] that can outlive its interpreter and cross threads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: String,
    pub line: u32,
    /// In characters, from 1.
    pub column: u32,
    /// The whole line.
    pub text: String,
    pub bytes: Range<usize>,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// Reads a text file as editors save it: UTF-8 or UTF-16 with or without a byte-order mark, and
/// otherwise Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark) = detect_encoding(bytes);
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    raw_bytes::escape(text.unwrap_or_else(|| match encoding == encoding_rs::UTF_8 {
        true => {
            let lines = bytes[mark..].split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
            lines.map(decode_mixed_line).collect::<String>().into()
        }
        false => encoding.decode_without_bom_handling(&bytes[mark..]).0,
    }))
}

/// A stray byte must not spoil the UTF-8 around it, but Windows-1252 can be UTF-8 by chance.
fn decode_mixed_line(line: &[u8]) -> String {
    let legacy = |bytes| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let wide =
        || line.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
    let strays: usize = line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if wide().count() > strays || wide().any(|c| c <= 'ſ') {
        line.utf8_chunks()
            .flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())])
            .collect()
    } else {
        legacy(line).into()
    }
}

/// The Unicode form that the start of a file shows, and the length of its byte-order mark.
pub fn detect_encoding(bytes: &[u8]) -> (&'static encoding_rs::Encoding, usize) {
    encoding_rs::Encoding::for_bom(bytes).unwrap_or(match bytes {
        // Text has no NUL, so one in every other byte is ASCII in UTF-16.
        [1..=255, 0, 1..=255, 0, ..] | [1..=255, 0] => (encoding_rs::UTF_16LE, 0),
        [0, 1..=255, 0, 1..=255, ..] | [0, 1..=255] => (encoding_rs::UTF_16BE, 0),
        _ => (encoding_rs::UTF_8, 0),
    })
}

/// Splits off the first line, which ends at LF, CRLF or CR.
pub fn split_line(text: &str) -> (&str, &str) {
    let Some(end) = text.find(['\n', '\r']) else { return (text, "") };
    let width = if text[end..].starts_with("\r\n") { 2 } else { 1 };
    (&text[..end], &text[end + width..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        let little: Vec<u8> = "1 é".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = "1 é".encode_utf16().flat_map(u16::to_be_bytes).collect();
        let marked = [&[0xff, 0xfe][..], &little].concat();
        for bytes in [b"1 \xe9", "1 é".as_bytes(), "\u{feff}1 é".as_bytes(), &little, &big, &marked]
        {
            assert_eq!(decode(bytes), "1 é");
        }
    }

    #[test]
    fn a_stray_byte_spoils_nothing_else() {
        assert_eq!(decode(b"caf\xc3\xa9 \xa35\n\x84gro\xdf\x93"), "café £5\n„groß“");
    }

    #[test]
    fn lines_end_three_ways() {
        for text in ["a\nb", "a\r\nb", "a\rb"] {
            assert_eq!(split_line(text), ("a", "b"));
        }
    }
}
