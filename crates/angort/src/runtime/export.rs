//! How words, globals and namespaces cross in a snapshot: by name.

use super::bindings::{Binding, is_declared_in_rust};
use super::namespaces::{Entry, SYNTAX, Space, SpaceId};
use super::{HasRuntime, display, libraries};
use angort_engine::code::{Builtin, Global};
use angort_engine::snapshot::{ExportedGlobal, Exporter, Maker, Rebuilder};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use std::rc::Rc;

type HostObject<'a> = &'a mut dyn FnMut(&Value) -> Option<(Value, Rebuilder)>;

pub struct Names<'a>(HostObject<'a>);

impl Names<'_> {
    pub fn new(host_object: HostObject<'_>) -> Names<'_> {
        Names(host_object)
    }
}

struct SpaceName {
    name: String,
    is_library: bool,
}

impl SpaceName {
    fn of(space: &Space) -> SpaceName {
        SpaceName { name: space.name.to_string(), is_library: space.is_declared }
    }

    fn open(&self, vm: &mut Vm) -> Result<SpaceId> {
        match self.name.as_str() {
            "" => Ok(SYNTAX),
            name if self.is_library => libraries::load(vm, name),
            name => Ok(vm.runtime_mut().names.find_or_create(name.to_owned().into())),
        }
    }
}

/// Finds the name that `part` gives something for, and has another interpreter look it up.
fn by_name<T: 'static>(
    vm: &Vm,
    name: &str,
    thing: &Rc<T>,
    parts: fn(&Binding) -> Vec<Rc<T>>,
) -> Result<Maker<Rc<T>>> {
    let names = &vm.runtime().names;
    let mut spaces = names.all().map(|(_, space)| space).chain([names.space(SYNTAX)]);
    let found = spaces.find_map(|space| {
        let parts = parts(&space.entries.get(name)?.binding);
        Some((SpaceName::of(space), parts.iter().position(|part| Rc::ptr_eq(part, thing))?))
    });
    let (space, index) = found.ok_or_else(|| refusal(&format!("a replaced word, '{name}',")))?;
    let name = name.to_owned();
    Ok(Box::new(move |vm| {
        let id = space.open(vm)?;
        let entry = vm.runtime().names.space(id).entries.get(name.as_str());
        entry.and_then(|entry| parts(&entry.binding).into_iter().nth(index)).ok_or_else(|| {
            let message =
                format!("'{}${name}' exists only in the interpreter that declared it", space.name);
            Error::exception("ex$notfound", message)
        })
    }))
}

fn builtins(binding: &Binding) -> Vec<Rc<Builtin>> {
    match binding {
        Binding::Word(word) => word.builtin().into_iter().cloned().collect(),
        Binding::Property { get, set } => vec![get.clone(), set.clone()],
        Binding::Global(_) => Vec::new(),
    }
}

fn globals(binding: &Binding) -> Vec<Rc<Global>> {
    if let Binding::Global(global) = binding { vec![global.clone()] } else { Vec::new() }
}

fn refusal(what: &str) -> Error {
    Error::exception("ex$notsup", format!("cannot copy {what} to another interpreter"))
}

/// A global that a script defined.
struct Definition {
    space: SpaceName,
    name: String,
    is_const: bool,
    is_private: bool,
}

impl Definition {
    fn find_or_make(&self, vm: &mut Vm) -> Result<(Rc<Global>, bool)> {
        let (id, full_name) = (self.space.open(vm)?, format!("{}${}", self.space.name, self.name));
        let names = &mut vm.runtime_mut().names;
        match names.space(id).entries.get(self.name.as_str()).map(|entry| &entry.binding) {
            Some(Binding::Global(global)) => Ok((global.clone(), false)),
            Some(_) => {
                let message = format!("'{full_name}' is a built-in word in this interpreter");
                Err(Error::exception("ex$defined", message))
            }
            None => {
                let global = Global::new(full_name.into());
                global.is_constant.set(self.is_const);
                let entry = Entry::new(Binding::Global(global.clone()), self.is_const, "".into());
                names.replace(id, self.name.clone().into(), entry).is_private = self.is_private;
                Ok((global, true))
            }
        }
    }
}

impl Exporter for Names<'_> {
    fn builtin(&mut self, vm: &Vm, builtin: &Rc<Builtin>) -> Result<Maker<Rc<Builtin>>> {
        by_name(vm, &builtin.name, builtin, builtins)
    }

    fn global(&mut self, vm: &Vm, global: &Rc<Global>) -> Result<ExportedGlobal> {
        let names = &vm.runtime().names;
        let Some((id, name)) = names.home(&global.name).filter(|_| !is_declared_in_rust(global))
        else {
            let find = by_name(vm, &global.name, global, globals)?;
            let find = Box::new(move |vm: &mut Vm| Ok((find(vm)?, false)));
            return Ok(ExportedGlobal { find, copies_value: false });
        };
        let definition = Definition {
            space: SpaceName::of(names.space(id)),
            name: name.into(),
            is_const: global.is_constant.get(),
            is_private: names.space(id).entries.get(name).is_some_and(|entry| entry.is_private),
        };
        let find = Box::new(move |vm: &mut Vm| definition.find_or_make(vm));
        Ok(ExportedGlobal { find, copies_value: true })
    }

    fn value(&mut self, vm: &Vm, value: &Value) -> Result<(Value, Rebuilder)> {
        let names = &vm.runtime().names;
        if let Some(space) = names.id_in(value).map(|id| SpaceName::of(names.space(id))) {
            return Ok((Value::NONE, Box::new(move |vm, _| Ok(Value::handle(space.open(vm)?.0)))));
        }
        let exported = (self.0)(value).filter(|(contents, _)| vm.heap().owns(contents));
        exported.ok_or_else(|| refusal(&display::with_article(&display::type_name(value))))
    }
}
