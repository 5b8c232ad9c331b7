//! Buffers, and the strings that can change. A constant string is the engine's own text.

use super::mutability::{self, MUTABLE};
use super::{values, wanted};
use crate::runtime::dictionary::known;
use angort_engine::heap::{Charge, Object};
use angort_engine::raw_bytes;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use std::cell::{Cell, Ref, RefCell};
use std::ops::{Deref, Range};

/// How many characters lie between two of a string's marks.
const MARK_STRIDE: usize = 64;

/// The capacity that has been counted against the memory limit.
#[derive(Default)]
struct Room(Cell<usize>, Cell<Option<Charge>>);

impl Room {
    #[inline]
    fn make(&self, vm: &Vm, bytes: usize) -> Result<()> {
        if bytes > self.0.get() {
            vm.heap().check_text(bytes)?;
            let capacity = bytes.max(self.0.get() * 2).max(32);
            self.1.set(Some(vm.heap().account_for(capacity)?));
            self.0.set(capacity);
        }
        Ok(())
    }
}

#[derive(Default)]
pub struct TextBuffer {
    text: RefCell<String>,
    chars: Cell<usize>,
    /// The character last looked for, and its first byte: the next is usually near it.
    cursor: Cell<(usize, usize)>,
    /// The first bytes of evenly spaced characters, as far as has been needed.
    marks: RefCell<Vec<usize>>,
    room: Room,
}

#[derive(Default)]
pub struct ByteBuffer {
    pub bytes: RefCell<Vec<u8>>,
    room: Room,
}

impl Object for TextBuffer {}
impl Object for ByteBuffer {}

impl TextBuffer {
    #[inline]
    pub fn push(&self, vm: &Vm, more: &str) -> Result<()> {
        self.room.make(vm, self.text.borrow().len() + more.len())?;
        self.text.borrow_mut().push_str(more);
        self.chars.set(self.chars.get() + more.chars().count());
        Ok(())
    }

    /// The range is in bytes, between characters.
    pub fn replace(&self, vm: &Vm, range: Range<usize>, with: &str) -> Result<()> {
        self.room.make(vm, self.text.borrow().len() + with.len())?;
        let mut text = self.text.borrow_mut();
        if let (char, byte) = self.cursor.get()
            && byte > range.start
        {
            self.cursor.set((char - text[range.start..byte].chars().count(), range.start));
        }
        let (added, removed) = (with.chars().count(), text[range.clone()].chars().count());
        self.chars.set(self.chars.get() + added - removed);
        if (added, removed, with.len()) != (1, 1, range.len()) {
            let mut marks = self.marks.borrow_mut();
            let still_true = marks.partition_point(|byte| *byte <= range.start);
            marks.truncate(still_true);
        }
        text.replace_range(range, with);
        Ok(())
    }

    /// The first byte of a character, or the length for the place after the last.
    fn offset(&self, wanted: usize) -> usize {
        let text = self.text.borrow();
        let known = [(0, 0), self.cursor.get(), (self.chars.get(), text.len())];
        let nearest = known.into_iter().min_by_key(|(char, _)| char.abs_diff(wanted));
        let nearest = nearest.filter(|(char, _)| char.abs_diff(wanted) <= MARK_STRIDE);
        let (char, byte) = nearest.unwrap_or_else(|| self.mark_before(&text, wanted));
        let width = char::len_utf8;
        let offset = match wanted.checked_sub(char) {
            Some(ahead) => byte + text[byte..].chars().take(ahead).map(width).sum::<usize>(),
            None => byte - text[..byte].chars().rev().take(char - wanted).map(width).sum::<usize>(),
        };
        self.cursor.set((wanted, offset));
        offset
    }

    /// The last marked character up to one that exists, and its first byte.
    fn mark_before(&self, text: &str, wanted: usize) -> (usize, usize) {
        let mut marks = self.marks.borrow_mut();
        let index = wanted / MARK_STRIDE;
        while marks.len() <= index {
            let stride = |from: usize| text[from..].chars().take(MARK_STRIDE).map(char::len_utf8);
            let next = marks.last().map_or(0, |last| last + stride(*last).sum::<usize>());
            marks.push(next);
        }
        (index * MARK_STRIDE, marks[index])
    }
}

impl ByteBuffer {
    pub fn push(&self, vm: &Vm, more: &[u8]) -> Result<()> {
        self.room.make(vm, self.bytes.borrow().len() + more.len())?;
        self.bytes.borrow_mut().extend(more);
        Ok(())
    }
}

/// The content of a string or buffer, which must not be changed while this is held.
pub enum View<'a, T: ?Sized> {
    Constant(&'a T),
    Borrowed(Ref<'a, T>),
}

impl<T: ?Sized> Deref for View<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        match self {
            View::Constant(content) => content,
            View::Borrowed(content) => content,
        }
    }
}

