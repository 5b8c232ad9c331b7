//! The shared debugger on Listack programs, with its commands from standard input.

use crate::setup::{Subject, each_tier};
use angort_engine::vm::{Budget, Progress};
use angort_frontend::Frontend;
use angort_repl::{Program, ReadsInput, Settings};
use std::io::Cursor;

const SQUARES: &str = "def: 'square' [Int] {-1 |>
    a * a
<|}
def: 'total' [Int] {-1 |> 0 init 'sum'
    a times* {
        square + sum @>sum
    }
    sum
<|}
brk
4 total
println";

/// What the debugger says, without its excerpts of source, and then the program's output.
fn session(source: &str, commands: &str) -> String {
    let mut transcripts = each_tier().map(|mode| {
        let mut subject = Subject::new(mode);
        let input = commands.replace("; ", "\n") + "\n";
        subject.listack.vm().console.set_input(Box::new(Cursor::new(input)));
        let settings =
            Settings { debugs: true, reads_input: ReadsInput::Never, ..Settings::default() };
        _ = angort_repl::run(&mut subject.listack, &[Program::Text(source.into())], &settings);
        let text = subject.errors.text().replace("<command line>:", "") + &subject.output.text();
        let is_said = |line: &&str| !line.contains(" |") && !line.starts_with("Type help");
        text.lines().filter(is_said).map(str::trim).collect::<Vec<_>>().join("\n")
    });
    let first = transcripts.next().unwrap();
    for other in transcripts {
        assert_eq!(other, first);
    }
    first
}

#[test]
fn a_breakpoint_on_a_word_shows_each_calls_variables() {
    let commands =
        "break square if dup < 3; c; stack; n; bt; locals; up; locals; p a * 2 + sum; d; c";
    let wanted = "Paused in the top level at 10:1
Breakpoint 1 is at the word square if dup < 3.
Breakpoint 1 in square at 1:25
0  2
Stopped in square at 2:5
=> 0 square at 2:5
1 total at 6:9
2 the top level at 11:3
a = 2
sum = 25
Frame 1 in total at 6:9
a = 4
sum = 25
33
All breakpoints are deleted.
30";
    assert_eq!(session(SQUARES, commands), wanted);
}

#[test]
fn stepping_goes_into_over_and_out_of_calls() {
    let wanted = "Paused in the top level at 10:1
Stopped in the top level at 11:3
Stopped in total at 4:24
Stopped in total at 5:5
Stopped in total at 6:9
Stopped in total at 8:5
Stopped in the top level at 12:1
30";
    assert_eq!(session(SQUARES, "s; s; n; n; n; finish; c"), wanted);
}

#[test]
fn a_breakpoint_on_a_line_stops_once_each_round() {
    let transcript = session(SQUARES, "b 6; c; c; c; c; c");
    assert_eq!(transcript.matches("Breakpoint 1 in total at 6:9").count(), 4, "{transcript}");
    assert!(transcript.ends_with("6:9\n30"), "{transcript}");
}

#[test]
fn next_goes_over_a_tail_call() {
    let source =
        "def: 'last_step' [] {\n1 + 1}\ndef: 'first_step' [] {brk\nlast_step}\nfirst_step\nprintln";
    let wanted = "Paused in first_step at 3:23\nStopped in first_step at 4:1\nStopped in the top level at 6:1\n2";
    assert_eq!(session(source, "n; n; c"), wanted);
}

#[test]
fn the_users_code_leaves_the_program_as_it_was() {
    let source =
        "def: 'f1' [List] {-1 |> 7 a >nth 0 9 brk @>a a <|} [1 2] f1 dump count_errors print";
    let commands = "p a; p 1 / 0; p <| _restore_stack 5 @>a; p 0 |> halt; p def: 'new' [] {brk 3} new; stack; c";
    let transcript = session(source, commands);
    assert!(transcript.contains("1:38\n[ 1, 2 ]\n"), "{transcript}");
    assert_eq!(transcript.matches("'/' cannot divide by zero").count(), 1, "{transcript}");
    assert!(transcript.contains("'<|' has no scope to close"), "{transcript}");
    assert!(transcript.ends_with("\n3\n0  [ 9, 2 ]\n1  7\n7 [ 9, 2 ]\n0"), "{transcript}");
}

#[test]
fn a_logged_error_can_be_looked_at_unless_it_was_dealt_with() {
    let source = "def: 'ratio' [Int Int] {-2 |> a / b <|} 6 ratio 0 drop";
    let transcript = session(source, "locals; p a + 1; c");
    assert!(transcript.ends_with("Failed in ratio at 1:33\na = 6\nb = 0\n7"), "{transcript}");
    assert!(!session(&format!("{source} drop_err"), "c").contains("Failed"));
}

#[test]
fn a_programs_own_brk_wins_and_the_built_in_one_needs_a_debugger() {
    assert_eq!(session("def: 'brk' [Int Int] {.+} 1 brk 2 print", "c"), "3");
    assert_eq!(session("def: 'brk' [Int] {* 2} brk(4) print", "c"), "8");
    let mut subject = Subject::new(angort_testkit::Mode::INTERPRETER);
    subject.run("2 times {1 brk}").unwrap();
    assert_eq!(subject.stack(), ["1", "1"]);
}

#[test]
fn ctrl_c_pauses_compiled_code_with_its_variables() {
    let source = "def: 'spin' [Int] {-1 |> 0 @>b {b < a} while {b + 1 @>b} b <|} 5000 spin";
    for mode in each_tier() {
        let mut subject = Subject::new(mode);
        subject.listack.vm().set_pause_on_interrupt(true);
        subject.run_for(100, source).unwrap();
        subject.listack.vm().alarm().interrupt();
        assert_eq!(subject.listack.resume(&mut Budget::default()).unwrap(), Progress::Suspended);
        assert!(subject.listack.vm().take_pause());
        let calls = subject.listack.calls();
        let names: Vec<_> = calls[0].variables.iter().map(|(name, _)| &**name).collect();
        assert_eq!((calls[0].word.as_deref(), names), (Some("spin"), vec!["a", "b"]));
        let in_loop = source.find("{b <").unwrap()..source.find("} b <|").unwrap();
        assert!(in_loop.contains(&calls[0].span.bytes.start), "{}", calls[0].span.text());
        assert_eq!(subject.listack.resume(&mut Budget::default()).unwrap(), Progress::Finished);
        assert_eq!(subject.stack(), ["5000"]);
    }
}

#[test]
fn a_large_value_is_shown_briefly() {
    let transcript = session("'é' * 1000 1 ... 1000 brk", "stack; c");
    let lines: Vec<_> = transcript.lines().skip(1).collect();
    assert!(
        lines[0].starts_with("0  [ 1, 2, 3") && lines[1].starts_with("1  \"éé"),
        "{transcript}"
    );
    assert!(lines.iter().all(|line| line.len() < 80 && line.ends_with("...")), "{transcript}");
}
