//! The string for each ASCII character, so that taking text apart allocates nothing.

use super::Vm;
use crate::error::Result;
use crate::heap::{Heap, Text};
use crate::value::Value;
use std::cell::OnceCell;
use std::rc::Rc;

pub const ASCII_CODES: usize = 128;

#[derive(Default)]
pub(super) struct Characters(OnceCell<Rc<[Value; ASCII_CODES]>>);

impl Characters {
    #[inline]
    pub(super) fn all(&self, heap: &Rc<Heap>) -> &Rc<[Value; ASCII_CODES]> {
        // So short a string is never refused.
        let make =
            |code| heap.text(char::from(code as u8).encode_utf8(&mut [0])).unwrap_or_default();
        self.0.get_or_init(|| Rc::new(std::array::from_fn(make)))
    }
}

impl Vm {
    #[inline]
    pub(super) fn ascii(&self, code: usize) -> Option<Value> {
        self.characters.all(&self.heap).get(code).cloned()
    }

    /// One character of an ASCII string.
    #[inline]
    pub(super) fn character(&self, text: &Text, index: usize) -> Option<Value> {
        let bytes = Some(text.as_str().as_bytes()).filter(|bytes| bytes.len() == text.len())?;
        self.ascii((*bytes.get(index)?).into())
    }

    /// As [`Heap::text`], for a string that is often one character.
    #[inline]
    pub fn text(&self, text: &str) -> Result<Value> {
        match text.as_bytes() {
            [code] if let Some(shared) = self.ascii((*code).into()) => Ok(shared),
            _ => self.heap.text(text),
        }
    }
}