#[inline]
pub fn as_text(value: &Value) -> Option<View<'_, str>> {
    if let Some(text) = value.as_text() {
        return Some(View::Constant(text.as_str()));
    }
    let buffer = values::foreign::<TextBuffer>(value)?;
    Some(View::Borrowed(Ref::map(buffer.text.borrow(), String::as_str)))
}

pub fn as_bytes(value: &Value) -> Option<View<'_, [u8]>> {
    Some(match as_text(value) {
        Some(View::Constant(text)) => View::Constant(text.as_bytes()),
        Some(View::Borrowed(text)) => View::Borrowed(Ref::map(text, str::as_bytes)),
        None => {
            let buffer = values::foreign::<ByteBuffer>(value)?;
            View::Borrowed(Ref::map(buffer.bytes.borrow(), Vec::as_slice))
        }
    })
}

#[inline]
pub fn text<'a>(vm: &Vm, value: &'a Value) -> Result<View<'a, str>> {
    mutability::check_live(value)?;
    as_text(value).ok_or_else(|| wanted(vm, "a string", value))
}

pub fn bytes<'a>(vm: &Vm, value: &'a Value) -> Result<View<'a, [u8]>> {
    mutability::check_live(value)?;
    as_bytes(value).ok_or_else(|| wanted(vm, "a string or a buffer", value))
}

/// As [`bytes`], for sending outside: a string gives back the bytes that it was read from.
pub fn with_outgoing<T>(
    vm: &mut Vm,
    value: &Value,
    send: impl FnOnce(&mut Vm, &[u8]) -> Result<T>,
) -> Result<T> {
    let bytes = bytes(vm, value)?;
    match as_text(value) {
        Some(text) => send(vm, &raw_bytes::encode(&text)),
        None => send(vm, &bytes),
    }
}

pub fn char_count(value: &Value) -> usize {
    let changing = || values::foreign::<TextBuffer>(value).map_or(0, |buffer| buffer.chars.get());
    value.as_text().map_or_else(changing, |text| text.len())
}

/// The bytes that a range of a string's characters covers. The range must lie in the string.
pub fn byte_range(value: &Value, text: &str, chars: Range<usize>) -> Range<usize> {
    if char_count(value) == text.len() {
        return chars;
    }
    let offset = |char: usize| match value.as_text() {
        Some(text) => text.slice(0..char).len(),
        None => values::foreign::<TextBuffer>(value).map_or(0, |buffer| buffer.offset(char)),
    };
    offset(chars.start)..offset(chars.end)
}

pub fn new_text(vm: &Vm, text: &str) -> Result<Value> {
    let buffer = TextBuffer::default();
    buffer.push(vm, text)?;
    let value =
        vm.heap().foreign(buffer).retagged(values::instance_tag(Tag::FOREIGN, known::STRING));
    Ok(mutability::with_flags(value, MUTABLE))
}

pub fn new_bytes(vm: &Vm, bytes: &[u8]) -> Result<Value> {
    let buffer = ByteBuffer::default();
    buffer.push(vm, bytes)?;
    let value =
        vm.heap().foreign(buffer).retagged(values::instance_tag(Tag::FOREIGN, known::BUFFER));
    Ok(mutability::with_flags(value, MUTABLE))
}

/// A string that is about to be changed.
#[inline]
pub fn changing_text<'a>(vm: &Vm, value: &'a Value) -> Result<&'a TextBuffer> {
    mutability::check_mutable(value)?;
    values::foreign(value).ok_or_else(|| wanted(vm, "a string", value))
}

/// Adds bytes to a buffer or a string. In a string, what is not UTF-8 is read as Windows-1252.
pub fn append(vm: &Vm, target: &Value, bytes: &[u8]) -> Result<()> {
    mutability::check_mutable(target)?;
    match (values::foreign::<ByteBuffer>(target), str::from_utf8(bytes)) {
        (Some(buffer), _) => buffer.push(vm, bytes),
        (None, Ok(text)) => changing_text(vm, target)?.push(vm, &raw_bytes::escape(text)),
        (None, Err(_)) => {
            changing_text(vm, target)?.push(vm, &angort_engine::source::decode(bytes))
        }
    }
}

/// Empties a buffer or string, and gives back its memory.
pub fn release(value: &Value) {
    if let Some(buffer) = values::foreign::<TextBuffer>(value) {
        _ = (buffer.text.take(), buffer.chars.take(), buffer.room.0.take(), buffer.room.1.take());
        buffer.cursor.take();
        buffer.marks.take();
    } else if let Some(buffer) = values::foreign::<ByteBuffer>(value) {
        _ = (buffer.bytes.take(), buffer.room.0.take(), buffer.room.1.take());
    }
}

pub fn without_line_end(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line)
}
