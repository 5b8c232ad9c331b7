//! Strings and characters, between their quotes.

use super::fail;
use angort_engine::Result;

/// How many bytes come before the closing quote, given what follows the opening one.
pub fn length(rest: &str, quote: char) -> Option<usize> {
    let mut chars = rest.char_indices();
    loop {
        match chars.next()? {
            // A character cannot be empty, so three single quotes in a row are one.
            (at, c) if c == quote && (quote == '"' || at > 0) => return Some(at),
            (_, '\\') => _ = chars.next(),
            _ => {}
        }
    }
}

pub fn unescape(written: &str) -> Result<String> {
    let mut text = String::with_capacity(written.len());
    let mut chars = written.chars();
    while let Some(c) = chars.next() {
        text.push(if c == '\\' { escape(&mut chars)? } else { c });
    }
    Ok(text)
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
