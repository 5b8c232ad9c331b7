//! Objects whose behaviour is an `angort_type`.
//!
//! Every callback here is called with the `self` that was given with its type to `new_object`,
//! and never after `finalize`. The SAFETY comments call that "the pairing".
#![allow(unsafe_code)]

use super::API;
use super::bridge::{Bridge, Caller, attempt, even_if_failed, misuse};
use super::text::{owned, required, text};
use crate::runtime::display::with_article;
use crate::runtime::hosted::Hosted;
use crate::{Context, HostType, List, Operator, Result, Value};
use angort_abi::{self as abi, Handle, State, Type};
use std::borrow::Cow;
use std::ffi::{c_int, c_void};
use std::ptr::{NonNull, null_mut};
use std::rc::Rc;

struct Foreign {
    bridge: Rc<Bridge>,
    methods: &'static Type,
    data: *mut c_void,
    name: String,
    bytes: usize,
}

/// Calls a method that gets no machine, if the type has it.
macro_rules! quietly {
    ($object:ident.$method:ident($($arg:expr),*)) => {
        $object.methods.$method.and_then(|method| {
            let call = || {
                // SAFETY: the pairing.
                unsafe { method(&API, $object.bridge.state, $object.data, $($arg),*) }
            };
            $object.bridge.enter_quietly(call)
        })
    };
}

impl Foreign {
    /// Calls a method that answers with a value, or 0.
    fn ask(&self, cx: &mut Context, call: impl FnOnce(State) -> Handle) -> Result<Option<Value>> {
        let bridge = &self.bridge;
        bridge.enter(Caller::Method, Some(cx.vm), || bridge.optional(call(bridge.state)))
    }
}

fn code_of(op: Operator) -> c_int {
    match op {
        Operator::Add => abi::ADD,
        Operator::Subtract => abi::SUBTRACT,
        Operator::Multiply => abi::MULTIPLY,
        Operator::Divide => abi::DIVIDE,
        Operator::Remainder => abi::REMAINDER,
        Operator::Equal => abi::EQUAL,
        Operator::Compare => abi::COMPARE,
        Operator::Negate => abi::NEGATE,
        Operator::Abs => abi::ABS,
    }
}

impl HostType for Foreign {
    const NAME: &str = "native object";

