//! Copying between Rust data and script values. A Rust type nests only so deep, so a cycle in a
//! script's data cannot make this recurse for ever.

use super::{Embeddable, Plain};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};

/// A machine, with its language's conversions.
pub struct Converter<'a> {
    vm: &'a mut Vm,
    to_plain: fn(&mut Vm, &Value) -> Result<Option<Plain>>,
    from_plain: fn(&mut Vm, Plain) -> Result<Value>,
    /// One object can be in a list many times, so a copy can be far larger than its original.
    copied_bytes: usize,
}

impl<'a> Converter<'a> {
    pub(super) fn new<L: Embeddable>(vm: &'a mut Vm) -> Converter<'a> {
        Converter { vm, to_plain: L::to_plain, from_plain: L::from_plain, copied_bytes: 0 }
    }

    fn read(&mut self, value: &Value) -> Result<Option<Plain>> {
        let plain = (self.to_plain)(self.vm, value)?;
        let bytes = match &plain {
            Some(Plain::Text(text)) => text.len(),
            Some(Plain::List(items)) => size_of_val(&items[..]),
            _ => return Ok(plain),
        };
        self.copied_bytes += bytes;
        self.vm.heap().check_room(self.copied_bytes)?;
        self.vm.check_interrupt()?;
        Ok(plain)
    }

    fn write(&mut self, plain: Plain) -> Result<Value> {
        (self.from_plain)(self.vm, plain)
    }

    fn wanted(&self, what: &str, found: &Value) -> Error {
        let message = format!("wanted {what}, but got {}", self.vm.brief(found));
        Error::exception("type", message).about_word()
    }
}

/// Rust data that can be copied from a script's value.
///
/// | Rust | takes |
/// |---|---|
/// | integer types | an integer that fits |
/// | `f32`, `f64` | a float or an integer |
/// | `bool` | a truth value, 0 or 1 |
/// | `String` | a string |
/// | `Vec<T>` | a list or array of `T` |
/// | `Option<T>` | the value that stands for nothing, or a `T` |
/// | `()` | anything |
pub trait FromScript: Sized {
    /// It is satisfied by an empty stack.
    #[doc(hidden)]
    const IS_OPTIONAL: bool = false;

    #[doc(hidden)]
    fn read(value: &Value, converter: &mut Converter) -> Result<Self>;
}

/// Rust data that can be copied into a script: the types of [`FromScript`] but `()`, and `&str`.
pub trait IntoScript {
    #[doc(hidden)]
    fn write(self, converter: &mut Converter) -> Result<Value>;
}

/// Values for the stack: `()`, one [`IntoScript`], a tuple of them, or a `Result` of any of these.
pub trait Output {
    #[doc(hidden)]
    const COUNT: usize;

    #[doc(hidden)]
    fn values(self, converter: &mut Converter) -> Result<Vec<Value>>;
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl FromScript for $type {
            fn read(value: &Value, converter: &mut Converter) -> Result<$type> {
                let Some(Plain::Integer(n)) = converter.read(value)? else {
                    return Err(converter.wanted("an integer of up to 64 bits", value));
                };
                n.try_into().map_err(|_| {
                    let range = format!("an integer from {} to {}", <$type>::MIN, <$type>::MAX);
                    converter.wanted(&range, value)
                })
            }
        }

        impl IntoScript for $type {
            fn write(self, converter: &mut Converter) -> Result<Value> {
                let too_large = |_| Error::exception("range", format!("{self} is over 2^63 - 1"));
                converter.write(Plain::Integer(self.try_into().map_err(too_large)?))
            }
        }
    )*};
}

integers!(i8, i16, i32, i64, u8, u16, u32, u64, usize);

impl FromScript for f64 {
    fn read(value: &Value, converter: &mut Converter) -> Result<f64> {
        match converter.read(value)? {
            Some(Plain::Float(x)) => Ok(x),
            Some(Plain::Integer(n)) => Ok(n as f64),
            _ => Err(converter.wanted("a number", value)),
        }
    }
}

