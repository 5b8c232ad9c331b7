//! Script values, as a plugin holds them: numbers by copy, and the rest by handle.
#![allow(unsafe_code)]

use crate::link::{Link, Owned, api};
use crate::object::{self, Erased};
use crate::{Hash, HostType, List, Result};
use angort_abi::{self as abi, Handle};
use std::any::Any;
use std::borrow::Cow;
use std::cell::{OnceCell, Ref, RefCell, RefMut};
use std::ffi::{CStr, c_int};
use std::rc::Rc;

/// Any script value. A clone refers to the same list, hash or other object.
#[derive(Clone, Default)]
pub struct Value(Content);

#[derive(Clone, Default)]
enum Content {
    #[default]
    None,
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    Held(Box<Held>),
}

/// What is lent out is owned here, so it stays valid even if the interpreter goes first.
struct Held {
    text: OnceCell<Option<String>>,
    object: OnceCell<Option<Rc<dyn Erased>>>,
    kind: c_int,
    owned: Owned,
}

impl Held {
    fn new(kind: c_int, owned: &Owned) -> Held {
        Held { text: OnceCell::new(), object: OnceCell::new(), kind, owned: owned.kept() }
    }
}

/// Each clone has a handle of its own, as the collector counts one reference for each.
impl Clone for Held {
    fn clone(&self) -> Held {
        Held::new(self.kind, &self.owned)
    }
}

impl Link {
    /// Takes over a handle, which may be 0.
    pub(crate) fn adopt(self, handle: Handle) -> Result<Option<Value>> {
        (handle != 0).then(|| self.value(handle)).transpose()
    }

    /// Takes over a handle.
    pub(crate) fn value(self, handle: Handle) -> Result<Value> {
        let owned = Owned { link: self, handle };
        Ok(Value(match api!(self, kind(handle))? {
            abi::NONE => Content::None,
            abi::INTEGER => {
                Content::Int(api!(self, to_integer(handle, i64::MIN, i64::MAX))? as i32)
            }
            abi::LONG => Content::Long(api!(self, to_integer(handle, i64::MIN, i64::MAX))?),
            abi::FLOAT => Content::Float(api!(self, to_double(handle))? as f32),
            abi::DOUBLE => Content::Double(api!(self, to_double(handle))?),
            kind => Content::Held(Box::new(Held::new(kind, &owned))),
        }))
    }

    /// A new handle that ends with the callback.
    pub(crate) fn handle(self, value: &Value) -> Result<Handle> {
        match &value.0 {
            Content::None => api!(self, new_none()),
            Content::Int(n) => api!(self, new_int(*n)),
            Content::Long(n) => api!(self, new_long(*n)),
            Content::Float(x) => api!(self, new_float(*x)),
            Content::Double(x) => api!(self, new_double(*x)),
            Content::Held(held) => api!(self, copy(held.owned.handle)),
        }
    }

    /// A handle for the length of one call.
    pub(crate) fn lend(self, value: &Value) -> Result<Owned> {
        Ok(Owned { link: self, handle: self.handle(value)? })
    }

    /// The text of a string or a symbol.
    pub(crate) fn string(self, handle: Handle) -> Result<String> {
        let mut length = 0;
        let start = api!(self, to_string(handle, Some(&mut length)))?;
        // SAFETY: that many bytes last as long as the handle.
        Ok(String::from_utf8_lossy(unsafe { std::slice::from_raw_parts(start.cast(), length) })
            .into())
    }
}

impl Value {
    /// Angort's `none`.
    pub const NONE: Value = Value(Content::None);

    fn held(&self) -> Option<&Held> {
        if let Content::Held(held) = &self.0 { Some(held) } else { None }
    }

    pub(crate) fn owned(&self) -> Option<&Owned> {
        self.held().map(|held| &held.owned)
    }

    pub(crate) fn of_kind(&self, kind: c_int) -> Option<&Owned> {
        self.held().filter(|held| held.kind == kind).map(|held| &held.owned)
    }

