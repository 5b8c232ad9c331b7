//! Conversions between Rust data and script values.

use super::context::Context;
use super::error::Result;
use super::host_type::{self, HostType};
use super::value::{Hash, List, Value};
use crate::runtime::{display, exceptions};
use angort_abi::{from_value, into_value};
use angort_engine::number::Number;

angort_abi::declare_conversions!();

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

from_value! {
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

into_value! {
    i32, i64, f32, f64, bool: |scalar, _| Ok(scalar.into());
    i8, i16, u8, u16, u32: |n, _| Ok(Value(angort_engine::Value::integer(n.into())));
    u64, usize: |n, _| match i64::try_from(n) {
        Ok(n) => Ok(Value(angort_engine::Value::integer(n))),
        Err(_) => Err(crate::Error::new("ex$outofrange", format!("{n} does not fit in a long"))),
    };
    &str, String: |text, cx| Ok(Value(cx.vm.heap().text(text.as_ref())?));
    Symbol: |symbol, cx| Ok(cx.symbol(&symbol.0));
    Value: |value, _| Ok(value);
    &Value: |value, _| Ok(value.clone());
    List, Hash: |collection, _| Ok(collection.into());
}

impl<T: IntoValue> IntoValue for Vec<T> {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        let list = cx.list();
        list.0.reserve(self.len())?;
        for item in self {
            list.0.push(cx.value(item)?.0)?;
        }
        Ok(list.into())
    }
}

impl<T: HostType> IntoValue for T {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        host_type::wrap(cx.vm, self).map(Value).map_err(Into::into)
    }
}
