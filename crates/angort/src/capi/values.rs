//! Making and reading numbers and text.
#![allow(unsafe_code)]

use super::bridge::{attempt, even_if_failed};
use super::handles::Slot;
use super::text::counted;
use crate::Value;
use angort_abi::{self as abi, Handle, State, terminated};
use angort_engine::Tag;
use std::ffi::{c_char, c_int};

pub extern "C" fn keep(a: State, value: Handle) -> Handle {
    attempt(a, |bridge| {
        let (value, error) = bridge.with_slot(value, |s| (s.value.clone(), s.error.clone()))?;
        Ok(bridge.add(Slot { value, error, ..Slot::default() }, false))
    })
}

pub extern "C" fn copy(a: State, value: Handle) -> Handle {
    attempt(a, |bridge| Ok(bridge.hold(bridge.value(value)?)))
}

pub extern "C" fn release(a: State, value: Handle) {
    even_if_failed(a, |bridge| if value == 0 { Ok(()) } else { bridge.release(value) })
}

pub extern "C" fn new_none(a: State) -> Handle {
    attempt(a, |bridge| Ok(bridge.hold(Value::NONE)))
}

macro_rules! numbers {
    ($($name:ident: $type:ty),*) => {$(
        pub extern "C" fn $name(a: State, number: $type) -> Handle {
            attempt(a, |bridge| Ok(bridge.hold(number)))
        }
    )*};
}

numbers!(new_int: i32, new_long: i64, new_float: f32, new_double: f64);

pub unsafe extern "C" fn new_string(a: State, text: *const c_char, length: usize) -> Handle {
    // SAFETY: the caller passes text of that length.
    attempt(a, |bridge| bridge.make(|cx| cx.value(unsafe { counted(text, length) }?)))
}

pub unsafe extern "C" fn new_symbol(a: State, text: *const c_char, length: usize) -> Handle {
    // SAFETY: the caller passes text of that length.
    attempt(a, |bridge| bridge.make(|cx| Ok(cx.symbol(unsafe { counted(text, length) }?))))
}

pub extern "C" fn kind(a: State, value: Handle) -> c_int {
    attempt(a, |bridge| {
        bridge.with_slot(value, |slot| match slot.value.0.tag() {
            _ if slot.value.is_none() => abi::NONE,
            Tag::INT => abi::INTEGER,
            Tag::LONG => abi::LONG,
            Tag::FLOAT => abi::FLOAT,
            Tag::DOUBLE => abi::DOUBLE,
            Tag::TEXT => abi::STRING,
            Tag::SYMBOL => abi::SYMBOL,
            Tag::LIST => abi::LIST,
            Tag::TABLE => abi::HASH,
            Tag::FUNCTION => abi::FUNCTION,
            _ => abi::OTHER,
        })
    })
}

pub extern "C" fn type_name(a: State, value: Handle) -> *const c_char {
    let lend = |slot: &mut Slot| {
        let name = slot.type_name.get_or_insert_with(|| terminated(&slot.value.type_name()));
        Some(name.as_ptr().cast())
    };
    attempt(a, |bridge| bridge.with_slot(value, lend)).unwrap_or(c"".as_ptr())
}

pub extern "C" fn is_true(a: State, value: Handle) -> bool {
    attempt(a, |bridge| Ok(bridge.value(value)?.is_true()))
}

pub extern "C" fn is_same(a: State, one: Handle, other: Handle) -> bool {
    attempt(a, |bridge| Ok(bridge.value(one)?.is(&bridge.value(other)?)))
}

pub extern "C" fn to_integer(a: State, value: Handle, low: i64, high: i64) -> i64 {
    attempt(a, |bridge| {
        let value = bridge.value(value)?;
        let real = value.as_f64().ok_or_else(|| bridge.wanted("a number", &value))?;
        let whole = value.as_i64().map_or(real as i128, i128::from);
        let fitted =
            i64::try_from(whole).ok().filter(|n| !real.is_nan() && (low..=high).contains(n));
        let wanted = || format!("a number from {low} to {high}");
        fitted.ok_or_else(|| bridge.mismatch("ex$outofrange", &wanted(), &value))
    })
}

pub extern "C" fn to_double(a: State, value: Handle) -> f64 {
    attempt(a, |bridge| {
        let value = bridge.value(value)?;
        value.as_f64().ok_or_else(|| bridge.wanted("a number", &value))
    })
}

pub extern "C" fn to_string(a: State, handle: Handle, length: Option<&mut usize>) -> *const c_char {
    let lent = attempt(a, |bridge| {
        let value = bridge.value(handle)?;
        if bridge.with_slot(handle, |slot| slot.text.is_none())? {
            let copy = match value.as_str() {
                Some(text) => terminated(text),
                None => terminated(&bridge.with_context(|cx| cx.get::<String>(&value))?),
            };
            bridge.with_slot(handle, |slot| slot.text = Some(copy))?;
        }
        let lent = bridge.with_slot(handle, |slot| {
            let (_, text) = slot.text.as_ref()?.split_last()?;
            (length.is_some() || !text.contains(&0)).then_some((text.as_ptr().cast(), text.len()))
        })?;
        lent.map(Some).ok_or_else(|| bridge.wanted("a string with no NUL in it", &value))
    });
    let (start, count) = lent.unwrap_or((c"".as_ptr(), 0));
    if let Some(length) = length {
        *length = count;
    }
    start
}

pub extern "C" fn display(a: State, value: Handle, contents: bool) -> Handle {
    attempt(a, |bridge| {
        let value = bridge.value(value)?;
        bridge.make(|cx| {
            let text = if contents { cx.show(&value) } else { cx.to_text(&value) }?;
            cx.value(text)
        })
    })
}
