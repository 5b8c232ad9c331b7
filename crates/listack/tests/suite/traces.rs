//! The calls that an error's report shows, which must be the same in every mode.

use crate::setup::{Subject, agreed, brief};
use angort_testkit::Mode;

/// Each call as `word:line`.
fn calls(report: &str) -> String {
    let call = |line: &str| {
        let (word, place) = line.strip_prefix("  in ")?.split_once(" at ")?;
        Some(format!("{word}:{}", place.split(':').nth(1)?))
    };
    report.lines().filter_map(call).collect::<Vec<_>>().join(" ").replace("the top level", "top")
}

#[test]
fn an_error_in_compiled_code_is_shown_at_its_word() {
    let outcome = agreed("halves.ls", "def: 'half' [Int] {\n  1 swap // 0 swap }\n6 half");
    let report = &outcome.error_output;
    assert!(report.contains("halves.ls:2:10") && report.contains("^^\n"), "{report}");
    assert_eq!(brief(&outcome), "none 1");
}

#[test]
fn a_logged_error_shows_the_definitions_in_progress() {
    for (outer, wanted) in [
        ("inner nop", "inner:1 outer:2 top:3"),
        ("2 times {inner break}", "inner:1 outer:2 top:3"),
        ("1 -1 |> inner <|", "inner:1 outer:2 top:3"),
        // A block is a part of the definition that runs it.
        ("@!f nop", "inner:1 outer:4 top:3"),
        // A tail call takes its caller's place.
        ("inner", "inner:1 top:3"),
        ("true iff {@!f}", "inner:1 top:3"),
        ("@!g", "outer:4 top:3"),
        ("1.0 / 0", "outer:2 top:3"),
        ("unknown", "outer:2 top:3"),
    ] {
        let source = format!(
            "def: 'inner' [] {{1 / 0}}\ndef: 'outer' [] {{{outer}}}\n{{outer}}\n{{inner}} @>f {{1 / 0}} @>g eval"
        );
        assert_eq!(calls(&agreed("test", &source).error_output), wanted, "{outer}");
    }
    assert_eq!(calls(&agreed("test", "def: 'ended' [] {1} ended / 0").error_output), "");
}

#[test]
fn a_deep_trace_keeps_its_ends() {
    let source = "def: 'down' [Int] {dup = 0 if {// 0}\n{dec down nop}}\n100 down";
    let report = agreed("test", source).error_output;
    assert_eq!(calls(&report), format!("down:1{} top:3", " down:2".repeat(14)));
    assert!(report.contains("... 86 more calls ..."), "{report}");
}

#[test]
fn a_fatal_error_shows_them_too() {
    let source =
        "def: 'inner' [] {1 range 9223372036854775807}\ndef: 'outer' [] {1 times {inner}}\nouter";
    assert_eq!(calls(&agreed("test", source).failure.unwrap().report), "inner:1 outer:2 top:3");
}

#[test]
fn endless_recursion_is_traced() {
    let error =
        Subject::new(Mode::INTERPRETER).run("def: 'again' [] {again nop}\nagain").unwrap_err();
    let (first, last) = (&error.trace[0], error.trace.last().unwrap());
    assert_eq!(
        (first.word.as_deref(), first.location.column, last.location.line),
        (Some("again"), 18, 2)
    );
    assert!(error.omitted.is_some_and(|(_, count)| count > 900_000));
    assert!(error.message.contains("calls are in progress"));
}
