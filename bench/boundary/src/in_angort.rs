use crate::{Case, Counter, Run, TEXT};
use angort::{HostType, Jit, Options, Value};

impl HostType for Counter {
    const NAME: &str = "counter";
}

pub fn prepare(case: Case, jit: Jit) -> Run {
    let mut angort = Options::new().jit(jit).build::<i64>();
    let mut words = angort.library("user");
    words.word("add", "", |a: i64, b: i64| a + b);
    words.word("tally", "", |total: &mut i64, n: i64| *total += n);
    words.word("measure", "", |text: &str| text.len() as i64);
    words.word("counter", "", Counter::default);
    words.word("count", "", |counter: &mut Counter, n: i64| counter.add(n));
    let source = match case {
        Case::HostAdds => "(|n,text:sum| 0l !sum ?n each {?sum i add !sum} ?sum)",
        Case::HostKeepsState => "(|n,text:| ?n each {i tally} 0)",
        Case::HostTakesText => "(|n,text:sum| 0l !sum ?n each {?sum ?text measure + !sum} ?sum)",
        Case::HostTakesObject => "(|n,text:c,sum| counter !c ?n each {?c i count !sum} ?sum)",
        Case::ScriptAdds => "(|a,b:| ?a ?b +)",
        Case::ScriptTakesText => "(|sum,text:| ?sum ?text len +)",
    };
    let function: Value = angort.with(&mut 0).eval(source).unwrap();
    Box::new(move |calls| {
        let mut total = 0;
        let mut session = angort.with(&mut total);
        let result: i64 = match case {
            Case::ScriptAdds => {
                (0..calls).fold(0, |sum, i| session.call_value(&function, (sum, i)).unwrap())
            }
            Case::ScriptTakesText => {
                (0..calls).fold(0, |sum, _| session.call_value(&function, (sum, TEXT)).unwrap())
            }
            _ => session.call_value(&function, (calls, TEXT)).unwrap(),
        };
        result + total
    })
}
