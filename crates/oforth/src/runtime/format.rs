//! Numbers, symbols and words as text. Everything else prints itself, by `<<`.

use super::{HasWorker, buffers, numbers, values};
use crate::runtime::dictionary::known;
use angort_engine::Value;
use angort_engine::vm::Vm;
use angort_frontend::float;
use dashu_int::ops::BitTest;

pub const FLOAT_DIGITS: usize = 15;
const BRIEF_CHARS: usize = 40;

/// What a value prints as if its class has no `<<` of its own.
pub fn plain(vm: &Vm, value: &Value) -> String {
    if let Some(n) = numbers::as_big(value) {
        // Only `numbers::digits` can be interrupted.
        return match n.bit_len() {
            ..=numbers::BRIEF_BITS => n.to_string(),
            bits => format!("an integer of {bits} bits"),
        };
    }
    if let Some(x) = numbers::as_float(value) {
        return float::general(x, FLOAT_DIGITS);
    }
    if let Some(text) = buffers::as_text(value) {
        return text.to_string();
    }
    let dictionary = vm.dictionary();
    match (value.as_symbol(), values::word_with_tag(value.tag()), dictionary.class_of(value.tag()))
    {
        (Some(symbol), ..) => dictionary.symbol_name(symbol.0).to_string(),
        (_, _, known::NULL) => "null".into(),
        (_, Some(word), class) if class != known::BLOCK => format!("#{}", dictionary[word].name),
        (_, _, class) => format!("a{}", dictionary[class].name),
    }
}

/// A value in a few characters, for a message.
pub fn brief(vm: &Vm, value: &Value) -> String {
    let text = plain(vm, value);
    let mut short: String = text.chars().take(BRIEF_CHARS).collect();
    short.push_str(if short.len() < text.len() { "..." } else { "" });
    match values::class_of(vm, value) {
        known::STRING => format!("{short:?}"),
        known::SYMBOL => format!("${short}"),
        known::ARRAY => "an array".into(),
        _ => short,
    }
}
