//! Data for and from other programs and devices.

use angort::{Context, Result, Value};
use angort_engine::raw_bytes;

/// The bytes of a string, or a list of bytes.
pub fn of(cx: &mut Context, data: &Value) -> Result<Vec<u8>> {
    match (data.as_str(), data.as_list()) {
        (Some(text), _) => Ok(raw_bytes::encode(text).into_owned()),
        (_, Some(_)) => cx.get(data),
        _ => Err(cx.wanted("a string or a list of bytes", data)),
    }
}

/// A string that gives the same bytes when it is written.
pub fn text(cx: &mut Context, bytes: &[u8]) -> Result<Value> {
    cx.check_memory(raw_bytes::decoded_size(bytes))?;
    cx.value(&*raw_bytes::decode(bytes))
}

/// The text of each item. A list can hold one long string many times, so the copies are counted.
pub fn texts(cx: &mut Context, items: impl IntoIterator<Item = Value>) -> Result<Vec<String>> {
    let mut bytes = 0;
    let text = |item| {
        let text = cx.to_text(&item)?;
        bytes += size_of::<String>() + text.len();
        cx.check_interrupt()?;
        cx.check_memory(bytes).map(|()| text)
    };
    items.into_iter().map(text).collect()
}
