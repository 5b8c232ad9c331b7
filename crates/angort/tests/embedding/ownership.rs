//! Every way in which a value can enter an interpreter refuses another interpreter's object. A
//! function that got through would run on a machine that its code was not made for.

use crate::{assert_fails, value_of};
use angort::{
    Context, Error, FromValue, Hash, HostType, Interpreter, IntoValue, List, Operator, Result,
    Snapshot, Stack, Value,
};

const REFUSAL: &str = "ex$badparam: this value belongs to another interpreter";

/// A function, a string, a list and a hash, whose interpreter has gone.
fn foreign_objects() -> Vec<Value> {
    value_of(&mut Interpreter::new(), "[(1), 'te' 'xt' +, [(1)], [%]]")
}

fn foreign_function() -> Value {
    foreign_objects().remove(0)
}

/// It lasts long enough to stand in for any context.
fn lasting_interpreter() -> &'static mut Interpreter {
    Box::leak(Box::default())
}

/// A host's own conversion, which makes no check.
struct Unchecked(Value);

impl IntoValue for Unchecked {
    fn into_value(self, _: &mut Context) -> Result<Value> {
        Ok(self.0)
    }
}

/// Gives what it holds from every method that can give a value.
struct Holder(Value);

impl HostType for Holder {
    const NAME: &str = "holder";

    fn operate(_: Operator, operands: &[Value], _: &mut Context) -> Result<Option<Value>> {
        Ok(operands[0].borrow::<Holder>().map(|holder| holder.0.clone()))
    }

    fn is_iterable(&self) -> bool {
        true
    }

    fn item(&mut self, index: usize, _: &mut Context) -> Result<Option<Value>> {
        Ok((index == 0).then(|| self.0.clone()))
    }

    fn get(&self, _: &Value, _: &mut Context) -> Result<Option<Value>> {
        Ok(Some(self.0.clone()))
    }

    fn copy(&self, copy_of: &mut dyn FnMut(&List) -> List) -> Option<Holder> {
        Some(Holder(copy_of(&self.0.as_list()?).into()))
    }

    fn trace(&self, visit: &mut dyn FnMut(&Value)) {
        visit(&self.0);
    }

    fn clear(&mut self) {
        self.0 = Value::NONE;
    }
}

fn with_holder(held: Value) -> Interpreter {
    let mut angort = Interpreter::new();
    angort.context().set_global("Holder", Holder(held)).unwrap();
    angort
}

#[test]
fn a_host_objects_copy_takes_no_foreign_list() {
    let mut angort = with_holder(value_of(&mut Interpreter::new(), "[(1)]"));
    for source in ["?Holder clone", "?Holder deepclone", "[?Holder] deepclone"] {
        assert_fails(angort.run(source), REFUSAL);
    }
}

#[test]
fn a_host_objects_methods_give_nothing_foreign() {
    for foreign in foreign_objects() {
        let mut angort = with_holder(foreign);
        for source in ["1 +", "neg", "1 <", "?`key", "each {}", "mkiter", "() map"] {
            assert_fails(angort.run(&format!("?Holder {source}")), REFUSAL);
        }
    }
}

#[test]
fn the_collector_leaves_a_foreign_object_alone() {
    let mut owner = Interpreter::new();
    let cycle: Value = value_of(&mut owner, "[] dup dup push");
    let mut angort = with_holder(cycle.clone());
    angort.run("[?Holder] dup push none !Holder gc").unwrap();
    assert_eq!(cycle.as_list().unwrap().len(), 1);
}

#[test]
fn no_conversion_gives_a_foreign_object() {
    for foreign in foreign_objects() {
        let mut angort = Interpreter::new();
        let unchecked = || Unchecked(foreign.clone());
        assert_fails(angort.context().value(&foreign), REFUSAL);
        assert_fails(angort.context().value(unchecked()), REFUSAL);
        assert_fails(angort.context().value(Some(unchecked())), REFUSAL);
        assert_fails(angort.context().value(vec![unchecked()]), REFUSAL);
        assert_fails(angort.context().set_global("G", unchecked()), REFUSAL);
        assert_fails(angort.stack().push(unchecked()), REFUSAL);
        assert_fails(angort.library("user").constant("c", "", unchecked()), REFUSAL);
        assert_fails(angort.call::<()>("type", unchecked()), REFUSAL);
        assert_fails(angort.call::<()>("type", (unchecked(), 1)), REFUSAL);
        assert_fails(angort.call::<()>("type", (1, unchecked())), REFUSAL);
        assert_eq!(angort.stack().depth(), 0);
    }
}

#[test]
fn no_word_gives_a_foreign_object() {
    let unchecked = || Unchecked(foreign_function());
    let mut angort = Interpreter::<u8>::for_host();
    let mut words = angort.library("user");
    words.word("plain", "", foreign_function);
    words.word("converted", "", unchecked);
    words.word("hosted", "", move |_: &mut u8| unchecked());
    words.word("first", "", move || (unchecked(), 1));
    words.word("fallible", "", move || Ok::<_, Error>(unchecked()));
    words.stack_word("pushed", "", move |stack| stack.push(unchecked()));
    words.property("setting", "", unchecked, |_: Value| ());
    for source in ["plain", "converted", "hosted", "first", "fallible", "pushed", "?setting"] {
        assert_fails(angort.with(&mut 0).run(source), REFUSAL);
    }
}

