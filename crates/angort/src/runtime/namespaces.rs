//! Names: where they are defined, and which of them a program can see.

use super::bindings::{Binding, Text};
use angort_engine::code::Global;
use angort_engine::error::suggest;
use angort_engine::heap::Charge;
use angort_engine::{Error, Result, Value};
use indexmap::IndexMap;
use std::rc::Rc;

type Map<V> = IndexMap<Text, V, foldhash::fast::RandomState>;

#[derive(Clone, Copy, PartialEq)]
pub struct SpaceId(pub u32);

pub struct Entry {
    pub binding: Binding,
    pub is_const: bool,
    pub is_private: bool,
    /// Chosen by a list given to `import`.
    is_imported: bool,
    pub help: Text,
    /// Code, and what it prints.
    pub example: Option<(Text, Text)>,
}

impl Entry {
    pub fn new(binding: Binding, is_const: bool, help: Text) -> Entry {
        Entry { binding, is_const, is_private: false, is_imported: false, help, example: None }
    }
}

#[derive(Default)]
pub struct Space {
    pub name: Text,
    pub summary: Text,
    pub entries: Map<Entry>,
    /// Every public name is visible, later ones too.
    is_imported: bool,
    /// A `package` or `library` has filled it.
    pub is_loaded: bool,
    /// The loadable library of this name has added its words.
    pub is_declared: bool,
}

impl Space {
    pub fn public_entries(&self) -> impl Iterator<Item = (&str, &Entry)> {
        let public = self.entries.iter().filter(|(_, entry)| !entry.is_private);
        public.map(|(name, entry)| (name.as_ref(), entry))
    }
}

pub struct Namespaces {
    spaces: Vec<Space>,
    /// Aliases too.
    by_name: Map<SpaceId>,
    /// The last is where new names go.
    pub open: Vec<SpaceId>,
    /// Later ones win.
    imports: Vec<SpaceId>,
    pub with: Vec<SpaceId>,
    pub defining_private: bool,
    /// Globals that lost their names, which compiled code may still use.
    displaced: Vec<Rc<Global>>,
    /// For the names made since the built-in ones, of which a script can make any number.
    pub charge: Option<Charge>,
}

/// Operators and reserved words. It has no name, so scripts cannot reach or shadow it.
pub const SYNTAX: SpaceId = SpaceId(0);

impl Default for Namespaces {
    fn default() -> Namespaces {
        Namespaces {
            spaces: vec![Space::default()],
            by_name: Map::default(),
            open: Vec::new(),
            imports: Vec::new(),
            with: Vec::new(),
            defining_private: false,
            displaced: Vec::new(),
            charge: None,
        }
    }
}

impl Namespaces {
    pub fn space(&self, id: SpaceId) -> &Space {
        &self.spaces[id.0 as usize]
    }

    pub fn space_mut(&mut self, id: SpaceId) -> &mut Space {
        &mut self.spaces[id.0 as usize]
    }

    /// The named namespaces, oldest first.
    pub fn all(&self) -> impl Iterator<Item = (SpaceId, &Space)> {
        (0..).map(SpaceId).zip(&self.spaces).skip(1)
    }

    /// The id in a value, if it is one of ours.
    pub fn id_in(&self, value: &Value) -> Option<SpaceId> {
        value.as_handle().filter(|id| (1..self.spaces.len()).contains(&(*id as usize))).map(SpaceId)
    }

    pub fn find_space(&self, name: &str) -> Option<SpaceId> {
        self.by_name.get(name).copied()
    }

    pub fn require_space(&self, name: &str) -> Result<SpaceId> {
        self.find_space(name).ok_or_else(|| {
            let help = suggest(name, self.by_name.keys().map(AsRef::as_ref));
            Error::exception("ex$notfound", format!("there is no namespace called '{name}'"))
                .with_help(help)
        })
    }

    pub fn find_or_create(&mut self, name: Text) -> SpaceId {
        *self.by_name.entry(name.clone()).or_insert_with(|| {
            charge_for(&mut self.charge, &name);
            self.spaces.push(Space { name, ..Space::default() });
            SpaceId(self.spaces.len() as u32 - 1)
        })
    }

    pub fn alias(&mut self, new: &str, old: &str) -> Result<()> {
        let id = self.require_space(old)?;
        if self.find_space(new).is_some() {
            return Err(Error::exception(
                "ex$defined",
                format!("there is already a namespace called '{new}'"),
            ));
        }
        charge_for(&mut self.charge, new);
        self.by_name.insert(new.to_owned().into(), id);
        Ok(())
    }

    pub fn current(&self) -> SpaceId {
        self.open.last().copied().unwrap_or(SYNTAX)
    }

    pub fn import_all(&mut self, id: SpaceId) {
        self.space_mut(id).is_imported = true;
        self.note_import(id);
    }

    pub fn import_name(&mut self, id: SpaceId, name: &str) -> Result<()> {
        self.entry_in(id, name)?;
        self.space_mut(id).entries[name].is_imported = true;
        self.note_import(id);
        Ok(())
    }

    fn note_import(&mut self, id: SpaceId) {
        self.imports.retain(|other| *other != id);
        self.imports.push(id);
    }

