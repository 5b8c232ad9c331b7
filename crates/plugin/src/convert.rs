//! Conversions between Rust data and script values. The interpreter does the checks, and words
//! the errors.

use crate::link::api;
use crate::{Context, Error, Hash, List, Result, Value};
use angort_abi::{from_value, into_value};

angort_abi::declare_conversions!();

fn integer(value: &Value, cx: &Context, low: i128, high: i128) -> Result<i128> {
    let (value, high) = (cx.link.lend(value)?, high.min(i64::MAX.into()));
    api!(cx.link, to_integer(value.handle, low as i64, high as i64)).map(i128::from)
}

from_value! {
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

fn narrowest(n: i128) -> Result<Value> {
    let fitted = i32::try_from(n).map(Value::from).or_else(|_| i64::try_from(n).map(Value::from));
    fitted.map_err(|_| Error::new("ex$outofrange", format!("{n} does not fit in a long")))
}

into_value! {
    i32, i64, f32, f64, bool, List, Hash: |data, _| Ok(data.into());
    i8, i16, u8, u16, u32, u64, usize: |n, _| narrowest(n as i128);
    &str, String: |text, cx| cx.string(text.as_ref());
    Symbol: |symbol, cx| Ok(cx.symbol(&symbol.0));
    Value: |value, _| Ok(value);
    &Value: |value, _| Ok(value.clone());
}

impl<T: IntoValue> IntoValue for Vec<T> {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        let list = cx.list();
        self.into_iter().try_for_each(|item| list.push(cx.value(item)?))?;
        Ok(list.into())
    }
}
