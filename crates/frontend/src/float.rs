//! Floats as text, as C's `printf` writes them but with no limit on the precision.
//!
//! Each function gives `inf`, `-inf` or `nan` for a number that is not finite. A caller whose
//! script chooses the precision checks first that there is room for that many digits.

/// Past this many decimal places every digit of a double is zero.
const SIGNIFICANT_PLACES: usize = 1100;

/// As `%f`.
pub fn fixed(x: f64, places: usize) -> String {
    if let Some(scaled) = scaled(x.abs(), places) {
        let mut digits = itoa::Buffer::new();
        let digits = digits.format(scaled);
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
        let zeros = &"000000000000000"[..places - fraction.len()];
        let sign = if x.is_sign_negative() { "-" } else { "" };
        let whole = if whole.is_empty() { "0" } else { whole };
        return [sign, whole, if places > 0 { "." } else { "" }, zeros, fraction].concat();
    }
    if !x.is_finite() {
        return not_finite(x);
    }
    let computed = places.min(SIGNIFICANT_PLACES);
    format!("{x:.computed$}") + &"0".repeat(places - computed)
}

/// As `%e`.
pub fn scientific(x: f64, places: usize) -> String {
    if !x.is_finite() {
        return not_finite(x);
    }
    let (digits, exponent) = digits_and_exponent(x, places);
    with_exponent(&digits, exponent)
}

/// As `%g`.
pub fn general(x: f64, figures: usize) -> String {
    // More would only be zeros, to be trimmed.
    shorter_form(x, figures.min(SIGNIFICANT_PLACES), |mut digits| {
        if digits.contains('.') {
            digits.truncate(digits.trim_end_matches('0').trim_end_matches('.').len());
        }
        digits
    })
}

/// As `%g`, but keeps the zeros at the end.
pub fn general_with_zeros(x: f64, figures: usize) -> String {
    shorter_form(x, figures, |digits| digits)
}

fn shorter_form(x: f64, figures: usize, trim: impl Fn(String) -> String) -> String {
    if !x.is_finite() {
        return not_finite(x);
    }
    let figures = figures.max(1);
    let (digits, exponent) = digits_and_exponent(x, figures - 1);
    if (-4..figures as i64).contains(&exponent) {
        trim(fixed(x, (figures as i64 - 1 - exponent) as usize))
    } else {
        with_exponent(&trim(digits), exponent)
    }
}

fn not_finite(x: f64) -> String {
    x.to_string().to_lowercase()
}

/// The size times a power of ten, exactly rounded, where that is easy. The standard library is
/// several times slower on round numbers.
fn scaled(size: f64, places: usize) -> Option<u64> {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    let shift = 1075u64.checked_sub(size.to_bits() >> FRACTION_BITS);
    let shift = shift.filter(|shift| (1..128).contains(shift) && places <= 15)?;
    let mantissa = size.to_bits() & ((1 << FRACTION_BITS) - 1) | 1 << FRACTION_BITS;
    let exact = u128::from(mantissa) * u128::from(10u64.pow(places as u32));
    // A half goes to the even neighbour.
    let nudge = (1 << (shift - 1)) - 1 + (exact >> shift & 1);
    u64::try_from((exact + nudge) >> shift).ok()
}

fn digits_and_exponent(x: f64, places: usize) -> (String, i64) {
    let computed = places.min(SIGNIFICANT_PLACES);
    let text = format!("{x:.computed$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (digits.to_owned() + &"0".repeat(places - computed), exponent.parse().unwrap_or(0))
}

fn with_exponent(digits: &str, exponent: i64) -> String {
    format!("{digits}e{exponent:+03}")
}

#[test]
fn fixed_agrees_with_the_standard_library() {
    let fractions = (0..2000).map(|n| f64::from(n) / 64.0);
    let spread = (-300..300).map(|n| 1.37f64.powi(n));
    for x in fractions.chain(spread).flat_map(|size| [size, -size]) {
        for places in 0..18 {
            assert_eq!(fixed(x, places), format!("{x:.places$}"));
        }
    }
}

#[test]
fn the_other_forms_are_those_of_c() {
    assert_eq!(scientific(-1234.56, 2), "-1.23e+03");
    assert_eq!(general(0.0001, 6), "0.0001");
    assert_eq!(general(-0.00001, 6), "-1e-05");
    assert_eq!(general(999_999.5, 6), "1e+06");
    assert_eq!(general(100.0, 6), "100");
    assert_eq!(general(0.5, usize::MAX), "0.5");
    assert_eq!(general_with_zeros(1.5, 4), "1.500");
    let not_finite = [fixed(f64::NAN, 2), scientific(f64::INFINITY, 2), general(-f64::INFINITY, 2)];
    assert_eq!(not_finite, ["nan", "inf", "-inf"]);
}
