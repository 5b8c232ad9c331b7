//! Names and code that are looked up or compiled while running.

use crate::compile::{Compiler, Source};
use crate::host::steps::open_step;
use crate::runtime::bindings::Meaning;
use crate::runtime::exceptions::bad_argument;
use crate::runtime::{HasRuntime, display, globals};
use crate::{Context, Library};
use angort_engine::Result;
use angort_engine::code::{Builder, Catch, Op};
use angort_engine::vm::Vm;

pub fn declare(lib: &mut Library) {
    lib.open(
        "getglobal",
        "(name -- value) Reads a global by name, making it if there is none.",
        |vm| {
            let name = pop_name(vm)?;
            let value = globals::get(vm, &name)?;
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
            globals::set(vm, &name, value)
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
    for item in items.iter() {
        vm.stack.push(item);
    }
    vm.stack.push(function);
    Ok(())
}

fn end_eval(vm: &mut Vm) -> Result<()> {
    let result = vm.stack.pop().unwrap_or_default();
    vm.stack.lower_floor();
    vm.stack.push(result);
    Ok(())
}
