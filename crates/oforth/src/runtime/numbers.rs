//! The arithmetic that the engine leaves to the language: overflow, big integers and errors.
//!
//! Invariant: an integer that fits 64 bits is never a [`Big`].

use super::{fail, values, wanted};
use crate::runtime::dictionary::known;
use crate::syntax;
use angort_engine::code::Primitive;
use angort_engine::heap::{Charge, Object};
use angort_engine::number::{Arithmetic, Bitwise, Comparison};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Tag, Value, interruptible};
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use std::borrow::Cow;
use std::cmp::Ordering;

/// One operation on a larger number could take hours.
const MOST_BITS: usize = 1 << 28;
/// Multiplying two numbers of this size takes a few milliseconds.
pub const BRIEF_BITS: usize = 1 << 19;

/// Programs loop until two floats are `==`, which with rounding they might never exactly be.
const FLOAT_TOLERANCE: f64 = 1e-15;

struct Big {
    number: IBig,
    _charge: Charge,
}

impl Object for Big {}

#[inline]
pub fn as_big(value: &Value) -> Option<Cow<'_, IBig>> {
    let small = value.as_integer().map(|n| Cow::Owned(n.into()));
    small.or_else(|| Some(Cow::Borrowed(&values::foreign::<Big>(value)?.number)))
}

pub fn big<'a>(vm: &Vm, value: &'a Value) -> Result<Cow<'a, IBig>> {
    as_big(value).ok_or_else(|| wanted(vm, "an integer", value))
}

pub fn from_big(vm: &Vm, number: IBig) -> Result<Value> {
    if let Ok(small) = i64::try_from(&number) {
        return Ok(Value::long(small));
    }
    let _charge = vm.heap().account_for(number.bit_len() / 8)?;
    let tag = values::instance_tag(Tag::FOREIGN, known::INTEGER);
    Ok(vm.heap().foreign(Big { number, _charge }).retagged(tag))
}

/// Fails unless an integer of this many bits could be worked out.
pub fn check_bits(vm: &Vm, bits: usize) -> Result<()> {
    if bits > MOST_BITS {
        return Err(fail(format!("an integer cannot have more than {MOST_BITS} bits")));
    }
    vm.heap().check_room(bits / 4)
}

/// Does arithmetic that costs about as much as multiplying numbers with these `bits`, in such a way
/// that the program can be stopped meanwhile.
#[inline]
pub fn work_out<const N: usize, T: Send + 'static>(
    vm: &Vm,
    bits: [usize; 2],
    operands: [&IBig; N],
    work: impl FnOnce([&IBig; N]) -> T + Send + 'static,
) -> Result<T> {
    if bits[0].saturating_mul(bits[1]) <= BRIEF_BITS * BRIEF_BITS {
        return Ok(work(operands));
    }
    let operands = operands.map(IBig::clone);
    interruptible::on_thread(vm, move || work(operands.each_ref()))
}

/// An integer written in a base.
pub fn digits(vm: &Vm, n: &IBig, base: u32) -> Result<String> {
    vm.heap().check_text(n.bit_len() / base.ilog2() as usize)?;
    work_out(vm, [n.bit_len(); 2], [n], move |[n]| format!("{:#}", n.in_radix(base as _)))
}

#[inline]
pub fn as_float(value: &Value) -> Option<f64> {
    let small = value.as_number().map(|number| number.to_double());
    small.or_else(|| Some(as_big(value)?.to_f64().value()))
}

#[inline]
pub fn float(vm: &Vm, value: &Value) -> Result<f64> {
    as_float(value).ok_or_else(|| wanted(vm, "a number", value))
}

/// A float and an even power of 2 to multiply it by, for an integer may be too large for a float.
pub fn scaled(vm: &Vm, value: &Value) -> Result<(f64, usize)> {
    let x = float(vm, value)?;
    let Some(huge) = x.is_infinite().then(|| as_big(value)).flatten() else { return Ok((x, 0)) };
    let doublings = (huge.bit_len() - 1000) & !1;
    Ok(((&*huge >> doublings).to_f64().value(), doublings))
}

/// Drops the fraction.
pub fn truncate(vm: &Vm, x: f64) -> Result<Value> {
    if x.abs() < i64::MAX as f64 {
        return Ok(Value::long(x as i64));
    }
    let whole = IBig::try_from(x).map_err(|_| wanted(vm, "a finite number", &Value::double(x)))?;
    from_big(vm, whole)
}

