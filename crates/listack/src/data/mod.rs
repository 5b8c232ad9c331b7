//! Listack's values, as marks on the engine's.
//!
//! Invariant: a collection is changed only while nothing else refers to it, so collections behave
//! as values and can never form a cycle.

pub mod compare;
pub mod types;
pub mod word;

use angort_engine::heap::{List, Text};
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use types::Types;
use word::Word;

/// Bits of a tag.
const BAD: u32 = Tag::NONE.marked(1).0;
const DEFERRED: u32 = Tag::NONE.marked(2).0;

pub const BOOL_TAG: Tag = Tag::INT;
pub const CHAR_TAG: Tag = Tag::HANDLE;
pub const BLOCK_TAG: Tag = Tag::LIST.marked(4);
pub const SEQ_TAG: Tag = Tag::LIST.marked(8);
/// A list of the type word, the arguments and the value.
pub const OBJECT_TAG: Tag = Tag::LIST.marked(12);

pub const NIL: Value = Value::NONE;
pub const NONE: Value = Value::scalar(Tag(Tag::NONE.0 | BAD), 0);

/// The parts of an object, by their places.
pub mod part {
    pub const TYPE: usize = 0;
    pub const ARGUMENTS: usize = 1;
    pub const VALUE: usize = 2;
}

/// The tag of the same type that is neither bad nor deferred.
#[inline]
pub fn plain(tag: Tag) -> Tag {
    Tag(tag.0 & !(BAD | DEFERRED))
}

#[inline]
pub fn is_bad(tag: Tag) -> bool {
    tag.0 & BAD != 0
}

#[inline]
pub fn is_deferred(tag: Tag) -> bool {
    tag.0 & DEFERRED != 0
}

pub fn character(c: char) -> Value {
    Value::scalar(CHAR_TAG, c.into())
}

pub fn count(n: usize) -> Value {
    Value::long(n as i64)
}

/// A collection of this kind, which is bad if any item is.
pub fn collect(vm: &Vm, kind: Tag, items: impl IntoIterator<Item = Value>) -> Result<Value> {
    let mut is_bad = false;
    let list = vm.heap().list_of(items.into_iter().inspect(|item| is_bad |= item.is_bad()))?;
    Ok(list.retagged(plain(kind)).bad_if(is_bad))
}

/// A collection that may be changed: this one if nothing else refers to it, or else a copy.
#[inline]
pub fn owned(vm: &Vm, collection: &Value) -> Result<Value> {
    if collection.reference_count() == 1 {
        return Ok(collection.clone());
    }
    let (copy, items) = (vm.heap().list(), collection.items());
    copy.extend_from(items, 0..items.len())?;
    Ok(Value::from(copy).retagged(collection.tag()))
}

/// The readers ignore the bad and deferred marks. Dispatch has checked the type.
pub trait Datum: Sized {
    fn type_of(&self) -> Types;
    fn is_bad(&self) -> bool;
    fn is_deferred(&self) -> bool;
    fn bad_if(self, is_bad: bool) -> Self;
    fn good(self) -> Self;
    fn deferred(self, is_deferred: bool) -> Self;
    fn to_int(&self) -> i64;
    /// Of an Int or a Float.
    fn to_float(&self) -> f64;
    fn to_char(&self) -> char;
    fn to_word(&self) -> Word;
    fn text(&self) -> &Text;
    fn items(&self) -> &List;
    /// An item that is known to be there.
    fn item(&self, index: usize) -> Value;

    fn is_a(&self, types: Types) -> bool {
        self.type_of() & types != 0
    }

    fn to_bool(&self) -> bool {
        self.to_int() != 0
    }
}

#[inline]
fn with_state(value: Value, state: u32, on: bool) -> Value {
    let tag = value.tag();
    value.retagged(Tag(if on { tag.0 | state } else { tag.0 & !state }))
}

impl Datum for Value {
    #[inline]
    fn type_of(&self) -> Types {
        types::of(self.tag())
    }

    #[inline]
    fn is_bad(&self) -> bool {
        is_bad(self.tag())
    }

    #[inline]
    fn is_deferred(&self) -> bool {
        is_deferred(self.tag())
    }

    #[inline]
    fn bad_if(self, is_bad: bool) -> Value {
        if is_bad { with_state(self, BAD, true) } else { self }
    }

    fn good(self) -> Value {
        with_state(self, BAD, false)
    }

    fn deferred(self, is_deferred: bool) -> Value {
        with_state(self, DEFERRED, is_deferred)
    }

    #[inline]
    fn to_int(&self) -> i64 {
        self.bits() as i64
    }

    #[inline]
    fn to_float(&self) -> f64 {
        if self.is_a(types::INT) { self.to_int() as f64 } else { f64::from_bits(self.bits()) }
    }

    fn to_char(&self) -> char {
        char::from_u32(self.bits() as u32).unwrap_or_default()
    }

    fn to_word(&self) -> Word {
        Word::from_bits(self.bits())
    }

    #[inline]
    fn text(&self) -> &Text {
        self.view_marked().expect("dispatch found a String")
    }

    #[inline]
    fn items(&self) -> &List {
        self.view_marked().expect("dispatch found a collection")
    }

    #[inline]
    fn item(&self, index: usize) -> Value {
        self.items().get(index).unwrap_or(NONE)
    }
}

/// Lends the text of a Char, String or Word.
#[inline]
pub fn with_text<T>(vm: &Vm, value: &Value, read: impl FnOnce(&str) -> T) -> T {
    match value.type_of() {
        types::STRING => read(value.text().as_str()),
        types::CHAR => read(value.to_char().encode_utf8(&mut [0; 4])),
        _ => read(&vm.symbol_name(value.to_word().name())),
    }
}
