//! Declaring words while a script runs.

use super::context::Context;
use super::library::{Library, declare_in};
use crate::runtime::HasRuntime;

impl Context<'_> {
    /// Adds words to a namespace, new or not, for scripts to use from their next line.
    ///
    /// ```
    /// let mut angort = angort::Interpreter::new();
    /// angort.library("user").word("sensor", "(name --)", |cx: &mut angort::Context, name: String| {
    ///     cx.declare("user", |words| _ = words.word(name, "(-- reading)", || 42))
    /// });
    /// assert_eq!(angort.eval::<i32>("`depth sensor\ndepth")?, 42);
    /// # Ok::<(), angort::Error>(())
    /// ```
    ///
    /// # Panics
    /// If one of the words takes the host's state.
    pub fn declare<T>(&mut self, namespace: &str, declare: impl FnOnce(&mut Library) -> T) -> T {
        let id = self.vm.runtime_mut().names.find_or_create(namespace.to_owned().into());
        declare_in(self.vm, id, declare)
    }
}
