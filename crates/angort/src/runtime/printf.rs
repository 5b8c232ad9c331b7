//! C's `printf` conversions, with no limit on width or precision.

use super::exceptions::complaint;
use super::{coerce, display};
use angort_engine::raw_bytes;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use angort_frontend::float;

#[derive(Default)]
struct Field {
    left: bool,
    zeros: bool,
    /// What stands for the sign of a number that is not negative.
    plus: &'static str,
    alternate: bool,
    width: usize,
    precision: Option<usize>,
    long: bool,
    conversion: char,
}

/// Copies text up to the next field, and returns that field.
fn next_field(vm: &Vm, format: &mut &str, out: &mut String) -> Result<Option<Field>> {
    loop {
        out.push_str(take(format, |c| c != b'%'));
        let Some(rest) = format.strip_prefix('%') else { return Ok(None) };
        *format = rest;
        let field = parse_field(format)?;
        let digits = field.precision.filter(|_| !matches!(field.conversion, 's' | 'c'));
        let size = field.width.max(digits.unwrap_or(0));
        vm.heap().check_text(out.len().saturating_add(size))?;
        if field.conversion != '%' {
            return Ok(Some(field));
        }
        out.push('%');
    }
}

/// Splits off the bytes at the start that pass a test, which treats all non-ASCII bytes alike.
fn take<'a>(text: &mut &'a str, accepts: impl Fn(u8) -> bool) -> &'a str {
    let (taken, rest) = text.split_at(text.bytes().take_while(|c| accepts(*c)).count());
    *text = rest;
    taken
}

fn parse_field(format: &mut &str) -> Result<Field> {
    let flags = take(format, |c| matches!(c, b'-' | b'0' | b'+' | b' ' | b'#')).as_bytes();
    let count = |format: &mut &str| {
        let digits = take(format, |c| c.is_ascii_digit()).bytes();
        digits.fold(0, |n: usize, digit| n.saturating_mul(10).saturating_add((digit - b'0').into()))
    };
    let width = count(format);
    let precision = (!take(format, |c| c == b'.').is_empty()).then(|| count(format));
    let long = !take(format, |c| c == b'l' || c == b'z').is_empty();
    let mut rest = format.chars();
    let conversion = rest
        .next()
        .filter(|c| matches!(c, '%' | 'c'..='g' | 'E'..='G' | 'i' | 'o' | 's' | 'u' | 'x' | 'X'))
        .ok_or_else(|| {
            let found = format.chars().next().map_or("its end".into(), |c| format!("'{c}'"));
            complaint(
                "ex$badparam",
                format!("wanted one of d u x f e g s c % after % in the format, but found {found}"),
            )
        })?;
    *format = rest.as_str();
    let has = |flag| !flags.is_empty() && flags.contains(&flag);
    let plus = ["+", " "].into_iter().find(|sign| has(sign.as_bytes()[0])).unwrap_or("");
    let [left, zeros, alternate] = [b'-', b'0', b'#'].map(has);
    Ok(Field { left, zeros, plus, alternate, width, precision, long, conversion })
}

pub fn format(vm: &mut Vm, mut format: &str, items: &[Value]) -> Result<String> {
    let (mut out, mut remaining) = (String::with_capacity(format.len() + 32), items.iter());
    while let Some(field) = next_field(vm, &mut format, &mut out)? {
        let Some(item) = remaining.next() else {
            let predicate =
                format!("has more fields in its format than the {} items in its list", items.len());
            return Err(complaint("ex$outofrange", predicate));
        };
        match field.conversion {
            's' => field.text(&mut out, &display::text(vm, item)?),
            'c' => {
                let text = character(coerce::integer(vm, item)?)?.to_string();
                field.pad(&mut out, "", &raw_bytes::escape(text), false)
            }
            'd' | 'i' | 'u' | 'x' | 'X' | 'o' => {
                field.integer(&mut out, coerce::integer(vm, item)?, item.tag() == Tag::LONG);
            }
            _ => field.real(&mut out, coerce::real(vm, item)?),
        }
    }
    Ok(out)
}

