//! The packages `ffi` and `libc`.
//!
//! Nothing can check a C library or a signature, so the script vouches for both. A sandbox lacks
//! these words.
#![allow(unsafe_code)]

mod native;
mod signature;

use super::{definitions, fixed, open, reading};
use crate::runtime::code::{Body, Instr};
use crate::runtime::dictionary::known;
use crate::runtime::reader::Compiler;
use crate::runtime::{buffers, fail, literals, values, wanted};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use signature::Signature;
use std::sync::Arc;

struct Library {
    name: String,
    library: native::Library,
}

struct Procedure {
    name: String,
    function: native::Function,
    signature: Signature,
}

words! {
    ": extlib:" "s \"name\" --" "Loads a C library, by its file's name or path, as a constant."
        "LIBC name extlib: C  C class . ==> #DynLib" => reading(name_library);
    ": extwlib:" "s \"name\" --" "The same as `extlib:`, since 64-bit systems have one calling convention."
        "LIBC name extwlib: C  C class . ==> #DynLib" => reading(name_library);
    ": extern:" "lib parameters result s \"name\" --" "Defines a function that calls the C function s. The parameters are a count, or an array of types."
        "LIBC 1 Integer \"strlen\" extern: length  \"abc\" length . ==> 3" => reading(name_procedure);
    "DynLib classMethod: new" "s DynLib -- lib" "Loads a C library."
        "LIBC name DynLib new class . ==> #DynLib" => fixed(2, |vm, a| load(vm, &buffers::text(vm, &a[0])?));
    "DynLib method: name" "lib -- s" "The name by which it was loaded."
        "LIBC name left( 3 ) . ==> lib" => fixed(1, |vm, a| vm.heap().text(&library(vm, &a[0])?.name));
    "DynProc classMethod: new" "lib parameters result s DynProc -- proc" "A C function as a runnable, described as for `extern:`."
        "LIBC 1 Integer \"abs\" DynProc new . ==> #abs" => fixed(5, |vm, a| find(vm, a));
    "DynProc method: name" "proc -- s" "Its name in the library."
        "LIBC 1 Integer \"abs\" DynProc new name . ==> abs"
        => fixed(1, |vm, a| vm.heap().text(&procedure(vm, &a[0])?.name));
    "DynProc method: perform" "... proc -- x" "Calls it. The worker waits until it returns."
        "-3 LIBC 1 Integer \"abs\" DynProc new perform . ==> 3" => open(perform);
    "DynProc method: compile" "proc --" "Compiles a call of it."
        ": now LIBC 1 Integer \"abs\" DynProc new compile ; immediate  : f now ; -3 f . ==> 3"
        => reading(|c| c.vm.stack.pop().and_then(|procedure| compile(c, &procedure)));
    "DynProc method: interpret" "... proc -- ..." "Compiles a call, or makes one, as `STATE` says."
        "-3 LIBC 1 Integer \"abs\" DynProc new interpret . ==> 3"
        => reading(|c| c.vm.stack.pop().and_then(|procedure| c.push(procedure)).and_then(|()| c.act(Instr::Call(known::PERFORM))));
}

pub mod standard {
    use super::*;

    const NAMES: [&str; 2] = if cfg!(target_vendor = "apple") {
        ["libSystem.B.dylib"; 2]
    } else if cfg!(target_env = "gnu") {
        ["libc.so.6", "libm.so.6"]
    } else {
        ["libc.so", "libm.so"]
    };

    words! {
        "const: LIBC" "-- lib" "The system's C library."
            "LIBC 1 Integer \"atoi\" extern: atoi  \"-12\" atoi . ==> -12" => Body::Constant(|vm| load(vm, NAMES[0]));
        "const: LIBM" "-- lib" "The system's C mathematics library."
            "LIBM [ Float ] Float \"cbrt\" extern: cbrt  8 cbrt . ==> 2" => Body::Constant(|vm| load(vm, NAMES[1]));
    }
}

fn c_name(name: &str) -> Result<&str> {
    if name.is_empty() || name.contains('\0') {
        return Err(fail(format!("{name:?} cannot be the name of a library or a C function")));
    }
    Ok(name)
}

fn load(vm: &Vm, name: &str) -> Result<Value> {
    let name = c_name(name)?;
    // SAFETY: the script vouches for the library.
    let library = unsafe { native::Library::open(name) }
        .map_err(|cause| fail(format!("cannot load the library '{name}': {cause}")))?;
    Ok(values::share(vm, known::DYNAMIC_LIBRARY, Arc::new(Library { name: name.into(), library })))
}

fn library<'a>(vm: &Vm, value: &'a Value) -> Result<&'a Library> {
    values::shared(value).ok_or_else(|| wanted(vm, "a library", value))
}

fn procedure<'a>(vm: &Vm, value: &'a Value) -> Result<&'a Procedure> {
    values::shared(value).ok_or_else(|| wanted(vm, "a C function", value))
}

/// `library parameters result name -- procedure`
fn find(vm: &Vm, args: &[Value]) -> Result<Value> {
    let library = library(vm, &args[0])?;
    let name = values::name(vm, &args[3])?;
    let signature = Signature::new(vm, &args[1], &args[2])?;
    let missing = || fail(format!("the library '{}' has no function '{name}'", library.name));
    let function = library.library.function(c_name(&name)?).ok_or_else(missing)?;
    let procedure = Arc::new(Procedure { name, function, signature });
    Ok(values::share(vm, known::DYNAMIC_PROCEDURE, procedure))
}

fn perform(vm: &mut Vm) -> Result<()> {
    let receiver = vm.stack.pop()?;
    let procedure = procedure(vm, &receiver)?;
    // SAFETY: the script vouches for the signature and the arguments.
    unsafe { procedure.signature.call(vm, &procedure.function) }.map_err(|mut error| {
        error.name_subject(&procedure.name);
        error
    })
}

fn compile(c: &mut Compiler, procedure: &Value) -> Result<()> {
    let push = literals::instr(c.vm, procedure)?;
    c.emit([push, Instr::Call(known::PERFORM)])
}

fn name_library(c: &mut Compiler) -> Result<()> {
    let name = c.name()?;
    let file = c.pop_name()?;
    let library = load(c.vm, &file)?;
    c.vm.stack.push(library);
    definitions::constant(c, name.text())
}

fn name_procedure(c: &mut Compiler) -> Result<()> {
    let name = c.name()?;
    c.vm.stack.require(4)?;
    let base = c.vm.stack.len() - 4;
    let procedure = find(c.vm, &c.vm.stack.values()[base..])?;
    c.vm.stack.truncate(base);
    definitions::function(c, name.text())?;
    compile(c, &procedure)?;
    definitions::end(c)
}
