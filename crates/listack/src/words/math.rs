//! Numbers. An Int that overflows gives none, and a Float that is not finite is bad.

use super::{Section, any_bad, push, text};
use crate::data::types::INT;
use crate::data::{Datum, NONE};
use crate::runtime::errors::{self, finite};
use angort_engine::number::Arithmetic::{self, Add, Divide, Multiply, Remainder, Subtract};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use std::f64::consts;

const ONE: Value = Value::long(1);

/// The body of a word that applies a function to a Float.
macro_rules! real {
    ($function:expr) => {
        Pure(|vm, args| finite(vm, ($function as fn(f64) -> f64)(args[0].to_float())))
    };
}

macro_rules! constant {
    ($value:expr) => {
        Exact(|_, _| Ok(Value::double($value)))
    };
}

pub static ARITHMETIC: Section = words! { "Arithmetic";
    "+" blocks [Add]: "a b -- sum", "Adds numbers, joins text, or moves a Char on by an Int.",
        "1 + 2.5 'a' + `b `A + 2" => "3.5 'ab' `C",
        [NUM, NUM] Pure(|vm, args| arithmetic(vm, Add, &args[0], &args[1])),
        [TEXT, TEXT] Pure(|vm, args| text::join(vm, &args[0], &args[1])),
        [CHAR, INT] Pure(|vm, args| text::shifted(vm, Add, &args[0], &args[1])),
        [INT, CHAR] Pure(|_, args| integer(Add, args[0].to_int(), args[1].to_int()));
    "-" blocks [Subtract]: "a b -- difference", "Subtracts. A Char counts as its code, and less an Int is a Char.",
        "7 - 2 `c - `a `c - 1" => "5 2 `b",
        [NUM, NUM] Pure(|vm, args| arithmetic(vm, Subtract, &args[0], &args[1])),
        [CHAR, INT] Pure(|vm, args| text::shifted(vm, Subtract, &args[0], &args[1])),
        [INT | CHAR, CHAR] Pure(|_, args| integer(Subtract, args[0].to_int(), args[1].to_int()));
    "*" blocks [Multiply]: "a b -- product", "Multiplies numbers, or repeats text.", "6 * 7 'ab' * 2" => "42 'abab'",
        [NUM, NUM] Pure(|vm, args| arithmetic(vm, Multiply, &args[0], &args[1])),
        [TEXT, INT] Pure(text::repeated);
    "/" blocks [Divide]: "a b -- Float", "Divides.", "6 / 4" => "1.5",
        [NUM, NUM] Pure(|vm, args| arithmetic(vm, Divide, &args[0], &Value::double(args[1].to_float())));
    "//" blocks [Quotient]: "a b -- Int", "Divides the whole parts, rounding towards zero.", "-7 // 2" => "-3",
        [NUM, NUM] Pure(|_, args| on_whole_parts(Divide, args));
    "%" blocks [Remainder]: "a b -- Int", "The remainder from `//`, which has the sign of a.", "-7 % 2" => "-1",
        [NUM, NUM] Pure(|_, args| on_whole_parts(Remainder, args));
    "/%" blocks: "a b -- quotient remainder", "Both `//` and `%`.", "17 /% 5" => "3 2",
        [NUM, NUM] Open(quotient_and_remainder);
    "^" blocks: "a b -- Int", "Raises the whole part of a to that of b, rounding towards zero.",
        "2 ^ 10" => "1024", [NUM, NUM] Pure(power);
    "pow" blocks: "a b -- Float", "Raises a to the power b.", "4 pow 1.5" => "8.0",
        [NUM, NUM] Pure(|vm, args| finite(vm, args[0].to_float().powf(args[1].to_float())));
    "root" blocks: "a b -- Float", "The bth root of a.", "16 root 4" => "2.0",
        [NUM, NUM] Pure(|vm, args| finite(vm, args[0].to_float().powf(args[1].to_float().recip())));
    "log" blocks: "a b -- Float", "The logarithm of a to the base b.", "16 log 2" => "4.0",
        [NUM, NUM] Pure(|vm, args| finite(vm, args[0].to_float().log(args[1].to_float())));
    "inc" system [Increment]: "a -- b", "Adds 1 to a number or a Char.", "1.5 inc `a inc" => "2.5 `b",
        [NUM] Pure(|vm, args| arithmetic(vm, Add, &args[0], &ONE)),
        [CHAR] Pure(|vm, args| text::shifted(vm, Add, &args[0], &ONE));
    "dec" system [Decrement]: "a -- b", "Takes 1 from a number or a Char.", "5 dec" => "4",
        [NUM] Pure(|vm, args| arithmetic(vm, Subtract, &args[0], &ONE)),
        [CHAR] Pure(|vm, args| text::shifted(vm, Subtract, &args[0], &ONE));
    "negate" blocks [Negate]: "a -- b", "Changes the sign.", "5 negate" => "-5",
        [NUM] Pure(|vm, args| arithmetic(vm, Multiply, &args[0], &Value::long(-1)));
    "abs" blocks: "a -- b", "Drops the sign.", "-5 abs" => "5",
        [INT] Pure(|_, args| args[0].to_int().checked_abs().map(Value::long).ok_or_else(overflow)),
        [FLOAT] real!(f64::abs);
    "sqr" blocks [Square]: "a -- b", "Squares.", "5 sqr" => "25",
        [NUM] Pure(|vm, args| arithmetic(vm, Multiply, &args[0], &args[0]));
    "round" blocks: "a -- b", "Rounds to the nearest whole number, halves away from zero. Keeps the type.",
        "2.5 round" => "3.0", [NUM] Pure(|_, args| Ok(rounded(&args[0], f64::round)));
    "ceiling" blocks: "a -- b", "Rounds up, keeping the type.",
        "2.1 ceiling" => "3.0", [NUM] Pure(|_, args| Ok(rounded(&args[0], f64::ceil)));
    "floor" blocks: "a -- b", "Rounds down, keeping the type.",
        "-2.1 floor" => "-3.0", [NUM] Pure(|_, args| Ok(rounded(&args[0], f64::floor)));
    "trunc" blocks: "a -- b", "Rounds towards zero, keeping the type.",
        "-2.9 trunc" => "-2.0", [NUM] Pure(|_, args| Ok(rounded(&args[0], f64::trunc)));
    ">round" blocks: "a -- Int", "As `round`, giving an Int.",
        "2.5 >round" => "3", [NUM] Pure(|_, args| whole(&rounded(&args[0], f64::round)).map(Value::long));
    ">ceiling" blocks: "a -- Int", "As `ceiling`, giving an Int.",
        "2.1 >ceiling" => "3", [NUM] Pure(|_, args| whole(&rounded(&args[0], f64::ceil)).map(Value::long));
    ">floor" blocks: "a -- Int", "As `floor`, giving an Int.",
        "-2.1 >floor" => "-3", [NUM] Pure(|_, args| whole(&rounded(&args[0], f64::floor)).map(Value::long));
    ">trunc" blocks: "a -- Int", "As `trunc`, giving an Int.",
        "-2.9 >trunc" => "-2", [NUM] Pure(|_, args| whole(&args[0]).map(Value::long));
    ">int" blocks: "a -- Int", "The same as `>trunc`.",
        "2.9 >int" => "2", [NUM] Pure(|_, args| whole(&args[0]).map(Value::long));
    ">float" blocks [ToFloat]: "a -- Float", "Converts to a Float.", "2 >float" => "2.0", [NUM] real!(|x| x);
};

