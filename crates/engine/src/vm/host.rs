//! A host's state, lent to its words for the length of a run.
#![allow(unsafe_code)]

use super::Vm;
use crate::error::{Error, Fault, Result};
use crate::value::Value;
use std::ptr::NonNull;

/// A host's words together with the state that they work on.
pub trait Host {
    /// Runs a word by the host's own number for it. To call back into the script, lend again.
    fn call(&mut self, word: usize, vm: &mut Vm, args: &[Value]) -> Result<Value>;
}

/// Set only while [`Vm::lend`] holds the exclusive borrow that it came from.
#[derive(Default)]
pub(super) struct Loan(Option<NonNull<dyn Host>>);

/// Puts a loan back, even after a panic.
struct Restore<'a>(&'a mut Vm, Option<NonNull<dyn Host>>);

impl Drop for Restore<'_> {
    fn drop(&mut self) {
        self.0.host.0 = self.1;
    }
}

impl Vm {
    /// `run` must not move the machine out from behind its reference.
    #[inline]
    pub fn lend<T>(&mut self, host: &mut dyn Host, run: impl FnOnce(&mut Vm) -> T) -> T {
        // SAFETY: only the lifetime changes, and the pointer is withdrawn before the borrow ends.
        let host = unsafe {
            std::mem::transmute::<NonNull<dyn Host + '_>, NonNull<dyn Host>>(host.into())
        };
        let earlier = self.host.0.replace(host);
        let guard = Restore(self, earlier);
        run(guard.0)
    }

    #[inline]
    pub fn call_host(&mut self, word: usize, args: &[Value]) -> Result<Value> {
        let Some(mut host) = self.host.0.take() else {
            let message = "needs the host's state, which is not available to this call";
            return Err(Error::fault(Fault::NoHost, message).about_word());
        };
        let guard = Restore(self, Some(host));
        // SAFETY: the lender's borrow is live, and taking the pointer made this its only use.
        unsafe { host.as_mut() }.call(word, guard.0, args)
    }
}