impl FromScript for f32 {
    fn read(value: &Value, converter: &mut Converter) -> Result<f32> {
        f64::read(value, converter).map(|x| x as f32)
    }
}

impl FromScript for bool {
    fn read(value: &Value, converter: &mut Converter) -> Result<bool> {
        match converter.read(value)? {
            Some(Plain::Bool(truth)) => Ok(truth),
            Some(Plain::Integer(n @ (0 | 1))) => Ok(n == 1),
            _ => Err(converter.wanted("true or false", value)),
        }
    }
}

impl FromScript for String {
    fn read(value: &Value, converter: &mut Converter) -> Result<String> {
        match converter.read(value)? {
            Some(Plain::Text(text)) => Ok(text),
            _ => Err(converter.wanted("a string", value)),
        }
    }
}

impl<T: FromScript> FromScript for Vec<T> {
    fn read(value: &Value, converter: &mut Converter) -> Result<Vec<T>> {
        match converter.read(value)? {
            Some(Plain::List(items)) => items.iter().map(|item| T::read(item, converter)).collect(),
            _ => Err(converter.wanted("a list", value)),
        }
    }
}

impl<T: FromScript> FromScript for Option<T> {
    fn read(value: &Value, converter: &mut Converter) -> Result<Option<T>> {
        match (converter.to_plain)(converter.vm, value)? {
            Some(Plain::None) => Ok(None),
            _ => T::read(value, converter).map(Some),
        }
    }
}

impl FromScript for () {
    const IS_OPTIONAL: bool = true;

    fn read(_: &Value, _: &mut Converter) -> Result<()> {
        Ok(())
    }
}

macro_rules! plain {
    ($($type:ty => $variant:ident),*) => {$(
        impl IntoScript for $type {
            fn write(self, converter: &mut Converter) -> Result<Value> {
                converter.write(Plain::$variant(self.into()))
            }
        }
    )*};
}

plain!(f32 => Float, f64 => Float, bool => Bool, String => Text, &str => Text);

impl<T: IntoScript> IntoScript for Vec<T> {
    fn write(self, converter: &mut Converter) -> Result<Value> {
        let items = self.into_iter().map(|item| item.write(converter)).collect::<Result<_>>()?;
        converter.write(Plain::List(items))
    }
}

impl<T: IntoScript> IntoScript for Option<T> {
    fn write(self, converter: &mut Converter) -> Result<Value> {
        match self {
            Some(data) => data.write(converter),
            None => converter.write(Plain::None),
        }
    }
}

impl<T: IntoScript> Output for T {
    const COUNT: usize = 1;

    fn values(self, converter: &mut Converter) -> Result<Vec<Value>> {
        Ok(vec![self.write(converter)?])
    }
}

impl<T: Output, E: Into<super::Error>> Output for Result<T, E> {
    const COUNT: usize = T::COUNT;

    fn values(self, converter: &mut Converter) -> Result<Vec<Value>> {
        self.map_err(|error| error.into().0)?.values(converter)
    }
}

impl Output for () {
    const COUNT: usize = 0;

    fn values(self, _: &mut Converter) -> Result<Vec<Value>> {
        Ok(Vec::new())
    }
}

macro_rules! tuples {
    ($($count:literal: ($($item:ident: $T:ident),*);)*) => {$(
        impl<$($T: IntoScript),*> Output for ($($T,)*) {
            const COUNT: usize = $count;

            fn values(self, converter: &mut Converter) -> Result<Vec<Value>> {
                let ($($item,)*) = self;
                Ok(vec![$($item.write(converter)?),*])
            }
        }
    )*};
}

tuples! {
    1: (a: A);
    2: (a: A, b: B);
    3: (a: A, b: B, c: C);
    4: (a: A, b: B, c: C, d: D);
    5: (a: A, b: B, c: C, d: D, e: E);
}
