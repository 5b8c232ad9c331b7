//! What each name means.
//!
//! Compiled code depends on all of this, so a word that changes it ends with `errors::changed`,
//! unless the compiler has never looked up the name.

use super::HasRuntime;
use super::builtin::Builtin;
use super::variables::{self, LETTERS};
use crate::data::types::{self, Types};
use crate::data::word::{Form, MOST_NAMES, Word};
use angort_engine::code::Global;
use angort_engine::heap::Charge;
use angort_engine::source::Span;
use angort_engine::symbols::Symbol;
use angort_engine::vm::Vm;
use angort_engine::{Error, Fault, Result, Value};
use angort_frontend::embed::HostWord;
use foldhash::HashSet;
use std::cell::RefCell;
use std::rc::Rc;

/// Memory is counted this much at a time.
const CHARGE_BYTES: usize = 16 << 10;

#[derive(Default)]
pub struct Place {
    pub span: Option<Span>,
    pub namespace: Option<Symbol>,
}

/// A word's variants in one namespace.
pub struct Definition {
    pub namespace: Symbol,
    pub arity: usize,
    pub is_immediate: bool,
    pub variants: Vec<(Vec<Types>, Value)>,
    pub otherwise: Option<Value>,
}

/// In order of precedence.
#[derive(Default)]
pub struct Entry {
    pub is_sugar: bool,
    /// The innermost binding, for a name that has ever been a local variable.
    pub local: Option<Rc<Global>>,
    /// A list that is changed in place, and so never given to the program.
    pub global: Option<Value>,
    /// The last is the one that an unqualified word means.
    pub definitions: Vec<Definition>,
    pub host_word: Option<Rc<HostWord>>,
    pub builtin: Option<&'static Builtin>,
    pub types: Option<Types>,
}

impl Entry {
    /// The built-in word that the program's definitions add variants to.
    pub fn extended_builtin(&self) -> Option<&'static Builtin> {
        self.builtin.filter(|builtin| !builtin.is_optional)
    }

    /// The built-in word, unless a word or type of the program's or the host's hides it.
    pub fn visible_builtin(&self) -> Option<&'static Builtin> {
        let is_reused =
            !self.definitions.is_empty() || self.types.is_some() || self.host_word.is_some();
        if is_reused { self.extended_builtin() } else { self.builtin }
    }
}

pub enum Meaning {
    Sugar,
    Local(Rc<Global>),
    Global(Value),
    Word { arity: usize, is_immediate: bool },
    Type,
    Unknown,
}

#[derive(Default)]
pub struct Dictionary {
    /// By symbol. The lowercase letters come first.
    entries: Vec<Entry>,
    places: Vec<Place>,
    /// `core` and `system`.
    built_in_namespaces: Vec<Symbol>,
    /// Where definitions go, unless that is `default`.
    pub namespace: Option<Symbol>,
    /// The compiler is at work, so the names that are looked up are noted.
    is_compiling: bool,
    compiled_names: RefCell<HashSet<Symbol>>,
    charges: Vec<Charge>,
    unspent_charge: usize,
}

impl Dictionary {
    pub fn entry(&self, name: Symbol) -> Option<&Entry> {
        if self.is_compiling {
            self.note_compiled(name);
        }
        self.entries.get(name.0 as usize)
    }

    #[cold]
    fn note_compiled(&self, name: Symbol) {
        self.compiled_names.borrow_mut().insert(name);
    }

    /// Whether any compiled code may depend on what the name has meant.
    pub fn is_compiled_in(&self, name: Symbol) -> bool {
        self.compiled_names.borrow().contains(&name)
    }

    pub fn entry_mut(&mut self, name: Symbol) -> &mut Entry {
        let index = name.0 as usize;
        self.entries.resize_with(self.entries.len().max(index + 1), Entry::default);
        &mut self.entries[index]
    }

    pub fn entries(&self) -> impl Iterator<Item = (Symbol, &Entry)> {
        (0..).map(Symbol).zip(&self.entries)
    }

    pub fn place(&self, word: Word) -> &Place {
        &self.places[word.place() as usize]
    }

    /// The entry, if the word is spelt so that it could be a variable.
    pub fn unqualified(&self, word: Word) -> Option<&Entry> {
        let is_plain = !word.is_delegate() && self.place(word).namespace.is_none();
        self.entry(word.name()).filter(|_| is_plain)
    }

    /// The program's own variants of a word, and the built-in ones that are tried after them.
    pub fn variants(&self, word: Word) -> (Option<&Definition>, Option<&'static Builtin>) {
        let Some(entry) = self.entry(word.name()) else { return (None, None) };
        match self.place(word).namespace {
            _ if word.is_delegate() => (None, entry.builtin),
            None => (entry.definitions.last(), entry.visible_builtin()),
            Some(wanted) => match entry.definitions.iter().find(|it| it.namespace == wanted) {
                Some(definition) => (Some(definition), entry.extended_builtin()),
                None => {
                    (None, entry.builtin.filter(|_| self.built_in_namespaces.contains(&wanted)))
                }
            },
        }
    }

