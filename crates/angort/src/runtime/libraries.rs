//! Libraries that wait for a script to load them.

use super::HasRuntime;
use super::namespaces::{Namespaces, SpaceId};
use angort_engine::error::suggest;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result};
use std::rc::Rc;

type Declare = dyn Fn(&mut Vm, SpaceId) -> Result<()>;

#[derive(Clone)]
pub struct Loadable {
    pub name: String,
    pub declare: Rc<Declare>,
    /// Declaring it may do more than add words, such as open a device, so help must not try it.
    pub may_have_effects: bool,
}

/// Looks outside the interpreter for a library that it does not offer itself.
pub type PluginLoader = fn(&mut Vm, &str) -> Result<Option<Loadable>>;

/// What the word `library` does.
pub fn load(vm: &mut Vm, name: &str) -> Result<SpaceId> {
    let runtime = vm.runtime();
    let offered = runtime.libraries.iter().rfind(|library| library.name == name).cloned();
    let library = match (offered, runtime.plugin_loader) {
        (None, Some(find_plugin)) => find_plugin(vm, name)?,
        (offered, _) => offered,
    };
    let library = library.ok_or_else(|| no_such_library(vm, name))?;
    declare(vm, &library)
}

/// Adds a library's words to its namespace, unless that has been done.
pub fn declare(vm: &mut Vm, library: &Loadable) -> Result<SpaceId> {
    let id = vm.runtime_mut().names.find_or_create(library.name.clone().into());
    if !vm.runtime().names.space(id).is_declared {
        (library.declare)(vm, id)?;
        let space = vm.runtime_mut().names.space_mut(id);
        space.is_declared = true;
        space.is_loaded = true;
    }
    Ok(id)
}

/// Those that [`load`] would yet declare. Of two with one name, that is the later.
pub fn not_loaded<'a>(names: &Namespaces, libraries: &'a [Loadable]) -> Vec<&'a Loadable> {
    let mut waiting: Vec<&Loadable> = Vec::new();
    for library in libraries {
        waiting.retain(|earlier| earlier.name != library.name);
        if !names.find_space(&library.name).is_some_and(|id| names.space(id).is_declared) {
            waiting.push(library);
        }
    }
    waiting
}

fn no_such_library(vm: &Vm, name: &str) -> Error {
    let runtime = vm.runtime();
    let plugins = if vm.is_sandboxed() {
        "a sandboxed interpreter cannot load plugins".into()
    } else {
        format!("no {name}.angso is on the search path, {}", runtime.search_path)
    };
    let similar = suggest(name, runtime.libraries.iter().map(|library| library.name.as_str()));
    Error::exception("ex$notfound", format!("there is no library called '{name}'"))
        .with_help(similar.unwrap_or(plugins))
}
