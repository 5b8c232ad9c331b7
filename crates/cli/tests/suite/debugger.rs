//! The debugger.

use crate::pty::{CTRL_C, CTRL_D, Terminal};
use crate::workplace::{Workplace, assert_mentions};

const DEBUG: &str = "debug> ";
const PROGRAM: &str = "\
:square |n:|
    ?n ?n *
;
:total |count:sum|
    0 !sum
    ?count each {
        i square
        ?sum + !sum
    }
    ?sum
;
'under' 7 brk
3 total !Result
'result ' ?Result + . quit
";

struct Stopped {
    terminal: Terminal,
    _place: Workplace,
}

impl Stopped {
    fn in_script(script: &str, flags: &[&str]) -> Stopped {
        let place = Workplace::new(&[("a.ang", script)]);
        let mut terminal = place.terminal(&[flags, &["a.ang"]].concat());
        assert_mentions(&terminal.expect(DEBUG), &["Paused in", "^^^"]);
        Stopped { terminal, _place: place }
    }

    /// Gives each command, and checks its reply.
    #[track_caller]
    fn replies(&mut self, exchanges: &[(&str, &str)]) -> &mut Terminal {
        converse(&mut self.terminal, exchanges)
    }
}

#[track_caller]
fn converse<'a>(terminal: &'a mut Terminal, exchanges: &[(&str, &str)]) -> &'a mut Terminal {
    for (command, reply) in exchanges {
        assert_mentions(&terminal.ask(command, DEBUG), &[reply]);
    }
    terminal
}

#[test]
fn a_breakpoint_on_a_word_shows_the_calls_on_every_tier() {
    for tier in ["--no-jit", "--jit-always"] {
        let mut stopped = Stopped::in_script(PROGRAM, &[tier]);
        let terminal = stopped.replies(&[
            ("break square", "Breakpoint 1 is at the word square.\n"),
            ("continue", "Breakpoint 1 in square at a.ang:2:"),
            ("c", "Breakpoint 1"),
            ("", "Breakpoint 1"),
            ("locals", "  n = 2\n"),
            ("stack", "  0  7\n  1  \"under\"\n"),
            ("backtrace", "1 total at a.ang:7:11\n   2 the top level at a.ang:13:3\n"),
            ("up", "Frame 1 in total"),
            ("locals", "  count = 3\n  sum = 1\n"),
            ("disasm", "=>"),
            ("?sum", "1\n"),
            ("down", "Frame 0 in square"),
            ("print [9 square]", "[81]\n"),
        ]);
        terminal.ask("continue", "result 5\n");
        assert_eq!(terminal.status(), Some(0));
    }
}

#[test]
fn breakpoints_by_line_are_listed_and_deleted() {
    Stopped::in_script(PROGRAM, &[])
        .replies(&[
            ("break", "There are no breakpoints."),
            ("break 8", "Breakpoint 1 is at a.ang:8."),
            ("break a.ang:14", "Breakpoint 2"),
            ("break other.ang:2", "Breakpoint 3"),
            ("c", "Breakpoint 1 in total at a.ang:8:"),
            ("c", "Breakpoint 1 in total at a.ang:8:"),
            ("delete 1", "deleted"),
            ("break", "2: a.ang:14\n3: other.ang:2\n"),
            ("c", "Breakpoint 2 in the top level at a.ang:14:"),
        ])
        .press(CTRL_D)
        .expect("result 5\n");
}

#[test]
fn step_enters_calls_and_next_does_not() {
    Stopped::in_script(PROGRAM, &[]).replies(&[
        ("step", "the top level at a.ang:13:"),
        ("step", "total at a.ang:5:"),
        ("next", "total at a.ang:6:"),
        ("next", "total at a.ang:7:9"),
        ("next", "total at a.ang:8:"),
        ("next", "total at a.ang:9:"),
        ("next", "total at a.ang:6:"),
        ("next", "total at a.ang:7:9"),
        ("stepi", "total at a.ang:7:11"),
        ("step", "square at a.ang:2:"),
        ("finish", "total at a.ang:8:"),
        ("stack", "  0  1\n"),
        ("finish", "the top level at a.ang:13:"),
        ("next", "the top level at a.ang:14:"),
    ]);
}

#[test]
fn a_breakpoint_stops_code_that_is_already_hot() {
    let script = ":one |n:| ?n 1 + ;\n:many 0 5000 each {one} ;\nmany . brk\nmany .";
    Stopped::in_script(script, &["--jit-always"]).replies(&[
        ("break one", "Breakpoint 1"),
        ("c", "Breakpoint 1 in one"),
        ("c", "Breakpoint 1 in one"),
        ("locals", "n = 1\n"),
    ]);
}

