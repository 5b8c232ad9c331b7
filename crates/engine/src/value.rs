//! The 16-byte value.
//!
//! Invariant: a value whose tag is counted holds the address of a live heap object of that kind,
//! and owns one of its references.
#![allow(unsafe_code)]

use crate::heap::{FloatRange, Foreign, Function, Header, List, Range, Table, Text, Variable};
use crate::heap::{Kind, free};
use crate::number::Number;
use crate::symbols::Symbol;
use std::fmt;

/// The type of a [`Value`]. A language tells its own types apart by a mark on the engine's.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub struct Tag(pub u32);

impl Tag {
    pub const NONE: Tag = Tag(0);
    /// A wrapping 32-bit integer, stored sign-extended.
    pub const INT: Tag = Tag(1);
    /// A wrapping 64-bit integer.
    pub const LONG: Tag = Tag(2);
    pub const FLOAT: Tag = Tag(3);
    pub const DOUBLE: Tag = Tag(4);
    pub const SYMBOL: Tag = Tag(5);
    /// An index into some table of the language's own.
    pub const HANDLE: Tag = Tag(6);
    /// Marks the floor of the data stack and removed table entries. Scripts never hold one.
    pub const GAP: Tag = Tag(7);
    pub const TEXT: Tag = Tag(16);
    pub const LIST: Tag = Tag(17);
    pub const TABLE: Tag = Tag(18);
    pub const FUNCTION: Tag = Tag(19);
    pub const VARIABLE: Tag = Tag(20);
    pub const RANGE: Tag = Tag(21);
    pub const FLOAT_RANGE: Tag = Tag(22);
    pub const FOREIGN: Tag = Tag(23);

    pub const COUNTED_BIT: u32 = 16;
    pub const BASE_MASK: u32 = 31;

    /// A marked value fails every rule that the engine has for its base.
    pub const fn marked(self, mark: u32) -> Tag {
        assert!(mark < 1 << 27);
        Tag(self.base().0 | mark << 5)
    }

    #[inline(always)]
    pub const fn base(self) -> Tag {
        Tag(self.0 & Tag::BASE_MASK)
    }

    #[inline(always)]
    pub const fn mark(self) -> u32 {
        self.0 >> 5
    }

    #[inline(always)]
    pub fn is_counted(self) -> bool {
        self.0 & Self::COUNTED_BIT != 0
    }

    #[inline(always)]
    pub fn is_number(self) -> bool {
        self.0.wrapping_sub(Tag::INT.0) <= Tag::DOUBLE.0 - Tag::INT.0
    }

    #[inline(always)]
    pub fn is_integer(self) -> bool {
        self == Tag::INT || self == Tag::LONG
    }
}

/// Anything a script can hold. Cloning shares the heap object, if there is one.
#[repr(C)]
pub struct Value {
    // Narrower than the payload so that copies stay two moves: one vector load of a value just
    // stored in halves would stall store forwarding.
    tag: Tag,
    bits: u64,
    not_send: std::marker::PhantomData<*const ()>,
}

macro_rules! views {
    ($($name:ident -> $kind:ty),*) => {$(
        #[inline(always)]
        pub fn $name(&self) -> Option<&$kind> {
            self.view()
        }
    )*};
}

impl Value {
    pub const NONE: Value = Value::scalar(Tag::NONE, 0);
    pub(crate) const GAP: Value = Value::scalar(Tag::GAP, 0);
    pub const BITS_OFFSET: i32 = std::mem::offset_of!(Value, bits) as i32;

    /// An int's bits must be sign-extended, and none's zero.
    #[inline(always)]
    pub const fn scalar(tag: Tag, bits: u64) -> Value {
        assert!(tag.0 & Tag::COUNTED_BIT == 0);
        Value { tag, bits, not_send: std::marker::PhantomData }
    }

    /// # Safety
    /// With a counted tag, `bits` is a live object of that kind, and the result takes over one of
    /// its references or is never dropped.
    #[inline(always)]
    pub(crate) unsafe fn from_parts(tag: Tag, bits: u64) -> Value {
        Value { tag, bits, not_send: std::marker::PhantomData }
    }

    #[inline(always)]
    pub const fn int(n: i32) -> Value {
        Value::scalar(Tag::INT, n as i64 as u64)
    }

    #[inline(always)]
    pub const fn long(n: i64) -> Value {
        Value::scalar(Tag::LONG, n as u64)
    }

    #[inline(always)]
    pub const fn float(x: f32) -> Value {
        Value::scalar(Tag::FLOAT, x.to_bits() as u64)
    }

    #[inline(always)]
    pub const fn double(x: f64) -> Value {
        Value::scalar(Tag::DOUBLE, x.to_bits())
    }

    #[inline(always)]
    pub const fn flag(truth: bool) -> Value {
        Value::int(truth as i32)
    }

    /// A count or position: an int where it fits, else a long.
    #[inline]
    pub fn integer(n: i64) -> Value {
        i32::try_from(n).map_or(Value::long(n), Value::int)
    }