/// Formats one real. The format has at most one field, which is for a real.
pub fn real(vm: &Vm, mut format: &str, x: f64) -> Result<String> {
    let (mut out, mut fields) = (String::new(), 0);
    while let Some(field) = next_field(vm, &mut format, &mut out)? {
        fields += 1;
        if fields > 1 || !"fFeEgG".contains(field.conversion) {
            return Err(complaint("ex$badparam", "wanted a format with one %f, %e or %g field"));
        }
        field.real(&mut out, x);
    }
    Ok(out)
}

pub fn character(code: i64) -> Result<char> {
    u32::try_from(code).ok().and_then(char::from_u32).ok_or_else(|| {
        complaint("ex$outofrange", format!("wanted a Unicode code point, but found {code}"))
    })
}

/// An integer's two's-complement bits: 32 of them, unless it is a long or needs more.
pub fn unsigned(n: i64, is_long: bool) -> u64 {
    i32::try_from(n).ok().filter(|_| !is_long).map_or(n as u64, |n| (n as u32).into())
}

impl Field {
    fn pad(&self, out: &mut String, prefix: &str, body: &str, takes_zeros: bool) {
        if self.width == 0 {
            return out.extend([prefix, body]);
        }
        let gap = self.width.saturating_sub(prefix.len() + body.chars().count());
        let (before, between, after) = match (self.left, self.zeros && takes_zeros) {
            (true, _) => (0, 0, gap),
            (_, true) => (0, gap, 0),
            _ => (gap, 0, 0),
        };
        out.extend(std::iter::repeat_n(' ', before));
        out.push_str(prefix);
        out.extend(std::iter::repeat_n('0', between));
        out.push_str(body);
        out.extend(std::iter::repeat_n(' ', after));
    }

    /// A precision is the most characters.
    fn text(&self, out: &mut String, text: &str) {
        let end = self.precision.and_then(|most| text.char_indices().nth(most));
        self.pad(out, "", &text[..end.map_or(text.len(), |(at, _)| at)], false);
    }

    fn integer(&self, out: &mut String, n: i64, is_long: bool) {
        let bits = unsigned(n, is_long || self.long);
        let marked = |prefix| if self.alternate && n != 0 { prefix } else { "" };
        let (prefix, digits) = match self.conversion {
            'u' => ("", bits.to_string()),
            'x' => (marked("0x"), format!("{bits:x}")),
            'X' => (marked("0X"), format!("{bits:X}")),
            'o' => ("", format!("{}{bits:o}", marked("0"))),
            _ => {
                let sign = if n < 0 { "-" } else { self.plus };
                return self.digits(out, sign, itoa::Buffer::new().format(n.unsigned_abs()));
            }
        };
        self.digits(out, prefix, &digits);
    }

    /// A precision is the fewest digits, and overrules the flag `0`.
    fn digits(&self, out: &mut String, prefix: &str, digits: &str) {
        let Some(fewest) = self.precision else { return self.pad(out, prefix, digits, true) };
        let needs_zero = self.alternate && self.conversion == 'o';
        let digits = if digits == "0" && !needs_zero { "" } else { digits };
        self.pad(out, prefix, &("0".repeat(fewest.saturating_sub(digits.len())) + digits), false);
    }

    fn real(&self, out: &mut String, x: f64) {
        let (size, precision) = (x.abs(), self.precision.unwrap_or(6));
        let mut body = match self.conversion.to_ascii_lowercase() {
            'f' => float::fixed(size, precision),
            'e' => float::scientific(size, precision),
            _ if self.alternate => float::general_with_zeros(size, precision),
            _ => float::general(size, precision),
        };
        if self.alternate && x.is_finite() && !body.contains('.') {
            body.insert(body.find('e').unwrap_or(body.len()), '.');
        }
        if self.conversion.is_ascii_uppercase() {
            body.make_ascii_uppercase();
        }
        self.pad(out, if x.is_sign_negative() { "-" } else { self.plus }, &body, x.is_finite());
    }
}
