//! Immutable UTF-8 strings, measured and indexed by character.
//!
//! A short string's bytes follow it in one allocation, padded with zeros to whole words. A long one
//! is a prefix of a shared buffer, and the string that ends where the buffer's contents end may add
//! to it. Bytes once written never change or move, yet building a string piece by piece takes
//! linear time.

use super::{Handle, Header, Heap, Kind, layout};
use crate::error::{Error, Fault, Result};
use crate::value::{Tag, Value};
use std::cell::{Cell, RefCell};
use std::hash::BuildHasher;
use std::rc::Rc;

const WORD: usize = size_of::<u64>();
/// Lengths must fit a script's integer.
const MAX_BYTES: usize = i32::MAX as usize;
/// Characters between the entries of a buffer's index.
const INDEX_STRIDE: usize = 32;

#[repr(C)]
pub struct Text {
    header: Header,
    bytes: u32,
    chars: u32,
    /// Zero until it is needed.
    hash: Cell<u32>,
}

/// What follows a long string's [`Text`].
#[repr(C)]
struct LongTail {
    /// The buffer's start, first so that machine code can find it.
    start: *mut u8,
    buffer: Rc<Buffer>,
}

struct Buffer {
    start: *mut u8,
    used: Cell<usize>,
    capacity: usize,
    /// Where every so-manyth character starts, as far as any of its strings has been indexed.
    index: RefCell<Vec<u32>>,
    heap: Rc<Heap>,
}

// SAFETY: it is `repr(C)`, starts with the header, and has private fields.
unsafe impl Kind for Text {
    const TAG: Tag = Tag::TEXT;
}

impl Buffer {
    fn new(heap: &Rc<Heap>, capacity: usize) -> Result<Rc<Buffer>> {
        heap.check_text(capacity)?;
        // SAFETY: a long string's capacity is not zero.
        let start = unsafe { std::alloc::alloc(layout(capacity)) };
        if start.is_null() {
            return Err(Error::fault(Fault::OutOfMemory, "out of memory"));
        }
        heap.charge(capacity);
        Ok(Rc::new(Buffer {
            start,
            used: Cell::new(0),
            capacity,
            index: RefCell::default(),
            heap: heap.clone(),
        }))
    }

    fn append(&self, text: &str) {
        let used = self.used.get();
        assert!(text.len() <= self.capacity - used);
        // SAFETY: there is room, and no string covers the bytes past `used`.
        unsafe { self.start.add(used).copy_from_nonoverlapping(text.as_ptr(), text.len()) };
        self.used.set(used + text.len());
    }

    /// Where the character with that entry of the index starts. `text` is a string in this buffer
    /// that has the character.
    fn indexed_offset(&self, text: &str, entry: usize) -> usize {
        let mut index = self.index.borrow_mut();
        if entry >= index.len() {
            let (start, capacity) = (index.pop().unwrap_or(0), index.capacity());
            let offsets = text[start as usize..].char_indices().step_by(INDEX_STRIDE);
            let wanted = entry + 1 - index.len();
            index.extend(offsets.take(wanted).map(|(at, _)| start + at as u32));
            self.heap.charge((index.capacity() - capacity) * size_of::<u32>());
        }
        index[entry] as usize
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.heap.refund(self.capacity + self.index.get_mut().capacity() * size_of::<u32>());
        // SAFETY: this is the block and layout from `new`.
        unsafe { std::alloc::dealloc(self.start, layout(self.capacity)) }
    }
}

#[inline(always)]
fn padded(bytes: usize) -> usize {
    bytes.max(1).next_multiple_of(WORD)
}

