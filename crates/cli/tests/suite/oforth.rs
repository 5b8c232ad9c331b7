//! The `oforth` command: its options, its streams, its exit status and its prompt.

use crate::pty::{CTRL_C, CTRL_D, Terminal};
use crate::workplace::{Ran, Workplace, assert_mentions};
use std::fs::File;
use std::process::Command;

fn oforth(place: &Workplace, arguments: &[&str]) -> Command {
    let mut command = place.command(env!("CARGO_BIN_EXE_oforth"), arguments);
    command.env_remove("OFORTH_PATH");
    command
}

fn run(arguments: &[&str]) -> Ran {
    Ran::from(&mut oforth(&Workplace::new(&[("f.of", ": f 7 . ;")]), arguments))
}

fn pipe(input: &str) -> Ran {
    let place = Workplace::new(&[("input", input)]);
    Ran::from(oforth(&place, &[]).stdin(File::open(place.path("input")).unwrap()))
}

#[test]
fn the_file_comes_before_the_text_on_each_tier() {
    for flag in ["--C", "--no-jit", "--jit-always", "--S100", "--XT5", "--w2", "--W0"] {
        assert_eq!(run(&[flag, "--Pf", "--P", "\"f.of\" .", "f.of"]).ok(), "7 f.of ");
    }
    assert_eq!(
        run(&["f.of", "a", "--PSystem.ARGS right( 3 ) .", "--", "--b"]).ok(),
        "[f.of, a, --b] "
    );
}

#[test]
fn assertions_and_tests_are_checked_only_on_request() {
    let code = "--Pfalse assert  test: [ 1 2 == ]";
    run(&[code]).ok();
    run(&["--a", code]).fails(1, "assertion failed");
    run(&["--t", code]).fails(1, "test failed");
}

#[test]
fn the_status_tells_how_it_ended() {
    assert_eq!(run(&["--P1 . drop"]).fails(1, "<command line>:1:5").output, "1 ");
    assert_eq!(run(&["--W2", "--P#[ 1 0 / ] & 2 ."]).fails(1, "Division by zero").output, "2 ");
    assert_eq!(run(&["--W2", "--P#[ 1 . bye ] & begin again"]).ok(), "1 ");
    run(&["--W2", "--PChannel new receive"]).fails(1, "deadlock");
    run(&["--M1000", "--P1000000 0 Array newWith"]).fails(1, "out of memory");
    run(&["missing.of"]).fails(1, "cannot read missing.of");
    run(&["--Wx"]).fails(2, "must end with a number");
    run(&["--zip"]).fails(2, "no option '--zip'");
    assert_mentions(&run(&["--help"]).ok(), &["--Wn", "no effect"]);
}

#[test]
fn the_interpreter_mode_outlives_an_exception_in_redirected_input() {
    let place = Workplace::new(&[("input", "1 . 9 : f nowhere 2 .\n: f .depth . ;\nf\n")]);
    let ran = Ran::from(oforth(&place, &["--i"]).stdin(File::open(place.path("input")).unwrap()));
    assert_eq!(ran.fails(1, "<stdin>:1:11").output, "1 0 ");
}

#[test]
fn a_log_keeps_its_entries_however_the_program_ends() {
    for (workers, ending) in [("--W1", "bye"), ("--W1", "1 0 /"), ("--W3", "bye")] {
        let place = Workplace::new(&[]);
        let code = format!("--P\"log\" Logger new const: L  #[ L log ] 50 each  {ending}");
        let ran = Ran::from(&mut oforth(&place, &[workers, &code]));
        if ending == "bye" {
            _ = ran.ok()
        } else {
            _ = ran.fails(1, "Division by zero")
        }
        assert_eq!(std::fs::read_to_string(place.path("log")).unwrap().lines().count(), 50);
    }
}

#[test]
fn limits_hold_in_tasks_on_other_workers() {
    for tier in ["--no-jit", "--jit-always"] {
        let tasks = |task| format!("--P3 #[ #[ {task} ] & ] times  100000 sleep");
        let endless = tasks("begin try: e [ begin again ] when: [ ] again");
        run(&[tier, "--W3", "--timeout", "0.3", &endless]).fails(1, "time limit of 0.3 s");
        let greedy = tasks("Array new begin try: e [ dup add( 1 ) ] when: [ ] again");
        run(&[tier, "--W3", "--max-memory", "4", &greedy]).fails(1, "memory limit is 4 MB");
    }
}

#[test]
fn a_piped_program_may_break_its_lines_anywhere() {
    let program = ": f( a\n b )\n| i\n| a loop:\ni\n[ i b * . ] true ifTrue: [\n]\nelse:\n[ ] ;\n[\n2 ] first 5 f";
    assert_eq!(pipe(program).ok(), "5 10 ");
    assert_eq!(pipe("1 .\nnowhere\n2 .").fails(1, "<stdin>:2:1").output, "1 ");
    pipe(": f 1\n").fails(1, "never ended");
}

#[test]
fn packages_are_found_on_the_path() {
    let place =
        Workplace::new(&[("lib/packs/p.pkg", "file: p/w.of"), ("lib/packs/p/w.of", ": w 3 . ;")]);
    let mut command = oforth(&place, &["--Pimport: p  w"]);
    Ran::from(&mut command).fails(1, "no package 'p'");
    assert_eq!(Ran::from(command.env("OFORTH_PATH", "none:lib")).ok(), "3 ");
}

#[test]
fn the_prompt_survives_errors_and_runs_tasks_while_it_waits() {
    let place = Workplace::new(&[]);
    let mut terminal = Terminal::start(oforth(&place, &["--i"]));
    terminal.expect("> ");
    terminal.ask(": f 6", "-> ");
    terminal.ask("nowhere ;", "'nowhere' is not defined");
    terminal.expect("\n> ");
    terminal.ask(": f 6 7 * . ; f", "42");
    terminal.expect("> ");
    terminal.ask("??dup", "Copies the top");
    terminal.expect("> ");
    terminal.ask("#[ 20 sleep 111 3 * .cr ] &", "333");
    terminal.press("\r").expect("> ");
    terminal.press("222 2 * .cr begin again\r").expect("444");
    terminal.press(CTRL_C).expect("interrupted");
    terminal.expect("\n> ");
    assert_eq!(terminal.press(CTRL_D).status(), Some(0));
}

#[test]
fn the_debugger_stops_steps_and_looks_at_a_failed_call() {
    let place = Workplace::new(&[]);
    let mut terminal = Terminal::start(oforth(&place, &[]));
    terminal.expect("> ");
    terminal.ask(": f( n ) brk n 0 / ;", "> ");
    terminal.ask("40 2 + f", "debug> ");
    assert_mentions(&terminal.ask("locals", "debug> "), &["n = 42"]);
    terminal.ask("stepi", "debug> ");
    assert_mentions(&terminal.ask("continue", "\n> "), &["Division by zero", "Type brk"]);
    assert_eq!(terminal.press(CTRL_D).status(), Some(0));
}
