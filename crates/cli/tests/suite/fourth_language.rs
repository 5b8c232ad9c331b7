//! A language that the rest of the project knows nothing of: `examples/tally.rs`.

use crate::pty::Terminal;
use crate::workplace::{ANGORT, Ran, Workplace, assert_mentions};
use std::path::Path;

/// Cargo builds the examples along with the tests, unless one test target is named.
fn tally() -> String {
    let path = Path::new(ANGORT).with_file_name("examples/tally");
    assert!(path.exists(), "build it with: cargo build --example tally");
    path.display().to_string()
}

#[test]
fn it_gets_a_command_with_our_errors() {
    let place = Workplace::new(&[("a.tally", ": square dup * ;\n7 square .\n9999999999 square")]);
    let ran = Ran::from(&mut place.command(&tally(), &["--sandbox", "--jit-always", "a.tally"]));
    assert_eq!(ran.fails(1, "in square at a.tally:1:14").output, "49\n");
}

#[test]
fn it_gets_the_prompt_and_the_debugger() {
    let place = Workplace::new(&[]);
    let mut terminal = Terminal::start(place.command(&tally(), &[]));
    terminal.expect("tally> ");
    assert_mentions(&terminal.ask("??dup", "tally> "), &["(a -- a a)"]);
    terminal.ask(": square dup * ; 6", "tally> ");
    terminal.ask("brk squa\t .", "debug> ");
    terminal.ask("break square if dup", "debug> ");
    assert_mentions(&terminal.ask("continue", "debug> "), &["Breakpoint 1 in square"]);
    assert_eq!(terminal.ask("print 1 +", "debug> "), "7\n");
    assert_eq!(terminal.ask("continue", "tally> "), "36\n");
}
