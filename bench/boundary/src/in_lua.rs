use crate::{Case, Counter, Run, TEXT};
use mlua::{BorrowedStr, Function, Lua, UserData, UserDataMethods};
use std::cell::Cell;
use std::rc::Rc;

impl UserData for Counter {
    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_method_mut("count", |_, counter, n: i64| Ok(counter.add(n)));
    }
}

pub fn prepare(case: Case) -> Run {
    let (lua, total) = (Lua::new(), Rc::new(Cell::new(0)));
    let shared = total.clone();
    let tally = move |_: &Lua, n: i64| {
        shared.set(shared.get() + n);
        Ok(())
    };
    let host_function = match case {
        Case::HostKeepsState => lua.create_function(tally),
        Case::HostTakesText => lua.create_function(|_, text: BorrowedStr| Ok(text.len())),
        Case::HostTakesObject => lua.create_function(|_, ()| Ok(Counter::default())),
        _ => lua.create_function(|_, (a, b): (i64, i64)| Ok(a + b)),
    };
    let body = match case {
        Case::HostAdds => "(n) local sum = 0 for i = 0, n-1 do sum = host(sum, i) end return sum",
        Case::HostKeepsState => "(n) for i = 0, n-1 do host(i) end return 0",
        Case::HostTakesText => {
            "(n, text) local sum = 0 for i = 0, n-1 do sum = sum + host(text) end return sum"
        }
        Case::HostTakesObject => {
            "(n) local c, sum = host() for i = 0, n-1 do sum = c:count(i) end return sum"
        }
        Case::ScriptAdds => "(a, b) return a + b",
        Case::ScriptTakesText => "(sum, text) return sum + #text",
    };
    // A local is Lua's fastest way to reach the function.
    let chunk = lua.load(format!("local host = ... return function {body} end"));
    let function: Function = chunk.call(host_function.unwrap()).unwrap();
    Box::new(move |calls| {
        let _kept_alive = &lua;
        let result: i64 = match case {
            Case::ScriptAdds => (0..calls).fold(0, |sum, i| function.call((sum, i)).unwrap()),
            Case::ScriptTakesText => {
                (0..calls).fold(0, |sum, _| function.call((sum, TEXT)).unwrap())
            }
            _ => function.call((calls, TEXT)).unwrap(),
        };
        result + total.take()
    })
}
