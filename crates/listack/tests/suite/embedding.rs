//! The interface for hosts.

use angort_listack::{Budget, Error, ErrorKind, Interpreter, Jit, Options, Progress};
use angort_testkit::Captured;
use std::time::Duration;

fn options() -> Options {
    Options::new().error_output(std::io::sink())
}

fn each_tier() -> [Interpreter; 3] {
    [Jit::Never, Jit::Always, Jit::Hasty].map(|jit| options().jit(jit).build())
}

#[test]
fn a_host_word_has_every_form_and_works_in_compiled_code() {
    for mut listack in each_tier() {
        listack.word("less", "(a b -- c) Subtracts.", |a: i64, b: i64| a - b).unwrap();
        listack
            .word("five", "", |a: i64, b: f64, c: bool, d: String, e: Vec<u8>| {
                (format!("{a}{b}{c}{d}"), e.len())
            })
            .unwrap();
        let forms = "7 less 2  less: 7 2  7 2 .less  less(7, 2) 4 enlist";
        assert_eq!(listack.eval::<Vec<i64>>(forms).unwrap(), [5; 4]);
        listack.run(&format!("def: 'forms' [] {{{forms}}}")).unwrap();
        assert_eq!(listack.call::<Vec<i64>>("forms", ()).unwrap(), [5; 4]);
        let scoped = "0 9 times {-1 |> five: a 0.5 true `x [1 2] nip less a <|}";
        assert_eq!(listack.eval::<i64>(scoped).unwrap(), 2);
    }
}

#[test]
fn words_borrow_the_hosts_state() {
    let mut listack = Interpreter::<Vec<String>>::for_host();
    listack.word("note", "", |notes: &mut Vec<String>, text: String| notes.push(text)).unwrap();
    let mut notes = Vec::new();
    listack.with(&mut notes).run("['a' 'b'] each {note}").unwrap();
    assert_eq!(notes, ["a", "b"]);
}

#[test]
fn a_host_words_error_is_logged() {
    for mut listack in each_tier() {
        listack.word("refuse", "", |_: i64| Err::<i64, _>(Error::new("not today"))).unwrap();
        listack.word("crash", "", || -> bool { panic!("oops") }).unwrap();
        for (code, message) in [
            ("1 refuse", "'refuse' failed: not today"),
            ("'a' refuse", "'refuse' wanted an integer of up to 64 bits, but got \"a\""),
            ("1 >bad refuse", "'refuse' wanted an integer of up to 64 bits, but got bad(Int)"),
            ("refuse none", "'refuse' wanted a value from the stack, but found the stack empty"),
            ("crash", "'crash' panicked: oops"),
        ] {
            listack.run(&format!("def: 'try' [] {{{code}}}")).unwrap();
            let error = listack.call::<()>("try", ()).unwrap_err();
            assert_eq!((error.kind(), error.message()), (ErrorKind::Exception, message));
            assert_eq!(error.trace().next().unwrap().word.as_deref(), Some("try"));
            let handled = listack.eval::<String>("try none? if {get_err} {'no'}");
            assert_eq!(handled.unwrap(), message);
        }
    }
}

#[test]
fn the_programs_word_wins_and_the_languages_names_are_refused() {
    let mut listack: Interpreter = options().build();
    listack.run("def: 'use' [] {size: 1}").unwrap();
    assert!(listack.call::<i64>("use", ()).is_err());
    listack.word("size", "", |n: i64| n + 1).unwrap();
    assert_eq!(listack.call::<i64>("use", ()).unwrap(), 2);
    listack.run("def: 'size' [Any] {drop 9}").unwrap();
    assert_eq!(listack.call::<i64>("use", ()).unwrap(), 9);
    listack.word("now", "", || 5).unwrap();
    assert_eq!(listack.eval::<i64>("now").unwrap(), 5);
    for name in ["", "two words", "1st", "a", "Z", "dup", "Int", "then", "TRUE", "nil", "@>x"] {
        assert!(listack.word(name, "", || 1).is_err(), "{name}");
    }
}

#[test]
fn errors_tell_what_and_where_and_leave_the_interpreter_usable() {
    let errors = Captured::default();
    let mut listack: Interpreter = Options::new().error_output(errors.clone()).build();
    let error = listack.with(&mut ()).run_named("sums.ls", "1\n2 / 0 oops").unwrap_err();
    let place = error.location().unwrap();
    assert_eq!((&*place.file, place.line, &*place.text), ("sums.ls", 2, "/"));
    assert_eq!(errors.text().matches("error: ").count(), 2);
    assert!(listack.run("[").unwrap_err().message().contains("never closed"));
    assert_eq!(listack.run("exit_with: 3").unwrap_err().kind(), ErrorKind::Exit(3));
    assert!(listack.call::<()>("prnt", 1).unwrap_err().report(false).contains("'print'"));
    assert!(listack.eval::<i64>("'a'").is_err() && listack.eval::<i64>("").is_err());
    assert_eq!(listack.eval::<Option<i64>>("none").unwrap(), None);
    assert_eq!(listack.call::<i64>("max", (1, 2)).unwrap(), 2);
}