pub static FUNCTIONS: Section = words! { "Functions and constants";
    "sqrt" blocks [SquareRoot]: "a -- Float", "The square root.", "9 sqrt" => "3.0", [NUM] real!(f64::sqrt);
    "cbrt" blocks: "a -- Float", "The cube root.", "-8 cbrt" => "-2.0", [NUM] real!(f64::cbrt);
    "ln" blocks: "a -- Float", "The natural logarithm.", "euler ln" => "1.0", [NUM] real!(f64::ln);
    "exp" blocks: "a -- Float", "e to the power a.", "1 exp ~= euler" => "true", [NUM] real!(f64::exp);
    ">deg" blocks: "radians -- degrees", "Converts an angle.", "pi >deg" => "180.0", [NUM] real!(f64::to_degrees);
    ">rad" blocks: "degrees -- radians", "Converts an angle.", "180 >rad = pi" => "true", [NUM] real!(f64::to_radians);
    "sin" blocks: "radians -- Float", "The sine.", "half_pi sin" => "1.0", [NUM] real!(f64::sin);
    "cos" blocks: "radians -- Float", "The cosine.", "pi cos" => "-1.0", [NUM] real!(f64::cos);
    "tan" blocks: "radians -- Float", "The tangent.", "pi / 4 tan ~= 1" => "true", [NUM] real!(f64::tan);
    "sec" blocks: "radians -- Float", "1 over the cosine.", "pi / 3 sec ~= 2" => "true", [NUM] real!(|x| x.cos().recip());
    "csc" blocks: "radians -- Float", "1 over the sine.", "pi / 6 csc ~= 2" => "true", [NUM] real!(|x| x.sin().recip());
    "asin" blocks: "a -- radians", "The inverse of `sin`.", "1 asin >deg" => "90.0", [NUM] real!(f64::asin);
    "acos" blocks: "a -- radians", "The inverse of `cos`.", "-1 acos >deg" => "180.0", [NUM] real!(f64::acos);
    "atan" blocks: "a -- radians", "The inverse of `tan`.", "1 atan >deg" => "45.0", [NUM] real!(f64::atan);
    "asec" blocks: "a -- radians", "The inverse of `sec`.", "2 asec >deg ~= 60" => "true", [NUM] real!(|x| x.recip().acos());
    "acsc" blocks: "a -- radians", "The inverse of `csc`.", "2 acsc >deg ~= 30" => "true", [NUM] real!(|x| x.recip().asin());
    "sinh" blocks: "a -- Float", "The hyperbolic sine.", "2 ln sinh ~= 0.75" => "true", [NUM] real!(f64::sinh);
    "cosh" blocks: "a -- Float", "The hyperbolic cosine.", "2 ln cosh ~= 1.25" => "true", [NUM] real!(f64::cosh);
    "tanh" blocks: "a -- Float", "The hyperbolic tangent.", "2 ln tanh ~= 0.6" => "true", [NUM] real!(f64::tanh);
    "sech" blocks: "a -- Float", "1 over `cosh`.", "2 ln sech ~= 0.8" => "true", [NUM] real!(|x| x.cosh().recip());
    "csch" blocks: "a -- Float", "1 over `sinh`.", "3 ln csch ~= 0.75" => "true", [NUM] real!(|x| x.sinh().recip());
    "asinh" blocks: "a -- Float", "The inverse of `sinh`.", "0.75 asinh exp ~= 2" => "true", [NUM] real!(f64::asinh);
    "acosh" blocks: "a -- Float", "The inverse of `cosh`.", "1.25 acosh exp ~= 2" => "true", [NUM] real!(f64::acosh);
    "atanh" blocks: "a -- Float", "The inverse of `tanh`.", "0.6 atanh exp ~= 2" => "true", [NUM] real!(f64::atanh);
    "asech" blocks: "a -- Float", "The inverse of `sech`.", "0.8 asech exp ~= 2" => "true", [NUM] real!(|x| x.recip().acosh());
    "acsch" blocks: "a -- Float", "The inverse of `csch`.", "0.75 acsch exp ~= 3" => "true", [NUM] real!(|x| x.recip().asinh());
    "euler": "-- Float", "The base of natural logarithms.", "euler" => "2.718281828459045", [] constant!(consts::E);
    "Euler": "-- Float", "The same as `euler`.", "Euler" => "2.718281828459045", [] constant!(consts::E);
    "pi": "-- Float", "Half a turn, in radians.", "pi" => "3.141592653589793", [] constant!(consts::PI);
    "half_pi": "-- Float", "A quarter of a turn.", "half_pi" => "1.570796326794897", [] constant!(consts::FRAC_PI_2);
    "tau": "-- Float", "A whole turn.", "tau" => "6.283185307179586", [] constant!(consts::TAU);
    "phi": "-- Float", "The golden ratio.", "phi" => "1.618033988749895", [] constant!(5f64.sqrt().midpoint(1.0));
    "sqrt2": "-- Float", "The square root of 2.", "sqrt2" => "1.414213562373095", [] constant!(consts::SQRT_2);
    "half_sqrt2": "-- Float", "Half of that.", "half_sqrt2" => "0.7071067811865476", [] constant!(consts::FRAC_1_SQRT_2);
};

