//! The variables as each open scope sees them, for the debugger.

use super::{Displaced, UNBOUND, is_letter, members};
use crate::data::NONE;
use crate::runtime::HasRuntime;
use angort_engine::Value;
use angort_engine::code::Global;
use angort_engine::symbols::Symbol;
use angort_engine::vm::Vm;
use angort_frontend::calls::Variable;
use std::rc::Rc;

/// A copy of the bindings, on which scopes can be closed without any effect on the program.
pub struct Visible<'a> {
    /// The letters come first.
    bindings: Vec<(Symbol, &'a Rc<Global>, Value)>,
    open: &'a [u32],
    saved_letters: &'a [Value],
    displaced: &'a [Displaced],
}

impl<'a> Visible<'a> {
    /// From the innermost scope.
    pub fn new(vm: &'a Vm) -> Visible<'a> {
        let (dictionary, scopes) = (&vm.runtime().dictionary, &vm.runtime().scopes);
        let cells = dictionary.entries().filter_map(|(name, it)| Some((name, it.local.as_ref()?)));
        Visible {
            bindings: cells.map(|(name, cell)| (name, cell, cell.get())).collect(),
            open: &scopes.open,
            saved_letters: &scopes.saved_letters,
            displaced: &scopes.displaced,
        }
    }

    pub fn leave_scope(&mut self) {
        let depth = self.open.len();
        let Some(&saved) = self.open.split_off_last() else { return };
        for (.., value) in self.bindings.iter_mut().filter(|(name, ..)| is_letter(*name)) {
            *value = NONE;
        }
        let first = self.saved_letters.len() - saved.count_ones() as usize;
        for (letter, value) in members(saved).zip(&self.saved_letters[first..]) {
            self.bindings[letter].2 = value.clone();
        }
        self.saved_letters = &self.saved_letters[..first];
        while let [earlier @ .., last] = self.displaced
            && last.depth == depth
        {
            if let Some(binding) = self.bindings.iter_mut().find(|it| Rc::ptr_eq(it.1, &last.cell))
            {
                binding.2 = last.value.clone();
            }
            self.displaced = earlier;
        }
    }

    /// Those that `init` made, and the letters that are set.
    pub fn variables(&self, vm: &Vm) -> Vec<Variable> {
        let shown = self.bindings.iter().filter(|(name, _, value)| {
            value.tag() != if is_letter(*name) { NONE.tag() } else { UNBOUND }
        });
        shown.map(|(name, _, value)| (vm.symbol_name(*name), value.clone())).collect()
    }
}