    /// The host's word, unless the program has a word or type of that name.
    pub fn host_word(&self, word: Word) -> Option<&Rc<HostWord>> {
        let entry = self.unqualified(word)?;
        entry.host_word.as_ref().filter(|_| entry.definitions.is_empty() && entry.types.is_none())
    }

    pub fn span(&self, word: Word) -> Option<&Span> {
        self.place(word).span.as_ref()
    }

    pub fn meaning(&self, word: Word) -> Meaning {
        let entry = self.unqualified(word);
        match entry {
            Some(Entry { is_sugar: true, .. }) => return Meaning::Sugar,
            Some(Entry { local: Some(cell), .. }) if variables::is_bound(cell) => {
                return Meaning::Local(cell.clone());
            }
            Some(Entry { global: Some(stack), .. }) => return Meaning::Global(stack.clone()),
            _ => {}
        }
        match self.variants(word) {
            (Some(&Definition { arity, is_immediate, .. }), _) => {
                Meaning::Word { arity, is_immediate }
            }
            (_, Some(builtin)) => {
                Meaning::Word { arity: builtin.arity(), is_immediate: builtin.is_immediate }
            }
            _ if let Some(host_word) = self.host_word(word) => {
                Meaning::Word { arity: host_word.inputs, is_immediate: false }
            }
            _ if entry.is_some_and(|entry| entry.types.is_some()) => Meaning::Type,
            _ => Meaning::Unknown,
        }
    }
}

/// Does some of the compiler's work, noting the names that it depends on.
pub fn compiling<T>(vm: &mut Vm, work: impl FnOnce(&mut Vm) -> T) -> T {
    let was_compiling = std::mem::replace(&mut vm.runtime_mut().dictionary.is_compiling, true);
    let result = work(vm);
    vm.runtime_mut().dictionary.is_compiling = was_compiling;
    result
}

/// Counts memory that the interpreter keeps for good.
pub fn charge(vm: &mut Vm, bytes: usize) -> Result<()> {
    if vm.runtime().dictionary.unspent_charge < bytes {
        let charge = vm.heap().account_for(bytes + CHARGE_BYTES)?;
        let dictionary = &mut vm.runtime_mut().dictionary;
        dictionary.charges.push(charge);
        dictionary.unspent_charge += bytes + CHARGE_BYTES;
    }
    vm.runtime_mut().dictionary.unspent_charge -= bytes;
    Ok(())
}

fn too_many_words() -> Error {
    Error::fault(Fault::OutOfMemory, "the program has too many words")
}

pub fn intern(vm: &mut Vm, name: &str) -> Result<Symbol> {
    if let Some(symbol) = vm.find_symbol(name) {
        return Ok(symbol);
    }
    charge(vm, size_of::<Entry>())?;
    Some(vm.symbol(name)).filter(|symbol| symbol.0 < MOST_NAMES).ok_or_else(too_many_words)
}

pub fn placed_word(vm: &mut Vm, name: &str, form: Form, place: Place) -> Result<Word> {
    charge(vm, size_of::<Place>())?;
    let (name, places) = (intern(vm, name)?, &mut vm.runtime_mut().dictionary.places);
    let index = u32::try_from(places.len()).map_err(|_| too_many_words())?;
    places.push(place);
    Ok(Word::new(name, form, index))
}

/// The names of everything that a program could run.
pub fn known_names(vm: &Vm) -> Vec<Rc<str>> {
    let dictionary = &vm.runtime().dictionary;
    let is_known = |name: &Symbol| {
        !matches!(dictionary.meaning(Word::new(*name, Form::Infix, 0)), Meaning::Unknown)
    };
    let names = dictionary.entries().map(|(name, _)| name).filter(is_known);
    names.map(|name| vm.symbol_name(name)).collect()
}

/// Fills the dictionary of a machine that has no symbols yet.
pub fn declare_all(vm: &mut Vm, builtins: impl Iterator<Item = &'static Builtin>) {
    fn entry<'a>(vm: &'a mut Vm, name: &str) -> &'a mut Entry {
        let name = vm.symbol(name);
        vm.runtime_mut().dictionary.entry_mut(name)
    }
    for letter in ('a'..).take(LETTERS).map(String::from) {
        let cell = Global::new(letter.as_str().into());
        cell.set(crate::data::NONE);
        entry(vm, &letter).local = Some(cell.clone());
        vm.runtime_mut().scopes.letters.push(cell);
    }
    for letter in ('A'..='Z').map(String::from) {
        entry(vm, &letter).global = Some(vm.heap().list().into());
    }
    for builtin in builtins {
        entry(vm, builtin.name).builtin = Some(builtin);
    }
    for (name, types) in types::NAMED.iter().chain(&[("Otherwise", 0)]) {
        entry(vm, name).types = Some(*types);
    }
    for name in ["then", "else", "do", "of"] {
        entry(vm, name).is_sugar = true;
    }
    let namespaces = vec![vm.symbol("core"), vm.symbol("system")];
    let dictionary = &mut vm.runtime_mut().dictionary;
    dictionary.built_in_namespaces = namespaces;
    dictionary.places.push(Place::default());
}
