//! Words, host state, calls both ways, errors and streams.

use crate::{assert_fails, failure, tiers, value_of};
use angort::{Context, Error, ErrorKind, Interpreter, Result, Symbol, Value};
use angort_testkit::Captured;

#[test]
fn closures_convert_their_arguments_and_results() {
    for mut angort in tiers::<()>() {
        let mut words = angort.library("user");
        words.word("label", "", |name: &str, n: u8, unit: Option<Symbol>| {
            format!("{name}={n}{}", unit.map_or(String::new(), |unit| unit.0))
        });
        words.word("ends", "", |items: Vec<i64>| (items.first().copied(), items.last().copied()));
        words.word("huge", "", || u64::MAX);
        assert_eq!(
            value_of::<String>(&mut angort, "'v' 12 `V label `i 3 none label +"),
            "v=12Vi=3"
        );
        assert_eq!(value_of::<i64>(&mut angort, "[9,5,2] ends -"), 7);
        assert_fails(angort.run("'v' 256 none label"), "'label' wanted a number from 0 to 255");
        assert_fails(angort.run("[1,'x'] ends"), "ex$badparam: 'ends' wanted a number");
        assert_fails(angort.eval::<()>("1 label"), "wanted 3 values from the stack");
        assert_fails(angort.run("huge"), "ex$outofrange");
        assert_fails(angort.eval::<i32>("'text'"), "wanted a number");
    }
}

#[test]
fn words_have_namespaces_and_help() {
    for mut angort in tiers::<()>() {
        let output = Captured::default();
        angort.set_output(output.clone());
        let mut arm = angort.library("arm");
        arm.word("reach", "(-- mm) how far it goes", || 850);
        arm.constant("joints", "", 6).unwrap();
        assert_fails(angort.run("reach"), "unknown word 'reach'");
        angort.run("arm$reach .\n`arm nspace import\njoints .\n??reach").unwrap();
        assert_eq!(output.text(), "850\n6\nreach: (-- mm) how far it goes\n");
        assert_fails(angort.run("7 !joints"), "ex$setconst");
    }
}

struct Borrowing<'a> {
    speeds: &'a mut [i32],
    log: &'a mut Vec<String>,
}

#[test]
fn host_state_need_not_be_static() {
    for jit in crate::TIERS {
        let (mut speeds, mut log) = ([0; 3], Vec::new());
        let mut angort = angort::Options::new().jit(*jit).build::<Borrowing>();
        let mut words = angort.library("user");
        words.word("note", "", |host: &mut Borrowing, text: String| host.log.push(text));
        words.property(
            "drive",
            "",
            |host: &mut Borrowing, wheel: usize| host.speeds[wheel],
            |host: &mut Borrowing, speed: i32, wheel: usize| host.speeds[wheel] = speed,
        );
        let mut host = Borrowing { speeds: &mut speeds, log: &mut log };
        angort.with(&mut host).run("3 each {i 10 * i !drive} 'is ' 2 ?drive + note").unwrap();
        drop(angort);
        assert_eq!((speeds, log), ([0, 10, 20], vec!["is 20".to_owned()]));
    }
}

#[test]
fn each_session_can_lend_different_unsized_state() {
    for mut angort in tiers::<[i64]>() {
        angort.library("user").word("bump", "", |cells: &mut [i64]| cells[0] += 1);
        angort.with(&mut [0][..]).run(":work 3000 each {bump} ;").unwrap();
        for start in [0, 500] {
            let mut cells = vec![start];
            angort.with(&mut cells).call::<()>("work", ()).unwrap();
            assert_eq!(cells, [start + 3000]);
        }
    }
}

#[test]
fn hot_loops_call_words_that_call_back() {
    for mut angort in tiers::<i64>() {
        let mut words = angort.library("user");
        words.word("count", "", |calls: &mut i64| *calls += 1);
        words.word("via", "", |cx: &mut Context, n: i64, f: Value| cx.call::<i64>(&f, (n, 2)));
        words.word("holding", "", |_: &mut i64, cx: &mut Context, f: Value| cx.call::<()>(&f, ()));
        let mut calls = 0;
        let mut session = angort.with(&mut calls);
        let script = ":f |:sum| 0l !sum 30000 each {i (count * ?sum + dup !sum) via drop} ?sum ; f";
        assert_eq!(session.eval::<i64>(script).unwrap(), 29_999 * 30_000);
        let catching = "0 3000 each {try i (drop `odd throw) via catch:odd drop + endtry}";
        assert_eq!(session.eval::<i64>(catching).unwrap(), 2_999 * 1_500);
        assert_fails(session.run("(count) holding"), "ex$notready");
        assert_fails(session.run(":deep drop ?deep via ; 1 1 deep"), "ex$stackoverflow");
        session.run("count").unwrap();
        assert_eq!(calls, 30_001);
    }
}

