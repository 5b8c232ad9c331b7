//! The stack as it was before a line, in case that line cannot be read.

use angort_engine::Value;
use angort_engine::vm::Vm;

/// Redirected input may have very many lines and a very deep stack, so only this much of the top
/// is saved before each.
const MOST_SAVED_VALUES: usize = 1000;

pub struct SavedStack {
    /// How many values are under those that were saved.
    base: usize,
    top: Vec<Value>,
}

impl SavedStack {
    pub fn of(vm: &Vm) -> SavedStack {
        let is_deep = vm.stack.len() > MOST_SAVED_VALUES && !vm.console.is_interactive();
        let base = if is_deep { vm.stack.len() - MOST_SAVED_VALUES } else { 0 };
        SavedStack { base, top: vm.stack.values()[base..].to_vec() }
    }

    /// Empties the stack, as other errors do, if more of it has gone than was saved.
    pub fn restore(self, vm: &mut Vm) {
        if vm.stack.len() < self.base {
            return vm.stack.truncate(0);
        }
        vm.stack.truncate(self.base);
        for value in self.top {
            vm.stack.push(value);
        }
    }
}
