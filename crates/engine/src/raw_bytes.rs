//! Bytes that are not UTF-8, kept in strings so that they come out as they went in.
//!
//! Each such byte stands as one character of a reserved private-use block, much as with Python's
//! `surrogateescape`. Input that really holds a reserved character is kept as its four bytes, so
//! [`encode`] undoes [`decode`] exactly.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::os::unix::ffi::{OsStrExt, OsStringExt};

/// Stands for the byte 0x80, and the next 127 characters for the bytes above it.
const FIRST: u32 = 0x10_ff00;
/// How every reserved character starts in UTF-8, and no character in ordinary text.
const LEAD: u8 = 0xf4;

/// The byte that a character stands for, if it is reserved.
#[inline]
pub fn byte(c: char) -> Option<u8> {
    let offset = u32::from(c).wrapping_sub(FIRST);
    (offset < 0x80).then(|| 0x80 + offset as u8)
}

/// A character's code, as scripts see it.
#[inline]
pub fn code(c: char) -> u32 {
    byte(c).map_or(c.into(), u32::from)
}

/// False for nearly all text, and then no conversion is needed.
#[inline]
pub fn may_be_in(text: &str) -> bool {
    text.as_bytes().contains(&LEAD)
}

fn push_raw(text: &mut String, bytes: &[u8]) {
    text.extend(bytes.iter().filter_map(|byte| char::from_u32(FIRST + u32::from(byte - 0x80))));
}

fn push_escaped(text: &mut String, more: &str) {
    for c in more.chars() {
        match byte(c) {
            Some(_) => push_raw(text, c.encode_utf8(&mut [0; 4]).as_bytes()),
            None => text.push(c),
        }
    }
}

/// Reads UTF-8, and keeps whatever is not.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return escape(text);
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        push_escaped(&mut text, chunk.valid());
        push_raw(&mut text, chunk.invalid());
    }
    text.into()
}

/// At least the length that [`decode`] gives.
pub fn decoded_size(bytes: &[u8]) -> usize {
    if str::from_utf8(bytes).is_ok_and(|text| !may_be_in(text)) {
        return bytes.len();
    }
    bytes.len() + 3 * bytes.iter().filter(|byte| !byte.is_ascii()).count()
}

/// As [`decode`], for text from outside that is already Unicode.
#[inline]
pub fn escape<'a>(text: impl Into<Cow<'a, str>>) -> Cow<'a, str> {
    let text = text.into();
    if !may_be_in(&text) {
        return text;
    }
    let mut escaped = String::with_capacity(text.len());
    push_escaped(&mut escaped, &text);
    escaped.into()
}

/// The bytes that a string stands for.
#[inline]
pub fn encode(text: &str) -> Cow<'_, [u8]> {
    if may_be_in(text) { encode_each(text).into() } else { text.as_bytes().into() }
}

#[cold]
fn encode_each(text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for c in text.chars() {
        match byte(c) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(c.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    bytes
}

/// For a format that can hold only Unicode: a stray byte becomes the character with its code.
pub fn to_unicode(text: &str) -> Cow<'_, str> {
    if !may_be_in(text) {
        return text.into();
    }
    let mut unicode = String::with_capacity(text.len());
    for chunk in encode_each(text).utf8_chunks() {
        unicode.push_str(chunk.valid());
        unicode.extend(chunk.invalid().iter().map(|byte| char::from(*byte)));
    }
    unicode.into()
}

/// A path, an argument or a variable from the operating system.
pub fn from_os(text: impl AsRef<OsStr>) -> String {
    decode(text.as_ref().as_bytes()).into_owned()
}

/// The opposite of [`from_os`].
pub fn to_os(text: &str) -> Cow<'_, OsStr> {
    match encode(text) {
        Cow::Borrowed(bytes) => Cow::Borrowed(OsStr::from_bytes(bytes)),
        Cow::Owned(bytes) => Cow::Owned(OsStringExt::from_vec(bytes)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_bytes_come_back() {
        // Among them are the parts of reserved characters, and of their neighbours.
        let bytes = [b'a', 0x80, 0x8f, 0xbb, 0xbc, 0xbd, 0xbe, 0xc3, 0xf4, 0xff];
        for number in 0..100_000 {
            let sample = [1, 10, 100, 1000, 10_000].map(|place| bytes[number / place % 10]);
            let text = decode(&sample);
            assert_eq!(*encode(&text), sample);
            assert!(text.len() <= decoded_size(&sample));
        }
    }

    #[test]
    fn a_stray_byte_is_one_character_with_its_code() {
        let text = decode(b"\x89P\xc3\xa9\xff");
        assert_eq!(text.chars().map(code).collect::<Vec<_>>(), [0x89, 0x50, 0xe9, 0xff]);
        assert_eq!(to_unicode(&text), "\u{89}Péÿ");
        assert_eq!(to_unicode(&escape("\u{10ff00}")), "\u{10ff00}");
        assert_eq!(escape("\u{10ffff}"), "\u{10ffff}");
    }
}
