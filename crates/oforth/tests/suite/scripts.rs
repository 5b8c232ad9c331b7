//! The programs in `tests/oforth`, and those in the documentation.
//!
//! A file holds programs separated by blank lines, each run in an interpreter of its own. What one
//! prints, spacing aside, is the text of its `\ ==>` comments.

use crate::runner::{NOTATION, SEVERAL_WORKERS, suite};
use angort_testkit::{Mode, files};

#[test]
fn scripts_print_what_they_say_in_every_mode() {
    let mut suite = suite();
    suite.modes.push(SEVERAL_WORKERS);
    let mut paths = files("tests/oforth", "of");
    // Those in folders are parts of packages.
    paths.retain(|path| path.parent().is_some_and(|folder| folder.ends_with("oforth")));
    let tally = suite.check_scripts(&NOTATION, &NOTATION.paragraphs(&paths));
    tally.assert_compiled(Mode::EARLY, 30);
}

#[test]
fn the_documentation_is_true() {
    suite().check_scripts(&NOTATION, &NOTATION.fenced(&files("docs/oforth", "md"), "oforth"));
}
