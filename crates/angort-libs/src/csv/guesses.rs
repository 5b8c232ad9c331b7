//! What the guesses about a file's columns have found, and warnings where they may have lost data.

use angort::{Context, Value};
use angort_engine::raw_bytes;

/// After this many the point has been made.
const MOST_WARNINGS: usize = 10;
/// Beyond this, a double cannot hold every whole number.
const LARGEST_EXACT: u64 = 1 << f64::MANTISSA_DIGITS;
const KEEP_TEXT: &str = "give csv$make `types with s for this column to keep its text, \
                         or with the letter for its numbers";
/// As the type `s`, but an empty field is none.
pub const TEXT_OR_NONE: u8 = b't';

#[derive(Clone, Default)]
struct Column {
    has_words: bool,
    has_codes: bool,
    has_reals: bool,
    has_longs: bool,
    has_huge_longs: bool,
    /// The first number that could be a word instead, such as `12E3` or `inf`.
    wordlike: Option<String>,
    has_warned: bool,
}

#[derive(Default)]
pub struct Guesses {
    columns: Vec<Column>,
    warnings: usize,
    /// This reading is only to learn the columns' types.
    pub is_survey: bool,
}

/// A column, for a warning to name.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub index: usize,
    pub name: &'a str,
}

/// Such as a postcode or a telephone number, whose first character a number would drop.
fn is_code(text: &str) -> bool {
    match text.as_bytes() {
        [b'0', b'0'..=b'9', ..] => true,
        [b'+', digits @ ..] => digits.iter().all(u8::is_ascii_digit),
        _ => false,
    }
}

fn is_wordlike(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

impl Guesses {
    pub fn set_width(&mut self, width: usize) {
        self.columns.resize(width, Column::default());
    }

    #[inline]
    pub fn note_word(&mut self, cx: &mut Context, place: Place) {
        let column = &mut self.columns[place.index];
        column.has_words = true;
        if let Some(text) = column.wordlike.take() {
            self.warn_among_words(cx, place, &text);
        }
    }

    #[inline]
    pub fn note_number(&mut self, cx: &mut Context, place: Place, text: &str, number: &Value) {
        let column = &mut self.columns[place.index];
        match number.as_i64() {
            Some(whole) => {
                column.has_longs |= i32::try_from(whole).is_err();
                column.has_huge_longs |= whole.unsigned_abs() > LARGEST_EXACT;
            }
            None => {
                column.has_reals = true;
                if column.wordlike.is_none() && is_wordlike(text) {
                    column.wordlike = Some(text.into());
                    if column.has_words {
                        return self.warn_among_words(cx, place, text);
                    }
                }
            }
        }
        if is_code(text) {
            column.has_codes = true;
            let dropped = if text.starts_with('+') { "its sign" } else { "its leading zeros" };
            self.warn_of_guess(cx, place, || {
                format!("read {text} as a number, without {dropped},")
            });
        }
    }

    fn warn_among_words(&mut self, cx: &mut Context, place: Place, text: &str) {
        self.warn_of_guess(cx, place, || format!("read {text} as a number among words"));
    }

    pub fn warn_of_guess(&mut self, cx: &mut Context, place: Place, deed: impl Fn() -> String) {
        self.warn(cx, place, deed, KEEP_TEXT);
    }

    /// Warns once for each column. `deed` completes "csv …".
    #[cold]
    pub fn warn(&mut self, cx: &mut Context, place: Place, deed: impl Fn() -> String, help: &str) {
        let column = &mut self.columns[place.index];
        if self.is_survey || column.has_warned || self.warnings == MOST_WARNINGS {
            return;
        }
        column.has_warned = true;
        self.warnings += 1;
        let warning =
            format!("warning: csv {} in column \"{}\"\nhelp: {help}\n", deed(), place.name);
        _ = cx.write_error(&raw_bytes::encode(&warning));
    }

    /// For each column, the letter of a type that holds all that it has had.
    pub fn types(&self) -> Vec<u8> {
        let letter = |column: &Column| match column {
            Column { has_words: true, .. } | Column { has_codes: true, .. } => TEXT_OR_NONE,
            Column { has_reals: true, has_huge_longs: true, .. } => TEXT_OR_NONE,
            Column { has_reals: true, .. } => b'd',
            Column { has_longs: true, .. } => b'l',
            _ => b'i',
        };
        self.columns.iter().map(letter).collect()
    }
}
