//! Words that call a function for each item. They are written out as loops where they are used.

use crate::host::steps::step;
use crate::runtime::exceptions::bad_argument;
use crate::{Context, Library};
use angort_engine::code::{Builder, Callback, Op, Primitive, Var};
use angort_engine::{Result, Tag, Value};

pub fn declare(lib: &mut Library) {
    lib.inline("map", "(iterable function -- list) The function's result for each item.", map)
        .example("[1,2,3] (10 *) map show .", "[10,20,30]");
    lib.inline(
        "filter",
        "(iterable function -- list) The items for which the function is true.",
        |code| filter(code, false),
    )
    .example("1 7 range (2 %) filter show .", "[1,3,5]");
    let help =
        "(iterable function -- others matches) As filter, with a list of the other items beneath.";
    lib.inline("filter2", help, |code| filter(code, true))
        .example("1 5 range (2 %) filter2 show . show .", "[1,3]\n[2,4]");
    let help =
        "(start iterable function -- result) Combines the result so far with each item in turn.";
    lib.inline("reduce", help, reduce).example("0 [1,2,3] (+) reduce .", "6");
    lib.inline(
        "all",
        "(iterable function -- bool) Whether the function is true for every item.",
        |code| search(code, false),
    )
    .example("[2,4] (0 >) all .", "1");
    lib.inline(
        "any",
        "(iterable function -- bool) Whether the function is true for some item.",
        |code| search(code, true),
    )
    .example("[2,4] (2 %) any .", "0");
    let help = "(a b function -- list) The function's result for each pair of items, until either runs out.";
    lib.inline("zipWith", help, zip).example("[1,2,3] [10,20] (+) zipWith show .", "[11,22]");
}

/// Takes the word's function argument.
pub fn callback(code: &mut Builder) -> Callback {
    code.callback(|code| {
        let is_function = code.label();
        code.emit_all([
            Op::Dup,
            Op::Apply(Primitive::Is(Tag::FUNCTION)),
            Op::Branch { when: true, to: is_function },
        ]);
        let refuse = |cx: &mut Context, value: &Value| -> Result<Value> {
            Err(bad_argument(cx.vm, "a function on top", value))
        };
        code.emit_all([step("refuse", refuse), Op::Label(is_function)]);
    })
}

/// Pushes a new list. It is kept in a variable too, in case the function leaves things above it.
fn new_result(code: &mut Builder) -> Var {
    code.emit(Op::Apply(Primitive::NewList(0)));
    let list = code.stash();
    code.emit(Op::Get(list));
    list
}

fn add_to(code: &mut Builder, list: Var) {
    code.emit_all([Op::Get(list), Op::Apply(Primitive::Push)]);
}

fn map(code: &mut Builder) {
    let function = callback(code);
    let items = code.start_hidden_loop();
    let results = new_result(code);
    let leftovers = code.for_each(items, |code, _| {
        code.emit(Op::Item(items));
        let leftovers = code.invoke(function);
        add_to(code, results);
        leftovers
    });
    code.clear(leftovers.into_iter().chain([results]));
}

fn filter(code: &mut Builder, keeps_others: bool) {
    let function = callback(code);
    let items = code.start_hidden_loop();
    let others = keeps_others.then(|| new_result(code));
    let matches = new_result(code);
    let leftovers = code.for_each(items, |code, _| {
        let (rejected, next) = (code.label(), code.label());
        code.emit(Op::Item(items));
        let leftovers = code.invoke(function);
        code.emit_all([Op::Branch { when: false, to: rejected }, Op::Item(items)]);
        add_to(code, matches);
        if let Some(others) = others {
            code.emit_all([Op::Jump(next), Op::Label(rejected), Op::Item(items)]);
            add_to(code, others);
        } else {
            code.emit(Op::Label(rejected));
        }
        code.emit(Op::Label(next));
        leftovers
    });
    code.clear(leftovers.into_iter().chain(others).chain([matches]));
}

fn reduce(code: &mut Builder) {
    let function = callback(code);
    let items = code.start_hidden_loop();
    let leftovers = code.for_each(items, |code, _| {
        code.emit(Op::Item(items));
        code.invoke(function)
    });
    code.clear(leftovers);
}

/// Stops at the first item for which the function's truth is `wanted`, and then gives that.
fn search(code: &mut Builder, wanted: bool) {
    let function = callback(code);
    let items = code.start_hidden_loop();
    code.emit(Op::Const(Value::flag(!wanted)));
    let answer = code.stash();
    let leftovers = code.for_each(items, |code, done| {
        let next = code.label();
        code.emit(Op::Item(items));
        let leftovers = code.invoke(function);
        code.emit_all([
            Op::Branch { when: !wanted, to: next },
            Op::Const(Value::flag(wanted)),
            Op::Set(answer),
        ]);
        code.emit_all([Op::Jump(done), Op::Label(next)]);
        leftovers
    });
    code.clear(leftovers);
    code.emit(Op::Get(answer));
}

fn zip(code: &mut Builder) {
    let function = callback(code);
    let seconds = code.start_hidden_loop();
    let firsts = code.start_hidden_loop();
    let results = new_result(code);
    let leftovers = code.for_each(firsts, |code, done| {
        code.emit_all([Op::Next { id: seconds, done }, Op::Item(firsts), Op::Item(seconds)]);
        let leftovers = code.invoke(function);
        add_to(code, results);
        leftovers
    });
    code.emit(Op::EndLoop(seconds));
    code.clear(leftovers.into_iter().chain([results]));
}
