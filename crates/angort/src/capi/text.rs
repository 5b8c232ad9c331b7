//! Text from foreign code, checked.
#![allow(unsafe_code)]

use super::bridge::misuse;
use crate::{Error, Result};
use angort_abi::{CText, TO_NUL};
use std::ffi::{CStr, OsStr, c_char};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::NonNull;

pub fn required<T>(pointer: Option<T>) -> Result<T> {
    pointer.ok_or_else(|| misuse("an argument is NULL"))
}

fn utf8(bytes: &[u8]) -> Result<&str> {
    let wrong =
        |why| Error::new("ex$badconv", format!("text from native code is not UTF-8: {why}"));
    str::from_utf8(bytes).map_err(wrong)
}

pub fn text(text: CText<'_>) -> Result<&str> {
    utf8(required(text.get())?.to_bytes())
}

pub fn owned(from: CText) -> Result<String> {
    text(from).map(str::to_owned)
}

pub fn path(text: CText<'_>) -> Result<&Path> {
    Ok(OsStr::from_bytes(required(text.get())?.to_bytes()).as_ref())
}

/// # Safety
/// `start` is null, or has `count` items that last for `'a`.
pub unsafe fn array<'a, T>(start: *const T, count: usize) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    required(NonNull::new(start.cast_mut()))?;
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(misuse("a length is negative or too large"));
    }
    // SAFETY: by this function's terms.
    Ok(unsafe { std::slice::from_raw_parts(start, count) })
}

/// # Safety
/// As [`array`], or ending in NUL if `length` is [`TO_NUL`].
pub unsafe fn counted<'a>(start: *const c_char, length: usize) -> Result<&'a str> {
    // SAFETY: by this function's terms.
    utf8(unsafe {
        match length {
            TO_NUL if !start.is_null() => CStr::from_ptr(start).to_bytes(),
            _ => array(start.cast(), length)?,
        }
    })
}
