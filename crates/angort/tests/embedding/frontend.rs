//! What the prompt, the debugger and the test runner ask of Angort.

use angort::{Interpreter, LANGUAGE};
use angort_engine::vm::Budget;
use angort_engine::{Result, Value};
use angort_frontend::word::{Moment, Word};
use angort_frontend::{Config, Frontend, Origin, Sink, help};
use angort_testkit::Captured;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

fn frontend() -> Box<dyn Frontend> {
    (LANGUAGE.new)(&Config::default())
}

/// The depth of the stack at each moment that a probe on the word is shown.
fn probed(name: &str, source: &str) -> Vec<(Moment, usize)> {
    let seen = Rc::new(RefCell::new(Vec::new()));
    let log = seen.clone();
    let mut angort = frontend();
    let word = Word { name: name.into(), ..Word::default() };
    angort.probe(&word, Rc::new(move |moment, stack| log.borrow_mut().push((moment, stack.len()))));
    angort.run_beside("test", source, &[]).unwrap();
    seen.take()
}

#[test]
fn a_probe_surrounds_each_use_however_it_is_written() {
    let once = |before, after| vec![(Moment::Before, before), (Moment::After, after)];
    assert_eq!(probed("+", "1 2 +"), once(2, 1));
    assert_eq!(probed("sqrt", "`m `math alias\n4 m$sqrt"), once(1, 1));
    assert_eq!(probed("future$slice", "`future nspace import\n'ab' 0 1 slice"), once(3, 1));
    assert_eq!(probed("autogc", "5 !autogc"), once(1, 0));
    assert_eq!(probed("[%", "[] [%]"), once(1, 2));
    assert_eq!(probed("sqrt", "?sqrt drop :sqrt 1; sqrt"), []);
}

fn enter(angort: &mut dyn Frontend, line: &str) -> Result<()> {
    angort.feed(Some(line));
    angort.resume(&mut Budget::default()).map(drop)
}

