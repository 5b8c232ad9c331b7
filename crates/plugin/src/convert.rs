//! Conversions between Rust data and script values. The interpreter does the checks, and words
//! the errors.

use crate::link::api;
use crate::{Context, Error, Hash, List, Result, Value};

/// Rust data that can be read from a script value.
pub trait FromValue: Sized {
    /// Fails with `ex$badparam` for the wrong type; see [`Context::wanted`].
    fn from_value(value: &Value, cx: &mut Context) -> Result<Self>;
}

/// Rust data that can become a script value.
pub trait IntoValue {
    /// Fails for lack of memory, or for a number that no long can hold.
    fn into_value(self, cx: &mut Context) -> Result<Value>;
}

/// The name of a symbol, where a plain `String` would be a string.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub String);

macro_rules! reading {
    ($($($type:ty),+: |$value:pat_param, $cx:pat_param| $body:expr;)*) => {$($(
        impl FromValue for $type {
            fn from_value($value: &Value, $cx: &mut Context) -> Result<$type> {
                $body
            }
        }
    )+)*};
}

fn integer(value: &Value, cx: &Context, low: i128, high: i128) -> Result<i128> {
    let (value, high) = (cx.link.lend(value)?, high.min(i64::MAX.into()));
    api!(cx.link, to_integer(value.handle, low as i64, high as i64)).map(i128::from)
}

reading! {
    i8, i16, i32, i64, u8, u16, u32, u64, usize: |value, cx| {
        integer(value, cx, Self::MIN as i128, Self::MAX as i128).map(|n| n as Self)
    };
    (): |_, _| Ok(());
    bool: |value, _| Ok(value.is_true());
    f32: |value, cx| value.as_i64().map_or_else(|| cx.get(value).map(|x: f64| x as f32), |n| Ok(n as f32));
    f64: |value, cx| value.as_f64().ok_or_else(|| cx.wanted("a number", value));
    Value: |value, _| Ok(value.clone());
    List: |value, cx| value.as_list().ok_or_else(|| cx.wanted("a list", value));
    Hash: |value, cx| value.as_hash().ok_or_else(|| cx.wanted("a hash", value));
    Symbol: |value, cx| cx.symbol_name(value).map(Symbol).ok_or_else(|| cx.wanted("a symbol", value));
    String: |value, cx| cx.link.lend(value).and_then(|lent| cx.link.string(lent.handle));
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
            fn into_value(self, $cx: &mut Context) -> Result<Value> {
                let $data = self;
                $body
            }
        }
    )+)*};
}

fn narrowest(n: i128) -> Result<Value> {
    let fitted = i32::try_from(n).map(Value::from).or_else(|_| i64::try_from(n).map(Value::from));
    fitted.map_err(|_| Error::new("ex$outofrange", format!("{n} does not fit in a long")))
}

writing! {
    i32, i64, f32, f64, bool, List, Hash: |data, _| Ok(data.into());
    i8, i16, u8, u16, u32, u64, usize: |n, _| narrowest(n as i128);
    &str, String: |text, cx| cx.string(text.as_ref());
    Symbol: |symbol, cx| Ok(cx.symbol(&symbol.0));
    Value: |value, _| Ok(value);
    &Value: |value, _| Ok(value.clone());
}

impl<T: IntoValue> IntoValue for Option<T> {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        self.map_or(Ok(Value::NONE), |data| cx.value(data))
    }
}

impl<T: IntoValue> IntoValue for Vec<T> {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        let list = cx.list();
        self.into_iter().try_for_each(|item| list.push(cx.value(item)?))?;
        Ok(list.into())
    }
}
