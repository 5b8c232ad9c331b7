//! Turns a field into a value of its column's type, or of the type that it seems to have.

use super::fields::Fields;
use super::guesses::{Guesses, Place, TEXT_OR_NONE};
use super::numbers::{self, Notation, Number};
use super::settings::Settings;
use super::{Problem, writer};
use angort::{Context, Value};

const GUESS: u8 = b'?';

pub struct Row<'a> {
    pub settings: &'a Settings,
    pub fields: &'a Fields<'a>,
    pub names: &'a [String],
    /// The columns up to the last one with a name.
    pub named: usize,
    pub delimiter: u8,
    pub is_all_quoted: bool,
}

/// What has been learnt from the cells of one file.
#[derive(Default)]
pub struct Cells {
    notation: Notation,
    pub guesses: Guesses,
    /// For `bycolumn`, the types that a first reading found.
    pub surveyed_types: Vec<u8>,
}

impl Cells {
    pub fn read(&mut self, cx: &mut Context, row: &Row, index: usize) -> Result<Value, Problem> {
        let (field, place) = (&row.fields[index], Place { index, name: &row.names[index] });
        let types = &row.settings.types;
        let letter = match index.checked_rem(types.len()).map_or(GUESS, |at| types[at]) {
            GUESS => self.surveyed_types.get(index).copied().unwrap_or(GUESS),
            letter => letter,
        };
        let bare = field.trim_ascii();
        if letter == b's' || (letter == TEXT_OR_NONE && (field.is_quoted || !bare.is_empty())) {
            return self.text(cx, row, place);
        }
        if bare.is_empty() {
            if field.is_quoted && letter == GUESS {
                self.guesses.warn_of_guess(cx, place, || "read \"\" as none".into());
            }
            return Ok(Value::NONE);
        }
        let number = match self.number(row, index) {
            Err(_) if letter == GUESS && row.is_all_quoted => {
                self.guesses.warn_of_guess(cx, place, || format!("kept \"{bare}\" as text"));
                None
            }
            number => number?,
        };
        if number.is_none() && letter == GUESS {
            self.guesses.note_word(cx, place);
            return self.text(cx, row, place);
        }
        let number = number.or_else(|| bare.parse().ok().map(Number::Real));
        let Some(value) = number.and_then(|number| number.typed(letter)) else {
            let (name, letter) = (place.name, char::from(letter));
            return Err(Problem::new(
                format!("column \"{name}\" has type {letter}, which cannot hold \"{bare}\""),
                "in `types, s is for text, l and d are for large numbers, and ? is for any of them",
            ));
        };
        if letter == GUESS {
            self.guesses.note_number(cx, place, bare, &value);
            if field.is_quoted && numbers::is_special(bare) {
                self.guesses.warn_of_guess(cx, place, || format!("read \"{bare}\" as a number"));
            }
        }
        Ok(value)
    }

    fn text(&mut self, cx: &mut Context, row: &Row, place: Place) -> Result<Value, Problem> {
        let field = &row.fields[place.index];
        if field.was_trimmed && row.settings.trims.is_none() {
            let help = "give csv$make `trim 0 to keep them, or `trim 1 to remove them";
            self.guesses.warn(cx, place, || "removed spaces from inside quotes".into(), help);
        }
        Ok(cx.value(writer::unguarded(field))?)
    }

    #[inline]
    fn number(&mut self, row: &Row, index: usize) -> Result<Option<Number>, Problem> {
        let (field, settings) = (&row.fields[index], row.settings);
        let bare = field.trim_ascii();
        let number = self.notation.read(bare, settings.decimal, row.delimiter)?;
        // Unless `comment is set, only a row's last number can have one after it.
        if number.is_some()
            || settings.comment.is_some()
            || field.is_quoted
            || index + 1 != row.named
        {
            return Ok(number);
        }
        Ok(bare
            .contains('#')
            .then(|| numbers::plain(bare.split_once(" # ")?.0.trim_end()))
            .flatten())
    }
}
