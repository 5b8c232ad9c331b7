//! Local variables and scopes.
//!
//! Each name has one cell, which holds its innermost binding, so code can refer to the cell alone.
//! A scope keeps what it displaced, and puts that back when it closes.

mod stacks;
mod visible;

pub use stacks::{
    FLOOR, close_scope, make_real, merge_stack, open_as_asked, restore_stack, save_stack, unwind,
};
pub use visible::Visible;

use super::{HasRuntime, errors};
use crate::data::word::Form;
use crate::data::{Datum, NONE, collect, count};
use angort_engine::code::Global;
use angort_engine::heap::Charge;
use angort_engine::symbols::Symbol;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use std::rc::Rc;

pub const LETTERS: usize = 26;
/// What a cell holds while its name is no variable. Listack has no value with this tag.
pub const UNBOUND: Tag = Tag::FLOAT;

struct Displaced {
    /// How many scopes were open.
    depth: usize,
    cell: Rc<Global>,
    value: Value,
    _charge: Charge,
}

#[derive(Default)]
pub struct Scopes {
    pub letters: Vec<Rc<Global>>,
    /// A bit for each letter that may ever be set. The others need no saving.
    letters_in_use: u32,
    /// For each open scope, the letters that it saved.
    open: Vec<u32>,
    saved_letters: Vec<Value>,
    displaced: Vec<Displaced>,
    saved_stacks: usize,
    /// So many scopes are a suspended program's, which other code may not close.
    protected: usize,
    /// For values on their way from one stack to another.
    in_transit: Vec<Value>,
}

pub struct Protection {
    has_own_scope: bool,
    saved_stacks: usize,
}

/// Letters with their values.
pub type Letters = Vec<(Symbol, Value)>;

pub fn members(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

pub fn is_bound(cell: &Global) -> bool {
    cell.get().tag() != UNBOUND
}

pub fn is_letter(name: Symbol) -> bool {
    (name.0 as usize) < LETTERS
}

impl Scopes {
    /// Must come before anything is stored in a local variable.
    pub fn expect_store(&mut self, name: Symbol) {
        if is_letter(name) {
            self.letters_in_use |= 1 << name.0;
        }
    }

    /// Removes the innermost binding of a variable that `init` made.
    pub fn unbind(&mut self, cell: &Rc<Global>) {
        if let Some(index) = self.displaced.iter().rposition(|it| Rc::ptr_eq(&it.cell, cell)) {
            cell.set(self.displaced.remove(index).value);
        }
    }

    /// Opens a scope that has these letters, and no stack of its own.
    pub fn open_with(&mut self, letters: Letters) {
        self.open();
        self.set_letters(letters);
    }

    fn set_letters(&mut self, letters: Letters) {
        for (name, value) in letters {
            self.expect_store(name);
            self.letters[name.0 as usize].set(value);
        }
    }

    /// Keeps the open scopes and the saved stacks from other code, until [`Scopes::unprotect`].
    pub fn protect(&mut self, has_own_scope: bool) -> Protection {
        if has_own_scope {
            self.open();
        }
        self.protected = self.open.len();
        Protection { has_own_scope, saved_stacks: std::mem::take(&mut self.saved_stacks) }
    }

    pub fn unprotect(&mut self, protection: Protection) {
        self.protected = 0;
        self.saved_stacks = protection.saved_stacks;
        if protection.has_own_scope {
            self.close();
        }
    }

    fn open(&mut self) {
        let arguments = &self.in_transit[self.in_transit.len().saturating_sub(LETTERS)..];
        self.letters_in_use |= (1 << arguments.len()) - 1;
        self.open.push(self.letters_in_use);
        for letter in members(self.letters_in_use) {
            self.saved_letters.push(self.letters[letter].get());
            self.letters[letter].set(arguments.get(letter).cloned().unwrap_or(NONE));
        }
    }

    fn close(&mut self) -> bool {
        let depth = self.open.len();
        let Some(saved) = self.open.pop_if(|_| depth > self.protected) else { return false };
        for letter in members(self.letters_in_use & !saved) {
            self.letters[letter].set(NONE);
        }
        let first = self.saved_letters.len() - saved.count_ones() as usize;
        for (letter, value) in members(saved).zip(self.saved_letters.drain(first..)) {
            self.letters[letter].set(value);
        }
        while let Some(displaced) = self.displaced.pop_if(|it| it.depth == depth) {
            displaced.cell.set(displaced.value);
        }
        true
    }
}

/// Makes a variable in the innermost scope, or sets the one that is there.
pub fn bind(vm: &mut Vm, name: Symbol, value: Value) -> Result<()> {
    let (text, _charge) = (vm.symbol_name(name), vm.heap().account_for(size_of::<Displaced>())?);
    let runtime = vm.runtime_mut();
    let (local, scopes) = (&mut runtime.dictionary.entry_mut(name).local, &mut runtime.scopes);
    let is_new = local.is_none();
    let cell = local.get_or_insert_with(|| {
        let cell = Global::new(text);
        cell.set(Value::scalar(UNBOUND, 0));
        cell
    });
    let depth = scopes.open.len();
    let mut here = scopes.displaced.iter().rev().take_while(|it| it.depth == depth);
    if !is_letter(name) && !here.any(|it| Rc::ptr_eq(&it.cell, cell)) {
        scopes.displaced.push(Displaced { depth, cell: cell.clone(), value: cell.get(), _charge });
    }
    scopes.expect_store(name);
    cell.set(value);
    if is_new { Err(errors::changed()) } else { Ok(()) }
}

/// Lets go of a variable's value if it is an argument of the word whose result will replace it.
/// The word can then change that collection in place, as in `a append 1 @>a`.
#[inline]
pub fn release(cell: &Global, arguments: &[Value]) {
    let held = cell.get();
    if held.tag().is_counted() && arguments.iter().any(|argument| argument.is(&held)) {
        cell.set(NONE);
    }
}

/// What `@?` gives for a local variable with this value.
pub fn local_depth(value: &Value) -> Value {
    count(usize::from(value.tag() != NONE.tag()))
}

/// What a form other than a store or a clearing gives for a global stack; `None` if it is empty.
pub fn read_global(vm: &Vm, stack: &Value, form: Form) -> Result<Option<Value>> {
    let items = stack.items();
    Ok(match form {
        Form::Get => items.pop(),
        Form::All => Some(collect(vm, Tag::LIST, items.iter())?),
        Form::Depth => Some(count(items.len())),
        _ => items.get(items.len().wrapping_sub(1)),
    })
}
