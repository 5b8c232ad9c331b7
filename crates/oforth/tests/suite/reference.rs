//! The built-in words: their source, their examples, and the page made from them.

use crate::runner::{repository, run, words};
use angort_frontend::{Config, Jit};
use angort_oforth::{Interpreter, Options, reference};

#[test]
fn every_built_in_word_compiles() {
    let mut oforth = Interpreter::new(Options::default());
    oforth.compile_built_in_words().unwrap_or_else(|error| panic!("{error}"));
}

#[test]
fn every_example_prints_what_it_says() {
    // Some make files. No other test depends on the working folder.
    let folder = tempfile::tempdir().unwrap();
    std::env::set_current_dir(&folder).unwrap();
    let mut failures = Vec::new();
    for entry in reference::documentation() {
        assert!(entry.help.ends_with(['.', '`']), "{} lacks its help", entry.name);
        let Some((code, expected)) = entry.example else {
            assert!(entry.picture.is_empty(), "{} lacks an example", entry.name);
            continue;
        };
        let output = words(&run(
            code,
            Options {
                config: Config { jit: Jit::Never, ..Config::default() },
                ..Options::default()
            },
        ));
        if output != expected {
            failures
                .push(format!("{}: {code}\n  wanted {expected}\n  got    {output}", entry.name));
        }
    }
    std::env::set_current_dir(repository()).unwrap();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_page_is_current() {
    let (path, page) = (repository().join("docs/oforth/words.md"), reference::page());
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, &page).unwrap();
    }
    let is_current = std::fs::read_to_string(path).is_ok_and(|written| written == page);
    assert!(is_current, "docs/oforth/words.md is out of date: run this test with UPDATE_DOCS=1");
}
