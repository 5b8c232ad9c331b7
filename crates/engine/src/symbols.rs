//! Interned names. Each interpreter has its own table.

use std::collections::HashMap;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Symbol(pub u32);

#[derive(Default)]
pub struct Symbols {
    names: Vec<Rc<str>>,
    by_name: HashMap<Rc<str>, Symbol, foldhash::fast::RandomState>,
}

impl Symbols {
    pub fn find(&self, name: &str) -> Option<Symbol> {
        self.by_name.get(name).copied()
    }

    /// Adds a name that [`Symbols::find`] does not know.
    pub(crate) fn add(&mut self, name: &str) -> Symbol {
        let symbol = Symbol(self.names.len() as u32);
        let name: Rc<str> = name.into();
        self.names.push(name.clone());
        self.by_name.insert(name, symbol);
        symbol
    }

    /// Empty for a symbol that strayed in from another interpreter.
    pub fn name(&self, symbol: Symbol) -> Rc<str> {
        self.names.get(symbol.0 as usize).cloned().unwrap_or_default()
    }
}
