//! Data for and from other programs and devices.

use angort::{Context, Result, Value};

/// A string as UTF-8, or a list of bytes.
pub fn of(cx: &mut Context, data: &Value) -> Result<Vec<u8>> {
    match (data.as_str(), data.as_list()) {
        (Some(text), _) => Ok(text.into()),
        (_, Some(_)) => cx.get(data),
        _ => Err(cx.wanted("a string or a list of bytes", data)),
    }
}

/// Whatever is not UTF-8 shows as U+FFFD: line noise should not end a program.
pub fn text(cx: &mut Context, bytes: &[u8]) -> Result<Value> {
    cx.value(&*String::from_utf8_lossy(bytes))
}
