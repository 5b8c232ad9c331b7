//! The dictionary: every word, in a form that all workers share.
//!
//! A word keeps its [`Id`] for ever, even once forgotten. Built-in words have one namespace, which
//! is all that their own source sees, so a program's definitions cannot change their meaning.

pub mod catalogue;
mod classes;
pub mod known;

pub use classes::{Attribute, COLLECTION_RANK, Class, STRING_RANK, Shape, Side};

use crate::runtime::code::Body;
use crate::runtime::fail;
use crate::runtime::parcel::Parcel;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use angort_frontend::embed::HostWord;
use foldhash::HashMap;
use std::sync::Arc;

pub type Id = u32;
pub type RoutineId = usize;

/// Tags have room for twice this many marks.
const MOST_WORDS: usize = (1 << 26) - 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Program,
    /// In the package `oforth`: its name is taken.
    Core,
    /// In another built-in package, or the host's: a program may reuse its name.
    Optional,
    /// Only for the source of built-in words.
    Private,
}

pub struct Word {
    pub name: Arc<str>,
    pub package: Id,
    pub origin: Origin,
    pub kind: Kind,
    pub is_forgotten: bool,
}

pub enum Kind {
    /// A built-in word that has been mentioned and not yet declared.
    Reserved,
    Function {
        routine: RoutineId,
        is_immediate: bool,
    },
    /// `arity` values choose the code. `fallback` serves the classes that have no implementation.
    Method {
        arity: usize,
        fallback: Option<Id>,
    },
    Block(RoutineId),
    Class(Box<Class>),
    Property(Box<Class>),
    Constant(Constant),
    Variable {
        /// `to` has named it, so it is not used in the old way, with `at` and `put`.
        is_assigned: bool,
    },
    Alias(Id),
    Package(Package),
}

#[derive(Clone, Copy)]
pub enum Constant {
    Literal(u32),
    Number(&'static str),
    Computed(fn(&mut Vm) -> Result<Value>),
}

#[derive(Default)]
pub struct Package {
    pub imports: Vec<Id>,
    /// `use:` has named it, so its words need their prefix unless it is also imported.
    pub is_used: bool,
}

/// The code of a function, a block, or one implementation of a method.
#[derive(Clone)]
pub struct Routine {
    pub word: Id,
    pub owner: Option<(Id, Side)>,
    pub origin: Origin,
    pub is_virtual: bool,
    pub body: Body,
}

#[derive(Default)]
pub struct Dictionary {
    pub words: Vec<Word>,
    pub routines: Vec<Routine>,
    pub entries: Vec<catalogue::Entry>,
    /// Objects that definitions and constants hold; `None` where there is only one worker.
    pub literals: Vec<Option<Arc<Parcel>>>,
    pub last_word: Option<Id>,
    pub last_class: Option<Id>,
    built_in: HashMap<&'static str, Id>,
    defined: HashMap<Id, HashMap<Arc<str>, Id>>,
    hosted: HashMap<Arc<str>, Id>,
    methods: HashMap<(Id, Side, Id), RoutineId>,
    symbols: Vec<Arc<str>>,
    symbol_numbers: HashMap<Arc<str>, u32>,
}

impl std::ops::Index<Id> for Dictionary {
    type Output = Word;

    fn index(&self, id: Id) -> &Word {
        &self.words[id as usize]
    }
}

impl std::ops::IndexMut<Id> for Dictionary {
    fn index_mut(&mut self, id: Id) -> &mut Word {
        &mut self.words[id as usize]
    }
}

impl Dictionary {
    /// Adds a word that no name leads to.
    pub fn add_anonymous(&mut self, name: &str, package: Id, kind: Kind) -> Result<Id> {
        if self.words.len() >= MOST_WORDS {
            return Err(fail("the dictionary is full"));
        }
        let name = name.into();
        let origin = Origin::Program;
        self.words.push(Word { name, package, origin, kind, is_forgotten: false });
        Ok(self.words.len() as Id - 1)
    }

    pub fn define(&mut self, name: &str, package: Id, kind: Kind) -> Result<Id> {
        let replaced = if let Kind::Method { fallback, .. } = kind { fallback } else { None };
        if self.own_word(package, name).is_some_and(|word| Some(word) != replaced) {
            let help = format!("choose another name, or put 'forget: {name}' before this");
            return Err(fail(format!("'{name}' is already defined")).with_help(help));
        }
        let id = self.add_anonymous(name, package, kind)?;
        let name = self[id].name.clone();
        self.defined.entry(package).or_default().insert(name, id);
        self.last_word = Some(id);
        Ok(id)
    }

    /// It hides a built-in word that is not in the core, and any word of the program's hides it.
    pub fn add_host_word(&mut self, host_word: HostWord) -> Result<()> {
        let name = &*host_word.description.name;
        let is_core = |id: Id| self[id].origin == Origin::Core;
        if self.own_word(known::OFORTH, name).is_some_and(is_core) {
            return Err(fail(format!("'{name}' is a word of Oforth's core")));
        }
        let kind = Kind::Function { routine: self.routines.len(), is_immediate: false };
        let word = self.add_anonymous(name, known::OFORTH, kind)?;
        self[word].origin = Origin::Optional;
        self.hosted.insert(name.into(), word);
        let body = Body::Host(Arc::new(host_word));
        self.add_routine(Routine {
            word,
            owner: None,
            origin: Origin::Optional,
            is_virtual: false,
            body,
        });
        Ok(())
    }