    fn type_name(&self) -> Cow<'static, str> {
        self.name.clone().into()
    }

    fn display(&self) -> Option<String> {
        let mut bytes = vec![0u8; 64];
        let fill = |bytes: &mut [u8]| {
            let (start, room) = (bytes.as_mut_ptr().cast(), bytes.len());
            usize::try_from(quietly!(self.display(start, room))?).ok()
        };
        let mut length = fill(&mut bytes)?;
        if length >= bytes.len() {
            bytes.resize(length + 1, 0);
            length = length.min(fill(&mut bytes)?);
        }
        Some(String::from_utf8_lossy(&bytes[..length]).into())
    }

    fn operate(op: Operator, operands: &[Value], cx: &mut Context) -> Result<Option<Value>> {
        for object in operands.iter().filter_map(Value::borrow::<Foreign>) {
            let Some(operate) = object.methods.operate else { continue };
            let hold = |at: usize| operands.get(at).map_or(0, |v| object.bridge.hold(v.clone()));
            // SAFETY: the pairing.
            let call = |a| unsafe { operate(&API, a, object.data, code_of(op), hold(0), hold(1)) };
            if let Some(result) = object.ask(cx, call)? {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    fn is_iterable(&self) -> bool {
        self.methods.item.is_some() && quietly!(self.is_iterable()).unwrap_or(true)
    }

    fn item(&mut self, index: usize, cx: &mut Context) -> Result<Option<Value>> {
        let Some(item) = self.methods.item else { return Ok(None) };
        // SAFETY: the pairing.
        self.ask(cx, |a| unsafe { item(&API, a, self.data, index) })
    }

    fn length(&self) -> Option<usize> {
        quietly!(self.length())?.try_into().ok()
    }

    fn get(&self, key: &Value, cx: &mut Context) -> Result<Option<Value>> {
        let Some(get) = self.methods.get else { return Ok(None) };
        // SAFETY: the pairing.
        self.ask(cx, |a| unsafe { get(&API, a, self.data, self.bridge.hold(key.clone())) })
    }

    fn set(&mut self, key: &Value, value: &Value, cx: &mut Context) -> Result<bool> {
        let Some(set) = self.methods.set else { return Ok(false) };
        self.bridge.enter(Caller::Method, Some(cx.vm), || {
            let [key, value] = [key, value].map(|value| self.bridge.hold(value.clone()));
            // SAFETY: the pairing.
            Ok(unsafe { set(&API, self.bridge.state, self.data, key, value) })
        })
    }

    fn copy(&self, copy_of: &mut dyn FnMut(&List) -> List) -> Option<Foreign> {
        struct Copier<'a>(State, &'a mut dyn FnMut(&List) -> List);
        unsafe extern "C" fn copy_list(copier: *mut c_void, list: Handle) -> Handle {
            // SAFETY: it is the one below, which outlasts the call of `clone`.
            let Copier(a, copy_of) = unsafe { &mut *copier.cast() };
            attempt(*a, |bridge| Ok(bridge.hold(copy_of(&bridge.list(list)?))))
        }
        let (clone, a) = (self.methods.clone?, self.bridge.state);
        let mut copier = Copier(a, copy_of);
        let copy = self.bridge.enter(Caller::Method, None, || {
            // SAFETY: the pairing.
            let data = unsafe { clone(&API, a, self.data, copy_list, (&raw mut copier).cast()) };
            let (bridge, name) = (self.bridge.clone(), self.name.clone());
            Ok((!data.is_null()).then(|| Foreign { bridge, name, data, ..*self }))
        });
        // This method has no other way to fail, and its caller turns this into an exception.
        copy.unwrap_or_else(|error| std::panic::resume_unwind(Box::new(error.message().to_owned())))
    }

    fn trace(&self, visit: &mut dyn FnMut(&Value)) {
        unsafe extern "C" fn note(held: *mut c_void, handle: Handle) {
            // SAFETY: it is the vector below, which outlasts the call of `trace`.
            unsafe { &mut *held.cast::<Vec<Handle>>() }.push(handle);
        }
        let mut held: Vec<Handle> = Vec::new();
        let visitor = (&raw mut held).cast();
        quietly!(self.trace(note, visitor));
        // A handle is one reference however often it is shown.
        held.sort_unstable();
        held.dedup();
        for value in held.into_iter().flat_map(|handle| self.bridge.value(handle)) {
            visit(&value);
        }
    }

    fn clear(&mut self) {
        quietly!(self.clear());
    }

    fn extra_bytes(&self) -> usize {
        self.bytes
    }
}

impl Drop for Foreign {
    fn drop(&mut self) {
        quietly!(self.finalize());
    }
}

/// # Safety
/// `methods` is null, or starts with its size and outlives the interpreter.
unsafe fn checked(methods: *const Type) -> Result<&'static Type> {
    let methods = required(NonNull::new(methods.cast_mut()))?;
    // SAFETY: by this function's terms, and the rest is read only if it is there.
    unsafe {
        if methods.cast::<usize>().read() < size_of::<Type>() {
            return Err(misuse("a type's size must be sizeof(angort_type)"));
        }
        Ok(methods.as_ref())
    }
}

pub unsafe extern "C" fn new_object(
    a: State,
    methods: *const Type,
    data: *mut c_void,
    bytes: usize,
) -> Handle {
    even_if_failed(a, |bridge| {
        // SAFETY: the header asks this of the caller.
        let methods = unsafe { checked(methods) }?;
        let data = required(NonNull::new(data))?.as_ptr();
        let mut object =
            Foreign { bridge: bridge.clone(), methods, data, name: String::new(), bytes };
        if bridge.has_failed() {
            return Ok(0);
        }
        object.name = owned(quietly!(object.name_of()).unwrap_or(methods.name))?;
        bridge.make(|cx| cx.value(object))
    })
}

fn data_of(value: &Value, methods: *const Type) -> Result<Option<*mut c_void>> {
    let Some(cell) = Hosted::cell::<Foreign>(&value.0) else { return Ok(None) };
    let object = cell.try_borrow().map_err(|_| Hosted::busy(&value.type_name()))?;
    Ok(std::ptr::eq(object.methods, methods).then_some(object.data))
}

pub unsafe extern "C" fn to_object(a: State, value: Handle, methods: *const Type) -> *mut c_void {
    attempt(a, |bridge| {
        // SAFETY: the header asks this of the caller.
        let name = unsafe { checked(methods) }?.name;
        let value = bridge.value(value)?;
        let Some(data) = data_of(&value, methods)? else {
            return Err(bridge.wanted(&with_article(text(name)?), &value));
        };
        Ok(data)
    })
}

pub unsafe extern "C" fn as_object(a: State, value: Handle, methods: *const Type) -> *mut c_void {
    attempt(a, |bridge| Ok(data_of(&bridge.value(value)?, methods)?.unwrap_or(null_mut())))
}