#[inline(always)]
fn count_chars(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

impl Heap {
    /// Fails unless a string of this many bytes could be made.
    #[inline]
    pub fn check_text(&self, bytes: usize) -> Result<()> {
        if bytes > MAX_BYTES {
            let message = format!("a string cannot be longer than {MAX_BYTES} bytes");
            return Err(Error::fault(Fault::OutOfMemory, message));
        }
        self.check_room(bytes)
    }

    #[inline]
    pub fn text(self: &Rc<Self>, text: &str) -> Result<Value> {
        self.join(text, "")
    }

    #[inline]
    pub fn join(self: &Rc<Self>, left: &str, right: &str) -> Result<Value> {
        self.build(left, right, count_chars(left) + count_chars(right), 0)
    }

    /// As [`Heap::join`], but shares the storage of `left` where it can.
    #[inline]
    pub fn append(self: &Rc<Self>, left: &Text, right: &str) -> Result<Value> {
        let chars = left.len() + count_chars(right);
        let Some(LongTail { buffer, .. }) = left.long_tail() else {
            return self.build(left.as_str(), right, chars, 0);
        };
        let used = left.bytes as usize;
        if buffer.used.get() != used {
            return self.build(left.as_str(), right, chars, 0);
        }
        if right.len() > buffer.capacity - used {
            return self.build(left.as_str(), right, chars, used / 2);
        }
        buffer.append(right);
        Ok(self.long_text(buffer.clone(), chars))
    }

    #[inline(always)]
    fn build(
        self: &Rc<Self>,
        left: &str,
        right: &str,
        chars: usize,
        spare: usize,
    ) -> Result<Value> {
        let bytes = left.len() + right.len();
        if bytes > Text::LONGEST_SHORT {
            let buffer = Buffer::new(self, (bytes + spare).min(MAX_BYTES).max(bytes))?;
            buffer.append(left);
            buffer.append(right);
            return Ok(self.long_text(buffer, chars));
        }
        let text = self.bare_text(bytes, chars, padded(bytes));
        // SAFETY: the tail is aligned, and has room for both parts.
        unsafe {
            text.tail().add(padded(bytes) - WORD).cast::<u64>().write(0);
            text.tail().copy_from_nonoverlapping(left.as_ptr(), left.len());
            text.tail().add(left.len()).copy_from_nonoverlapping(right.as_ptr(), right.len());
        }
        Ok(text.into())
    }

    fn long_text(self: &Rc<Self>, buffer: Rc<Buffer>, chars: usize) -> Value {
        let text = self.bare_text(buffer.used.get(), chars, size_of::<LongTail>());
        // SAFETY: the tail has that size, and the alignment of `Text`.
        unsafe { text.tail().cast::<LongTail>().write(LongTail { start: buffer.start, buffer }) };
        text.into()
    }

    #[inline(always)]
    fn bare_text(self: &Rc<Self>, bytes: usize, chars: usize, tail: usize) -> Handle<Text> {
        let (bytes, chars) = (bytes as u32, chars as u32);
        self.allocate(tail, |header| Text { header, bytes, chars, hash: Cell::new(0) })
    }
}

impl Text {
    pub const LONGEST_SHORT: usize = 128;
    pub const BYTES_OFFSET: i32 = std::mem::offset_of!(Text, bytes) as i32;
    /// Of a short string's bytes, or of the address of a long one's.
    pub const TAIL_OFFSET: i32 = size_of::<Text>() as i32;
    pub const CHARS_OFFSET: i32 = std::mem::offset_of!(Text, chars) as i32;

    #[inline(always)]
    fn tail(&self) -> *mut u8 {
        // Through an integer, as values reach objects, since `&self` covers only the struct.
        (self as *const Text as usize + size_of::<Text>()) as *mut u8
    }

    #[inline(always)]
    fn long_tail(&self) -> Option<&LongTail> {
        // SAFETY: every long string is made with such a tail.
        (self.bytes as usize > Text::LONGEST_SHORT).then(|| unsafe { &*self.tail().cast() })
    }

    #[inline(always)]
    pub fn as_str(&self) -> &str {
        let start = self.long_tail().map_or(self.tail(), |tail| tail.start);
        // SAFETY: these bytes were copied from whole `str`s and never change.
        unsafe { str::from_utf8_unchecked(std::slice::from_raw_parts(start, self.bytes as usize)) }
    }

    /// The whole of a string that fits one word. Keys mostly do, and then hashing and comparing
    /// them needs no call and no branch on the length.
    #[inline(always)]
    fn as_word(&self) -> Option<u64> {
        // SAFETY: such a string is short, so its tail is one aligned and padded word.
        (self.bytes as usize <= WORD).then(|| unsafe { self.tail().cast::<u64>().read() })
    }

    /// In characters.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.chars as usize
    }

    pub fn is_empty(&self) -> bool {
        self.bytes == 0
    }

    #[inline(always)]
    pub(super) fn hash(&self) -> u32 {
        if self.hash.get() == 0 {
            let hasher = &self.header.heap.hasher;
            let hash = match self.as_word() {
                Some(word) => hasher.hash_one(word),
                None => hasher.hash_one(self.as_str()),
            };
            self.hash.set(((hash ^ hash >> 32) as u32).max(1));
        }
        self.hash.get()
    }

    /// The characters in a range, which is clipped to the string.
    #[inline]
    pub fn slice(&self, chars: std::ops::Range<usize>) -> &str {
        &self.as_str()[self.offset(chars.start.min(chars.end))..self.offset(chars.end)]
    }

    #[inline]
    fn offset(&self, char: usize) -> usize {
        let text = self.as_str();
        if self.bytes == self.chars || char >= self.len() {
            return if char < self.len() { char } else { text.len() };
        }
        let (start, skip) = self.long_tail().map_or((0, char), |tail| {
            (tail.buffer.indexed_offset(text, char / INDEX_STRIDE), char % INDEX_STRIDE)
        });
        text[start..].char_indices().nth(skip).map_or(text.len(), |(at, _)| start + at)
    }

    #[inline(always)]
    pub(super) unsafe fn dispose(text: *mut Text) -> usize {
        // SAFETY: the caller is destroying the string, so its tail is dropped once.
        unsafe {
            if (*text).long_tail().is_none() {
                return size_of::<Text>() + padded((*text).bytes as usize);
            }
            (*text).tail().cast::<LongTail>().drop_in_place();
        }
        size_of::<Text>() + size_of::<LongTail>()
    }
}

impl PartialEq for Text {
    #[inline(always)]
    fn eq(&self, other: &Text) -> bool {
        self.bytes == other.bytes
            && match self.as_word() {
                Some(word) => other.as_word() == Some(word),
                None => self.as_str() == other.as_str(),
            }
    }
}
