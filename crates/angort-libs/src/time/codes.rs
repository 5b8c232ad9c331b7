//! The codes of C's `strftime` and `strptime`, in terms of those that `jiff` has.

use angort::{Context, Result};
use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::Offset;

/// Zones' short names, and their minutes ahead of UTC. Those of North America are RFC 2822's.
#[rustfmt::skip]
const ABBREVIATIONS: &[(&str, i32)] = &[
    ("Z", 0), ("UT", 0), ("UTC", 0), ("GMT", 0), ("WET", 0), ("WEST", 60), ("BST", 60),
    ("CET", 60), ("CEST", 120), ("EET", 120), ("EEST", 180), ("MSK", 180), ("SAST", 120),
    ("HKT", 480), ("JST", 540), ("KST", 540), ("AWST", 480), ("ACST", 570), ("ACDT", 630),
    ("AEST", 600), ("AEDT", 660), ("NZST", 720), ("NZDT", 780), ("HST", -600), ("AKST", -540),
    ("AKDT", -480), ("PST", -480), ("PDT", -420), ("MST", -420), ("MDT", -360), ("CST", -360),
    ("CDT", -300), ("EST", -300), ("EDT", -240),
];

pub fn offset_called(name: &str) -> Option<Offset> {
    let (_, minutes) = ABBREVIATIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?;
    Offset::from_seconds(minutes * 60).ok()
}

/// Splits off the first character, or the first code with its flags and width.
fn next_piece<'a>(format: &mut &'a str) -> Option<&'a str> {
    let last = match format.strip_prefix('%') {
        Some(code) => {
            code.trim_start_matches(|c: char| c.is_ascii_digit() || "_-^#:.EO".contains(c))
        }
        None => format,
    };
    let length = format.len() - last.len() + last.chars().next().map_or(0, char::len_utf8);
    let piece;
    (piece, *format) = format.split_at(length);
    Some(piece).filter(|piece| !piece.is_empty())
}

/// `E` and `O` ask for a locale's own eras and digits, which English lacks.
pub fn without_modifiers(mut format: &str) -> String {
    let mut plain = String::with_capacity(format.len());
    while let Some(piece) = next_piece(&mut format) {
        plain.extend(piece.chars().filter(|c| !piece.starts_with('%') || !matches!(c, 'E' | 'O')));
    }
    plain
}

/// A format with which `jiff` reads one text.
pub struct Fitted<'a> {
    pub format: String,
    /// A zone's short name in the text, which the format passes over.
    pub zone: Option<&'a str>,
}

/// Where a code of C's reads several forms, chooses the code for the one that is in the text.
pub fn fit<'a>(cx: &mut Context, format: &str, text: &'a str) -> Result<Fitted<'a>> {
    cx.check_memory(format.len().saturating_mul(16))?;
    let (plain, mut fitted) =
        (without_modifiers(format), Fitted { format: String::new(), zone: None });
    let mut rest = plain.as_str();
    while let Some(piece) = next_piece(&mut rest) {
        cx.check_interrupt()?;
        match piece {
            "%c" => fitted.format.push_str("%a %b %e %H:%M:%S %Y"),
            "%x" => fitted.format.push_str("%m/%d/%y"),
            "%X" => fitted.format.push_str("%H:%M:%S"),
            "%r" => fitted.format.push_str("%I:%M:%S %p"),
            "%a" | "%A" => fitted.add_first(text, &["%A", "%a"]),
            "%b" | "%B" | "%h" => fitted.add_first(text, &["%B", "%b"]),
            "%z" | "%Z" => fitted.add_zone(text, piece == "%Z"),
            _ => fitted.format.push_str(piece),
        }
    }
    Ok(fitted)
}

impl<'a> Fitted<'a> {
    /// Adds the first code that reads, or else the last, which will give the reason.
    fn add_first(&mut self, text: &str, codes: &[&str]) {
        let length = self.format.len();
        for code in codes {
            self.format.truncate(length);
            self.format.push_str(code);
            if BrokenDownTime::parse_prefix(&self.format, text).is_ok() {
                return;
            }
        }
    }

    fn add_zone(&mut self, text: &'a str, takes_names: bool) {
        self.format.push(' ');
        let read = BrokenDownTime::parse_prefix(&self.format, text);
        let rest = read.ok().and_then(|(_, length)| text.get(length..)).unwrap_or_default();
        let name = &rest[..rest.bytes().take_while(u8::is_ascii_alphabetic).count()];
        if name == "Z" || (takes_names && !name.is_empty()) {
            self.format.push_str(name);
            self.zone = Some(name);
        } else {
            self.add_first(text, &["%:z", "%z", "%:::z"]);
        }
    }
}
