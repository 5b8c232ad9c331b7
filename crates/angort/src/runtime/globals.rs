//! Reading and writing a name that is looked up while running.

use super::HasRuntime;
use super::bindings::Binding;
use angort_engine::code::{Builder, Builtin, Op, Role};
use angort_engine::error::suggest;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use std::rc::Rc;

fn binding_or_new(vm: &mut Vm, name: &str) -> Result<Binding> {
    let names = &mut vm.runtime_mut().names;
    match names.resolve(name) {
        Some(entry) => Ok(entry.binding.clone()),
        None => names.declare(name, false).map(Binding::Global),
    }
}

/// Runs one half of a property on the stack.
fn run_accessor(vm: &mut Vm, accessor: Rc<Builtin>) -> Result<()> {
    let mut code = Builder::new(vm.heap(), Role::Builtin(accessor.name.as_ref().into()));
    code.emit(Op::Builtin(accessor));
    vm.call(&code.finish()?)
}

/// What `?name` gives.
pub fn value_of(vm: &mut Vm, binding: Binding) -> Result<Value> {
    match binding {
        Binding::Global(global) => Ok(global.get()),
        Binding::Word(word) => word.value(vm.heap()),
        Binding::Property { get, .. } => run_accessor(vm, get).and_then(|()| vm.stack.pop()),
    }
}

/// Makes a global if the name is new.
pub fn get(vm: &mut Vm, name: &str) -> Result<Value> {
    let binding = binding_or_new(vm, name)?;
    value_of(vm, binding)
}

pub fn get_existing(vm: &mut Vm, name: &str) -> Result<Value> {
    let names = &vm.runtime().names;
    let entry = names.resolve(name).ok_or_else(|| {
        let help = suggest(name, names.visible_names().iter().map(String::as_str));
        Error::exception("ex$notfound", format!("nothing is called '{name}'")).with_help(help)
    })?;
    value_of(vm, entry.binding.clone())
}

pub fn set(vm: &mut Vm, name: &str, value: Value) -> Result<()> {
    let is_const = vm.runtime().names.resolve(name).is_some_and(|entry| entry.is_const);
    match binding_or_new(vm, name)? {
        Binding::Global(global) if !is_const => {
            global.set(value);
            Ok(())
        }
        Binding::Property { set, .. } => {
            vm.stack.push(value);
            run_accessor(vm, set)
        }
        _ => Err(Error::exception(
            "ex$setconst",
            format!("'{name}' is a constant, and cannot be changed"),
        )),
    }
}
