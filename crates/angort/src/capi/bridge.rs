//! What stands between one interpreter and foreign code.
//!
//! An `angort *` is a key into a per-thread registry, so use after destruction or from another
//! thread finds nothing. The machine is lent to each callback, and taken from it for the length of
//! each function that it calls, so there is never more than one way to reach it.
#![allow(unsafe_code)]

use super::handles::{Handles, Slot};
use crate::host::error::contain_panic;
use crate::runtime::namespaces::SpaceId;
use crate::runtime::{HasRuntime, exceptions};
use crate::{Context, Error, Interpreter, Result, Value};
use angort_abi::{Close, Handle, State};
use angort_engine::vm::Vm;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap};
use std::ffi::c_void;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::ptr::NonNull;
use std::rc::{Rc, Weak};
use std::sync::atomic::{AtomicUsize, Ordering};

thread_local! {
    /// It has no destructor, since a host's exit handlers run after those and may yet use it.
    static BRIDGES: ManuallyDrop<RefCell<BTreeMap<State, Weak<Bridge>>>> =
        const { ManuallyDrop::new(RefCell::new(BTreeMap::new())) };
}

/// An interpreter's dealings with native code.
#[derive(Default)]
pub struct Native {
    bridge: Option<Rc<Bridge>>,
    /// The file behind each plugin's namespace.
    pub(super) plugins: HashMap<String, PathBuf>,
}

impl Native {
    pub fn of(vm: &mut Vm) -> &mut Native {
        let state =
            vm.runtime_mut().foreign_state.get_or_insert_with(|| Box::new(Native::default()));
        state.downcast_mut().expect("only this module sets it")
    }
}

impl Drop for Native {
    /// Objects hold the bridge, so its handles must let go of them.
    fn drop(&mut self) {
        if let Some(bridge) = &self.bridge {
            bridge.handles.take();
        }
    }
}

/// What is running on the foreign side, which decides what it may do.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Caller {
    #[default]
    Host,
    Initializer,
    Word,
    /// Machine code may be holding the stack in registers.
    Method,
}

#[derive(Clone, Copy, Default)]
struct Frame {
    caller: Caller,
    vm: Option<NonNull<Vm>>,
    first_temporary: usize,
}

pub struct Pending {
    pub error: Error,
    /// What `error_text` has lent, by part.
    pub texts: [Option<Box<[u8]>>; 3],
}

#[derive(Default)]
pub struct Bridge {
    pub state: State,
    frame: Cell<Frame>,
    handles: RefCell<Handles>,
    pub pending: RefCell<Option<Pending>>,
    /// Where declarations go, if not into `user`.
    pub library: Cell<Option<SpaceId>>,
    pub closers: RefCell<Vec<(Close, *mut c_void)>>,
    /// From `create` until `destroy`.
    pub owned: RefCell<Option<Interpreter>>,
}

pub fn misuse(message: impl std::fmt::Display) -> Error {
    Error::new("ex$library", format!("misuse of the C interface: {message}"))
}

pub fn find(a: State) -> Option<Rc<Bridge>> {
    BRIDGES.with(|bridges| bridges.borrow().get(&a)?.upgrade())
}

/// The body of a function in the table: skipped if an error is pending, and recording its own.
pub fn attempt<T: Default>(a: State, work: impl FnOnce(&Rc<Bridge>) -> Result<T>) -> T {
    even_if_failed(a, |bridge| if bridge.has_failed() { Ok(T::default()) } else { work(bridge) })
}

/// As [`attempt`], even if an error is pending.
pub fn even_if_failed<T: Default>(a: State, work: impl FnOnce(&Rc<Bridge>) -> Result<T>) -> T {
    let Some(bridge) = find(a) else { return T::default() };
    contain_panic(|| work(&bridge)).unwrap_or_else(|error| {
        if !bridge.has_failed() {
            bridge.pending.replace(Some(Pending { error, texts: Default::default() }));
        }
        T::default()
    })
}

/// Puts a frame back, even after a panic.
struct Restore<'a>(&'a Cell<Frame>, Frame);

impl Drop for Restore<'_> {
    fn drop(&mut self) {
        self.0.set(self.1);
    }
}

impl Bridge {
    pub fn of(vm: &mut Vm) -> Rc<Bridge> {
        static NEXT: AtomicUsize = AtomicUsize::new(1);
        let make = || {
            let mut bridge = Bridge::default();
            bridge.state = State(NEXT.fetch_add(1, Ordering::Relaxed));
            let bridge = Rc::new(bridge);
            BRIDGES
                .with(|bridges| bridges.borrow_mut().insert(bridge.state, Rc::downgrade(&bridge)));
            bridge
        };
        Native::of(vm).bridge.get_or_insert_with(make).clone()
    }

    pub fn has_failed(&self) -> bool {
        self.pending.borrow().is_some()
    }