#[test]
fn mistakes_are_explained_and_change_nothing() {
    Stopped::in_script(PROGRAM, &[])
        .replies(&[
            ("help", "backtrace"),
            ("stpe", "did you mean 'step'?"),
            ("frame 9", "no such frame"),
            ("down", "no such frame"),
            ("delete 0", "no breakpoint 0"),
            ("break sqare", "not defined yet"),
            ("break sqrt", "built in"),
            ("break a.ang:x", "not a line number"),
            ("break 0", "not a line number"),
            ("print", "needs"),
            ("print 1 0 /", "division by zero"),
            ("print brk 1", "1\n"),
            ("stack", "  0  7\n"),
        ])
        .ask("continue", "result 5\n");
}

#[test]
fn abort_returns_to_the_prompt_and_terminate_leaves() {
    let mut stopped = Stopped::in_script(PROGRAM, &[]);
    assert_mentions(&stopped.terminal.ask("abort", "|0 > "), &["stopped in the debugger"]);
    assert_mentions(&stopped.terminal.ask("2 total .", "|0 > "), &["1\n"]);
    stopped.terminal.ask("brk", DEBUG);
    assert_eq!(stopped.terminal.press("terminate\r").status(), Some(0));
}

#[test]
fn with_the_flag_ctrl_c_pauses() {
    let place = Workplace::new(&[("a.ang", ":spin 'started' . {?Done ifleave} ;\nspin 'ended' .")]);
    let mut terminal = place.terminal(&["-b", "a.ang"]);
    terminal.expect("started\n");
    assert_mentions(&terminal.press(CTRL_C).expect(DEBUG), &["Paused in spin at a.ang:1:"]);
    terminal.ask("print 1 !Done", DEBUG);
    terminal.ask("continue", "ended\n");
}

#[test]
fn without_a_terminal_brk_needs_the_flag() {
    let place = Workplace::new(&[("a.ang", PROGRAM)]);
    assert_eq!(place.run(&["a.ang"]).ok(), "result 5\n");
    let ran = place.feed(&["-b", "a.ang"], "stack\n").fails(0, "  0  7\n");
    assert_eq!(ran.output, "result 5\n");
}

#[test]
fn a_failed_call_can_be_examined() {
    let script = ":ratio |a,b:| ?a ?b / ;\n:mean |items:| 6 ?items len ratio ;\n[] mean";
    let place = Workplace::new(&[("a.ang", script)]);
    for tier in ["--no-jit", "--jit-always"] {
        let mut terminal = place.terminal(&[tier, "a.ang"]);
        assert_mentions(&terminal.expect("|0 > "), &["  a = 6\n  b = 0\n", "Type brk"]);
        // Neither of these should cost the user the evidence.
        terminal.ask("", "|0 > ");
        terminal.ask("bkr", "|0 > ");
        let exchanges = [
            ("brk", "Failed in ratio at a.ang:1:21"),
            ("bt", "1 mean at a.ang:2:"),
            ("frame 1", "Frame 1 in mean"),
            ("print items", "[]\n"),
            ("step", "cannot go on"),
        ];
        converse(&mut terminal, &exchanges).ask("continue", "|0 > ");
        converse(&mut terminal, &[("brk", "Paused in the top level")]);
    }
}

#[test]
fn only_an_uncaught_failure_in_a_function_is_kept() {
    let place = Workplace::new(&[]);
    let mut terminal = place.terminal(&[]);
    terminal.expect("|0 > ");
    for line in ["1 0 /", "try [% `toString (1 0 /)] . catchall clear endtry"] {
        terminal.ask(line, "|0 > ");
        converse(&mut terminal, &[("brk", "Paused in the top level")]).ask("c", "|0 > ");
    }
}

#[test]
fn brk_under_a_built_in_word_pauses_when_that_returns() {
    let script = ":f [% `toString (brk 'text')] tostr\n    len . ;\nf";
    Stopped::in_script(script, &[]).replies(&[("stack", "text"), ("bt", "0 f at")]);
}

#[test]
fn a_failure_under_a_built_in_word_keeps_its_frame() {
    let place = Workplace::new(&[("a.ang", ":half |a:| ?a 0 / ;\n[% `toString (1 half)] .")]);
    assert_mentions(&place.terminal(&["a.ang"]).expect("|0 > "), &["  a = 1\n", "Type brk"]);
}
