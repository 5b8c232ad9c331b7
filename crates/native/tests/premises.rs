//! Machine code survives the words that the safe interface allows.

use angort_engine::code::{Body, Builder, Builtin, Op, Primitive, Role};
use angort_engine::vm::tiering::Policy;
use angort_engine::vm::{Budget, Language, Vm};
use angort_engine::{Error, Fault, Result, Value};
use std::rc::Rc;

struct Bare;

impl Language for Bare {
    fn apply(&self, _: &mut Vm, _: Primitive, _: &[Value]) -> Result<Value> {
        Err(Error::exception("type", "has no rule"))
    }

    fn exception_name(&self, _: Fault) -> &'static str {
        "fault"
    }

    fn signal_error(&self, _: i32) -> Error {
        Error::exception("signal", "")
    }

    fn brief(&self, _: &Vm, value: &Value) -> String {
        format!("{value:?}")
    }
}

/// Runs a word from machine code.
fn run(word: fn(&mut Vm, &[Value]) -> Result<Value>) -> Result<()> {
    let mut vm = Vm::new(&Bare, ());
    vm.set_native_tier(Some((Box::new(angort_native::Cranelift::default()), Policy::ALWAYS)));
    let body = Body::Fixed { inputs: 0, has_output: false, run: Box::new(word) };
    let mut code = Builder::new(vm.heap(), Role::TopLevel);
    code.emit(Op::Builtin(Rc::new(Builtin { name: "word".into(), body, recipe: None })));
    vm.start(code.finish()?)?;
    let result = vm.resume(&mut Budget::default()).map(drop);
    assert_eq!(vm.compiled_units(), 1);
    result
}

#[test]
fn a_fixed_word_cannot_change_the_stack() {
    let error = run(|vm, _| vm.push_checked(Value::int(1)).map(|()| Value::NONE)).unwrap_err();
    assert!(error.message.contains("changed the stack"), "{error}");
}

#[test]
#[should_panic(expected = "a word replaced the machine that runs it")]
fn a_word_cannot_replace_its_machine() {
    _ = run(|vm, _| {
        *vm = *Vm::new(&Bare, ());
        Ok(Value::NONE)
    });
}
