//! Writes values as JSON.

use crate::walk::{self, Step};
use angort::{Context, Error, Hash, Result, Value};
use angort_engine::raw_bytes;
use std::collections::HashSet;

pub fn write(cx: &mut Context, data: &Value, is_indented: bool) -> Result<String> {
    let new_line = |json: &mut Vec<u8>, depth: usize| {
        if is_indented {
            json.push(b'\n');
            json.resize(json.len() + depth * 2, b' ');
        }
    };
    let json = walk::serialise(cx, data, |cx, step, json| {
        match step {
            Step::Enter { value, key, index, depth } => {
                json.extend((index > 0).then_some(b','));
                if depth > 0 {
                    new_line(json, depth);
                }
                if let Some(key) = key {
                    let name = name(cx, key)?;
                    json.extend(name.bytes().chain(*b":").chain(is_indented.then_some(b' ')));
                }
                if let Some(hash) = value.as_hash() {
                    require_distinct_names(cx, &hash)?;
                }
                json.extend(opening(cx, value)?.bytes());
            }
            Step::Leave { collection, is_empty, depth } => {
                if !is_empty {
                    new_line(json, depth);
                }
                json.push(if collection.as_list().is_some() { b']' } else { b'}' });
            }
        }
        Ok(())
    })?;
    Ok(String::from_utf8(json).expect("only strings were joined"))
}

/// Keys of different types can have the same text, and a reader would keep only one of them.
fn require_distinct_names(cx: &mut Context, hash: &Hash) -> Result<()> {
    if hash.iter().all(|(key, _)| key.type_name() == "symbol") {
        return Ok(());
    }
    let mut names = HashSet::new();
    for (key, _) in hash.iter() {
        if let Some(name) = names.replace(name(cx, &key)?) {
            let message = format!("cannot write a hash with two keys that are both {name} in JSON");
            return Err(Error::new("ex$badparam", message));
        }
    }
    Ok(())
}

/// JSON must be Unicode, so it cannot keep a stray byte as a byte.
fn quoted(cx: &Context, text: &str) -> Result<String> {
    let controls = text.bytes().filter(u8::is_ascii_control).count();
    cx.check_memory(text.len() + controls * "u0000".len())?;
    let json = serde_json::to_string(&*raw_bytes::to_unicode(text));
    Ok(raw_bytes::escape(json.expect("any string can be written")).into_owned())
}

fn name(cx: &mut Context, key: &Value) -> Result<String> {
    let text = walk::exact_number(key).or_else(|| cx.get(key).ok());
    let text = text.ok_or_else(|| cx.wanted("a symbol, a string or a number for each key", key))?;
    quoted(cx, &text)
}

/// The whole of a scalar, or a collection's bracket.
fn opening(cx: &mut Context, value: &Value) -> Result<String> {
    let finite = walk::exact_number(value).filter(|_| value.as_f64().is_some_and(f64::is_finite));
    match &*value.type_name() {
        "list" => Ok("[".into()),
        "hash" => Ok("{".into()),
        "none" => Ok("null".into()),
        "string" => quoted(cx, value.as_str().unwrap_or_default()),
        "symbol" => cx.get(value).and_then(|name: String| match name.as_str() {
            "true" | "false" => Ok(name),
            _ => quoted(cx, &name),
        }),
        _ => finite.ok_or_else(|| cx.wanted("a value that JSON can hold", value)),
    }
}
