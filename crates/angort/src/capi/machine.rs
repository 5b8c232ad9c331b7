//! The stack, calls, globals and output.
#![allow(unsafe_code)]

use super::bridge::{Bridge, Caller, attempt, misuse};
use super::text::{array, counted, text};
use crate::{Context, Result, Stack, Value};
use angort_abi::{CText, Handle, State};
use std::ffi::c_char;

impl Bridge {
    fn with_stack<T>(&self, work: impl FnOnce(&mut Stack) -> Result<T>) -> Result<T> {
        match self.caller() {
            Caller::Host | Caller::Word => self.with_context(|cx| work(&mut Stack::new(cx.vm))),
            _ => Err(misuse("only a word or a host can use the stack")),
        }
    }

    /// For work that may run code or print: a host expects its time limit to hold, and the output
    /// by the time that it returns.
    fn flushing<T>(&self, work: impl FnOnce(&mut Context) -> Result<T>) -> Result<T> {
        if self.caller() != Caller::Host {
            return self.with_context(work);
        }
        self.with_interpreter(|angort| {
            angort.with(&mut ()).lent(|vm, _| work(&mut Context::new(vm)))
        })
    }
}

pub extern "C" fn depth(a: State) -> usize {
    attempt(a, |bridge| bridge.with_stack(|stack| Ok(stack.depth())))
}

pub extern "C" fn pop(a: State) -> Handle {
    attempt(a, |bridge| Ok(bridge.hold(bridge.with_stack(|stack| stack.pop::<Value>())?)))
}

pub extern "C" fn push(a: State, value: Handle) -> bool {
    attempt(a, |bridge| bridge.with_stack(|stack| stack.push(bridge.value(value)?)).map(|()| true))
}

pub unsafe extern "C" fn call(
    a: State,
    function: Handle,
    args: *const Handle,
    count: usize,
) -> Handle {
    attempt(a, |bridge| {
        let function = bridge.value(function)?;
        // SAFETY: the caller passes that many.
        let args = unsafe { array(args, count) }?.iter().map(|arg| Ok(bridge.value(*arg)?.0));
        let args = args.collect::<Result<Vec<_>>>()?;
        let top = bridge.flushing(|cx| Ok(cx.vm.call_isolated(&function.0, args)?))?;
        Ok(bridge.hold(Value(top.unwrap_or_default())))
    })
}

pub extern "C" fn get_global(a: State, name: CText) -> Handle {
    attempt(a, |bridge| bridge.make(|cx| cx.global(text(name)?)))
}

pub extern "C" fn set_global(a: State, name: CText, value: Handle) -> bool {
    attempt(a, |bridge| {
        bridge.with_context(|cx| cx.set_global(text(name)?, bridge.value(value)?)).map(|()| true)
    })
}

pub unsafe extern "C" fn print(a: State, text: *const c_char, length: usize) -> bool {
    attempt(a, |bridge| {
        // SAFETY: the caller passes text of that length.
        let text = unsafe { counted(text, length) }?;
        bridge.flushing(|cx| cx.print(text)).map(|()| true)
    })
}

pub extern "C" fn check_interrupt(a: State) -> bool {
    attempt(a, |bridge| bridge.with_context(|cx| cx.check_interrupt()).map(|()| true))
}

pub extern "C" fn check_memory(a: State, bytes: usize) -> bool {
    attempt(a, |bridge| bridge.with_context(|cx| cx.check_memory(bytes)).map(|()| true))
}
