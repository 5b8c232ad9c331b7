//! Mathematical functions and bitwise operations.

use crate::Library;
use crate::runtime::coerce::leading_integer;
use crate::runtime::exceptions::complaint;
use angort_engine::code::{Op, Primitive, Rounding};
use angort_engine::math::Math;
use angort_engine::number::Bitwise;
use angort_engine::{Result, Value};

type Row<F> = (&'static str, &'static str, F, &'static str, &'static str);

const FUNCTIONS: &[Row<Math>] = &[
    (
        "round",
        "(x -- double) The nearest whole number; halves go away from zero.",
        Math::Nearest,
        "2.5 round .",
        "3.000000",
    ),
    ("sin", "(angle -- double) The sine.", Math::Sin, "PI 2 / sin .", "1.000000"),
    ("cos", "(angle -- double) The cosine.", Math::Cos, "PI cos .", "-1.000000"),
    ("tan", "(angle -- double) The tangent.", Math::Tan, "PI 4 / tan .", "1.000000"),
    ("asin", "(x -- angle) The inverse of sin.", Math::Asin, "1 asin .", "1.570796"),
    ("acos", "(x -- angle) The inverse of cos.", Math::Acos, "-1 acos .", "3.141593"),
    ("atan", "(x -- angle) The inverse of tan.", Math::Atan, "1 atan .", "0.785398"),
    ("exp", "(x -- double) e to the power x.", Math::Exp, "1 exp .", "2.718282"),
    ("ln", "(x -- double) The natural logarithm.", Math::Ln, "2 ln .", "0.693147"),
    ("log", "(x -- double) The logarithm to base 10.", Math::Log10, "1000 log .", "3.000000"),
    ("log2", "(x -- double) The logarithm to base 2.", Math::Log2, "8 log2 .", "3.000000"),
    ("pow", "(x y -- double) x to the power y.", Math::Power, "2 10 pow .", "1024.000000"),
    (
        "atan2",
        "(y x -- angle) The direction of the point x, y.",
        Math::Atan2,
        "1 0 atan2 .",
        "1.570796",
    ),
    (
        "fmod",
        "(x y -- double) The remainder of x divided by y.",
        Math::Remainder,
        "7.5 2 fmod .",
        "1.500000",
    ),
];

const PRIMITIVES: &[Row<Primitive>] = &[
    (
        "abs",
        "(n -- size) A number without its sign.",
        Primitive::Magnitude,
        "-2.5 abs .",
        "2.500000",
    ),
    ("sqrt", "(x -- double) The square root.", Primitive::SquareRoot, "2 sqrt .", "1.414214"),
    (
        "floor",
        "(x -- double) Rounds down.",
        Primitive::Round(Rounding::Down),
        "-2.5 floor .",
        "-3.000000",
    ),
    ("ceil", "(x -- double) Rounds up.", Primitive::Round(Rounding::Up), "2.1 ceil .", "3.000000"),
];

const BITWISE: &[Row<Bitwise>] = &[
    ("band", "(a b -- long) The bits that are set in both.", Bitwise::And, "12 10 band .", "8"),
    ("bor", "(a b -- long) The bits that are set in either.", Bitwise::Or, "12 10 bor .", "14"),
    ("bxor", "(a b -- long) The bits that are set in just one.", Bitwise::Xor, "12 10 bxor .", "6"),
    (
        "shiftleft",
        "(a n -- long) Moves the 64 bits n places up.",
        Bitwise::ShiftLeft,
        "1 40 shiftleft .",
        "1099511627776",
    ),
    (
        "shiftright",
        "(a n -- long) Moves them down, keeping the sign.",
        Bitwise::ShiftRight,
        "-8 1 shiftright .",
        "-4",
    ),
];

pub fn declare(lib: &mut Library) {
    if let Ok(pi) = lib.constant("PI", "(-- double) Half a turn, in radians.", std::f64::consts::PI)
    {
        pi.example("PI .", "3.141593");
    }
    for &(name, help, op, code, output) in PRIMITIVES {
        lib.primitive(name, help, op).example(code, output);
    }
    for &(name, help, function, code, output) in FUNCTIONS {
        lib.primitive(name, help, Primitive::Math(function)).example(code, output);
    }
    let help = "(string base -- integer) Reads digits in a base from 2 to 36; base 0 goes by a 0x or 0 prefix.";
    lib.word("tointbase", help, |text: &str, base: i64| in_base(text, base).map(|n| n as i32))
        .example("'ff' 16 tointbase .", "255");
    lib.word("tolongbase", "(string base -- long) As tointbase, with 64 bits.", in_base)
        .example("'ffffffffff' 16 tolongbase .", "1099511627775");
}

fn in_base(text: &str, base: i64) -> Result<i64> {
    match base {
        0 | 2..=36 => Ok(leading_integer(text, base as u32)),
        _ => Err(complaint("ex$badparam", format!("wanted a base from 2 to 36, but found {base}"))),
    }
}

pub fn declare_bitwise(lib: &mut Library) {
    for &(name, help, op, code, output) in BITWISE {
        lib.primitive(name, help, Primitive::Bitwise(op)).example(code, output);
    }
    lib.inline("bnot", "(a -- long) Flips every bit.", |code| {
        code.emit_all([Op::Const(Value::long(-1)), Op::Apply(Primitive::Bitwise(Bitwise::Xor))]);
    })
    .example("0 bnot .", "-1");
}
