//! A file's bytes as text: UTF-8, UTF-16, or else Windows-1252.

use super::{Failure, Refusal, Result};
use angort_engine::{raw_bytes, source};
use std::io;

fn not_text(path: &str, reason: &str) -> Failure {
    let refusal = Refusal::new("read", path, io::Error::other(reason));
    Failure::Refused(Box::new(Refusal { help: Some("save it as UTF-8 text"), ..refusal }))
}

/// Judges by the first four bytes or more.
pub(super) fn is_utf16(start: &[u8]) -> bool {
    !source::detect_encoding(start).0.is_ascii_compatible()
}

/// Refuses files that are often mistaken for text, by their first four bytes.
pub(super) fn require_text(start: &[u8], path: &str) -> Result<()> {
    let kind = match start {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "UTF-32",
        [b'P', b'K', 3, 4, ..] => "a zip archive or a spreadsheet",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "a spreadsheet or another Office document",
        [0x1f, 0x8b, ..] => "compressed with gzip",
        _ => return Ok(()),
    };
    Err(not_text(path, &format!("it is {kind}")))
}

pub fn decode_file(bytes: Vec<u8>, path: &str) -> Result<String> {
    require_text(&bytes, path)?;
    if is_utf16(&bytes) {
        return Ok(source::decode(&bytes).into_owned());
    }
    require_western(&bytes, path)?;
    let mut text = decode_lines(bytes);
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    Ok(text)
}

/// Cyrillic, Greek, Chinese and Korean code pages show as a run of different non-ASCII bytes.
fn has_foreign_run(bytes: &[u8]) -> bool {
    let is_varied =
        |four: &[u8]| (0..4).all(|at| four[at] > 0xa0 && !four[..at].contains(&four[at]));
    let is_foreign = |run: &[u8]| str::from_utf8(run).is_err() && run.windows(4).any(is_varied);
    bytes.split(u8::is_ascii).any(is_foreign)
}

/// Shift JIS, DOS and old Mac text use bytes that Windows-1252 lacks. Kana are pairs that start
/// with one of two signs that it has but rarely uses.
fn has_foreign_bytes(bytes: &[u8]) -> bool {
    let mut at = 0;
    bytes.utf8_chunks().any(|chunk| {
        let strays = at + chunk.valid().len();
        at = strays + chunk.invalid().len();
        matches!(
            bytes[strays..],
            [0x81 | 0x8d | 0x8f | 0x90 | 0x9d, ..] | [0x82 | 0x83, 0x40..=0xfc, 0x82 | 0x83, ..]
        )
    })
}

/// Refuses text that shows signs of another old code page.
pub(super) fn require_western(bytes: &[u8], path: &str) -> Result<()> {
    if str::from_utf8(bytes).is_ok() || !(has_foreign_run(bytes) || has_foreign_bytes(bytes)) {
        return Ok(());
    }
    Err(not_text(path, "it is not in UTF-8, UTF-16 or Windows-1252"))
}

/// For a part of a file that is known not to be UTF-16.
pub(super) fn decode_lines(bytes: Vec<u8>) -> String {
    match String::from_utf8(bytes) {
        Ok(text) => raw_bytes::escape(text).into_owned(),
        Err(error) => source::decode(error.as_bytes()).into_owned(),
    }
}

/// Makes CRLF and CR into LF.
pub fn with_plain_line_ends(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}