#[test]
fn the_host_calls_words_and_closures() {
    for mut angort in tiers::<()>() {
        angort.run(":counter |n:| (?n + dup !n) ; 'mine'").unwrap();
        let counter: Value = angort.call("counter", 100).unwrap();
        let mut add = |n: i32| angort.with(&mut ()).call_value::<i32>(&counter, n).unwrap();
        assert_eq!((0..3000).map(|_| add(1)).last(), Some(3100));
        assert_eq!(angort.call::<f64>("math$sqrt", 9).unwrap(), 3.0);
        assert_fails(angort.call::<()>("countr", ()), "nothing is called 'countr'");
        assert_fails(angort.call::<()>("counter", ()), "ex$stackunderflow");
        assert_eq!(angort.stack().pop::<String>().unwrap(), "mine");
        assert_eq!(angort.stack().depth(), 0);
    }
}

#[test]
fn a_value_outlives_its_interpreter() {
    let mut first = Interpreter::new();
    let list: angort::List = value_of(&mut first, "[1,2]");
    drop(first);
    assert_eq!(list.get(1).unwrap().as_i64(), Some(2));
}

#[test]
fn a_panic_in_a_word_is_an_exception() {
    for mut angort in tiers::<i32>() {
        let mut words = angort.library("user");
        words.word("risky", "", |calls: &mut i32, n: i32| {
            *calls += 1;
            assert!(n != 2999, "wheel {n} fell off");
        });
        words.stack_word("boom", "", |_| panic!("bang"));
        let mut calls = 0;
        let mut session = angort.with(&mut calls);
        assert_eq!(
            failure(session.run(":f 4000 each {i risky} ;\nf")),
            "ex$panic: 'risky' panicked: wheel 2999 fell off"
        );
        let caught = "try [% `toString (boom)] . catch:ex$panic drop endtry";
        assert_eq!(session.eval::<String>(caught).unwrap(), "'boom' panicked: bang");
        assert_eq!(session.eval::<i32>("1 risky 6 7 *").unwrap(), 42);
        assert_eq!(calls, 3001);
    }
}

#[test]
fn errors_have_a_type_a_place_and_a_trace() {
    for mut angort in tiers::<()>() {
        let stall =
            || -> Result<()> { Err(Error::new("stall", "it stalled").with_help("reverse")) };
        angort.library("user").word("push_on", "", stall);
        let source = ":go\n  'é' push_on ;\ngo";
        let error = angort.with(&mut ()).run_named("plan.ang", source).unwrap_err();
        assert_eq!((error.kind(), error.exception()), (ErrorKind::Exception, Some("stall")));
        assert_eq!(error.to_string(), "plan.ang:2:7: it stalled");
        assert_eq!(error.location().unwrap().text, "push_on");
        let trace: Vec<_> = error.trace().map(|call| (call.word, call.location.line)).collect();
        assert_eq!(trace, [(Some("go".into()), 2), (None, 3)]);
        assert!(error.report(false).contains("help: reverse"));
        assert_eq!(value_of::<String>(&mut angort, "try go catch:stall drop endtry"), "it stalled");
        assert_eq!(angort.run("quit").unwrap_err().kind(), ErrorKind::Exit(0));
        let _: Box<dyn std::error::Error + Send + Sync> = error.into();
    }
}

#[test]
fn the_host_supplies_the_streams() {
    for mut angort in tiers::<()>() {
        let (output, errors) = (Captured::default(), Captured::default());
        angort.set_output(output.clone());
        angort.set_error_output(errors.clone());
        angort.set_input(&b"one\r\ntwo"[..]);
        assert_fails(angort.run("read p read errp read p 1 0 /"), "ex$divzero");
        assert_eq!((output.text(), errors.text()), ("oneNONE".into(), "two".into()));
    }
}

#[test]
#[cfg(feature = "repl")]
fn the_prompt_knows_the_hosts_words() {
    for mut angort in tiers::<i32>() {
        let output = Captured::default();
        angort.set_output(output.clone());
        angort.set_input(&b"??go\n:twice\ngo go ;\ntwice\n"[..]);
        angort.library("user").word("go", "(--) one step", |steps: &mut i32| *steps += 1);
        let mut steps = 0;
        let mut session = angort.with(&mut steps);
        session.start("first", "go");
        angort::Prompt::new().banner("only for terminals").run(&mut session).unwrap();
        assert_eq!((steps, output.text()), (3, "go: (--) one step\n".into()));
    }
}

#[test]
fn a_line_end_may_arrive_in_two_pieces() {
    let mut angort = Interpreter::new();
    angort.set_input(std::io::BufReader::with_capacity(1, &b"a\r\nb\rc\n\r\nd"[..]));
    let lines: Vec<Option<String>> = value_of(&mut angort, "[] 6 each {read,}");
    let wanted = [Some("a"), Some("b"), Some("c"), Some(""), Some("d"), None];
    assert_eq!(lines.iter().map(Option::as_deref).collect::<Vec<_>>(), wanted);
}
