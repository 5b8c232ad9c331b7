//! Script values, as a host holds them.

use super::error::{Error, Result};
use super::host_type::HostType;
use crate::runtime::display;
use crate::runtime::hosted::Hosted;
use angort_engine::heap::{self, Handle, Heap};
use std::borrow::Cow;
use std::cell::{Ref, RefMut};
use std::fmt;

/// Any script value. A clone refers to the same list, hash or other object.
///
/// A value belongs to the interpreter that made it; to pass data to another, convert it. Another
/// interpreter refuses an object, but would take a symbol for a different one of its own.
#[derive(Clone, Default)]
pub struct Value(pub(crate) angort_engine::Value);

impl Value {
    /// Angort's `none`.
    pub const NONE: Value = Value(angort_engine::Value::NONE);

    /// What `type` gives, such as `"integer"` or `"list"`.
    pub fn type_name(&self) -> Cow<'static, str> {
        display::type_name(&self.0)
    }

    /// Whether it is `none`.
    pub fn is_none(&self) -> bool {
        self.0.is_none()
    }

    /// Whether `if` would take it as true.
    pub fn is_true(&self) -> bool {
        self.0.is_true()
    }

    /// Whether it can be called.
    pub fn is_function(&self) -> bool {
        self.0.as_function().is_some()
    }

    /// Whether both are the same object, or the same scalar of the same type.
    pub fn is(&self, other: &Value) -> bool {
        self.0.is(&other.0)
    }

    /// An integer or a long.
    pub fn as_i64(&self) -> Option<i64> {
        self.0.as_integer()
    }

    /// Any of the four number types.
    pub fn as_f64(&self) -> Option<f64> {
        self.0.as_number().map(|number| number.to_double())
    }

    /// A string. For a symbol, see [`Context::symbol_name`](crate::Context::symbol_name).
    pub fn as_str(&self) -> Option<&str> {
        self.0.as_text().map(heap::Text::as_str)
    }

    /// A list.
    pub fn as_list(&self) -> Option<List> {
        self.0.as_list().map(|list| List(Handle::to(list)))
    }

    /// A hash.
    pub fn as_hash(&self) -> Option<Hash> {
        self.0.as_table().map(|table| Hash(Handle::to(table)))
    }

    /// A host object of this type, unless it is mutably borrowed.
    pub fn borrow<T: HostType>(&self) -> Option<Ref<'_, T>> {
        Hosted::cell(&self.0)?.try_borrow().ok()
    }

    /// A host object of this type, unless it is borrowed.
    pub fn borrow_mut<T: HostType>(&self) -> Option<RefMut<'_, T>> {
        Hosted::cell(&self.0)?.try_borrow_mut().ok()
    }

    #[inline]
    pub(crate) fn check_owner(&self, heap: &Heap) -> Result<()> {
        if heap.owns(&self.0) {
            return Ok(());
        }
        Err(foreign_value())
    }
}

#[cold]
pub(super) fn foreign_value() -> Error {
    Error::new("ex$badparam", "this value belongs to another interpreter")
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.tag().is_number() || self.as_str().is_some() {
            self.0.fmt(f)
        } else {
            f.write_str(&self.type_name())
        }
    }
}

macro_rules! scalars {
    ($($type:ty => $constructor:ident),*) => {$(
        impl From<$type> for Value {
            fn from(scalar: $type) -> Value {
                Value(angort_engine::Value::$constructor(scalar))
            }
        }
    )*};
}

scalars!(i32 => int, i64 => long, f32 => float, f64 => double, bool => flag);

/// A reference to a script's list. Make one with [`Context::list`](crate::Context::list).
#[derive(Clone)]
pub struct List(pub(crate) Handle<heap::List>);

impl List {
    /// How many items it has.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The item at an index, counting from 0.
    pub fn get(&self, index: usize) -> Option<Value> {
        self.0.get(index).map(Value)
    }

    /// Stores an item, filling any gap before it with none. Fails as [`List::push`] does.
    pub fn set(&self, index: usize, item: Value) -> Result<()> {
        item.check_owner(self.0.heap())?;
        Ok(self.0.set(index, item.0)?)
    }

    /// Adds an item at the end. Fails for lack of memory, or for another interpreter's object.
    pub fn push(&self, item: Value) -> Result<()> {
        item.check_owner(self.0.heap())?;
        Ok(self.0.push(item.0)?)
    }

    /// The items in order.
    pub fn iter(&self) -> impl Iterator<Item = Value> {
        self.0.iter().map(Value)
    }
}

/// A reference to a script's hash. Make one with [`Context::hash`](crate::Context::hash).
#[derive(Clone)]
pub struct Hash(pub(crate) Handle<heap::Table>);

impl Hash {
    /// How many keys it has.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The value for a key. A symbol and its string are different keys.
    pub fn get(&self, key: &Value) -> Option<Value> {
        match key.as_str() {
            // Each interpreter hashes its strings in its own way.
            Some(text) if !self.0.heap().owns(&key.0) => {
                self.iter().find(|(other, _)| other.as_str() == Some(text)).map(|(_, value)| value)
            }
            _ => self.0.get(&key.0).map(Value),
        }
    }

    /// Sets the value for a key. Fails as [`List::push`] does.
    pub fn set(&self, key: &Value, value: Value) -> Result<()> {
        key.check_owner(self.0.heap())?;
        value.check_owner(self.0.heap())?;
        Ok(self.0.set(&key.0, value.0)?)
    }

    /// Keys and values, in order of insertion.
    pub fn iter(&self) -> impl Iterator<Item = (Value, Value)> {
        self.0.iter().map(|(key, value)| (Value(key), Value(value)))
    }
}

impl From<List> for Value {
    fn from(list: List) -> Value {
        Value(list.0.into())
    }
}

impl From<Hash> for Value {
    fn from(hash: Hash) -> Value {
        Value(hash.0.into())
    }
}