fn stack(angort: &mut dyn Frontend) -> String {
    let values = angort.stack().to_vec();
    values.iter().map(|value| angort.show(value).unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_line_that_cannot_be_compiled_leaves_the_stack_as_it_was() {
    for line in [
        "drop nonsense",
        "drop 'open",
        "drop drop 9 :f 1; nonsense",
        "drop :f 1; if",
        "<< + >> nonsense",
        "<< drop drop >>",
        "drop include 'leaves.ang' nonsense",
        "drop include 'broken.ang'",
        "drop require 'absent.ang'",
        "compileif nonsense",
    ] {
        let mut angort = Interpreter::new();
        angort.add_source("leaves.ang", "clear 7\n8");
        angort.add_source("broken.ang", "clear 7\nnonsense");
        let mut angort = angort.into_frontend();
        enter(&mut *angort, "0 :g; drop 1 2").unwrap();
        assert!(enter(&mut *angort, line).unwrap_err().is_compile_error, "{line}");
        assert_eq!(stack(&mut *angort), "1 2", "{line}");
    }
}

#[test]
fn an_error_while_running_is_no_compile_error() {
    for line in ["1 0 /", "[] 'nonsense' eval", "1 0 / :f; nonsense"] {
        let mut angort = frontend();
        assert!(!enter(&mut *angort, line).unwrap_err().is_compile_error, "{line}");
        assert!(!angort.run_beside("test", line, &[]).unwrap_err().is_compile_error, "{line}");
        enter(&mut *angort, "clear 5").unwrap();
        enter(&mut *angort, "nonsense").unwrap_err();
        assert_eq!(stack(&mut *angort), "5");
    }
}

#[test]
fn a_line_that_cannot_be_compiled_defines_no_constant() {
    let mut angort = frontend();
    enter(&mut *angort, "global old 3 !old").unwrap();
    enter(&mut *angort, "(5 const new) 5 const old package other nonsense").unwrap_err();
    enter(&mut *angort, "endpackage drop").unwrap();
    assert_eq!(angort.origin("new"), None);
    enter(&mut *angort, "6 const new !+old new old").unwrap();
    assert_eq!(stack(&mut *angort), "6 4");
}

#[test]
fn whatever_is_open_is_unfinished() {
    for (opening, closing) in
        [(":f", ";"), ("(", ")"), ("<< 1", ">>"), ("--A", "--A"), ("0 compileif", "endcompileif")]
    {
        let mut angort = frontend();
        enter(&mut *angort, opening).unwrap();
        assert!(angort.is_unfinished(), "{opening}");
        enter(&mut *angort, closing).unwrap();
        assert!(!angort.is_unfinished(), "{closing}");
    }
}

#[test]
fn code_beside_the_program_reads_the_variables_that_it_is_given() {
    let mut angort = frontend();
    let variables = [("n".into(), Value::int(6)), ("Big".into(), Value::int(2))];
    let source = "?n ?Big *\n[1,2] (?n +) map  9 (|n:| ?n)@";
    angort.run_beside("test", source, &variables).unwrap();
    assert_eq!(stack(&mut *angort), "12 [7,8] 9");
    let error = angort.run_beside("test", "1 !n", &variables).unwrap_err();
    assert_eq!(error.message, "'n' can be read here, but not changed");
    assert_eq!(angort.origin("Big"), None);
    assert!(angort.run_beside("test", "?n", &[]).is_err());
}

#[test]
fn the_configuration_gives_the_arguments_and_the_streams() {
    let (output, errors) = (Captured::default(), Captured::default());
    let config = Config {
        arguments: vec!["script".into(), "-x".into()],
        output: Some(Sink::new(output.clone())),
        errors: Some(Sink::new(errors.clone())),
        ..Config::default()
    };
    let source = "args shift errp args show p";
    (LANGUAGE.new)(&config).run_beside("test", source, &[]).unwrap();
    assert_eq!([output.text(), errors.text()], ["[\"-x\"]", "script"]);
}

fn explain(angort: &mut dyn Frontend, name: &str) -> String {
    help::explain(name, &angort.describe(name), Vec::new)
}

#[test]
fn words_keywords_and_namespaces_are_described() {
    let mut angort = frontend();
    enter(&mut *angort, ":go :'(a  --b)  sets off'; :dull; :len 1; package p :top :'tall';")
        .unwrap();
    enter(&mut *angort, "private :secret; endpackage").unwrap();
    for (name, start) in [
        ("go", "go: (a  --b)  sets off\n"),
        ("dull", "dull: no help found\n"),
        ("len", "len: no help found\n"),
        ("top", "p$top: tall\n"),
        ("secret", "secret: no such word"),
        ("dup", "dup: (a -- a a) Copies the top value.\n    example: 3 dup * .\n    gives:   9\n"),
        ("if", "if: (condition --) Runs"),
        ("env", "env: The environment.\n    rawargs getenv"),
    ] {
        let text = explain(&mut *angort, name);
        assert!(text.starts_with(start), "{text}");
    }
    assert_eq!(
        [angort.origin("PI"), angort.origin("go")],
        [Origin::BuiltIn, Origin::Program].map(Some)
    );
}

#[test]
fn describing_a_library_neither_loads_it_nor_runs_a_hosts_code() {
    let mut angort = Interpreter::new();
    angort.add_standard_library("gears", |library| {
        library.summary("For driving.");
        library.word("shiftup", "(--) Changes gear.", || ());
        Ok(())
    });
    let was_declared = Rc::new(Cell::new(false));
    let flag = was_declared.clone();
    angort.add_loadable("motors", move |_| {
        flag.set(true);
        Ok(())
    });
    angort.add_source("maps.ang", "");
    let mut angort = angort.into_frontend();
    let names = angort.names();

    let word = "gears$shiftup: (--) Changes gear.\n    needs:   `gears library drop\n";
    assert_eq!(explain(&mut *angort, "shiftup"), word);
    assert_eq!(explain(&mut *angort, "gears$shiftup"), word);
    assert!(explain(&mut *angort, "gears").starts_with("gears: For driving."));
    assert!(explain(&mut *angort, "motors$halt").contains("`motors library drop"));
    assert!(explain(&mut *angort, "maps.ang").contains("require \"maps.ang\""));
    assert_eq!(angort.libraries(), ["gears", "motors", "maps.ang"]);
    assert_eq!(angort.names(), names);
    assert!(!was_declared.get());

    enter(&mut *angort, "`gears library drop").unwrap();
    assert_eq!(explain(&mut *angort, "shiftup"), "gears$shiftup: (--) Changes gear.\n");
}

#[test]
fn the_introduction_runs() {
    let output = Captured::default();
    let config = Config { output: Some(Sink::new(output.clone())), ..Config::default() };
    let lines: Vec<_> = LANGUAGE.introduction.lines().filter(|it| it.starts_with(' ')).collect();
    (LANGUAGE.new)(&config).run_beside("test", &lines.join("\n"), &[]).unwrap();
    assert_eq!(output.text(), "42\n[1,4,9]\n");
}
