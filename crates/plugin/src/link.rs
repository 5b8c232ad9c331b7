//! Calls into the interpreter. Each failure is taken at once, so none is pending in between.

use crate::{Error, ErrorKind, Result};
use angort_abi::{self as abi, Api, Handle, State};
use std::ffi::CString;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};

#[derive(Clone, Copy)]
pub struct Link {
    pub api: &'static Api,
    pub a: State,
    _stays_on_its_thread: PhantomData<*const ()>,
}

/// Calls a function of the table, and gives a `Result`.
macro_rules! api {
    ($link:expr, $function:ident($($arg:expr),*)) => {{
        let link: $crate::link::Link = $link;
        link.checked((link.api.$function)(link.a, $($arg),*))
    }};
}
pub(crate) use api;

/// A name or a message for C, which has no way to spell a NUL.
pub fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}

impl Link {
    pub fn new(api: &'static Api, a: State) -> Link {
        Link { api, a, _stays_on_its_thread: PhantomData }
    }

    pub fn checked<T>(self, result: T) -> Result<T> {
        let kind = match (self.api.status)(self.a) {
            abi::OK => return Ok(result),
            abi::INTERRUPTED => ErrorKind::Interrupted,
            abi::EXIT => ErrorKind::Exit((self.api.exit_status)(self.a)),
            _ => ErrorKind::Exception,
        };
        Err(Error::take(self, kind))
    }

    /// The body of a callback: an error or a panic is left pending in the interpreter.
    pub fn guard<T: Default>(self, body: impl FnOnce() -> Result<T>) -> T {
        let result = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Err(Error::new("ex$panic", format!("the plugin panicked: {text}")))
        });
        result.unwrap_or_else(|error| {
            error.raise(self);
            T::default()
        })
    }
}

/// A handle that is released when this is dropped.
pub struct Owned {
    pub link: Link,
    pub handle: Handle,
}

impl Owned {
    /// A second handle, which outlasts the callback.
    pub fn kept(&self) -> Owned {
        Owned { link: self.link, handle: (self.link.api.keep)(self.link.a, self.handle) }
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        (self.link.api.release)(self.link.a, self.handle);
    }
}
