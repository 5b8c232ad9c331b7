//! Angort's scripts that carry their own expectations, and the examples in the docs.

use crate::runner::{NOTATION, suite};
use angort_testkit::{Mode, files};

#[test]
fn each_script_prints_what_it_says() {
    let examples = files("examples", "ang").into_iter();
    let examples = examples.filter(|path| path.with_extension("out").exists());
    let paths = files("tests/angort", "ang").into_iter().chain(examples);
    let scripts: Vec<_> = paths.map(|path| NOTATION.file(&path)).collect();
    let tally = suite().check_scripts(&NOTATION, &scripts);
    tally.assert_compiled(Mode::HOT, 0);
    tally.assert_compiled(Mode::EARLY, 30);
    tally.assert_compiled(Mode::ALWAYS, 50);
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
