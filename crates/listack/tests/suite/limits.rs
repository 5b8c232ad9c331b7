//! Space, depth, interruption and the sandbox; and which programs stay in compiled code.

use crate::setup::{QUEUE, Subject, agreed, brief, each_tier, suite};
use angort_engine::error::Cause;
use angort_engine::vm::{Budget, Progress};
use angort_frontend::{Config, Frontend};
use angort_testkit::{Mode, Program, repository};

fn within(bytes: usize, mode: Mode, source: &str) -> Result<Vec<String>, String> {
    let mut subject = Subject::within(mode, bytes);
    subject.run(source).map_err(|error| error.message.clone())?;
    Ok(subject.stack())
}

#[test]
fn tail_recursion_takes_no_room() {
    let programs = [
        "def: 'down' [Int] {dup > 0 iff {dec down}} 20_000 down",
        "def: 'a1' [Int] {dup > 0 iff {dec b1}} def: 'b1' [Int] {a1} 20_000 a1",
        "{dup > 0 iff {dec @!f}} @>f 20_000 @!f",
        "{down} @>f def: 'down' [Int] {dup > 0 iff {dec @!f}} 1 times {20_000 @!f}",
        "def: 'down' [Int] {dup > 0 iff {{dec down} @>f @!f}} 20_000 down",
    ];
    for (mode, program) in each_tier().flat_map(|mode| programs.map(|program| (mode, program))) {
        assert_eq!(within(300 << 10, mode, program), Ok(vec!["0".into()]), "{mode:?} {program}");
    }
    // More calls than the engine allows to be in progress.
    for mode in each_tier().filter(|mode| mode.name != QUEUE.name) {
        let program = programs[0].replace("20_000", "1_100_000");
        assert_eq!(within(8 << 20, mode, &program), Ok(vec!["0".into()]), "{mode:?}");
    }
}

#[test]
fn deep_recursion_survives_a_fall_back_to_the_queue() {
    let program = "def: 'sum' [Int] {dup = 0 if {def: 'late' [] {0}} {dup dec sum .+}} 20_000 sum";
    assert_eq!(brief(&agreed("deep", program)), "200010000");
}

#[test]
fn runaway_programs_end_with_an_error() {
    let programs = [
        "def: 'again' [] {1 again .+} again",
        "'x' true while {dup .+}",
        "[1] true while {dup .concat}",
        "true while {1 @>A}",
        "true while {_save_stack}",
        "1 range 9223372036854775807",
        "[1] 60 times {dup 2 enlist} stomp",
        "[1] 60 times {dup 2 enlist} print",
    ];
    for (mode, program) in each_tier().flat_map(|mode| programs.map(|program| (mode, program))) {
        let message = within(1 << 20, mode, program).unwrap_err();
        assert!(message.contains("out of memory"), "{mode:?} {program}: {message}");
    }
}

#[test]
fn nesting_never_overflows_the_machine_stack() {
    let (open, close) = ("[".repeat(50_000), "]".repeat(50_000));
    let data = format!("{open}{close} dup dup .== swap dup >string len swap stomp");
    assert_eq!(
        brief(&suite(&[]).run(&Program::new("data", data), Mode::INTERPRETER)),
        "true 100000 []"
    );
    let code = format!("def: 'f1' [] {{{}7{}}} f1", "true iff {".repeat(5_000), "}".repeat(5_000));
    assert_eq!(brief(&suite(&[]).run(&Program::new("code", code), Mode::INTERPRETER)), "7");
}

#[test]
fn endless_programs_can_be_suspended_and_interrupted() {
    let programs = [
        "true while {}",
        "def: 'f1' [] {f1} f1",
        "{dup eval} dup eval",
        "9223372036854775807 times {}",
        "{@!f} @>f 1 times {@!f}",
        "true while {{} nop eval nop}",
        "def: 'f1' [] {resolve: [] drop f1} f1",
    ];
    for (mode, program) in each_tier().flat_map(|mode| programs.map(|program| (mode, program))) {
        let mut subject = Subject::new(mode);
        assert_eq!(subject.run_for(200, program).unwrap(), Progress::Suspended, "{program}");
        assert!(subject.listack.position().is_some(), "{program}");
        subject.listack.resume(&mut Budget { steps: Some(200), ..Budget::default() }).unwrap();
        subject.listack.vm().alarm().interrupt();
        let error = subject.listack.resume(&mut Budget::default()).unwrap_err();
        assert_eq!(error.cause, Cause::Interrupted);
        subject.run("clear 1 + 1").unwrap();
        assert_eq!(subject.stack(), ["2"]);
    }
}

