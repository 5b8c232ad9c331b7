//! Telling a program that what it has asked for is missing only because of the sandbox.

use super::{HasWorker, fail, values};
use crate::runtime::dictionary::{Dictionary, Id, Side, catalogue};
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag};

/// In a sandbox, the built-in words as they are outside one.
pub fn unrestricted(vm: &Vm) -> Option<&Dictionary> {
    let system = vm.system();
    let load = || catalogue::load((system.hooks)().packages, false);
    vm.is_sandboxed().then(|| system.unrestricted.get_or_init(load))
}

/// For a name that means nothing here.
pub fn check_name(vm: &Vm, name: &str) -> Result<()> {
    let declares = |dictionary: &Dictionary| dictionary.declared_built_in(name).is_some();
    if unrestricted(vm).is_some_and(declares) && !declares(&vm.dictionary()) {
        return Err(fail(format!("'{name}' is not available in a sandbox")));
    }
    Ok(())
}

/// For a method that a receiver cannot run here.
pub fn check_method(vm: &Vm, receiver: Tag, method: Id) -> Result<()> {
    let Some(whole) = unrestricted(vm) else { return Ok(()) };
    let ours = vm.dictionary();
    let itself = values::word_with_tag(receiver).filter(|word| ours.class(*word).is_some());
    let (class, side) = match itself {
        Some(class) => (class, Side::Class),
        None => (ours.class_of(receiver), Side::Instance),
    };
    let implements = |dictionary: &Dictionary, owner: Id| {
        let [owner, method] = [owner, method].map(|word| dictionary.built_in(&ours[word].name));
        owner.zip(method).is_some_and(|(owner, method)| dictionary.implements(owner, side, method))
    };
    let Some(owner) =
        ours.lineage(class).find(|it| implements(whole, *it) && !implements(&ours, *it))
    else {
        return Ok(());
    };
    Err(fail(format!(
        "'{}' for {} is not available in a sandbox",
        ours[method].name, ours[owner].name
    )))
}
