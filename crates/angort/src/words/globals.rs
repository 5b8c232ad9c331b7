//! Names and code that are looked up or compiled while running.

use super::open_step;
use crate::compile::{Compiler, Source};
use crate::runtime::exceptions::bad_argument;
use crate::runtime::namespaces::{Binding, Meaning};
use crate::runtime::{HasRuntime, display};
use crate::{Context, Library};
use angort_engine::code::{Builder, Builtin, Catch, Op, Role};
use angort_engine::error::suggest;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use std::rc::Rc;

pub fn declare(lib: &mut Library) {
    lib.open(
        "getglobal",
        "(name -- value) Reads a global by name, making it if there is none.",
        |vm| {
            let name = pop_name(vm)?;
            let value = binding_or_new(vm, &name).and_then(|binding| value_of(vm, binding))?;
            vm.stack.push(value);
            Ok(())
        },
    )
    .example("3 !Gear 'Gear' getglobal .", "3");
    lib.open(
        "setglobal",
        "(value name --) Sets a global by name, making it if there is none.",
        |vm| {
            vm.stack.require(2)?;
            let (name, value) = (pop_name(vm)?, vm.stack.pop()?);
            set(vm, &name, value)
        },
    )
    .example("4 'Gear' setglobal ?Gear .", "4");
    let help = "(list source -- result) Runs source text on a new stack that holds the list's items, \
        and gives that stack's top value, or none.";
    lib.meaning("eval", help, Meaning::Function(eval)).example("[6,7] '*' eval .", "42");
    let help =
        "(bool --) From the next line, whether an unknown word is a symbol and not an error.";
    lib.word("barewords", help, |cx: &mut Context, on: bool| cx.vm.runtime_mut().barewords = on)
        .example("1 barewords\nnorth show .", "`north");
}

fn pop_name(vm: &mut Vm) -> Result<String> {
    let name = vm.stack.pop()?;
    display::name_or_string(vm, &name)
        .map(|name| name.to_owned())
        .ok_or_else(|| bad_argument(vm, "a name", &name))
}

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

fn eval(code: &mut Builder) {
    code.emit_all([open_step("begin-eval", begin_eval), Op::Try, Op::Call]);
    code.emit_all([open_step("end-eval", end_eval), Op::EndTry(Catch::LowerFloor)]);
}

/// `list source -- | items... function`
fn begin_eval(vm: &mut Vm) -> Result<()> {
    vm.stack.require(2)?;
    let (source, list) = (vm.stack.pop()?, vm.stack.pop()?);
    let items = list
        .as_list()
        .ok_or_else(|| bad_argument(vm, "a list of arguments under the source", &list))?;
    let text = display::name_or_string(vm, &source)
        .ok_or_else(|| bad_argument(vm, "a string", &source))?;
    let function = Compiler::function_for(vm, Source::new("<eval>", &*text))?;
    vm.stack.raise_floor();
    items.iter().chain([function]).for_each(|value| vm.stack.push(value));
    Ok(())
}

fn end_eval(vm: &mut Vm) -> Result<()> {
    let result = vm.stack.pop().unwrap_or_default();
    vm.stack.lower_floor();
    vm.stack.push(result);
    Ok(())
}
