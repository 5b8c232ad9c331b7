//! The data stack, as a host reaches it.

use super::context::Context;
use super::convert::{FromValue, IntoValue};
use super::error::{Error, Result};
use super::value::Value;
use angort_engine::vm::Vm;

/// A [`Context`] that also reaches the data stack. See
/// [`Library::stack_word`](crate::Library::stack_word).
pub struct Stack<'a>(Context<'a>);

impl Stack<'_> {
    pub(crate) fn new(vm: &mut Vm) -> Stack<'_> {
        Stack(Context { vm, reaches_stack: true })
    }

    /// `DerefMut` lets a host put any context here, even a typed word's.
    fn check_reach(&self) -> Result<()> {
        if self.0.reaches_stack {
            return Ok(());
        }
        Err(Error::new("ex$notsup", "only a stack word or a host can use the stack"))
    }

    /// How many values there are.
    pub fn depth(&self) -> usize {
        if self.0.reaches_stack { self.0.vm.stack.len() } else { 0 }
    }

    /// Removes and converts the top value.
    pub fn pop<T: FromValue>(&mut self) -> Result<T> {
        self.check_reach()?;
        let value = Value(self.0.vm.stack.pop()?);
        self.get(&value)
    }

    /// Converts and pushes a value.
    pub fn push(&mut self, data: impl IntoValue) -> Result<()> {
        self.check_reach()?;
        let value = self.value(data)?;
        Ok(self.0.vm.push_checked(value.0)?)
    }
}

impl<'a> std::ops::Deref for Stack<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.0
    }
}

impl std::ops::DerefMut for Stack<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
