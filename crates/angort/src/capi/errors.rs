//! The pending error.

use super::bridge::{attempt, even_if_failed, find, misuse};
use super::handles::Slot;
use super::text::{owned, required, text};
use crate::{Error, ErrorKind};
use angort_abi::{self as abi, CText, Handle, State, terminated};
use std::ffi::{c_char, c_int};

fn kind(a: State) -> Option<ErrorKind> {
    let Some(bridge) = find(a) else { return Some(ErrorKind::Exception) };
    bridge.pending.borrow().as_ref().map(|pending| pending.error.kind())
}

pub extern "C" fn status(a: State) -> c_int {
    match kind(a) {
        None => abi::OK,
        Some(ErrorKind::Interrupted) => abi::INTERRUPTED,
        Some(ErrorKind::Exit(_)) => abi::EXIT,
        Some(_) => abi::EXCEPTION,
    }
}

pub extern "C" fn exit_status(a: State) -> c_int {
    if let Some(ErrorKind::Exit(status)) = kind(a) { status } else { 0 }
}

pub extern "C" fn fail(a: State, exception: CText, message: CText) {
    // A message in another encoding is still better than a complaint about it.
    attempt(a, |_| Err(Error::new(text(exception)?, required(message.get())?.to_string_lossy())))
}

pub extern "C" fn wanted(a: State, what: CText, found: Handle) {
    attempt(a, |bridge| Err(bridge.wanted(text(what)?, &bridge.value(found)?)))
}

pub extern "C" fn advise(a: State, help: CText) {
    even_if_failed(a, |bridge| {
        let mut pending = bridge.pending.borrow_mut();
        let pending = pending.as_mut().ok_or_else(|| misuse("advise needs a pending error"))?;
        pending.error = pending.error.clone().with_help(owned(help)?);
        Ok(())
    })
}

pub extern "C" fn error_text(a: State, part: c_int) -> *const c_char {
    let Some(bridge) = find(a) else {
        return match part {
            abi::ERROR_NAME => c"ex$library".as_ptr(),
            _ => c"this is no interpreter, or it was destroyed, or it is another thread's".as_ptr(),
        };
    };
    let mut pending = bridge.pending.borrow_mut();
    let lent = pending.as_mut().and_then(|pending| {
        let error = &pending.error;
        let copy = pending.texts.get_mut(part as usize)?.get_or_insert_with(|| match part {
            abi::ERROR_NAME => terminated(error.exception().unwrap_or_default()),
            abi::ERROR_MESSAGE => terminated(error.message()),
            _ => terminated(&error.report(false)),
        });
        Some(copy.as_ptr().cast())
    });
    lent.unwrap_or(c"".as_ptr())
}

pub extern "C" fn clear_error(a: State) {
    even_if_failed(a, |bridge| {
        bridge.pending.take();
        Ok(())
    })
}

pub extern "C" fn catch_error(a: State) -> Handle {
    even_if_failed(a, |bridge| {
        let Some(pending) = bridge.pending.take() else { return Ok(0) };
        Ok(bridge.add(Slot { error: Some(pending.error), ..Slot::default() }, true))
    })
}

pub extern "C" fn rethrow(a: State, error: Handle) {
    attempt(a, |bridge| {
        let error = bridge.with_slot(error, |slot| slot.error.clone())?;
        Err(error.unwrap_or_else(|| misuse("rethrow needs a handle from catch_error")))
    })
}