/// The body of a word on the bits of two Ints.
macro_rules! bits {
    ($function:expr) => {
        Pure(|_, args| {
            Ok(Value::long(($function as fn(i64, i64) -> i64)(args[0].to_int(), args[1].to_int())))
        })
    };
}

pub static BITS: Section = words! { "Bits";
    "bit_and" [BitAnd]: "a b -- Int", "The bits set in both.", "6 bit_and 3" => "2", [INT, INT] bits!(|a, b| a & b);
    "bit_or" [BitOr]: "a b -- Int", "The bits set in either.", "6 bit_or 3" => "7", [INT, INT] bits!(|a, b| a | b);
    "bit_xor" [BitXor]: "a b -- Int", "The bits set in just one.", "6 bit_xor 3" => "5", [INT, INT] bits!(|a, b| a ^ b);
    "bit_nand": "a b -- Int", "The bits not set in both.", "6 bit_nand 3" => "-3", [INT, INT] bits!(|a, b| !(a & b));
    "bit_nor": "a b -- Int", "The bits set in neither.", "6 bit_nor 3" => "-8", [INT, INT] bits!(|a, b| !(a | b));
    "bit_<<": "a n -- Int", "Shifts left, or right if n is negative.", "3 bit_<< 4" => "48", [INT, INT] bits!(shift);
    "bit_>>": "a n -- Int", "Shifts right, keeping the sign.", "-16 bit_>> 2" => "-4",
        [INT, INT] bits!(|a, n| shift(a, n.saturating_neg()));
    "bit_not": "a -- Int", "Flips every bit.", "0 bit_not" => "-1", [INT] Pure(|_, args| Ok(Value::long(!args[0].to_int())));
    "bit_rev": "a -- Int", "Reverses the order of the 64 bits.", "1 bit_<< 62 bit_rev" => "2",
        [INT] Pure(|_, args| Ok(Value::long(args[0].to_int().reverse_bits())));
    "bit_print": "a --", "Prints all 64 bits.",
        "5 bit_print" => "0000000000000000000000000000000000000000000000000000000000000101",
        [INT] Open(|vm, args| vm.console.print(&format!("{:064b}", args[0].to_int())));
    "bit_println": "a --", "As `bit_print`, and ends the line.",
        "-2 bit_println" => "1111111111111111111111111111111111111111111111111111111111111110",
        [INT] Open(|vm, args| vm.console.print(&format!("{:064b}\n", args[0].to_int())));
};

