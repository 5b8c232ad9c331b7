//! Every [`HostType`] of a plugin, behind one `angort_type`. Its `self` is a boxed [`Object`].
#![allow(unsafe_code)]

use crate::link::{Link, Owned, api, c_text};
use crate::{Context, Error, IntoValue, List, Result, Value};
use angort_abi::{self as abi, Api, CText, CopyOf, Handle, State, Type, Visit};
use std::any::Any;
use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int, c_void};
use std::rc::Rc;

angort_abi::declare_host_type!();

/// [`HostType`] as a trait object.
pub trait Erased: Any {
    fn display(&self) -> Result<Option<String>>;
    fn operate(&self, op: Operator, operands: &[Value], cx: &mut Context) -> Result<Option<Value>>;
    fn is_iterable(&self) -> Result<bool>;
    fn item(&self, index: usize, cx: &mut Context) -> Result<Option<Value>>;
    fn length(&self) -> Result<Option<usize>>;
    fn get(&self, key: &Value, cx: &mut Context) -> Result<Option<Value>>;
    fn set(&self, key: &Value, value: &Value, cx: &mut Context) -> Result<bool>;
    fn copy(&self, copy_of: &mut dyn FnMut(&List) -> List) -> Result<Option<Rc<dyn Erased>>>;
    fn trace(&self, visit: &mut dyn FnMut(&Value)) -> Result<()>;
    fn clear(&self) -> Result<()>;
}

pub fn busy<T: HostType, E>(_: E) -> Error {
    Error::new("ex$notready", format!("cannot use a {} that is already in use", T::NAME))
}

impl<T: HostType> Erased for RefCell<T> {
    fn display(&self) -> Result<Option<String>> {
        Ok(self.try_borrow().map_err(busy::<T, _>)?.display())
    }

    fn operate(&self, op: Operator, operands: &[Value], cx: &mut Context) -> Result<Option<Value>> {
        T::operate(op, operands, cx)
    }

    fn is_iterable(&self) -> Result<bool> {
        Ok(self.try_borrow().is_ok_and(|object| object.is_iterable()))
    }

    fn item(&self, index: usize, cx: &mut Context) -> Result<Option<Value>> {
        self.try_borrow_mut().map_err(busy::<T, _>)?.item(index, cx)
    }

    fn length(&self) -> Result<Option<usize>> {
        Ok(self.try_borrow().map_err(busy::<T, _>)?.length())
    }

    fn get(&self, key: &Value, cx: &mut Context) -> Result<Option<Value>> {
        self.try_borrow().map_err(busy::<T, _>)?.get(key, cx)
    }

    fn set(&self, key: &Value, value: &Value, cx: &mut Context) -> Result<bool> {
        self.try_borrow_mut().map_err(busy::<T, _>)?.set(key, value, cx)
    }

    fn copy(&self, copy_of: &mut dyn FnMut(&List) -> List) -> Result<Option<Rc<dyn Erased>>> {
        let copy = self.try_borrow().map_err(busy::<T, _>)?.copy(copy_of);
        Ok(copy.map(|copy| Rc::new(RefCell::new(copy)) as _))
    }

    fn trace(&self, visit: &mut dyn FnMut(&Value)) -> Result<()> {
        self.try_borrow().map(|object| object.trace(visit)).map_err(busy::<T, _>)
    }

    fn clear(&self) -> Result<()> {
        self.try_borrow_mut().map(|mut object| object.clear()).map_err(busy::<T, _>)
    }
}

struct Object {
    name: CString,
    cell: Rc<dyn Erased>,
}

impl<T: HostType> IntoValue for T {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        let bytes = size_of::<T>().saturating_add(self.extra_bytes());
        let object = Object { name: c_text(&self.type_name()), cell: Rc::new(RefCell::new(self)) };
        let object = Box::into_raw(Box::new(object)).cast();
        // SAFETY: it is what `TYPE`'s callbacks expect.
        cx.link.value(unsafe { api!(cx.link, new_object(&TYPE, object, bytes)) }?)
    }
}

/// The object that a handle refers to, if it is this plugin's.
pub fn behind(owned: &Owned) -> Result<Option<Rc<dyn Erased>>> {
    // SAFETY: it is null or was made with `TYPE`, and the handle keeps it alive.
    let object =
        unsafe { api!(owned.link, as_object(owned.handle, &TYPE))?.cast::<Object>().as_ref() };
    Ok(object.map(|object| object.cell.clone()))
}

