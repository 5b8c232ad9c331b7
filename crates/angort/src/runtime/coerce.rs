//! Angort's weak typing: what passes for a number.

use super::exceptions::mismatch;
use angort_engine::number::Number;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};

/// Converts to the number type with that tag. A string gives the number that it starts with, or
/// zero; none is zero only as an integer.
pub fn number(vm: &Vm, value: &Value, to: Tag) -> Result<Number> {
    let number = match (value.as_number(), value.as_text()) {
        (Some(number), _) => number,
        (_, Some(text)) if to.is_integer() => Number::Long(leading_integer(text.as_str(), 10)),
        (_, Some(text)) => Number::Double(leading_real(text.as_str())),
        _ if to == Tag::INT && (value.is_none() || value.tag() == Tag::SYMBOL) => {
            Number::Int(value.bits() as i32)
        }
        _ => return Err(mismatch(vm, "ex$badconv", "a number, or a string holding one", value)),
    };
    Ok(number.convert(to))
}

/// An index or count, with all 64 bits of a long.
pub fn integer(vm: &Vm, value: &Value) -> Result<i64> {
    let is_wide = value.tag().is_number() || value.tag() == Tag::TEXT;
    Ok(number(vm, value, if is_wide { Tag::LONG } else { Tag::INT })?.to_long())
}

pub fn real(vm: &Vm, value: &Value) -> Result<f64> {
    Ok(number(vm, value, Tag::DOUBLE)?.to_double())
}

/// As C's `strtol`: saturates, and base 0 is told by a `0x` or `0` prefix.
pub fn leading_integer(text: &str, base: u32) -> i64 {
    let text = text.trim_start();
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let hex = digits.strip_prefix("0x").or(digits.strip_prefix("0X"));
    let (digits, base) = match (hex, base) {
        (Some(hex), 0 | 16) => (hex, 16),
        (_, 0) => (digits, if digits.starts_with('0') { 8 } else { 10 }),
        _ => (digits, base),
    };
    let sign = if text.starts_with('-') { -1 } else { 1 };
    digits.chars().map_while(|c| c.to_digit(base)).fold(0, |sum: i64, digit| {
        sum.saturating_mul(base.into()).saturating_add(sign * i64::from(digit))
    })
}

/// As C's `atof`.
fn leading_real(text: &str) -> f64 {
    let text = text.trim_start();
    let bytes = text.as_bytes();
    let after_sign = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
    let after_digits =
        |at: usize| at + bytes[at..].iter().take_while(|b| b.is_ascii_digit()).count();
    let start = after_sign(0);
    if matches!(bytes[start..], [b'0', b'x' | b'X', ..]) {
        return leading_integer(text, 16) as f64;
    }
    let mut mantissa = after_digits(start);
    if bytes.get(mantissa) == Some(&b'.') {
        mantissa = after_digits(mantissa + 1);
    }
    let has_exponent = matches!(bytes.get(mantissa), Some(b'e' | b'E'));
    let whole = if has_exponent { after_digits(after_sign(mantissa + 1)) } else { mantissa };
    // The last is for "inf" and "nan".
    [whole, mantissa, start + 3]
        .iter()
        .find_map(|end| text.get(..*end)?.parse().ok())
        .unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_are_read_as_far_as_they_make_sense() {
        let cases =
            [(" 1.5x", 1.5), ("-.5e1", -5.0), ("2e", 2.0), ("2e+", 2.0), ("é", 0.0), ("", 0.0)];
        for (text, wanted) in cases {
            assert_eq!(leading_real(text), wanted, "{text}");
        }
        assert_eq!(leading_real("-infinite"), f64::NEG_INFINITY);
    }

    #[test]
    fn integers_saturate_and_find_their_base() {
        assert_eq!(leading_integer("-99999999999999999999", 10), i64::MIN);
        assert_eq!(leading_integer("0x1fg", 0), 31);
        assert_eq!(leading_integer("017", 0), 15);
    }
}