fn shift(a: i64, left: i64) -> i64 {
    let distance = left.unsigned_abs().min(64) as u32;
    if left >= 0 { a.unbounded_shl(distance) } else { a.unbounded_shr(distance) }
}

fn overflow() -> Error {
    errors::trouble("has a result that does not fit in an Int")
}

fn zero_divisor() -> Error {
    errors::trouble("cannot divide by zero")
}

fn integer(op: Arithmetic, a: i64, b: i64) -> Result<Value> {
    op.checked(a, b).map(Value::long).ok_or_else(if b == 0 { zero_divisor } else { overflow })
}

pub fn arithmetic(vm: &mut Vm, op: Arithmetic, a: &Value, b: &Value) -> Result<Value> {
    if a.is_a(INT) && b.is_a(INT) {
        return integer(op, a.to_int(), b.to_int());
    }
    finite(vm, op.on_doubles(a.to_float(), b.to_float()).ok_or_else(zero_divisor)?)
}

fn rounded(number: &Value, round: fn(f64) -> f64) -> Value {
    if number.is_a(INT) { number.clone() } else { Value::double(round(number.to_float())) }
}

fn whole(number: &Value) -> Result<i64> {
    match number.to_float() {
        _ if number.is_a(INT) => Ok(number.to_int()),
        x if (i64::MIN as f64..-(i64::MIN as f64)).contains(&x) => Ok(x as i64),
        _ => Err(overflow()),
    }
}

fn on_whole_parts(op: Arithmetic, args: &[Value]) -> Result<Value> {
    integer(op, whole(&args[0])?, whole(&args[1])?)
}

fn quotient_and_remainder(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let quotient = on_whole_parts(Divide, args).inspect_err(|_| {
        vm.stack.push(NONE);
        vm.stack.push(NONE);
    })?;
    vm.stack.push(quotient.bad_if(any_bad(args)));
    push(vm, on_whole_parts(Remainder, args)?.bad_if(any_bad(args)))
}

fn power(_: &mut Vm, args: &[Value]) -> Result<Value> {
    Ok(Value::long(match (whole(&args[0])?, whole(&args[1])?) {
        (0, ..=-1) => return Err(zero_divisor()),
        (0, 1..) => 0,
        (base @ (1 | -1), exponent) => base.pow((exponent & 1) as u32),
        (_, ..=-1) => 0,
        (base, exponent) => base.checked_pow(exponent.min(64) as u32).ok_or_else(overflow)?,
    }))
}