/// Each limit has room for the list, and not for a copy of it.
#[test]
fn a_collection_that_nothing_shares_is_changed_in_place() {
    let changes = [
        ">nth 5 0 but_first but_last reverse",
        "@>a a >nth 5 0 @>a a but_first @>a a @/a",
        "@>A @<A delete 0 @>A @<A",
        "1 {but_first} dip drop",
        "roll roll roll but_last",
    ];
    for (mode, change) in each_tier().flat_map(|mode| changes.map(|change| (mode, change))) {
        let program = format!("def: 'main' [] {{1 ... 65_000 {change} clear}} 0 0 main");
        assert!(within(1700 << 10, mode, &program).is_ok(), "{mode:?} {change}");
        assert!(within(1700 << 10, mode, "1 ... 65_000 dup but_first").is_err());
    }
}

#[test]
fn a_list_that_its_variable_is_done_with_is_changed_in_place() {
    let changes = [
        "@>a a >nth 5 0 >nth (5 + 1) 0 but_last @>a",
        "@>a a shorter @>a",
        "@>a a exchange 5 @>a",
        "@>A A delete 0 @<A drop @>A",
        "-1 |> a but_first @>a a reverse @>a a len > 0 if {a but_last} {a} <|",
    ];
    let words = "def: 'shorter' [List] {but_last}
        def: 'exchange' [List Int] {-2 |> a nth b @>x a >nth b (a nth 0) @>a a >nth 0 x <|}";
    for mode in each_tier().filter(|mode| mode.name != QUEUE.name) {
        for change in changes {
            let program =
                format!("{words} def: 'main' [List] {{{change} clear}} 1 ... 65_000 main");
            assert_eq!(within(1700 << 10, mode, &program), Ok(vec![]), "{mode:?} {change}");
        }
    }
}

#[test]
fn an_interrupt_closes_scopes_and_leaves_variables_as_they_were() {
    let program = "def: 'spin' [List] {-1 |> 7 a >nth 0 9 {1 < 2} while {} nip <|}
        def: 'main' [] {[1 2] append 3 @>a 5 a but_last spin @>a} main";
    for mode in each_tier() {
        let mut subject = Subject::new(mode);
        subject.run_for(200, program).unwrap();
        subject.listack.cancel();
        subject.run("a").unwrap();
        assert_eq!(subject.stack(), ["5", "[ 1, 2, 3 ]"], "{mode:?}");
        subject.run_for(200, program).unwrap();
        assert_eq!(subject.stack()[..2], ["7", "[ 9, 2 ]"], "{mode:?}");
    }
}

#[test]
fn ordinary_programs_never_fall_back_to_the_queue() {
    let program = "
        def: 'fib' [Int] {dup < 2 if {} {dup - 1 fib swap - 2 fib .+}}
        def: 'twice' [Any Block] {dup @>F eval @<F eval}
        def: 'main' [] {
            10 fib 1 ... 9 map {* 2} filter {> 5} reduce {+} .+ twice {inc}
            -1 |> 0 true while {inc dup > a iff {break}} <|
            for: [{0} {dup < 3} {inc}] {dup = 1 iff {continue}} drop
            case [[{< 0} {'low'}] [{> 0} {'high' exit}]] 'never'}
        main";
    let mut subject = Subject::new(Mode::INTERPRETER);
    subject.listack.vm().has_debugger = true;
    subject.run(program).unwrap();
    assert_eq!((subject.stack(), subject.listack.fallbacks()), (vec!["\"high\"".into()], 0));
}

#[test]
fn a_sandbox_imports_nothing() {
    let mut subject = Subject::with(QUEUE, Config { is_sandboxed: true, ..Config::default() });
    let library = repository().join("tests/listack/imports/shapes.ls");
    subject.run(&format!("import: '{}'", library.display())).unwrap();
    assert_eq!(subject.output.text(), "");
    assert!(subject.errors.text().contains("not allowed in a sandbox"));
}

#[test]
fn a_file_that_imports_itself_is_stopped() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("circle.ls");
    std::fs::write(&path, "import: 'circle'").unwrap();
    let mut subject = Subject::new(Mode::INTERPRETER);
    subject.run(&format!("import: '{}' count_errors", path.display())).unwrap();
    assert!(
        subject.stack() == ["1"] && subject.errors.text().contains("does a file import itself?")
    );
}
