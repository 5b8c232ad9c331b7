//! The safe interface cannot be used to break what the unsafe code relies on.

use angort_engine::code::{Body, Builder, Builtin, Catch, MAX_INPUTS, Op, Primitive, Role};
use angort_engine::vm::{Fiber, Host, Language, Vm};
use angort_engine::{Error, Fault, Result, Tag, Value};
use std::panic::{AssertUnwindSafe, catch_unwind};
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

fn machine() -> Box<Vm> {
    Vm::new(&Bare, ())
}

fn function(vm: &Vm, write: impl FnOnce(&mut Builder)) -> Value {
    let mut code = Builder::new(vm.heap(), Role::TopLevel);
    write(&mut code);
    code.finish().unwrap()
}

fn fixed(inputs: usize, run: impl Fn(&mut Vm, &[Value]) -> Result<Value> + 'static) -> Op {
    let body = Body::Fixed { inputs, has_output: true, run: Box::new(run) };
    Op::Builtin(Rc::new(Builtin { name: "word".into(), body, recipe: None }))
}

#[track_caller]
fn assert_refused(rule: &str, write: impl FnOnce(&mut Builder)) {
    let vm = machine();
    let panic = catch_unwind(AssertUnwindSafe(|| function(&vm, write))).unwrap_err();
    let message = panic.downcast_ref::<String>().unwrap();
    assert!(message.ends_with(rule), "{message}");
}

#[test]
fn an_update_cannot_skip_the_return() {
    assert_refused("a store follows an update", |code| code.emit(Op::Update));
}

#[test]
fn no_loop_escapes_the_fuel() {
    assert_refused("only a repeat goes back", |code| {
        let start = code.label();
        code.emit_all([Op::Label(start), Op::Dup, Op::Branch { when: true, to: start }]);
    });
    assert_refused("only a repeat goes back", |code| {
        let start = code.label();
        let catch = Catch::Exceptions(vec![(None, start)]);
        code.emit_all([Op::Label(start), Op::Try, Op::Dup, Op::EndTry(catch)]);
    });
    assert_refused("a repeat goes back", |code| {
        let end = code.label();
        code.emit_all([Op::Repeat(end), Op::Label(end)]);
    });
}

#[test]
fn operands_are_what_machine_code_takes_them_for() {
    assert_refused("a conversion is to a number", |code| {
        code.emit(Op::Apply(Primitive::Convert(Tag::LIST)));
    });
    assert_refused("a word has few inputs", |code| {
        code.emit(fixed(MAX_INPUTS + 1, |_, _| Ok(Value::NONE)));
    });
    assert_refused("a constant is not a gap", |code| {
        code.emit(Op::Const(Value::scalar(Tag::GAP, 0)));
    });
}

#[test]
fn a_machine_takes_nothing_of_another() {
    let (owner, mut other) = (machine(), machine());
    assert_refused("a constant is in the function's own heap", |code| {
        code.emit(Op::Const(owner.heap().list().into()));
    });
    let error = other.call(&function(&owner, |_| {})).unwrap_err();
    assert_eq!(error.message, "this function belongs to another interpreter");
    assert!(catch_unwind(AssertUnwindSafe(|| other.swap_fiber(&mut Fiber::new(&owner)))).is_err());
}

#[test]
fn a_fixed_word_cannot_change_the_stack() {
    let mut vm = machine();
    let pushes = fixed(0, |vm, _| vm.push_checked(Value::int(1)).map(|()| Value::NONE));
    let function = function(&vm, |code| code.emit(pushes));
    assert!(vm.call(&function).unwrap_err().message.contains("changed the stack"));
}

#[test]
fn a_loan_ends_even_if_the_machine_has_moved() {
    struct Answer;
    impl Host for Answer {
        fn call(&mut self, _: usize, _: &mut Vm, _: &[Value]) -> Result<Value> {
            Ok(Value::int(42))
        }
    }
    let (mut lent_to, mut elsewhere) = (machine(), machine());
    lent_to.loan().lend(&mut Answer, || {
        std::mem::swap(&mut *lent_to, &mut *elsewhere);
        assert_eq!(elsewhere.call_host(0, &[]).unwrap().as_integer(), Some(42));
    });
    assert!(elsewhere.call_host(0, &[]).is_err() && lent_to.call_host(0, &[]).is_err());
}
