//! Numbers and strings in source text.

use super::syntax_error;
use angort_engine::number::Number;
use angort_engine::raw_bytes;
use angort_engine::{Error, Result};
use std::num::IntErrorKind;
use std::ops::Range;

/// The number that a word spells, or `None` for a name such as `2dup`.
pub fn number(word: &str) -> Result<Option<Number>> {
    let (body, is_wide) = word.strip_suffix(['l', 'L']).map_or((word, false), |body| (body, true));
    let unsigned = body.strip_prefix('-').unwrap_or(body);
    let (digits, base) = match unsigned.as_bytes() {
        [b'0', b'x' | b'X', _, ..] => (&unsigned[2..], 16),
        [.., b'h' | b'H' | b'x' | b'X'] => (&unsigned[..unsigned.len() - 1], 16),
        [.., b'b' | b'B'] => (&unsigned[..unsigned.len() - 1], 2),
        [.., b'o' | b'O'] => (&unsigned[..unsigned.len() - 1], 8),
        [.., b'd' | b'D'] => (&unsigned[..unsigned.len() - 1], 10),
        _ => (unsigned, 10),
    };
    let is_negative = unsigned.len() < body.len();
    let too_big = || syntax_error(format!("{word} does not fit in 64 bits"));
    match u64::from_str_radix(digits, base) {
        Ok(size) => {
            let exact =
                if is_negative { 0i64.checked_sub_unsigned(size) } else { size.try_into().ok() };
            // Other bases spell bit patterns, so they may use the sign bit.
            let n = exact
                .or((base != 10 && !is_negative).then_some(size as i64))
                .ok_or_else(too_big)?;
            let narrow = exact.filter(|_| !is_wide).and_then(|n| i32::try_from(n).ok());
            return Ok(Some(narrow.map_or(Number::Long(n), Number::Int)));
        }
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => return Err(too_big()),
        Err(_) => {}
    }
    let real = body.strip_suffix(['d', 'D']).unwrap_or(body);
    let is_double = is_wide || real.len() < body.len();
    match (base, real.parse(), real.parse()) {
        (10, Ok(x), _) if is_double => Ok(Some(Number::Double(x))),
        (10, _, Ok(x)) => Ok(Some(Number::Float(x))),
        _ if word.contains(['-', '.']) => {
            let help = word[1..]
                .contains('-')
                .then(|| "to subtract, write the sign last: 3 2 -".to_owned());
            Err(syntax_error(format!("'{word}' is not a number")).with_help(help))
        }
        _ => Ok(None),
    }
}

/// Reads the string that `source` starts with, and gives its length there. An error comes with
/// the bytes at fault.
pub fn string(source: &str) -> Result<(String, usize), (Error, Range<usize>)> {
    let (bytes, mut text, mut at) = (source.as_bytes(), Vec::new(), 1);
    loop {
        let (byte, length) = match bytes[at..] {
            [] | [b'\\'] => {
                let help = "a string ends on its own line; a heredoc can span several".to_owned();
                return Err((
                    syntax_error("this string is never closed").with_help(help),
                    0..source.len(),
                ));
            }
            [quote, ..] if quote == bytes[0] => {
                return Ok((raw_bytes::decode(&text).into(), at + 1));
            }
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', same @ (b'\\' | b'"' | b'\''), ..] => (same, 2),
            [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', ..] => {
                ((a - b'0') << 6 | (b - b'0') << 3 | (c - b'0'), 4)
            }
            [b'\\', ..] => {
                let end = source.ceil_char_boundary(at + 2);
                let help = r#"the escapes are \n \t \r \\ \" \' and three octal digits"#.to_owned();
                let error = syntax_error(format!("'{}' is not an escape", &source[at..end]));
                return Err((error.with_help(help), at..end));
            }
            [byte, ..] => stray_byte(source, at).unwrap_or((byte, 1)),
        };
        text.push(byte);
        at += length;
    }
}

/// The length of the string that `source` starts with, whatever its escapes, if it is closed.
pub fn string_length(source: &str) -> Option<usize> {
    let bytes = source.as_bytes();
    let mut at = 1;
    while *bytes.get(at)? != bytes[0] {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    Some(at + 1)
}

/// The byte that the character at `at` stands for, if it does, and that character's length.
fn stray_byte(source: &str, at: usize) -> Option<(u8, usize)> {
    let c = source.get(at..)?.chars().next()?;
    Some((raw_bytes::byte(c)?, c.len_utf8()))
}
