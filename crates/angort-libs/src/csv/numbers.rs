//! Finds the numbers among a file's fields.

use super::Problem;
use angort::Value;

/// What spreadsheets put between thousands.
const FIXED_SPACES: [char; 2] = ['\u{a0}', '\u{202f}'];
/// The first byte of a full-width digit.
const FULL_WIDTH_LEAD: u8 = 0xef;

#[derive(Clone, Copy)]
pub enum Number {
    Whole(i64),
    Real(f64),
}

impl Number {
    /// As a column of this type holds it, if it fits.
    pub fn typed(self, letter: u8) -> Option<Value> {
        let (whole, real) = match self {
            Number::Whole(n) => (Some(n), n as f64),
            Number::Real(x) => ((x.abs() < i64::MAX as f64).then_some(x as i64), x),
        };
        match (letter, self) {
            (b'i', _) => i32::try_from(whole?).ok().map(Value::from),
            (b'l', _) => whole.map(Value::from),
            (b'f', _) => {
                Some(real as f32).filter(|x| x.is_finite() == real.is_finite()).map(Value::from)
            }
            (b'd', _) | (_, Number::Real(_)) => Some(real.into()),
            (_, Number::Whole(n)) => Some(i32::try_from(n).map_or(n.into(), Value::from)),
        }
    }
}

/// A number as a program writes it. Too many digits for a long are more likely a code.
#[inline]
pub fn plain(text: &str) -> Option<Number> {
    if !matches!(text.as_bytes().first(), Some(b'0'..=b'9' | b'-' | b'+' | b'.')) {
        return None;
    }
    match text.bytes().any(|byte| matches!(byte, b'.' | b'e' | b'E')) {
        true => text.parse().ok().filter(|x: &f64| x.is_finite()).map(Number::Real),
        false => text.parse().ok().map(Number::Whole),
    }
}

pub fn is_special(text: &str) -> bool {
    matches!(text, "nan" | "-nan" | "NaN" | "inf" | "-inf")
}

/// Whether a reader would stop at this, as a number in a form that it cannot be sure of.
pub fn is_doubtful(text: &str) -> bool {
    Notation::default().read(text.trim(), None, b',').is_err()
}

/// A number with this decimal mark, and perhaps the other mark or spaces between its thousands.
fn formatted(text: &str, decimal: u8) -> Option<Number> {
    let separators = [if decimal == b',' { '.' } else { ',' }, '\u{a0}', '\u{202f}', ' ', '\''];
    let (whole, fraction) = text.split_once(char::from(decimal)).unzip();
    let whole = whole.unwrap_or(text);
    if whole.contains(separators) {
        let mut groups = whole.trim_start_matches(['-', '+']).split(separators);
        let leads = groups
            .next()
            .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
        if !leads || !groups.all(|group| group.len() == 3) {
            return None;
        }
    }
    let whole = whole.replace(separators, "");
    plain(&fraction.map_or(whole.clone(), |fraction| format!("{whole}.{fraction}")))
}

/// An accountant's negative, or full-width digits.
fn is_unusual(text: &str) -> bool {
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    bracketed.or(text.strip_suffix('-')).and_then(plain).is_some()
        || text.trim_start_matches(['-', '－']).chars().all(|c| matches!(c, '０'..='９' | '．'))
}

/// What one file has shown of how it writes numbers.
#[derive(Default)]
pub struct Notation {
    has_decimal_comma: bool,
    /// A number such as `1.400`, which was read as a fraction.
    doubtful: Option<String>,
}

impl Notation {
    #[inline]
    pub fn read(
        &mut self,
        text: &str,
        decimal: Option<u8>,
        delimiter: u8,
    ) -> Result<Option<Number>, Problem> {
        match (plain(text), decimal) {
            (Some(number), None | Some(b'.')) if delimiter != b';' => Ok(Some(number)),
            _ if !text.bytes().any(|byte| byte.is_ascii_digit() || byte == FULL_WIDTH_LEAD) => {
                Ok(is_special(text).then(|| text.parse().ok().map(Number::Real)).flatten())
            }
            (None, _) if text.starts_with(char::is_alphabetic) => Ok(None),
            (None, _) if text.strip_prefix('−').is_some_and(|rest| !rest.contains('−')) => {
                self.read(&text.replace('−', "-"), decimal, delimiter)
            }
            (None, _) if is_unusual(text) => Err(Problem::new(
                format!("\"{text}\" may be a number in an unusual form"),
                "write it with plain digits and a leading minus, or give csv$make `types with s",
            )),
            (_, Some(mark)) => Ok(formatted(text, mark)),
            (None, None) if !text.contains(',') => {
                Ok(text.contains(FIXED_SPACES).then(|| formatted(text, b'.')).flatten())
            }
            (number, None) => self.infer(text, number, delimiter),
        }
    }

    /// Semicolons come from places where the decimal mark is a comma.
    fn infer(
        &mut self,
        text: &str,
        plain: Option<Number>,
        delimiter: u8,
    ) -> Result<Option<Number>, Problem> {
        let number = match plain {
            Some(Number::Whole(_)) => return Ok(plain),
            Some(_) => {
                if self.doubtful.is_none() && text.contains('.') && formatted(text, b',').is_some()
                {
                    self.doubtful = Some(text.into());
                }
                plain
            }
            None => match (formatted(text, b','), formatted(text, b'.')) {
                (None, None) => return Ok(None),
                (Some(number), other)
                    if delimiter == b';' && (other.is_none() || self.has_decimal_comma) =>
                {
                    self.has_decimal_comma = true;
                    Some(number)
                }
                _ => return Err(unclear(text)),
            },
        };
        match &self.doubtful {
            Some(doubtful) if self.has_decimal_comma => Err(unclear(doubtful)),
            _ => Ok(number),
        }
    }
}

fn unclear(text: &str) -> Problem {
    Problem::new(
        format!("\"{text}\" may have a decimal comma or a thousands separator, or be text"),
        "give csv$make `decimal \",\" or `decimal \".\", or `types with s for this column",
    )
}
