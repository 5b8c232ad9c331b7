//! Integers of any size, and integers as characters.

use super::fixed;
use crate::runtime::code::{Body::Inline, Instr::Apply};
use crate::runtime::numbers::{self, big, from_big, work_out};
use crate::runtime::values::{self, boolean, or_null};
use crate::runtime::wanted;
use angort_engine::code::Primitive;
use angort_engine::number::Bitwise;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use dashu_int::ops::{BitTest, Gcd, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};

words! {
    "Integer method: bitAnd" "m n -- k" "The bits that both have, in two's complement."
        "12 10 bitAnd . ==> 8" => Inline(&[Apply(Primitive::Bitwise(Bitwise::And))]);
    "Integer method: bitOr" "m n -- k" "The bits that either has."
        "12 10 bitOr . ==> 14" => Inline(&[Apply(Primitive::Bitwise(Bitwise::Or))]);
    "Integer method: bitXor" "m n -- k" "The bits that only one has."
        "12 10 bitXor . ==> 6" => Inline(&[Apply(Primitive::Bitwise(Bitwise::Xor))]);
    ": _bitLeft" => fixed(2, shift_left);
    ": _bitRight" => fixed(2, |vm, a| from_big(vm, &*big(vm, &a[1])? >> values::size(vm, &a[0])?));
    ": _power" => fixed(2, power);
    "Integer method: rand" "n -- k" "A random integer from 1 to n." "1 rand . ==> 1" => fixed(1, random);
    ": _upper?" => fixed(1, |_, a| test(a, char::is_uppercase));
    ": _lower?" => fixed(1, |_, a| test(a, char::is_lowercase));
    ": _letter?" => fixed(1, |_, a| test(a, char::is_alphabetic));
    ": _toUpper" => fixed(1, |_, a| Ok(recase(&a[0], char::to_uppercase)));
    ": _toLower" => fixed(1, |_, a| Ok(recase(&a[0], char::to_lowercase)));
    "Integer method: >digitOfBase" "base c -- n" "The digit's value, or null."
        "16 'F' >digitOfBase . ==> 15"
        => fixed(2, |vm, a| base(vm, &a[0]).map(|base| or_null(as_char(&a[1]).and_then(|c| c.to_digit(base)).map(|n| Value::long(n.into())))));
    "Integer method: >charOfBase" "base n -- c" "The digit with this value, or null."
        "16 15 >charOfBase emit ==> F" => fixed(2, digit);
}

pub mod math {
    use super::*;

    words! {
        "Integer method: gcd" "m n -- k" "The greatest common divisor." "12 18 gcd . ==> 6" => fixed(2, gcd);
        "Integer method: nsqrt" "n -- k" "The square root, rounded down."
            "99 nsqrt . ==> 9" => fixed(1, square_root);
        "Integer method: bitSize" "n -- k" "How many bits its magnitude takes."
            "255 bitSize . ==> 8"
            => fixed(1, |vm, a| Ok(values::count((&*big(vm, &a[0])?).unsigned_abs().bit_len())));
        "Integer method: >stringOfBase" "base n -- s" "The number written in a base from 2 to 36."
            "255 >stringOfBase( 16 ) . ==> FF"
            => fixed(2, |vm, a| vm.heap().text(&numbers::digits(vm, &*big(vm, &a[1])?, base(vm, &a[0])?)?));
    }

    fn gcd(vm: &mut Vm, args: &[Value]) -> Result<Value> {
        let a = big(vm, &args[0])?;
        let b = big(vm, &args[1])?;
        let gcd = |[a, b]: [&IBig; 2]| if a.is_zero() { b.unsigned_abs() } else { a.gcd(b) };
        from_big(vm, work_out(vm, [a.bit_len(), b.bit_len()], [&a, &b], gcd)?.into())
    }

    fn square_root(vm: &mut Vm, args: &[Value]) -> Result<Value> {
        let n = natural(vm, &args[0])?;
        from_big(vm, work_out(vm, [n.bit_len(); 2], [], move |[]| n.sqrt())?.into())
    }
}

pub fn as_char(value: &Value) -> Option<char> {
    char::from_u32(value.as_integer()?.try_into().ok()?)
}

pub fn test(args: &[Value], holds: fn(char) -> bool) -> Result<Value> {
    Ok(boolean(as_char(&args[0]).is_some_and(holds)))
}

fn recase<I: ExactSizeIterator<Item = char>>(value: &Value, change: fn(char) -> I) -> Value {
    let changed = as_char(value)
        .map(change)
        .filter(|chars| chars.len() == 1)
        .and_then(|mut chars| chars.next());
    changed.map_or_else(|| value.clone(), |c| Value::long(u32::from(c).into()))
}

pub fn base(vm: &Vm, value: &Value) -> Result<u32> {
    let base = value.as_integer().filter(|base| (2..=36).contains(base));
    base.map(|base| base as u32).ok_or_else(|| wanted(vm, "a base from 2 to 36", value))
}

fn digit(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let base = base(vm, &args[0])?;
    let digit = args[1].as_integer().and_then(|n| char::from_digit(n.try_into().ok()?, base));
    Ok(or_null(digit.map(|c| Value::long(u32::from(c.to_ascii_uppercase()).into()))))
}

fn natural(vm: &Vm, value: &Value) -> Result<UBig> {
    UBig::try_from(big(vm, value)?.into_owned())
        .map_err(|_| wanted(vm, "an integer of 0 or more", value))
}

fn shift_left(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let distance = values::size(vm, &args[0])?;
    let n = big(vm, &args[1])?;
    numbers::check_bits(vm, n.bit_len().saturating_add(distance))?;
    from_big(vm, &*n << distance)
}

fn power(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let small = || args[0].as_integer()?.checked_pow(args[1].as_integer()?.try_into().ok()?);
    if let Some(power) = small() {
        return Ok(Value::long(power));
    }
    let (Some(base), Some(Ok(exponent))) = (
        numbers::as_big(&args[0]),
        numbers::as_big(&args[1]).map(|n| UBig::try_from(n.into_owned())),
    ) else {
        return Ok(Value::double(
            numbers::float(vm, &args[0])?.powf(numbers::float(vm, &args[1])?),
        ));
    };
    let bits = (&*base).unsigned_abs().bit_len();
    // The powers of -1, 0 and 1 depend only on whether the exponent is odd.
    let exponent = match usize::try_from(&exponent) {
        _ if bits <= 1 => 2 - usize::from(exponent.bit(0)),
        exponent => exponent.unwrap_or(usize::MAX),
    };
    let bits = bits.saturating_sub(1).saturating_mul(exponent);
    numbers::check_bits(vm, bits)?;
    from_big(vm, work_out(vm, [bits; 2], [&base], move |[base]| base.pow(exponent))?)
}

fn random(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    match args[0].as_integer() {
        Some(limit @ 1..) => Ok(Value::long(fastrand::i64(1..=limit))),
        Some(_) => Err(wanted(vm, "an integer of 1 or more", &args[0])),
        None => {
            // The spare bytes leave the remainder no bias that could be measured.
            let limit = natural(vm, &args[0])?;
            let bytes: Vec<u8> = (0..limit.bit_len() / 8 + 16).map(|_| fastrand::u8(..)).collect();
            from_big(vm, (UBig::from_le_bytes(&bytes) % limit + UBig::ONE).into())
        }
    }
}
