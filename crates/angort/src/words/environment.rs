//! Environment variables and the command line.

use crate::runtime::HasRuntime;
use crate::runtime::exceptions::{bad_argument, complaint};
use crate::{Context, Library};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

pub fn declare(lib: &mut Library) {
    lib.word(
        "rawargs",
        "(-- list) The whole command line, the program's name first.",
        |cx: &mut Context| raw_args(cx.vm),
    )
    .example("rawargs type .", "list");
    lib.word(
        "getenv",
        "(name -- string) An environment variable, or none.",
        |cx: &mut Context, name: &str| {
            cx.require_access("read the environment").map(|()| cx.environment_variable(name))
        },
    )
    .example("'NO_SUCH_VARIABLE' getenv .", "NONE");
    let help =
        "(value name --) Sets an environment variable, for this program and those that it starts.";
    lib.word("setenv", help, |cx: &mut Context, value: &str, name: &str| {
        change(cx, name, Some(value))
    })
    .example("'fast' 'MODE' setenv 'MODE' getenv .", "fast");
    lib.word(
        "unsetenv",
        "(name --) Removes an environment variable.",
        |cx: &mut Context, name: &str| change(cx, name, None),
    )
    .example("'HOME' unsetenv 'HOME' getenv .", "NONE");
}

pub fn declare_cli(lib: &mut Library) {
    lib.vm.runtime_mut().args = lib.vm.heap().list().into();
    let help = "(-- list) The script's name and its arguments, without Angort's own flags. It is always the same list.";
    lib.word("args", help, |cx: &mut Context| args(cx.vm)).example("args type .", "list");
    let help = "(function --) Sets a function (objects depth character -- string) that makes the prompt; \
        none restores the usual one.";
    lib.word("prompt", help, |cx: &mut Context, function: &Value| {
        if !function.is_none() && function.as_function().is_none() {
            return Err(bad_argument(cx.vm, "a function or none", function));
        }
        cx.vm.runtime_mut().prompt = function.clone();
        Ok(())
    })
    .example("(drop drop drop 'rover> ') prompt", "");
}

fn change(cx: &mut Context, name: &str, value: Option<&str>) -> Result<()> {
    cx.require_access("change the environment")?;
    if name.is_empty()
        || name.contains(['=', '\0'])
        || value.is_some_and(|value| value.contains('\0'))
    {
        return Err(complaint(
            "ex$badparam",
            "wanted a name without '=', and no NUL character in it or the value",
        ));
    }
    cx.vm.runtime_mut().environment.insert(name.into(), value.map(String::from));
    Ok(())
}

fn list_of(vm: &Vm, strings: &[String]) -> Result<Value> {
    vm.heap().list_of(strings.iter().map(|text| vm.heap().text(text)).collect::<Result<Vec<_>>>()?)
}

/// The list is filled at its first use, where a lack of memory can be reported.
fn args(vm: &mut Vm) -> Result<Value> {
    if !vm.runtime().unread_args.is_empty() {
        vm.runtime_mut().args = list_of(vm, &vm.runtime().unread_args)?;
        vm.runtime_mut().unread_args.clear();
    }
    Ok(vm.runtime().args.clone())
}

fn raw_args(vm: &mut Vm) -> Result<Value> {
    if vm.runtime().raw_args_list.is_none() {
        vm.runtime_mut().raw_args_list = list_of(vm, &vm.runtime().raw_args)?;
    }
    Ok(vm.runtime().raw_args_list.clone())
}

/// Scripts rely on `gccount` starting at 2, for both lists, and a bare prompt shows 1.
pub fn set_arguments(vm: &mut Vm, args: &[String], raw: &[String]) -> Result<()> {
    let list = list_of(vm, args)?;
    let runtime = vm.runtime_mut();
    runtime.args = list;
    runtime.unread_args.clear();
    runtime.raw_args = raw.to_vec();
    runtime.raw_args_list = Value::NONE;
    if args.is_empty() { Ok(()) } else { raw_args(vm).map(drop) }
}