    /// What `type` gives, such as `"integer"` or `"list"`.
    pub fn type_name(&self) -> Cow<'static, str> {
        match &self.0 {
            Content::None => "none".into(),
            Content::Int(_) => "integer".into(),
            Content::Long(_) => "long".into(),
            Content::Float(_) => "float".into(),
            Content::Double(_) => "double".into(),
            Content::Held(held) => {
                let name = api!(held.owned.link, type_name(held.owned.handle));
                // SAFETY: it is never null, and lasts as long as the handle.
                let name = name.map(|name| unsafe { CStr::from_ptr(name) });
                name.unwrap_or_default().to_string_lossy().into_owned().into()
            }
        }
    }

    /// Whether it is `none`.
    pub fn is_none(&self) -> bool {
        matches!(self.0, Content::None)
    }

    /// Whether `if` would take it as true.
    pub fn is_true(&self) -> bool {
        !matches!(self.0, Content::None | Content::Int(0) | Content::Long(0))
    }

    /// Whether it can be called.
    pub fn is_function(&self) -> bool {
        self.of_kind(abi::FUNCTION).is_some()
    }

    /// Whether both are the same object, or the same scalar of the same type.
    pub fn is(&self, other: &Value) -> bool {
        match (&self.0, &other.0) {
            (Content::None, Content::None) => true,
            (Content::Int(a), Content::Int(b)) => a == b,
            (Content::Long(a), Content::Long(b)) => a == b,
            (Content::Float(a), Content::Float(b)) => a.to_bits() == b.to_bits(),
            (Content::Double(a), Content::Double(b)) => a.to_bits() == b.to_bits(),
            (Content::Held(a), Content::Held(b)) => {
                api!(a.owned.link, is_same(a.owned.handle, b.owned.handle)).unwrap_or(false)
            }
            _ => false,
        }
    }

    /// An integer or a long.
    pub fn as_i64(&self) -> Option<i64> {
        match self.0 {
            Content::Int(n) => Some(n.into()),
            Content::Long(n) => Some(n),
            _ => None,
        }
    }

    /// Any of the four number types.
    pub fn as_f64(&self) -> Option<f64> {
        match self.0 {
            Content::Float(x) => Some(x.into()),
            Content::Double(x) => Some(x),
            _ => self.as_i64().map(|n| n as f64),
        }
    }

    /// A string. For a symbol, see [`Context::symbol_name`](crate::Context::symbol_name).
    pub fn as_str(&self) -> Option<&str> {
        let owned = self.of_kind(abi::STRING)?;
        self.held()?.text.get_or_init(|| owned.link.string(owned.handle).ok()).as_deref()
    }

    /// A list.
    pub fn as_list(&self) -> Option<List> {
        self.of_kind(abi::LIST).map(|owned| List(owned.kept()))
    }

    /// A hash.
    pub fn as_hash(&self) -> Option<Hash> {
        self.of_kind(abi::HASH).map(|owned| Hash(owned.kept()))
    }

    /// An error means that it is some plugin's object, and is in use.
    pub(crate) fn cell<T: HostType>(&self) -> Result<Option<&RefCell<T>>> {
        let Some(held) = self.held() else { return Ok(None) };
        if held.object.get().is_none() {
            _ = held.object.set(object::behind(&held.owned)?);
        }
        let object = held.object.get().and_then(Option::as_deref);
        Ok(object.and_then(|object| (object as &dyn Any).downcast_ref()))
    }

    /// A host object of this type, unless it is mutably borrowed.
    pub fn borrow<T: HostType>(&self) -> Option<Ref<'_, T>> {
        self.cell().ok()??.try_borrow().ok()
    }

    /// A host object of this type, unless it is borrowed.
    pub fn borrow_mut<T: HostType>(&self) -> Option<RefMut<'_, T>> {
        self.cell().ok()??.try_borrow_mut().ok()
    }

    pub(crate) fn keeping(kind: c_int, owned: &Owned) -> Value {
        Value(Content::Held(Box::new(Held::new(kind, owned))))
    }
}

impl std::fmt::Debug for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.as_i64(), self.as_f64(), self.as_str()) {
            (Some(whole), _, _) => whole.fmt(f),
            (_, Some(real), _) => real.fmt(f),
            (_, _, Some(text)) => text.fmt(f),
            _ => f.write_str(&self.type_name()),
        }
    }
}

macro_rules! scalars {
    ($($type:ty => $variant:ident),*) => {$(
        impl From<$type> for Value {
            fn from(scalar: $type) -> Value {
                Value(Content::$variant(scalar.into()))
            }
        }
    )*};
}

scalars!(i32 => Int, i64 => Long, f32 => Float, f64 => Double, bool => Int);
