//! The word reference: generated from the words' declarations, whose examples are run.
//!
//! `UPDATE_DOCS=1 cargo test` writes the pages afresh.

use crate::runner::suite;
use angort::{Interpreter, LibraryInfo, WordInfo};
use angort_testkit::{Program, check_each, repository};
use std::fmt::Write;

const WORDS_INTRODUCTION: &str = "\
# Word reference

Every built-in word, by namespace. `??word` at the prompt shows the same help. Control words such as
`if` and `each` are in the [language reference](language.md).

A stack picture `(a b -- c)` shows what a word takes and leaves, with the top of the stack last.
This page is generated from the words' declarations, and the tests run every example.
";

/// `prelude` goes before each example. An expected output may end in `...`.
pub fn check_examples(libraries: &[LibraryInfo], prelude: impl Fn(&LibraryInfo) -> String + Sync) {
    let words =
        libraries.iter().flat_map(|library| library.words.iter().map(move |word| (library, word)));
    check_each(
        &words.collect::<Vec<_>>(),
        |(library, word)| format!("{}${}", library.name, word.name),
        |(library, word)| check_example(word, prelude(library)),
    );
}

fn check_example(word: &WordInfo, prelude: String) -> Result<(), String> {
    let (code, wanted) = word.example.as_ref().ok_or("has no example")?;
    if word.help.is_empty() || !code.contains(&word.name) {
        return Err("needs help, and an example that uses it".into());
    }
    let outcome = suite().compare(&Program::new("example", prelude + code))?.outcome;
    let output = outcome.output.strip_suffix('\n').unwrap_or(&outcome.output);
    let matches =
        wanted.strip_suffix("...").map_or(output == wanted, |start| output.starts_with(start));
    if matches && outcome.failure.is_none() && outcome.stack.is_empty() {
        Ok(())
    } else {
        Err(format!("wanted {wanted:?}, but got {outcome:#?}"))
    }
}

fn cell(text: &str) -> String {
    text.replace('|', "\\|")
}

fn code(text: &str) -> String {
    let span =
        |line: &str| if line.contains('`') { format!("`` {line} ``") } else { format!("`{line}`") };
    cell(&text.lines().map(span).collect::<Vec<_>>().join("<br>"))
}

/// Sets stack pictures as code, and keeps the rest from being read as Markdown.
fn help(text: &str) -> String {
    let picture_end = text
        .rfind("--")
        .filter(|_| text.starts_with('('))
        .and(text.match_indices(") ").find(|(at, _)| !text[at + 2..].starts_with("or (")));
    let (picture, prose) = text.split_at(picture_end.map_or(0, |(at, _)| at + 1));
    let escaped =
        prose.chars().flat_map(|c| ["`*<[$\\".contains(c).then_some('\\'), Some(c)]).flatten();
    code(picture) + &cell(&escaped.collect::<String>())
}

pub fn check_page(name: &str, introduction: &str, libraries: &[LibraryInfo]) {
    let mut page = introduction.to_owned();
    for library in libraries.iter().filter(|library| !library.words.is_empty()) {
        let title = if library.name.is_empty() { "Operators" } else { &library.name };
        writeln!(
            page,
            "\n## {title}\n\n{}\n\n| Word | Meaning | Example | Prints |\n|---|---|---|---|",
            library.summary
        )
        .unwrap();
        for word in &library.words {
            let (example, output) = word.example.clone().unwrap_or_default();
            writeln!(
                page,
                "| {} | {} | {} | {} |",
                code(&word.name),
                help(&word.help),
                code(&example),
                code(&output)
            )
            .unwrap();
        }
    }
    let path = repository().join("docs").join(name);
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, &page).unwrap();
    }
    assert!(
        std::fs::read_to_string(&path).is_ok_and(|text| text == page),
        "docs/{name} is out of date: run the tests with UPDATE_DOCS=1"
    );
}

#[test]
fn every_word_has_an_example_that_holds() {
    check_examples(&Interpreter::new().documentation(), |_| String::new());
}

#[test]
fn the_word_reference_is_up_to_date() {
    check_page("words.md", WORDS_INTRODUCTION, &Interpreter::new().documentation());
}

const LIBRARIES_INTRODUCTION: &str = "\
# Library reference

Every word of the standard libraries; [the guide](libraries.md) shows how they fit together. Each
example assumes that its library has been loaded, as by `` `io library drop ``.

This page is generated from the words' declarations, and the tests run every example.
";

fn libraries() -> Vec<LibraryInfo> {
    let mut angort = Interpreter::new();
    angort_libs::install(&mut angort);
    angort_libs::names().for_each(|name| angort.call::<()>("library", name).unwrap());
    let all = angort.documentation().into_iter();
    all.filter(|library| angort_libs::names().any(|name| name == library.name)).collect()
}

#[test]
fn every_library_word_has_an_example_that_holds() {
    check_examples(&libraries(), |library| format!("`{} library drop\n", library.name));
}

#[test]
fn the_library_reference_is_up_to_date() {
    check_page("library-words.md", LIBRARIES_INTRODUCTION, &libraries());
}