macro_rules! callbacks {
    ($(fn $name:ident($object:ident, $link:pat_param $(, $arg:ident: $type:ty)*) -> $result:ty $body:block)*) => {$(
        unsafe extern "C" fn $name(api: &'static Api, a: State, object: *mut c_void $(, $arg: $type)*) -> $result {
            // SAFETY: the interpreter passes what `new_object` was given, until it is finalized.
            let $object = unsafe { &*object.cast::<Object>() };
            let link = Link::new(api, a);
            let $link = link;
            link.guard(|| $body)
        }
    )*};
}

fn answer(link: Link, value: Option<Value>) -> Result<Handle> {
    value.map_or(Ok(0), |value| link.handle(&value))
}

fn operator(code: c_int) -> Option<Operator> {
    Some(match code {
        abi::ADD => Operator::Add,
        abi::SUBTRACT => Operator::Subtract,
        abi::MULTIPLY => Operator::Multiply,
        abi::DIVIDE => Operator::Divide,
        abi::REMAINDER => Operator::Remainder,
        abi::EQUAL => Operator::Equal,
        abi::COMPARE => Operator::Compare,
        abi::NEGATE => Operator::Negate,
        abi::ABS => Operator::Abs,
        _ => return None,
    })
}

callbacks! {
    fn display(object, _, buffer: *mut c_char, room: usize) -> c_int {
        let Some(text) = object.cell.display()? else { return Ok(-1) };
        // SAFETY: the buffer has that much room. The interpreter goes by the length, not by a NUL.
        unsafe { buffer.copy_from(text.as_ptr().cast(), text.len().min(room)) };
        Ok(text.len().try_into().unwrap_or(-1))
    }

    fn operate(object, link, code: c_int, left: Handle, right: Handle) -> Handle {
        let Some(op) = operator(code) else { return Ok(0) };
        let operands: Vec<_> = [link.adopt(left)?, link.adopt(right)?].into_iter().flatten().collect();
        answer(link, object.cell.operate(op, &operands, &mut Context::new(link))?)
    }

    fn is_iterable(object, _) -> bool {
        object.cell.is_iterable()
    }

    fn item(object, link, index: usize) -> Handle {
        answer(link, object.cell.item(index, &mut Context::new(link))?)
    }

    fn length(object, _) -> isize {
        Ok(object.cell.length()?.and_then(|length| length.try_into().ok()).unwrap_or(-1))
    }

    fn get(object, link, key: Handle) -> Handle {
        answer(link, object.cell.get(&link.value(key)?, &mut Context::new(link))?)
    }

    fn set(object, link, key: Handle, value: Handle) -> bool {
        object.cell.set(&link.value(key)?, &link.value(value)?, &mut Context::new(link))
    }

    fn trace(object, _, visit: Visit, visitor: *mut c_void) -> () {
        object.cell.trace(&mut |value| {
            if let Some(owned) = value.owned() {
                // SAFETY: the two were given together, for this call.
                unsafe { visit(visitor, owned.handle) };
            }
        })
    }

    fn clone(object, link, copy_of: CopyOf, copier: *mut c_void) -> *mut c_void {
        let copy = object.cell.copy(&mut |list| {
            // SAFETY: the two were given together, for this call.
            let handle = unsafe { copy_of(copier, list.0.handle) };
            List(Owned { link, handle }.kept())
        })?;
        let copy = copy.map(|cell| Box::new(Object { name: object.name.clone(), cell }));
        Ok(copy.map_or(std::ptr::null_mut(), |copy| Box::into_raw(copy).cast()))
    }

    fn clear(object, _) -> () {
        object.cell.clear()
    }

    fn name_of(object, _) -> CText<'static> {
        Ok(CText::new(&object.name))
    }
}

unsafe extern "C" fn finalize(api: &'static Api, a: State, object: *mut c_void) {
    Link::new(api, a).guard(|| {
        // SAFETY: it is the box that `new_object` was given, and this is its last use.
        drop(unsafe { Box::from_raw(object.cast::<Object>()) });
        Ok(())
    })
}

static TYPE: Type = Type {
    size: size_of::<Type>(),
    name: CText::new(c"object"),
    display: Some(display),
    operate: Some(operate),
    item: Some(item),
    length: Some(length),
    get: Some(get),
    set: Some(set),
    trace: Some(trace),
    clear: Some(clear),
    finalize: Some(finalize),
    name_of: Some(name_of),
    is_iterable: Some(is_iterable),
    clone: Some(clone),
};
