//! The prompt, at a terminal.

use crate::pty::{BACKSPACE, CTRL_A, CTRL_C, CTRL_D, LEFT, Terminal, UP};
use crate::workplace::{ANGORT, Workplace, assert_mentions};

const READY: &str = "1|0 > ";

fn prompt_in(place: &Workplace) -> Terminal {
    let mut terminal = place.terminal(&[]);
    assert_mentions(&terminal.expect(READY), &["angort ", "??word"]);
    terminal
}

#[test]
fn it_shows_objects_and_depth() {
    let place = Workplace::new(&[]);
    let mut terminal = prompt_in(&place);
    assert_eq!(terminal.ask("6 7 []", "2|3 > "), "");
    assert_eq!(terminal.ask("drop * .", READY), "42\n");
    assert_eq!(terminal.ask("'no line end' p", READY), "no line end\n");
    assert_mentions(&terminal.ask("??sqrt", READY), &["square root"]);
    assert_eq!(terminal.press(CTRL_D).status(), Some(0));
}

#[test]
fn a_script_drops_to_it_unless_it_quits() {
    let place = Workplace::new(&[("a.ang", ":go 'going' . ;"), ("q.ang", "1 . quit")]);
    let mut terminal = place.terminal(&["a.ang"]);
    terminal.expect("|0 > ");
    assert_mentions(&terminal.ask("go", "|0 > "), &["going\n"]);
    assert_eq!(terminal.press("quit\r").status(), Some(0));
    for arguments in [&["q.ang"][..], &["-e", "1 ."]] {
        let mut terminal = place.terminal(arguments);
        assert_eq!((terminal.status(), terminal.text()), (Some(0), "1\n".into()));
    }
}

#[test]
fn a_script_chooses_the_prompt() {
    let place = Workplace::new(&[]);
    let mut terminal = prompt_in(&place);
    terminal.ask("(|objects,depth,mark:| 'rover' ?depth + ?mark +) prompt", "rover0>");
    terminal.ask("1 2 :f", "rover2:");
    terminal.ask("; clear none prompt", READY);
    assert_mentions(&terminal.ask("(1 0 /) prompt", READY), &["division by zero"]);
    assert_eq!(terminal.ask("1 .", READY), "1\n");
}

#[test]
fn lines_can_be_edited() {
    let place = Workplace::new(&[]);
    let mut terminal = prompt_in(&place);
    let keys = ["2 * ,", BACKSPACE, ".", CTRL_A, "21 ", LEFT, "0", "\r"];
    terminal.press(&keys.concat()).expect("\n420\n");
    terminal.expect(READY);
    terminal.press(&["'né", BACKSPACE, "ü' .\r"].concat()).expect("\nnü\n");
}

#[test]
fn lines_typed_ahead_or_pasted_all_run() {
    let place = Workplace::new(&[]);
    let mut terminal = prompt_in(&place);
    terminal.press("6 !A\r7 !B\r?A ?B * .\r").expect("\n42\n");
    terminal.expect(READY);
    terminal.press("\x1b[200~:cube\r dup dup * * ;\r3 cube .\x1b[201~\r").expect("\n27\n");
}

#[test]
fn history_is_kept_between_runs() {
    let place = Workplace::new(&[]);
    let mut first = prompt_in(&place);
    first.ask("6 7 * .", READY);
    assert_eq!(first.press("quit\r").status(), Some(0));
    prompt_in(&place).press(UP).press(UP).press("\r").expect("\n42\n");
}

#[test]
fn an_unusable_history_file_is_no_obstacle() {
    let place = Workplace::new(&[("home/.angort_history/a folder", "")]);
    assert_eq!(prompt_in(&place).ask("1 .", READY), "1\n");
}

#[test]
fn names_are_completed() {
    let place = Workplace::new(&[]);
    let mut terminal = prompt_in(&place);
    terminal.ask(":odometer 42 ; 7 !Heading", READY);
    for (keys, shown) in [("odom\t .", "42"), ("?Headi\t .", "7"), ("4 math$sq\t .", "2.000000")] {
        assert_eq!(terminal.ask(keys, READY), format!("{shown}\n"));
    }
    terminal.press("pad\t\t").expect("padleft");
    terminal.expect("padright");
}

#[test]
fn constructs_span_lines() {
    let place = Workplace::new(&[]);
    let mut terminal = prompt_in(&place);
    terminal.ask(":cube |n:|", "1|0 : ");
    terminal.ask("?n ?n ?n * *", "1|0 : ");
    assert_eq!(terminal.ask("; 3 cube .", READY), "27\n");
    terminal.ask("(2", "1|0 * ");
    assert_eq!(terminal.ask("cube)@ .", READY), "8\n");
}

#[test]
fn ctrl_c_stops_code_and_keeps_definitions() {
    let place = Workplace::new(&[]);
    let mut terminal = prompt_in(&place);
    terminal.ask(":kept 42 ;", READY);
    for endless in ["{}", "{try {} catchall endtry}", "[% `toString ({})] .", "read"] {
        terminal.ask(&format!("'started' . {endless}"), "started\n");
        terminal.press(CTRL_C).expect("interrupted");
        terminal.expect(READY);
    }
    terminal.ask(":kept 'half written'", "1|0 : ");
    terminal.press(CTRL_C).expect(READY);
    assert_eq!(terminal.ask("kept .", READY), "42\n");
}

#[test]
fn it_follows_an_error() {
    let place = Workplace::new(&[("a.ang", ":kept 42 ;\n1 2 0 /\n'skipped' .")]);
    let mut terminal = place.terminal(&["a.ang"]);
    assert_mentions(&terminal.expect("|0 > "), &["division by zero", "a.ang:2:7"]);
    assert_mentions(&terminal.ask("kpet", "|0 > "), &["<stdin>:1:1", "did you mean 'kept'?"]);
    assert_mentions(&terminal.ask(":kept oops", "|0 > "), &["<stdin>:2:7"]);
    assert_mentions(&terminal.ask("kept .", "|0 > "), &["42\n"]);
    assert!(!terminal.text().contains("skipped"));
    assert_eq!(terminal.press(CTRL_D).status(), Some(0));
}

#[test]
fn reports_are_in_colour_unless_refused() {
    let place = Workplace::new(&[]);
    for (refusal, is_red) in [("", true), ("1", false)] {
        let mut command = place.angort(&["-e", "oops"]);
        command.env("NO_COLOR", refusal);
        let mut terminal = Terminal::start(command);
        terminal.expect("|0 > ");
        assert_eq!(terminal.raw_text().contains("\x1b[91m"), is_red);
    }
}

#[test]
fn it_stays_out_of_redirected_output() {
    let place = Workplace::new(&[]);
    let log = std::fs::File::create(place.path("log")).unwrap();
    let mut terminal = Terminal::start_redirected(place.angort(&[]), Some(log));
    terminal.expect(READY);
    assert_eq!(terminal.ask("6 7 * .", READY), "");
    assert_eq!(terminal.press(CTRL_D).status(), Some(0));
    assert_eq!(std::fs::read_to_string(place.path("log")).unwrap(), "42\n");
}

#[test]
fn on_a_dumb_terminal_it_stays_out_of_redirected_output_too() {
    let place = Workplace::new(&[]);
    let script = "TERM=dumb exec \"$0\" >log";
    let mut terminal = Terminal::start(place.command("sh", &["-c", script, ANGORT]));
    terminal.expect(READY);
    terminal.ask("6 7 * .", READY);
    assert_eq!(terminal.press(CTRL_D).status(), Some(0));
    assert_eq!(std::fs::read_to_string(place.path("log")).unwrap(), "42\n");
}
