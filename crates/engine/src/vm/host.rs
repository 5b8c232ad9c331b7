//! A host's state, lent to its words for the length of a run.
#![allow(unsafe_code)]

use super::Vm;
use crate::error::{Error, Fault, Result};
use crate::value::Value;
use std::cell::Cell;
use std::ptr::NonNull;
use std::rc::Rc;

/// A host's words together with the state that they work on.
pub trait Host {
    /// Runs a word by the host's own number for it. To call back into the script, lend again.
    fn call(&mut self, word: usize, vm: &mut Vm, args: &[Value]) -> Result<Value>;
}

/// Where a machine finds its host. It is set only while [`Loan::lend`] holds the exclusive borrow
/// that it came from. The lender has its own reference to the cell, so it can withdraw the host
/// even if the machine has been moved or replaced meanwhile.
#[derive(Clone, Default)]
pub struct Loan(Rc<Cell<Option<NonNull<dyn Host>>>>);

/// Puts back what a loan held before, even after a panic.
struct Restore(Loan, Option<NonNull<dyn Host>>);

impl Drop for Restore {
    #[inline]
    fn drop(&mut self) {
        self.0.0.set(self.1);
    }
}

impl Loan {
    #[inline]
    pub fn lend<T>(self, host: &mut dyn Host, run: impl FnOnce() -> T) -> T {
        // SAFETY: only the lifetime changes, and the pointer is withdrawn before the borrow ends.
        let host = unsafe {
            std::mem::transmute::<NonNull<dyn Host + '_>, NonNull<dyn Host>>(host.into())
        };
        let earlier = self.0.replace(Some(host));
        let _restore = Restore(self, earlier);
        run()
    }
}

impl Vm {
    #[inline]
    pub fn loan(&self) -> Loan {
        self.host.clone()
    }

    #[inline]
    pub fn call_host(&mut self, word: usize, args: &[Value]) -> Result<Value> {
        let Some(mut host) = self.host.0.take() else {
            let message = "needs the host's state, which is not available to this call";
            return Err(Error::fault(Fault::NoHost, message).about_word());
        };
        let _restore = Restore(self.loan(), Some(host));
        // SAFETY: the lender's borrow is live, and taking the pointer made this its only use.
        unsafe { host.as_mut() }.call(word, self, args)
    }
}
