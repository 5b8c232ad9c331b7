//! Oforth's packages where they need a process of their own: the console, zones and C's output.

use crate::pty::{BACKSPACE, CTRL_A, CTRL_C, CTRL_D, LEFT, Terminal, UP};
use crate::workplace::{Ran, Workplace, assert_mentions};
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

const OFORTH: &str = env!("CARGO_BIN_EXE_oforth");

fn oforth(place: &Workplace, program: &str) -> Command {
    place.command(OFORTH, &["--P", program])
}

fn at_terminal(program: &str) -> Terminal {
    let mut command = Command::new(OFORTH);
    command.args(["--P", program]);
    Terminal::start(command)
}

#[test]
fn keys_are_read_without_echo_and_lines_with_editing() {
    let mut terminal = at_terminal(
        r#"System.Console const: C  C ekey? .  1000 C receiveTimeout .  "ready" .cr
        C ekey K-UP == .  C ekey K-CTRL-MASK 'a' + == .  C key .  "esc" .cr
        2000000000 C receiveTimeout K-ESCAPE == .  C close "number" .cr
        C accept >integer 1+ .  "more" .cr  C accept ."#,
    );
    assert_eq!(terminal.expect("ready\n"), "0 null ");
    assert_eq!(terminal.press(UP).press(CTRL_A).press(LEFT).press("é").expect("esc\n"), "1 1 233 ");
    assert_eq!(terminal.press("\x1b").expect("number\n"), "1 ");
    assert_eq!(terminal.ask(&format!("49{BACKSPACE}1"), "more\n"), "42 ");
    terminal.press(CTRL_D).expect("null");
    assert_eq!(terminal.status(), Some(0));
}

#[test]
fn other_tasks_run_while_one_waits_for_a_key() {
    let mut terminal = at_terminal(
        r#"Channel new const: Box  #[ System.Console key Box send drop ] &
        20 sleep "running" .cr  Box receive ."#,
    );
    terminal.expect("running\n");
    terminal.press("a").expect("97");
    assert_eq!(terminal.status(), Some(0));
}

#[test]
fn flush_discards_what_was_typed_ahead() {
    let mut terminal =
        at_terminal(r#"System.Console const: C  C ekey? . C key . C flush "flushed" .cr C key ."#);
    terminal.expect("0 ");
    terminal.press("ab").expect("97 flushed\n");
    terminal.press("c").expect("99");
}

#[test]
fn ctrl_c_and_the_time_limit_end_a_wait_and_the_terminal_is_put_back() {
    let place = Workplace::new(&[]);
    let accept = "\"localhost\" 0 TCPSocketServer newAt accept";
    for wait in ["System.Console key", "System.Console accept", accept] {
        let mut terminal = Terminal::start(oforth(&place, &format!("6 7 * . {wait}")));
        terminal.expect("42");
        assert_eq!(terminal.press(CTRL_C).status(), Some(130));

        let script = r#"before=$(stty -g); "$0" --timeout 0.1 --P "$1"; echo "status $?"
            [ "$before" = "$(stty -g)" ] && echo unchanged"#;
        let mut terminal = Terminal::start(place.command("sh", &["-c", script, OFORTH, wait]));
        assert_mentions(&terminal.expect("unchanged"), &["time", "status 1"]);
    }
}

#[test]
fn the_cursor_and_colours_are_for_a_terminal_only() {
    let program = r#"System.In const: C  C clearScreen  C cursorTo( 3, 2 )  C foreground( $red )
        C background( 200 )  C textStyle( $bold )  C "x" << drop  C textStyle( null )
        C cursorLeft  C cursorRight  C showCursor( false )  C columns . C rows ."#;
    let place = Workplace::new(&[]);
    let shown = |command| {
        let mut terminal = Terminal::start(command);
        assert_eq!(terminal.status(), Some(0));
        terminal.raw_text().replace("\x1b[", "^")
    };
    assert_eq!(shown(oforth(&place, program)), "^2J^H^2;3H^31m^48;5;200m^1mx^0m^D^C^?25l200 50 ");
    let mut plain = oforth(&place, program);
    plain.env("NO_COLOR", "1");
    assert_eq!(shown(plain), "^2J^H^2;3Hx^D^C^?25l200 50 ");
    assert_eq!(Ran::from(&mut oforth(&place, program)).ok(), "xnull null ");
}

#[test]
fn the_prompt_says_ok_shows_the_stack_and_keeps_a_history() {
    let place = Workplace::new(&[]);
    let mut terminal = Terminal::start(place.command(OFORTH, &["--i"]));
    terminal.expect("> ");
    assert_eq!(terminal.ask("6 7 *", "> "), "ok\n");
    assert_eq!(terminal.ask(".show", "> "), "[1] (Integer) 42\nok\n");
    assert_eq!(terminal.ask(".show System.Console history cmd .", "> "), "6 7 * ok\n");
    assert_eq!(terminal.ask("#[ \"done\" .cr ] to PROMPT", "> "), "done\n");
    terminal.ask("System.Console dup ekey? . key .", "0 ");
    assert_eq!(terminal.press("a").expect("> "), "97 done\n");
    terminal.ask("repl", "> ");
    terminal.ask(": f", "-> ");
    assert_eq!(terminal.ask(".l ; f", "> "), "42 \ndone\n");
    terminal.press(CTRL_D).expect("done\n");
    terminal.expect("> ");
    assert_eq!(terminal.press(CTRL_D).status(), Some(0));
}

#[test]
fn a_piped_program_reads_its_next_lines_as_they_come() {
    let place = Workplace::new(&[]);
    let mut command = place.command(OFORTH, &[]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut lines = BufReader::new(output).lines().map(Result::unwrap);
    let program = "System.Console dup . accept .cr\nalready there\n\
        #[ \"task\" .cr ] & System.In accept .cr System.In accept .cr\n";
    input.write_all(program.as_bytes()).unwrap();
    assert_eq!(lines.by_ref().take(2).collect::<Vec<_>>(), ["null already there", "task"]);
    input.write_all(b"later").unwrap();
    drop(input);
    assert_eq!(lines.collect::<Vec<_>>(), ["later", "null"]);
    assert!(child.wait().unwrap().success());
}

#[test]
fn local_dates_follow_the_changes_of_the_clocks() {
    let program = "2024 3 30 12 0 0 Date newDateTime const: Noon
        Noon addDays( 1 ) dup . utcOffset .  Noon addHours( 24 ) .  Noon >utc hour .
        2024 3 31 2 30 0 Date newDateTime hour .";
    let place = Workplace::new(&[]);
    assert_eq!(
        Ran::from(oforth(&place, program).env("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")).ok(),
        "2024-03-31 12:00:00,000 120 2024-03-31 13:00:00,000 11 3 "
    );
}

#[test]
fn what_c_prints_stays_in_order() {
    let program = r#"LIBC name extlib: C  C 1 Integer "printf" extern: _printf
        1 . "two " _printf . 3 ."#;
    assert_eq!(Ran::from(&mut oforth(&Workplace::new(&[]), program)).ok(), "1 two 4 3 ");
}

#[test]
fn a_failed_handler_is_reported_and_the_others_go_on() {
    let program =
        "Emitter new const: Bus  Bus onEvent( $a, #[ 1 0 / ] )  Bus onEvent( $a, #[ 2 . ] )
        Bus emit( $a )  Bus emit( $a )";
    let ran = Ran::from(&mut oforth(&Workplace::new(&[]), program));
    assert_eq!(ran.fails(1, "Division by zero").output, "2 2 ");
}