#[test]
fn evaluating_cannot_reach_the_stack_beneath() {
    let mut listack: Interpreter = options().build();
    listack.run("7").unwrap();
    listack.eval::<()>("_restore_stack _merge_stack clear").unwrap();
    listack.run("@>a").unwrap();
    assert_eq!(listack.eval::<i64>("a").unwrap(), 7);
}

#[test]
fn calls_leave_nothing_behind() {
    let mut listack: Interpreter = options().jit(Jit::Never).build();
    listack.run("def: 'share' [Int Int] {-2 |> a // b <|}").unwrap();
    let mut memory_after = |rounds| {
        for n in 0..rounds {
            assert_eq!(listack.call::<i64>("share", (n * 2, 2)).unwrap(), n);
            assert!(listack.call::<()>(&format!("missing{n}"), ()).is_err());
        }
        assert!(listack.call::<i64>("share", (1, 0)).is_err());
        listack.memory_used()
    };
    assert_eq!(memory_after(2), memory_after(1_000));
}

#[test]
fn other_code_runs_beside_a_suspended_program() {
    let program = "[] @>l def: 'step' [] {1}
        def: 'count' [Int] {-1 |> 0 {dup < a} while {+ (step)} <|}
        1 / 0 drop l append 1 append (3000 count) @>l";
    for mut listack in each_tier() {
        let host = &mut ();
        let mut session = listack.with(host);
        session.start("program", program).unwrap();
        let mut rounds = 0;
        let error = loop {
            match session.resume(Budget::Steps(100)) {
                Ok(progress) => assert_eq!(progress, Progress::Suspended),
                Err(error) => break error,
            }
            rounds += 1;
            assert_eq!(session.call::<i64>("count", 5).unwrap(), 5);
            assert!(session.call::<i64>("//", (1, 0)).unwrap_err().message().contains("'//'"));
            session.run("def: 'step' [] {1}").unwrap();
        };
        assert!(rounds > 3 && error.message() == "'/' cannot divide by zero", "{rounds} {error}");
        assert_eq!(session.eval::<Vec<i64>>("l").unwrap(), [1, 3000]);
    }
}

#[test]
fn a_word_can_be_replaced_while_a_program_is_suspended() {
    for jit in [Jit::Never, Jit::Hasty] {
        let mut listack: Interpreter<i64> = options().jit(jit).build();
        let tick = |ticks: &mut i64| *ticks += 1;
        listack.word("tick", "", tick).unwrap();
        let mut ticks = 0;
        listack.with(&mut ticks).start("program", "100 times {tick [1] map {tick} drop}").unwrap();
        while listack.with(&mut ticks).resume(Budget::Steps(9)).unwrap() == Progress::Suspended {
            listack.word("tick", "", tick).unwrap();
        }
        assert_eq!(ticks, 200);
    }
}

#[test]
fn a_cancelled_programs_errors_are_forgotten() {
    let mut listack: Interpreter = options().build();
    let host = &mut ();
    let mut session = listack.with(host);
    session.start("program", "1 / 0 true while {}").unwrap();
    assert_eq!(session.resume(Budget::Steps(50)).unwrap(), Progress::Suspended);
    session.cancel();
    assert_eq!(session.eval::<i64>("count_errors").unwrap(), 0);
}

#[test]
fn limits_and_interrupts_stop_a_script() {
    let mut listack: Interpreter = options().max_memory(1 << 20).build();
    assert!(listack.run("[1] true while {dup .concat}").unwrap_err().is_limit());
    listack.run("def: 'spin' [] {true while {}}").unwrap();
    let interrupter = listack.interrupter();
    listack.word("stop", "", move || interrupter.interrupt()).unwrap();
    assert_eq!(listack.run("stop spin").unwrap_err().kind(), ErrorKind::Interrupted);
    assert_eq!(listack.eval::<i64>("1 + 1").unwrap(), 2);

    let mut listack: Interpreter = options().timeout(Duration::from_millis(20)).build();
    assert!(listack.run("true while {}").unwrap_err().is_limit());
}

#[test]
fn a_sandbox_has_only_what_the_host_gives() {
    let output = Captured::default();
    let mut listack: Interpreter = options().sandboxed().output(output.clone()).build();
    assert!(listack.run("file_exists: '.'").unwrap_err().message().contains("sandbox"));
    listack.run("get_line print").unwrap();
    listack.set_input(&b"line"[..]);
    listack.run("get_line print").unwrap();
    assert_eq!(output.text(), "noneline");
}
