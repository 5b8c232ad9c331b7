//! Angort's scripts that carry their own expectations, and the examples in the docs.

use crate::runner::{NOTATION, suite};
use angort_frontend::Config;
use angort_testkit::{Mode, New, Program, files};

#[test]
fn each_script_prints_what_it_says() {
    let examples = files("examples", "ang").into_iter();
    let examples = examples.filter(|path| path.with_extension("out").exists());
    let paths = files("tests/angort", "ang").into_iter().chain(examples);
    let scripts: Vec<_> = paths.map(|path| NOTATION.file(&path)).collect();
    let tally = suite().check_scripts(&NOTATION, &scripts);
    // Several loop a million times.
    tally.assert_compiled(Mode::HOT, 1);
    tally.assert_compiled(Mode::EARLY, 30);
    tally.assert_compiled(Mode::ALWAYS, 90);
}

#[test]
fn examples_in_the_docs() {
    let pages = [files("docs", "md"), files("README.md", "md")].concat();
    let scripts = NOTATION.fenced(&pages, "angort");
    assert!(scripts.len() > 20, "the examples were not found");
    suite().check_scripts(&NOTATION, &scripts);
}

#[test]
fn a_wrong_expectation_is_noticed() {
    for source in
        ["1 . #> 2", "1 2 . #> 2", "1 0 /", "1 drop #error: ex$divzero", "1 0 / #error: ex$type"]
    {
        let script = NOTATION.text("planted", source);
        assert!(suite().try_script(&NOTATION, &script).is_err(), "{source}");
    }
}

#[test]
fn a_mode_that_differs_is_noticed() {
    let sandboxed: New =
        |config, _| (angort_libs::LANGUAGE.new)(&Config { is_sandboxed: true, ..config.clone() });
    let mut suite = suite();
    suite.modes.push(Mode { name: "planted", new: Some(sandboxed), ..Mode::INTERPRETER });
    let fault = suite.compare(&Program::new("test", "'HOME' getenv drop")).unwrap_err();
    assert!(fault.starts_with("the modes disagree\n  planted:"), "{fault}");
}

#[test]
fn only_an_opt_out_stops_the_collector_stress() {
    let source = "-1 !autogc gccount 100 each {[] dup push} gccount swap - 50 > .";
    let keeps_garbage = |source, mode| suite().run(&Program::new("test", source), mode).output;
    assert_eq!(keeps_garbage(source, Mode::INTERPRETER), "1\n");
    assert_eq!(keeps_garbage(source, Mode::STRESSED), "0\n");
    let opted_out = format!("{source} # No collector stress: a test of that.");
    assert_eq!(keeps_garbage(&opted_out, Mode::STRESSED), "1\n");
}
