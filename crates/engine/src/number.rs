//! Arithmetic on the four machine number types.

use crate::value::{Tag, Value};
use std::cmp::Ordering;

/// A number. Two of different types meet at the later variant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// A test, as the set of outcomes that pass it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Comparison {
    Less = 0b0001,
    Equal = 0b0010,
    Greater = 0b0100,
    LessOrEqual = 0b0011,
    GreaterOrEqual = 0b0110,
    NotEqual = 0b1101,
}

impl Comparison {
    /// The bit of a test that stands for this outcome; `None` is an unordered pair.
    #[inline(always)]
    pub fn outcome(ordering: Option<Ordering>) -> u8 {
        ordering.map_or(0b1000, |ordering| 1 << (ordering as i8 + 1))
    }

    #[inline(always)]
    pub fn holds(self, ordering: Option<Ordering>) -> bool {
        self as u8 & Comparison::outcome(ordering) != 0
    }
}

/// Operations on 64-bit patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bitwise {
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

impl Bitwise {
    /// A shift by 64 or more moves every bit out, and a negative one goes the other way.
    pub fn apply(self, a: i64, b: i64) -> i64 {
        let distance = b.unsigned_abs().min(64) as u32;
        match self {
            Bitwise::And => a & b,
            Bitwise::Or => a | b,
            Bitwise::Xor => a ^ b,
            _ if (self == Bitwise::ShiftLeft) == (b >= 0) => a.unbounded_shl(distance),
            _ => a.unbounded_shr(distance),
        }
    }
}

macro_rules! integer_rule {
    ($name:ident, $type:ty) => {
        /// Wraps on overflow; `None` for a zero divisor.
        #[inline(always)]
        pub fn $name(self, a: $type, b: $type) -> Option<$type> {
            match self {
                Arithmetic::Add => Some(a.wrapping_add(b)),
                Arithmetic::Subtract => Some(a.wrapping_sub(b)),
                Arithmetic::Multiply => Some(a.wrapping_mul(b)),
                Arithmetic::Divide => (b != 0).then(|| a.wrapping_div(b)),
                Arithmetic::Remainder => (b != 0).then(|| a.wrapping_rem(b)),
            }
        }
    };
}

macro_rules! real_rule {
    ($name:ident, $type:ty) => {
        /// `None` for a zero divisor and for a remainder, on which languages differ.
        #[inline(always)]
        pub fn $name(self, a: $type, b: $type) -> Option<$type> {
            match self {
                Arithmetic::Add => Some(a + b),
                Arithmetic::Subtract => Some(a - b),
                Arithmetic::Multiply => Some(a * b),
                Arithmetic::Divide => (b != 0.0).then(|| a / b),
                Arithmetic::Remainder => None,
            }
        }
    };
}

impl Arithmetic {
    integer_rule!(on_ints, i32);
    integer_rule!(on_longs, i64);
    real_rule!(on_floats, f32);
    real_rule!(on_doubles, f64);

    /// `None` on overflow, and for a zero divisor.
    #[inline(always)]
    pub fn checked(self, a: i64, b: i64) -> Option<i64> {
        match self {
            Arithmetic::Add => a.checked_add(b),
            Arithmetic::Subtract => a.checked_sub(b),
            Arithmetic::Multiply => a.checked_mul(b),
            Arithmetic::Divide => a.checked_div(b),
            Arithmetic::Remainder => (b != 0).then(|| a.wrapping_rem(b)),
        }
    }

    /// `None` where the language must decide.
    #[inline(always)]
    pub fn apply(self, a: Number, b: Number) -> Option<Number> {
        match Number::common_tag(a.tag(), b.tag()) {
            Tag::INT => self.on_ints(a.to_int(), b.to_int()).map(Number::Int),
            Tag::LONG => self.on_longs(a.to_long(), b.to_long()).map(Number::Long),
            Tag::FLOAT => self.on_floats(a.to_float(), b.to_float()).map(Number::Float),
            _ => self.on_doubles(a.to_double(), b.to_double()).map(Number::Double),
        }
    }
}

macro_rules! conversions {
    ($($name:ident -> $type:ty),*) => {$(
        #[inline(always)]
        #[allow(clippy::unnecessary_cast, reason = "one arm is the identity")]
        pub fn $name(self) -> $type {
            match self {
                Number::Int(n) => n as $type,
                Number::Long(n) => n as $type,
                Number::Float(x) => x as $type,
                Number::Double(x) => x as $type,
            }
        }
    )*};
}

impl Number {
    conversions!(to_int -> i32, to_long -> i64, to_float -> f32, to_double -> f64);

    #[inline(always)]
    pub fn tag(self) -> Tag {
        match self {
            Number::Int(_) => Tag::INT,
            Number::Long(_) => Tag::LONG,
            Number::Float(_) => Tag::FLOAT,
            Number::Double(_) => Tag::DOUBLE,
        }
    }

    /// The type in which numbers with these tags are combined.
    #[inline(always)]
    pub fn common_tag(a: Tag, b: Tag) -> Tag {
        Tag(a.0.max(b.0))
    }

    /// A long keeps its low bits as an int; a real saturates as either integer.
    #[inline]
    pub fn convert(self, to: Tag) -> Number {
        match to {
            Tag::INT => Number::Int(self.to_int()),
            Tag::LONG => Number::Long(self.to_long()),
            Tag::FLOAT => Number::Float(self.to_float()),
            _ => Number::Double(self.to_double()),
        }
    }

    #[inline(always)]
    pub fn compare(self, other: Number) -> Option<Ordering> {
        match Number::common_tag(self.tag(), other.tag()) {
            Tag::INT | Tag::LONG => Some(self.to_long().cmp(&other.to_long())),
            Tag::FLOAT => self.to_float().partial_cmp(&other.to_float()),
            _ => self.to_double().partial_cmp(&other.to_double()),
        }
    }

    pub fn negated(self) -> Number {
        match self {
            Number::Int(n) => Number::Int(n.wrapping_neg()),
            Number::Long(n) => Number::Long(n.wrapping_neg()),
            Number::Float(x) => Number::Float(-x),
            Number::Double(x) => Number::Double(-x),
        }
    }

    pub fn magnitude(self) -> Number {
        match self {
            Number::Int(n) => Number::Int(n.wrapping_abs()),
            Number::Long(n) => Number::Long(n.wrapping_abs()),
            Number::Float(x) => Number::Float(x.abs()),
            Number::Double(x) => Number::Double(x.abs()),
        }
    }
}

impl From<Number> for Value {
    #[inline(always)]
    fn from(number: Number) -> Value {
        match number {
            Number::Int(n) => Value::int(n),
            Number::Long(n) => Value::long(n),
            Number::Float(x) => Value::float(x),
            Number::Double(x) => Value::double(x),
        }
    }
}
