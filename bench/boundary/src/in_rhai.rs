use crate::{Case, Counter, Run, TEXT};
use rhai::{CallFnOptions, Dynamic, Engine, Scope};
use std::cell::Cell;
use std::rc::Rc;

pub fn prepare(case: Case) -> Run {
    let (mut engine, total) = (Engine::new(), Rc::new(Cell::new(0)));
    let shared = total.clone();
    engine.register_fn("add", |a: i64, b: i64| a + b);
    engine.register_fn("tally", move |n: i64| shared.set(shared.get() + n));
    engine.register_fn("measure", |text: &str| text.len() as i64);
    engine.register_fn("counter", Counter::default);
    engine.register_fn("count", Counter::add);
    let source = match case {
        Case::HostAdds => "fn f(n, text) { let sum = 0; for i in 0..n { sum = add(sum, i); } sum }",
        Case::HostKeepsState => "fn f(n, text) { for i in 0..n { tally(i); } 0 }",
        Case::HostTakesText => {
            "fn f(n, text) { let sum = 0; for i in 0..n { sum += measure(text); } sum }"
        }
        Case::HostTakesObject => {
            "fn f(n, text) { let c = counter(); let sum = 0; for i in 0..n { sum = c.count(i); } sum }"
        }
        Case::ScriptAdds => "fn f(a, b) { a + b }",
        Case::ScriptTakesText => "fn f(sum, text) { sum + text.len() }",
    };
    let script = engine.compile(source).unwrap();
    Box::new(move |calls| {
        let mut scope = Scope::new();
        let mut call = |a: i64, b: Dynamic| -> i64 {
            let options = CallFnOptions::new().eval_ast(false);
            engine.call_fn_with_options(options, &mut scope, &script, "f", (a, b)).unwrap()
        };
        let result = match case {
            Case::ScriptAdds => (0..calls).fold(0, |sum, i| call(sum, i.into())),
            Case::ScriptTakesText => (0..calls).fold(0, |sum, _| call(sum, TEXT.into())),
            _ => call(calls, TEXT.into()),
        };
        result + total.take()
    })
}