    /// A function's code, or the implementations of a method that have not been replaced.
    pub fn routines_of(&self, word: Id) -> impl Iterator<Item = &Routine> {
        let is_current =
            move |id: RoutineId, routine: &Routine| match (&self[word].kind, routine.owner) {
                (Kind::Function { routine: own, .. }, _) => *own == id,
                (_, Some((owner, side))) => self.methods.get(&(owner, side, word)) == Some(&id),
                _ => false,
            };
        let routines = self.routines.iter().enumerate();
        routines.filter(move |(id, routine)| is_current(*id, routine)).map(|(_, routine)| routine)
    }

    /// Every word that a program can name.
    pub fn named_words(&self) -> impl Iterator<Item = Id> {
        (0..self.words.len() as Id).filter(|id| {
            let word = &self[*id];
            let has_name = !matches!(word.kind, Kind::Block(_) | Kind::Reserved);
            has_name && !word.is_forgotten && word.origin != Origin::Private
        })
    }

    pub fn add_routine(&mut self, routine: Routine) -> RoutineId {
        self.routines.push(routine);
        self.routines.len() - 1
    }

    pub fn built_in(&self, name: &str) -> Option<Id> {
        self.built_in.get(name).copied()
    }

    /// One that is for programs, even if this one has forgotten it.
    pub fn declared_built_in(&self, name: &str) -> Option<Id> {
        let is_public =
            |word: &Word| word.origin != Origin::Private && !matches!(word.kind, Kind::Reserved);
        self.built_in(name).filter(|id| is_public(&self[*id]))
    }

    pub fn public_built_in(&self, name: &str) -> Option<Id> {
        self.declared_built_in(name).filter(|id| !self[*id].is_forgotten)
    }

    fn own_word(&self, package: Id, name: &str) -> Option<Id> {
        let defined = self.defined.get(&package).and_then(|words| words.get(name)).copied();
        let built_in = || {
            let id = self.public_built_in(name)?;
            let is_package = matches!(self[id].kind, Kind::Package(_)) && id != known::OFORTH;
            (self[id].package == package && !is_package).then_some(id)
        };
        defined.filter(|id| !self[*id].is_forgotten).or_else(built_in)
    }

    pub fn package(&self, id: Id) -> Option<&Package> {
        if let Kind::Package(package) = &self[id].kind { Some(package) } else { None }
    }

    /// The word with this name, which may be an alias, as code in `package` sees it.
    pub fn find_exactly(&self, name: &str, package: Id) -> Option<Id> {
        let with_imports = |id| {
            let imports = self.package(id).map_or(&[][..], |package| &package.imports);
            std::iter::once(id).chain(imports.iter().copied())
        };
        let mut searched = with_imports(package).chain(with_imports(known::OFORTH));
        let not_imported = || {
            let id = self.public_built_in(name)?;
            self.package(self[id].package).is_some_and(|package| !package.is_used).then_some(id)
        };
        let qualified = || {
            let (prefix, name) = name.split_once(':')?;
            let package = self.find_package(prefix)?;
            // A built-in method belongs to the first package that implements it.
            let is_method = |id: &Id| matches!(self[*id].kind, Kind::Method { .. });
            let shared = self.public_built_in(name).filter(is_method);
            self.own_word(package, name)
                .or(shared.filter(|_| self[package].origin != Origin::Program))
                .or_else(|| self.find_package(name).filter(|_| package == known::OFORTH))
        };
        let hosted = || self.hosted.get(name).copied().filter(|id| !self[*id].is_forgotten);
        let imported = searched.find_map(|id| self.own_word(id, name));
        imported.or_else(hosted).or_else(not_imported).or_else(qualified)
    }

    pub fn find(&self, name: &str, package: Id) -> Option<Id> {
        self.find_exactly(name, package).map(|id| self.unalias(id))
    }

    pub fn find_package(&self, name: &str) -> Option<Id> {
        let candidates = [self.own_word(known::OFORTH, name), self.public_built_in(name)];
        candidates.into_iter().flatten().find(|id| self.package(*id).is_some())
    }

    pub fn unalias(&self, id: Id) -> Id {
        if let Kind::Alias(target) = self[id].kind { target } else { id }
    }

    /// The names that need no prefix in `package`.
    pub fn visible_names(&self, package: Id) -> Vec<String> {
        let words = (0..).zip(&self.words);
        let visible =
            words.filter(|(id, word)| self.find_exactly(&word.name, package) == Some(*id));
        let mut names: Vec<_> = visible.map(|(_, word)| word.name.to_string()).collect();
        names.sort_unstable();
        names
    }

    /// The symbol's number, and whether it is new.
    pub fn intern(&mut self, name: &str) -> (u32, bool) {
        if let Some(number) = self.symbol_numbers.get(name) {
            return (*number, false);
        }
        let name = Arc::<str>::from(name);
        let number = self.symbols.len() as u32;
        self.symbols.push(name.clone());
        self.symbol_numbers.insert(name, number);
        (number, true)
    }

    pub fn symbol_name(&self, number: u32) -> Arc<str> {
        self.symbols.get(number as usize).cloned().unwrap_or_default()
    }
}