#[test]
fn collections_take_nothing_foreign() {
    let mut angort = Interpreter::new();
    let (list, hash) = (angort.context().list(), angort.context().hash());
    for foreign in foreign_objects() {
        assert_fails(list.push(foreign.clone()), REFUSAL);
        assert_fails(list.set(0, foreign.clone()), REFUSAL);
        assert_fails(hash.set(&1.into(), foreign.clone()), REFUSAL);
        assert_fails(hash.set(&foreign, 1.into()), REFUSAL);
    }
}

#[test]
fn a_foreign_key_is_only_read() {
    let (mut one, mut other) = (Interpreter::new(), Interpreter::new());
    let source = "[%] 40 each {'key' i + i ,}";
    let hashes: [Hash; 2] = [value_of(&mut one, source), value_of(&mut other, source)];
    let key: Value = value_of(&mut one, "'key' 7 +");
    for hash in hashes.iter().rev() {
        assert_eq!(hash.get(&key).and_then(|value| value.as_i64()), Some(7));
    }
}

#[test]
fn no_foreign_function_is_called() {
    let mut angort = Interpreter::new();
    assert_fails(angort.context().call::<()>(&foreign_function(), ()), REFUSAL);
    assert_fails(angort.with(&mut ()).call_value::<()>(&foreign_function(), ()), REFUSAL);

    // The symbol has the same number in both.
    angort.run("`toString drop").unwrap();
    let hash: Value = value_of(&mut Interpreter::new(), "[% `toString (drop 'ran')]");
    assert_fails(angort.context().to_text(&hash), REFUSAL);
}

#[test]
fn a_foreign_host_object_is_not_lent_the_machine() {
    let holder: Value = value_of(&mut with_holder(1.into()), "?Holder");
    assert_fails(Interpreter::new().context().items(&holder), REFUSAL);
}

#[test]
fn a_word_that_needs_one_hosts_state_does_not_run_for_another() {
    let mut owner = Interpreter::<u8>::for_host();
    owner.library("user").word("bump", "", |count: &mut u8| *count += 1);
    let bump: Value = owner.context().global("bump").unwrap();
    let mut other = Interpreter::<String>::for_host();
    other.library("user").word("grow", "", |text: &mut String| text.push('!'));
    assert_fails(other.with(&mut String::new()).call_value::<()>(&bump, ()), REFUSAL);
    let snapshot = Snapshot::take(&owner.context(), &bump, |_| None).unwrap();
    assert_fails(snapshot.restore(&mut other.context()), "ex$notfound");
}

#[test]
fn a_snapshot_neither_takes_nor_restores_a_foreign_object() {
    let mut angort = with_holder(Value::NONE);
    let holder: Value = value_of(&mut angort, "?Holder");
    let mut cx = angort.context();
    assert_fails(Snapshot::take(&cx, &foreign_function(), |_| None), REFUSAL);

    let foreign_list = Interpreter::new().context().list();
    let taken = Snapshot::take(&cx, &holder, |_| {
        Some((foreign_list.clone(), Box::new(|_, _| Ok(Value::NONE))))
    });
    assert_fails(taken, "ex$notsup");

    let taken = Snapshot::take(&cx, &holder, |_| {
        Some((cx.list(), Box::new(|_, _| Ok(foreign_function()))))
    });
    assert_fails(taken.unwrap().restore(&mut cx), REFUSAL);
}

#[test]
fn a_foreign_error_does_not_bring_back_other_data() {
    let error = Interpreter::new().run("'theirs' `late throw").unwrap_err();
    let mut angort = Interpreter::new();
    angort.library("user").word("relay", "", move || Err::<(), _>(error.clone()));
    angort.run("try 'ours' `early throw catchall drop drop endtry").unwrap();
    assert_eq!(value_of::<String>(&mut angort, "try relay catch:late drop endtry"), "theirs");
}

/// Puts another interpreter in the place of the context that it is lent.
struct Replacer;

impl IntoValue for Replacer {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        *cx = lasting_interpreter().context();
        Ok(1.into())
    }
}

impl FromValue for Replacer {
    fn from_value(_: &Value, cx: &mut Context) -> Result<Replacer> {
        *cx = lasting_interpreter().context();
        Ok(Replacer)
    }
}

#[test]
fn a_word_cannot_change_whose_result_it_gives() {
    let mut angort = Interpreter::new();
    angort.library("user").word("replace", "", |cx: &mut Context| {
        *cx = lasting_interpreter().context();
        cx.list()
    });
    assert_fails(angort.run("replace"), REFUSAL);
}

#[test]
fn a_conversion_cannot_move_a_call_to_another_interpreter() {
    let mut angort = Interpreter::new();
    let function: Value = value_of(&mut angort, "(drop 'Mark' getglobal)");
    let mut cx = angort.context();
    cx.set_global("Mark", 7).unwrap();
    cx.get::<Replacer>(&function).unwrap();
    assert_eq!(cx.call::<i32>(&function, Replacer).unwrap(), 7);
}

/// Its arguments and its caller's values may be in registers.
#[test]
fn a_typed_word_cannot_get_at_the_stack() {
    let mut angort = Interpreter::new();
    angort.library("user").word("steal", "", |cx: &mut Context| {
        let mut stack: Stack = lasting_interpreter().stack();
        std::mem::swap(&mut *stack, cx);
        assert_fails(stack.push(2), "ex$notsup");
        assert_fails(stack.pop::<i32>(), "ex$notsup");
    });
    assert_eq!(value_of::<i32>(&mut angort, "1 steal"), 1);
}
