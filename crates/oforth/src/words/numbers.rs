//! What integers and floats share, and floats.

use super::fixed;
use crate::runtime::code::{Body, Body::Inline, Instr::Apply};
use crate::runtime::numbers;
use angort_engine::code::Primitive::{self, Checked, CompareAsLong};
use angort_engine::number::Arithmetic::*;
use angort_engine::number::Comparison::*;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use std::f64::consts;

macro_rules! real {
    ($function:expr) => {
        fixed(1, |vm, a| Ok(Value::double($function(numbers::float(vm, &a[0])?))))
    };
}

macro_rules! rounded {
    ($function:expr) => {
        fixed(1, |vm, a| match numbers::as_big(&a[0]) {
            Some(_) => Ok(a[0].clone()),
            None => numbers::truncate(vm, $function(numbers::float(vm, &a[0])?)),
        })
    };
}

// `_Numeric` is a property of both classes, so that a program's subclass of `Number` starts empty.
words! {
    "_Numeric method: +" "x y -- z" "The sum. With a float, the result is a float."
        "1 2 + . 1 0.5 + . ==> 3 1.5" => Inline(&[Apply(Checked(Add))]);
    "_Numeric method: -" "x y -- z" "The difference." "5 7 - . ==> -2" => Inline(&[Apply(Checked(Subtract))]);
    "_Numeric method: *" "x y -- z" "The product."
        "4294967296 dup * . ==> 18446744073709551616" => Inline(&[Apply(Checked(Multiply))]);
    "_Numeric method: /" "x y -- z" "The quotient; of two integers, rounded toward zero."
        "-7 2 / . 7 2.0 / . ==> -3 3.5" => Inline(&[Apply(Checked(Divide))]);
    "_Numeric virtual: mod" "x y -- z" "The remainder, with the sign of x."
        "7 3 mod . -7 3 mod . 7 2.5 mod . ==> 1 -1 2" => Inline(&[Apply(Checked(Remainder))]);
    "Integer method: mod" => Inline(&[Apply(Checked(Remainder))]);
    "_Numeric method: ==" "x y -- b" "Whether the numbers are equal. With a float, they may differ by one part in 1e15."
        "2 2.0 == . 0.1 0.2 + 0.3 == . ==> 1 1" => Inline(&[Apply(CompareAsLong(Equal))]);
    "_Numeric method: <>" => Inline(&[Apply(CompareAsLong(NotEqual))]);
    "_Numeric method: <=" "x y -- b" "Whether x is at most y."
        "2 2 <= . ==> 1" => Inline(&[Apply(CompareAsLong(LessOrEqual))]);
    "_Numeric method: <" => Inline(&[Apply(CompareAsLong(Less))]);
    "_Numeric method: >" => Inline(&[Apply(CompareAsLong(Greater))]);
    "_Numeric method: >=" => Inline(&[Apply(CompareAsLong(GreaterOrEqual))]);
    "_Numeric method: >float" "x -- f" "The number as a float."
        "3 >float 2 / . ==> 1.5" => Inline(&[Apply(Primitive::Convert(Tag::DOUBLE))]);
    "_Numeric method: sqrt" "x -- f" "The square root."
        "9 sqrt . ==> 3" => Inline(&[Apply(Primitive::SquareRoot)]);
    "_Numeric virtual: powf" "x y -- f" "x to the power y, as a float."
        "9 0.5 powf . ==> 3"
        => fixed(2, |vm, a| Ok(Value::double(numbers::float(vm, &a[0])?.powf(numbers::float(vm, &a[1])?))));
    "_Numeric virtual: ln" "x -- f" "The natural logarithm." "E ln . ==> 1" => fixed(1, |vm, a| logarithm(vm, &a[0], f64::ln));
    "_Numeric virtual: log" "x -- f" "The logarithm to base 10." "1000 log . ==> 3" => fixed(1, |vm, a| logarithm(vm, &a[0], f64::log10));
    "_Numeric virtual: exp" "x -- f" "`E` to the power x." "0 exp . ==> 1" => real!(f64::exp);
    "_Numeric virtual: cos" "x -- f" "The cosine of an angle in radians." "PI cos . ==> -1" => real!(f64::cos);
    "_Numeric virtual: sin" "x -- f" "The sine." "PI 2 / sin . ==> 1" => real!(f64::sin);
    "_Numeric virtual: tan" "x -- f" "The tangent." "PI 4 / tan . ==> 1" => real!(f64::tan);
    "_Numeric virtual: acos" "x -- f" "The angle with this cosine." "1 acos . ==> 0" => real!(f64::acos);
    "_Numeric virtual: asin" "x -- f" "The angle with this sine."
        "1 asin 2 * PI == . ==> 1" => real!(f64::asin);
    "_Numeric virtual: atan" "x -- f" "The angle with this tangent."
        "1 atan 4 * . ==> 3.14159265358979" => real!(f64::atan);
    "Float method: neg" => Inline(&[Apply(Primitive::Negate)]);
    "Float method: abs" => Inline(&[Apply(Primitive::Magnitude)]);
    ": _wholePart" => rounded!(f64::trunc);
    "Float classMethod: rand" "Float -- f" "A random number from 0 up to, but not including, 1."
        "Float rand 1 < . ==> 1" => fixed(1, |_, _| Ok(Value::double(fastrand::f64())));
    "const: PI" "-- f" "The ratio of a circle's circumference to its diameter."
        "PI . ==> 3.14159265358979" => Body::Constant(|_| Ok(Value::double(consts::PI)));
    "const: E" "-- f" "The base of natural logarithms."
        "E . ==> 2.71828182845905" => Body::Constant(|_| Ok(Value::double(consts::E)));
    "const: LN2" "-- f" "The natural logarithm of 2."
        "LN2 . ==> 0.693147180559945" => Body::Constant(|_| Ok(Value::double(consts::LN_2)));
    "const: LN10" "-- f" "The natural logarithm of 10."
        "LN10 . ==> 2.30258509299405" => Body::Constant(|_| Ok(Value::double(consts::LN_10)));
}

