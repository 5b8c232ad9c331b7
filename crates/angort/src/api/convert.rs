//! Conversions between Rust data and script values.

use super::context::Context;
use super::error::Result;
use super::host_type::{HostType, Hosted};
use super::value::{Hash, List, Value};
use crate::runtime::{display, exceptions};
use angort_engine::number::Number;

/// Rust data that can be read from a script value.
///
/// | Rust | takes |
/// |---|---|
/// | integer types | any number that fits, without its fraction |
/// | `f32`, `f64` | any number |
/// | `bool` | anything, as `if` does |
/// | `String` | a string or a symbol |
/// | [`Symbol`], [`List`], [`Hash`](struct@Hash) | just that |
/// | `Vec<T>` | a list of `T` |
/// | `Option<T>` | none, or a `T` |
/// | [`Value`], `()` | anything |
pub trait FromValue: Sized {
    /// Fails with `ex$badparam` for the wrong type; see [`Context::wanted`].
    fn from_value(value: &Value, cx: &mut Context) -> Result<Self>;
}

/// Rust data that can become a script value.
///
/// `i64` is a long and `f64` a double. Other integer types are integers where the number fits, and
/// else longs. `bool` is 0 or 1, `None` is none, a `Vec` is a list, and a [`HostType`] is itself.
pub trait IntoValue {
    /// Fails for lack of memory, or for a number that no long can hold.
    fn into_value(self, cx: &mut Context) -> Result<Value>;
}

/// The name of a symbol, where a plain `String` would be a string.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub String);

#[inline]
fn number(value: &Value, cx: &Context) -> Result<Number> {
    value.0.as_number().ok_or_else(|| cx.wanted("a number", value))
}

#[cold]
fn outside(cx: &Context, value: &Value, low: i128, high: i128) -> crate::Error {
    let wanted = format!("a number from {low} to {}", high.min(i64::MAX.into()));
    exceptions::mismatch(cx.vm, "ex$outofrange", &wanted, &value.0).into()
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl FromValue for $type {
            #[inline]
            fn from_value(value: &Value, cx: &mut Context) -> Result<$type> {
                let whole = match value.as_i64() {
                    Some(n) => Some(i128::from(n)),
                    None => Some(number(value, cx)?.to_double()).filter(|x| !x.is_nan()).map(|x| x as i128),
                };
                let fitted = whole.and_then(|n| n.try_into().ok());
                fitted.ok_or_else(|| outside(cx, value, <$type>::MIN as i128, <$type>::MAX as i128))
            }
        }
    )*};
}

integers!(i8, i16, i32, i64, u8, u16, u32, u64, usize);

macro_rules! reading {
    ($($type:ty: |$value:pat_param, $cx:pat_param| $body:expr;)*) => {$(
        impl FromValue for $type {
            #[inline]
            fn from_value($value: &Value, $cx: &mut Context) -> Result<$type> {
                $body
            }
        }
    )*};
}

reading! {
    (): |_, _| Ok(());
    bool: |value, _| Ok(value.is_true());
    f32: |value, cx| Ok(number(value, cx)?.to_float());
    f64: |value, cx| Ok(number(value, cx)?.to_double());
    Value: |value, _| Ok(value.clone());
    List: |value, cx| value.as_list().ok_or_else(|| cx.wanted("a list", value));
    Hash: |value, cx| value.as_hash().ok_or_else(|| cx.wanted("a hash", value));
    Symbol: |value, cx| cx.symbol_name(value).map(Symbol).ok_or_else(|| cx.wanted("a symbol", value));
    String: |value, cx| {
        let text = display::name_or_string(cx.vm, &value.0);
        text.map(|text| text.to_owned()).ok_or_else(|| cx.wanted("a string", value))
    };
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: &Value, cx: &mut Context) -> Result<Option<T>> {
        if value.is_none() { Ok(None) } else { cx.get(value).map(Some) }
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: &Value, cx: &mut Context) -> Result<Vec<T>> {
        cx.get::<List>(value)?.iter().map(|item| cx.get(&item)).collect()
    }
}

macro_rules! writing {
    ($($($type:ty),+: |$data:pat_param, $cx:pat_param| $body:expr;)*) => {$($(
        impl IntoValue for $type {
            #[inline]
            fn into_value(self, $cx: &mut Context) -> Result<Value> {
                let $data = self;
                $body
            }
        }
    )+)*};
}

writing! {
    i32, i64, f32, f64, bool: |scalar, _| Ok(scalar.into());
    i8, i16, u8, u16, u32: |n, _| Ok(Value(angort_engine::Value::integer(n.into())));
    u64, usize: |n, _| match i64::try_from(n) {
        Ok(n) => Ok(Value(angort_engine::Value::integer(n))),
        Err(_) => Err(crate::Error::new("ex$outofrange", format!("{n} does not fit in a long"))),
    };
    &str, String: |text, cx| Ok(Value(cx.vm.heap().text(text.as_ref())?));
    Symbol: |symbol, cx| Ok(cx.symbol(&symbol.0));
    Value: |value, cx| cx.check_ownership(&value).map(|()| value);
    &Value: |value, cx| cx.value(value.clone());
    List, Hash: |collection, cx| cx.value(Value::from(collection));
}

impl<T: IntoValue> IntoValue for Option<T> {
    #[inline]
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        self.map_or(Ok(Value::NONE), |data| cx.value(data))
    }
}

impl<T: IntoValue> IntoValue for Vec<T> {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        let list = cx.list();
        list.0.reserve(self.len())?;
        self.into_iter().try_for_each(|item| list.push(cx.value(item)?))?;
        Ok(list.into())
    }
}

impl<T: HostType> IntoValue for T {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        Hosted::wrap(cx.vm, self).map(Value).map_err(Into::into)
    }
}
