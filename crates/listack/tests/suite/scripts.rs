//! The programs and one-line checks in `tests/listack`, and the examples in the manual.

use crate::setup::{Subject, brief, suite, wrapping_suite};
use angort_frontend::Frontend;
use angort_testkit::{Mode, Notation, Outcome, Spacing, files};

/// ` !! message` for each logged error, for any failure, and for a status that they do not explain.
fn troubles(outcome: &Outcome) -> String {
    let logged = outcome.error_output.lines().filter_map(|line| line.strip_prefix("error: "));
    let mut messages: Vec<_> = logged.map(String::from).collect();
    if let Some(status) = outcome.exit.filter(|status| *status > i32::from(!messages.is_empty())) {
        messages.push(format!("the program ended with status {status}"));
    }
    messages.extend(outcome.failure.iter().map(|failure| failure.message.clone()));
    messages.iter().map(|message| format!(" !! {message}")).collect()
}

#[test]
fn each_program_prints_what_its_out_file_has() {
    let notation = Notation { result: |it| it.output.clone() + &troubles(it), ..Notation::PLAIN };
    let mut paths = files("tests/listack", "ls");
    paths.retain(|path| !path.parent().unwrap().ends_with("imports"));
    let scripts: Vec<_> = paths.iter().map(|path| notation.file(path)).collect();
    wrapping_suite(&Mode::ALL).check_scripts(&notation, &scripts);
}

/// A check is `code ==> result`, and then ` !! message` for each error.
#[test]
fn each_check_holds() {
    let notation = Notation {
        marker: " ==>",
        result: |outcome| brief(outcome) + &troubles(outcome),
        spacing: Spacing::Loose,
        ..Notation::PLAIN
    };
    let checks = notation.lines(&files("tests/listack/checks", "txt"), "# ");
    let modes = [Mode::INTERPRETER, Mode::EARLY, Mode::ALWAYS, Mode::STRESSED_NATIVE];
    wrapping_suite(&modes).check_scripts(&notation, &checks);
}

#[test]
fn the_manual_prints_what_it_says() {
    let notation = Notation {
        result: |it| it.output.clone() + it.failure.as_ref().map_or("", |it| &it.message),
        spacing: Spacing::TrimmedEnds,
        ..Notation::PLAIN
    };
    let examples = notation.fenced(&files("docs/listack", "md"), "listack");
    suite(&Mode::ALL).check_scripts(&notation, &examples);
}

#[test]
fn input_comes_by_lines_and_by_characters() {
    let mut subject = Subject::new(Mode::INTERPRETER);
    subject.listack.vm().console.set_input(Box::new(&b"\xc3\xa9\xc3xone\r\ntwo"[..]));
    subject.run("get_char get_char get_char_silent get_line get_line_silent get_line").unwrap();
    assert_eq!(subject.stack(), ["`é", "`\u{fffd}", "`x", "\"one\"", "\"two\"", "none"]);
}

#[test]
fn piped_lines_are_one_program() {
    let mut subject = Subject::new(Mode::INTERPRETER);
    let lines = "def: 'add' [Int Int]\n{.+\n}\n1 add\n2 println\n5 3 -\n";
    subject.listack.vm().console.set_input(Box::new(lines.as_bytes()));
    angort_repl::run(&mut subject.listack, &[], &Default::default()).unwrap();
    assert_eq!((subject.output.text(), subject.stack()), ("3\n".into(), vec!["2".into()]));
}

#[test]
fn a_line_that_cannot_be_read_runs_no_part_of_itself() {
    let mut subject = Subject::new(Mode::INTERPRETER);
    subject.run("1 2").unwrap();
    subject.listack.feed(Some("drop 3 ]"));
    assert!(subject.listack.resume(&mut Default::default()).unwrap_err().is_compile_error);
    assert_eq!(subject.stack(), ["1", "2"]);
}

#[test]
fn a_word_that_a_variable_hides_gets_a_warning_and_no_error() {
    let mut subject = Subject::new(Mode::INTERPRETER);
    subject.run("def: 'f' [Int] {+ 1} def: 'f' [Float] {} def: 'fine' [] {} 5 f;default").unwrap();
    subject.listack.finish().unwrap();
    let errors = subject.errors.text();
    assert!(errors.starts_with("warning: test:1:1: the variable 'f' hides this word"), "{errors}");
    assert_eq!((errors.lines().count(), subject.stack()), (1, vec!["6".into()]));
}

#[test]
fn repeats_of_an_error_are_abridged() {
    let mut subject = Subject::new(Mode::INTERPRETER);
    subject.run("1000 times {1 / 0 drop} count_errors").unwrap();
    let errors = subject.errors.text();
    assert_eq!((errors.matches("error: ").count(), errors.matches("note: ").count()), (5, 4));
    assert!(errors.contains("has now happened 1000 times"), "{errors}");
    assert_eq!(subject.stack(), ["1000"]);
}

#[test]
fn a_silenced_error_is_shown_only_if_it_is_left_in_the_log() {
    let mut subject = Subject::new(Mode::INTERPRETER);
    subject.run("show_errors: false set_err: 'left' set_err: 'handled' drop_err").unwrap();
    assert_eq!(subject.errors.text(), "");
    assert!(subject.listack.finish().is_err());
    let errors = subject.errors.text();
    assert!(errors.starts_with("error: left") && !errors.contains("error: handled"), "{errors}");
}

#[test]
fn only_a_name_that_compiled_code_uses_discards_it() {
    let mut subject = Subject::new(Mode::INTERPRETER);
    subject.run("def: 'early' [] {1 late} early clear_errors drop").unwrap();
    subject.run("def: 'late' [] {inc} early def: 'late' [] {inc inc} early").unwrap();
    assert_eq!(subject.stack(), ["2", "3"]);

    let mut compiled = |source| {
        subject.run(source).unwrap();
        subject.listack.compilations()
    };
    assert_eq!(compiled("early"), compiled("def: 'other' [] {} early"));
}