    #[inline(always)]
    pub const fn symbol(symbol: Symbol) -> Value {
        Value::scalar(Tag::SYMBOL, symbol.0 as u64)
    }

    pub const fn handle(index: u32) -> Value {
        Value::scalar(Tag::HANDLE, index as u64)
    }

    #[inline(always)]
    pub fn tag(&self) -> Tag {
        self.tag
    }

    /// The payload: a number's bits, an index or an address.
    #[inline(always)]
    pub fn bits(&self) -> u64 {
        self.bits
    }

    #[inline(always)]
    pub fn is_none(&self) -> bool {
        self.tag == Tag::NONE
    }

    /// Only none and the two integer zeros are false.
    #[inline(always)]
    pub fn is_true(&self) -> bool {
        self.bits != 0 || self.tag.0 > Tag::LONG.0
    }

    /// The same scalar, bit for bit, or the same object.
    #[inline(always)]
    pub fn is(&self, other: &Value) -> bool {
        self.tag == other.tag && self.bits == other.bits
    }

    #[inline(always)]
    pub fn as_integer(&self) -> Option<i64> {
        self.tag.is_integer().then_some(self.bits as i64)
    }

    #[inline(always)]
    pub fn as_number(&self) -> Option<Number> {
        match self.tag {
            Tag::INT => Some(Number::Int(self.bits as i32)),
            Tag::LONG => Some(Number::Long(self.bits as i64)),
            Tag::FLOAT => Some(Number::Float(f32::from_bits(self.bits as u32))),
            Tag::DOUBLE => Some(Number::Double(f64::from_bits(self.bits))),
            _ => None,
        }
    }

    #[inline]
    pub fn as_symbol(&self) -> Option<Symbol> {
        (self.tag == Tag::SYMBOL).then_some(Symbol(self.bits as u32))
    }

    pub fn as_handle(&self) -> Option<u32> {
        (self.tag == Tag::HANDLE).then_some(self.bits as u32)
    }

    #[inline(always)]
    pub fn view<T: Kind>(&self) -> Option<&T> {
        // SAFETY: the tag says that the payload is a live `T`, which `self` keeps alive.
        (self.tag == T::TAG).then(|| unsafe { &*(self.bits as *const T) })
    }

    /// As [`Value::view`], whatever the mark.
    #[inline(always)]
    pub fn view_marked<T: Kind>(&self) -> Option<&T> {
        // SAFETY: a mark does not change what the payload is.
        (self.tag.base() == T::TAG).then(|| unsafe { &*(self.bits as *const T) })
    }

    /// The same value with another mark. Panics if the base would change.
    #[inline(always)]
    pub fn retagged(mut self, tag: Tag) -> Value {
        assert_eq!(self.tag.base(), tag.base());
        self.tag = tag;
        self
    }

    /// A byte that a language keeps in an object, which every reference sees; 0 for a scalar.
    #[inline]
    pub fn flags(&self) -> u8 {
        self.header().map_or(0, |header| header.flags.get())
    }

    pub fn set_flags(&self, flags: u8) {
        if let Some(header) = self.header() {
            header.flags.set(flags);
        }
    }

    views!(
        as_text -> Text, as_list -> List, as_table -> Table, as_function -> Function,
        as_variable -> Variable, as_range -> Range, as_float_range -> FloatRange,
        as_foreign -> Foreign
    );

    #[inline(always)]
    pub(crate) fn header(&self) -> Option<&Header> {
        // SAFETY: every heap object starts with a header, and `self` keeps it alive.
        self.tag.is_counted().then(|| unsafe { &*(self.bits as *const Header) })
    }

    /// How many references the object has; 0 for a scalar.
    pub fn reference_count(&self) -> usize {
        self.header().map_or(0, |header| header.count.get())
    }
}

impl<T: Kind> From<&T> for Value {
    #[inline(always)]
    fn from(object: &T) -> Value {
        let address = object as *const T as u64;
        // SAFETY: only the heap makes a `Kind`, so this is a live object, and the clone counts it.
        let borrowed = std::mem::ManuallyDrop::new(unsafe { Value::from_parts(T::TAG, address) });
        (*borrowed).clone()
    }
}

impl Default for Value {
    #[inline(always)]
    fn default() -> Value {
        Value::NONE
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Value {
        if let Some(header) = self.header() {
            header.count.set(header.count.get() + 1);
        }
        Value { ..*self }
    }
}

impl Drop for Value {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(header) = self.header() {
            let count = header.count.get() - 1;
            header.count.set(count);
            if count == 0 {
                // SAFETY: that was the last reference.
                unsafe { free(self.bits as *mut Header) }
            }
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.as_number(), self.as_text()) {
            (Some(number), _) => number.fmt(f),
            (_, Some(text)) => text.as_str().fmt(f),
            _ if self.is_none() => f.write_str("None"),
            _ => write!(f, "{:?}:{:#x}", self.tag, self.bits),
        }
    }
}

const _: () = assert!(size_of::<Value>() == 16 && size_of::<usize>() == 8);