    pub fn entry_in(&self, id: SpaceId, name: &str) -> Result<&Entry> {
        let space = self.space(id);
        space.entries.get(name).ok_or_else(|| {
            let help = suggest(name, space.entries.keys().map(AsRef::as_ref));
            let message = format!("there is no '{name}' in the namespace '{}'", space.name);
            Error::exception("ex$notfound", message).with_help(help)
        })
    }

    /// The namespace that a name belongs to if nothing is imported, and the name within it.
    pub fn home<'a>(&self, name: &'a str) -> Option<(SpaceId, &'a str)> {
        match name.split_once('$') {
            Some((space, name)) => Some((self.find_space(space)?, name)),
            None => Some((self.current(), name)),
        }
    }

    /// A qualified name, or one in the current namespace.
    pub fn own(&self, name: &str) -> Option<&Entry> {
        let (id, bare) = self.home(name)?;
        self.space(id).entries.get(bare).filter(|entry| bare == name || !entry.is_private)
    }

    pub fn own_mut(&mut self, name: &str) -> Option<&mut Entry> {
        let (id, bare) = self.home(name)?;
        self.space_mut(id).entries.get_mut(bare)
    }

    pub fn remove(&mut self, name: &str) {
        if let Some((id, bare)) = self.home(name) {
            self.space_mut(id).entries.shift_remove(bare);
        }
    }

    /// Undoes the declaring of a global as a constant.
    pub fn make_variable(&mut self, name: &str) {
        if let Some(Entry { binding: Binding::Global(global), is_const, .. }) = self.own_mut(name) {
            global.is_constant.set(false);
            *is_const = false;
        }
    }

    /// A name that means the same whichever namespace is current.
    pub fn qualified(&self, name: &str) -> String {
        if name.contains('$') {
            name.into()
        } else {
            format!("{}${name}", self.space(self.current()).name)
        }
    }

    pub fn resolve(&self, name: &str) -> Option<&Entry> {
        let imported = || {
            self.imports.iter().rev().map(|id| self.space(*id)).find_map(|space| {
                space
                    .entries
                    .get(name)
                    .filter(|e| e.is_imported || space.is_imported && !e.is_private)
            })
        };
        let with = || {
            let mut spaces = self.with.iter().rev().map(|id| self.space(*id));
            spaces.find_map(|space| space.entries.get(name).filter(|entry| !entry.is_private))
        };
        self.own(name).or_else(imported).or_else(with)
    }

    /// As [`Self::resolve`], but it finds the operators too.
    pub fn meaning_of(&self, name: &str) -> Option<&Entry> {
        self.space(SYNTAX).entries.get(name).or_else(|| self.resolve(name))
    }

    pub fn replace(&mut self, id: SpaceId, name: Text, entry: Entry) -> &mut Entry {
        let entries = &mut self.spaces[id.0 as usize].entries;
        let (index, earlier) = entries.insert_full(name, entry);
        if let Some(Entry { binding: Binding::Global(global), .. }) = earlier {
            self.displaced.push(global);
        }
        &mut entries[index]
    }

    /// The variable of this name that [`Self::own`] finds, made if need be. Fails on a constant.
    pub fn declare(&mut self, name: &str, is_const: bool) -> Result<Rc<Global>> {
        let taken = |why: &str| Error::exception("ex$defined", format!("'{name}' {why}"));
        let (id, bare) =
            self.home(name).ok_or_else(|| taken("names a namespace that does not exist"))?;
        let (is_private, space) = (self.defining_private, &mut self.spaces[id.0 as usize]);
        let entry = space.entries.entry(bare.to_owned().into()).or_insert_with(|| {
            let global = Global::new(format!("{}${bare}", space.name).into());
            charge_for(&mut self.charge, &global.name);
            Entry { is_private, ..Entry::new(Binding::Global(global), false, Text::default()) }
        });
        match &entry.binding {
            _ if entry.is_private && bare != name => Err(taken("is private")),
            Binding::Global(global) if !entry.is_const => {
                entry.is_const = is_const;
                global.is_constant.set(is_const);
                Ok(global.clone())
            }
            _ => Err(taken("is a constant, and cannot be defined again")),
        }
    }

    /// Every name that a program could use here, for completion and suggestions.
    pub fn visible_names(&self) -> Vec<String> {
        let mut names: Vec<_> =
            self.space(SYNTAX).entries.keys().map(|name| name.to_string()).collect();
        for (prefix, id) in &self.by_name {
            for (name, entry) in &self.space(*id).entries {
                if self.resolve(name).is_some() {
                    names.push(name.to_string());
                }
                if !entry.is_private {
                    names.push(format!("{prefix}${name}"));
                }
            }
        }
        names.sort_unstable();
        names.dedup();
        names
    }
}

fn charge_for(charge: &mut Option<Charge>, name: &str) {
    if let Some(charge) = charge {
        charge.add(2 * (name.len() + size_of::<Entry>()));
    }
}

impl Drop for Namespaces {
    /// A word's code refers to globals, which may refer to the word.
    fn drop(&mut self) {
        for global in &self.displaced {
            global.set(Value::NONE);
        }
        for entry in self.spaces.iter().flat_map(|space| space.entries.values()) {
            if let Binding::Global(global) = &entry.binding {
                global.set(Value::NONE);
            }
        }
    }
}
