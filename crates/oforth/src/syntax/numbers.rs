//! How numbers are spelt.

/// The digits after any sign, if the text is an integer in this base.
pub fn digits(text: &str, base: u32) -> Option<&str> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    (!digits.is_empty() && digits.chars().all(|c| c.is_digit(base))).then_some(digits)
}

pub fn float(text: &str) -> Option<f64> {
    // Rust would also read "inf" and "nan".
    if !text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte)) {
        return None;
    }
    // An exponent's digits are optional.
    text.strip_suffix('e').unwrap_or(text).parse().ok()
}

pub fn is_number(text: &str) -> bool {
    digits(text, 10).is_some() || float(text).is_some()
}