pub fn division_by_zero() -> Error {
    fail("Division by zero error")
}

pub fn apply(vm: &mut Vm, op: Primitive, args: &[Value]) -> Result<Value> {
    match (op, args) {
        (Primitive::Checked(op) | Primitive::Arithmetic(op), [a, b]) => arithmetic(vm, op, a, b),
        (Primitive::Compare(test) | Primitive::CompareAsLong(test), [a, b]) => {
            let holds = match test {
                Comparison::Equal => are_equal(a, b),
                Comparison::NotEqual => !are_equal(a, b),
                _ => test.holds(compare(vm, a, b)?),
            };
            Ok(if let Primitive::Compare(_) = op {
                Value::flag(holds)
            } else {
                values::boolean(holds)
            })
        }
        (Primitive::Bitwise(op), [a, b]) => {
            let a = big(vm, a)?;
            let b = big(vm, b)?;
            let result = match op {
                Bitwise::And => &*a & &*b,
                Bitwise::Or => &*a | &*b,
                _ => &*a ^ &*b,
            };
            from_big(vm, result)
        }
        (Primitive::Convert(Tag::DOUBLE), [a]) => Ok(Value::double(float(vm, a)?)),
        (Primitive::SquareRoot, [a]) => {
            let (x, doublings) = scaled(vm, a)?;
            Ok(Value::double(x.sqrt() * ((doublings / 2) as f64).exp2()))
        }
        _ => Err(wanted(vm, "a number", args.last().unwrap_or(&values::NULL))),
    }
}

fn are_equal(a: &Value, b: &Value) -> bool {
    if let (Some(a), Some(b)) = (as_big(a), as_big(b)) {
        return a == b;
    }
    let are_close =
        |(a, b): (f64, f64)| a == b || (a - b).abs() < FLOAT_TOLERANCE * a.abs().min(b.abs());
    as_float(a).zip(as_float(b)).is_some_and(are_close)
}

fn compare(vm: &Vm, a: &Value, b: &Value) -> Result<Option<Ordering>> {
    match (as_big(a), as_big(b)) {
        (Some(a), Some(b)) => Ok(Some(a.cmp(&b))),
        _ => Ok(float(vm, a)?.partial_cmp(&float(vm, b)?)),
    }
}

pub fn arithmetic(vm: &Vm, op: Arithmetic, a: &Value, b: &Value) -> Result<Value> {
    let is_division = matches!(op, Arithmetic::Divide | Arithmetic::Remainder);
    let (Some(x), Some(y)) = (as_big(a), as_big(b)) else {
        let x = float(vm, a)?;
        let y = float(vm, b)?;
        if is_division && y == 0.0 {
            return Err(division_by_zero());
        }
        return Ok(Value::double(op.on_doubles(x, y).unwrap_or(x % y)));
    };
    let x = &*x;
    let y = &*y;
    let bits = [x.bit_len(), y.bit_len()];
    let result = match op {
        _ if is_division && y.is_zero() => return Err(division_by_zero()),
        Arithmetic::Add => x + y,
        Arithmetic::Subtract => x - y,
        Arithmetic::Multiply => {
            check_bits(vm, bits[0] + bits[1])?;
            work_out(vm, bits, [x, y], |[x, y]| x * y)?
        }
        Arithmetic::Divide => work_out(vm, bits, [x, y], |[x, y]| x / y)?,
        Arithmetic::Remainder => work_out(vm, bits, [x, y], |[x, y]| x % y)?,
    };
    from_big(vm, result)
}

pub fn parse_integer(vm: &Vm, text: &str, base: u32) -> Result<Option<Value>> {
    let Some(digits) = syntax::numbers::digits(text, base) else { return Ok(None) };
    if let Ok(small) = i64::from_str_radix(text, base) {
        return Ok(Some(Value::long(small)));
    }
    let bits = digits.len() * base.ilog2() as usize;
    let text = text.to_owned();
    check_bits(vm, bits)?;
    let parsed = work_out(vm, [bits; 2], [], move |[]| IBig::from_str_radix(&text, base))?;
    parsed.ok().map(|n| from_big(vm, n)).transpose()
}

pub fn parse_float(text: &str) -> Option<Value> {
    syntax::numbers::float(text).map(Value::double)
}

pub fn parse(vm: &Vm, text: &str) -> Result<Option<Value>> {
    Ok(parse_integer(vm, text, 10)?.or_else(|| parse_float(text)))
}