fn logarithm(vm: &Vm, value: &Value, log: fn(f64) -> f64) -> Result<Value> {
    let (x, doublings) = numbers::scaled(vm, value)?;
    Ok(Value::double(log(x) + doublings as f64 * log(2.0)))
}

pub mod math {
    use super::*;

    words! {
        "_Numeric method: sinh" "x -- f" "The hyperbolic sine."
            "1 sinh . ==> 1.1752011936438" => real!(f64::sinh);
        "_Numeric method: cosh" "x -- f" "The hyperbolic cosine." "0 cosh . ==> 1" => real!(f64::cosh);
        "_Numeric method: tanh" "x -- f" "The hyperbolic tangent." "0 tanh . ==> 0" => real!(f64::tanh);
        "_Numeric method: asinh" "x -- f" "The inverse of `sinh`." "2 sinh asinh . ==> 2" => real!(f64::asinh);
        "_Numeric method: acosh" "x -- f" "The inverse of `cosh`." "1 acosh . ==> 0" => real!(f64::acosh);
        "_Numeric method: atanh" "x -- f" "The inverse of `tanh`." "0 atanh . ==> 0" => real!(f64::atanh);
        "_Numeric method: atan2" "y x -- f" "The angle of the point (x, y)."
            "0 -1 atan2 PI == . ==> 1"
            => fixed(2, |vm, a| Ok(Value::double(numbers::float(vm, &a[0])?.atan2(numbers::float(vm, &a[1])?))));
        "_Numeric method: floor" "x -- n" "The greatest integer that is not above x."
            "-1.5 floor . ==> -2" => rounded!(f64::floor);
        "_Numeric method: ceil" "x -- n" "The least integer that is not below x."
            "1.2 ceil . ==> 2" => rounded!(f64::ceil);
        "_Numeric method: round" "x -- n" "The nearest integer; a half goes away from zero."
            "2.5 round . ==> 3" => rounded!(f64::round);
        "const: PInf" "-- f" "Positive infinity."
            "PInf . ==> inf" => Body::Constant(|_| Ok(Value::double(f64::INFINITY)));
        "const: NInf" "-- f" "Negative infinity."
            "NInf . ==> -inf" => Body::Constant(|_| Ok(Value::double(f64::NEG_INFINITY)));
    }
}