    pub fn caller(&self) -> Caller {
        self.frame.get().caller
    }

    /// Runs foreign code, then ends its handles and returns any error that it left.
    pub fn enter<T>(
        &self,
        caller: Caller,
        vm: Option<&mut Vm>,
        callback: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let first_temporary = self.handles.borrow().temporary.len();
        let frame = Frame { caller, vm: vm.map(NonNull::from), first_temporary };
        let _restore = Restore(&self.frame, self.frame.replace(frame));
        let outer = self.pending.take();
        let result = callback();
        let failure = self.pending.replace(outer);
        while let Some(slot) = self.pop_temporary(first_temporary) {
            drop(slot);
        }
        failure.map_or(result, |pending| Err(pending.error))
    }

    /// Runs foreign code that gets no machine, and whose errors have nowhere to go.
    pub fn enter_quietly<T>(&self, callback: impl FnOnce() -> T) -> Option<T> {
        self.enter(Caller::Method, None, || Ok(callback())).ok()
    }

    fn pop_temporary(&self, floor: usize) -> Option<Option<Slot>> {
        let mut handles = self.handles.borrow_mut();
        let is_above = handles.temporary.len() > floor;
        let handle = handles.temporary.pop_if(|_| is_above)?;
        Some(handles.remove(handle))
    }

    pub fn with_context<T>(&self, work: impl FnOnce(&mut Context) -> Result<T>) -> Result<T> {
        let frame = self.frame.get();
        let Some(mut vm) = frame.vm else {
            return self.with_interpreter(|interpreter| work(&mut interpreter.context()));
        };
        let _restore = Restore(&self.frame, self.frame.replace(Frame { vm: None, ..frame }));
        // SAFETY: `enter` holds the borrow that it came from, and taking it made this its only use.
        work(&mut Context::new(unsafe { vm.as_mut() }))
    }

    pub fn with_interpreter<T>(
        &self,
        work: impl FnOnce(&mut Interpreter) -> Result<T>,
    ) -> Result<T> {
        let mut owned = self.owned.try_borrow_mut().ok().filter(|_| self.caller() == Caller::Host);
        let interpreter = owned.as_mut().and_then(|owned| owned.as_mut());
        work(interpreter.ok_or_else(|| misuse("this function cannot be used in this callback"))?)
    }

    pub fn hold(&self, value: impl Into<Value>) -> Handle {
        self.add(Slot { value: value.into(), ..Slot::default() }, true)
    }

    pub fn add(&self, slot: Slot, ends_with_callback: bool) -> Handle {
        self.handles.borrow_mut().add(slot, ends_with_callback && self.caller() != Caller::Host)
    }

    /// A handle to what `make` gives.
    pub fn make(&self, make: impl FnOnce(&mut Context) -> Result<Value>) -> Result<Handle> {
        self.with_context(make).map(|value| self.hold(value))
    }

    pub fn with_slot<T>(&self, handle: Handle, read: impl FnOnce(&mut Slot) -> T) -> Result<T> {
        self.handles.borrow_mut().get(handle).map(read).ok_or_else(|| bad_handle(handle))
    }

    pub fn value(&self, handle: Handle) -> Result<Value> {
        self.with_slot(handle, |slot| slot.value.clone())
    }

    /// As [`Bridge::value`], where 0 is an answer.
    pub fn optional(&self, handle: Handle) -> Result<Option<Value>> {
        (handle != 0).then(|| self.value(handle)).transpose()
    }

    pub fn release(&self, handle: Handle) -> Result<()> {
        let slot = self.handles.borrow_mut().remove(handle);
        self.handles.borrow_mut().trim(self.frame.get().first_temporary);
        slot.map(drop).ok_or_else(|| bad_handle(handle))
    }

    pub fn mismatch(&self, exception: &'static str, what: &str, found: &Value) -> Error {
        let error =
            self.with_context(|cx| Ok(exceptions::mismatch(cx.vm, exception, what, &found.0)));
        error.map_or_else(|_| Error::new(exception, format!("wanted {what}")), Into::into)
    }

    pub fn wanted(&self, what: &str, found: &Value) -> Error {
        self.mismatch("ex$badparam", what, found)
    }
}

fn bad_handle(handle: Handle) -> Error {
    misuse(match handle {
        0 => "0 was given as a value",
        _ => "a value's handle has ended, or is another interpreter's",
    })
}

impl Drop for Bridge {
    fn drop(&mut self) {
        BRIDGES.with(|bridges| {
            bridges.borrow_mut().remove(&self.state);
            // Frees the empty map's last node.
            if bridges.borrow().is_empty() {
                bridges.take();
            }
        });
        for (close, data) in self.closers.take().into_iter().rev() {
            // SAFETY: the two were given together, to be called once.
            unsafe { close(data) };
        }
    }
}
