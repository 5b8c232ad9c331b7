//! Scripts that carry their own expectations, and the examples in the docs.
//!
//! Expected output is in `NAME.out`, or else in `#> line` comments. A script that must fail has
//! `#error: text` comments, each of which the report must contain. `NAME.in` is standard input.

use crate::runner::{Program, assert_no_faults, files};
use std::path::Path;

fn comments<'a>(source: &'a str, marker: &'a str) -> impl Iterator<Item = &'a str> {
    source
        .lines()
        .filter_map(move |line| line.split_once(marker))
        .map(|(_, text)| text.strip_prefix(' ').unwrap_or(text))
}

fn check(program: &Program, recorded: Option<String>) -> Result<(), String> {
    let outcome = program.run_everywhere()?;
    let wanted = recorded
        .unwrap_or_else(|| comments(&program.source, "#>").flat_map(|line| [line, "\n"]).collect());
    let errors: Vec<_> = comments(&program.source, "#error:").collect();
    // The report quotes the failing line, comment and all.
    let mentions = |report: &str, text| {
        report.lines().any(|line| line.split('#').next().unwrap().contains(text))
    };
    match &outcome.error {
        Some(report) if errors.is_empty() || errors.iter().any(|text| !mentions(report, text)) => {
            Err(format!("wanted the errors {errors:?}, but got\n{report}"))
        }
        None if !errors.is_empty() => {
            Err(format!("wanted the errors {errors:?}, but it succeeded"))
        }
        None if !outcome.stack.is_empty() => Err(format!("left {:?} on the stack", outcome.stack)),
        _ if outcome.output != wanted => {
            Err(format!("wanted\n{wanted}but got\n{}", outcome.output))
        }
        _ => Ok(()),
    }
}

fn check_file(path: &Path) -> Result<(), String> {
    let program = Program {
        name: path.display().to_string(),
        source: String::from_utf8_lossy(&std::fs::read(path).unwrap()).into(),
        path: Some(path.into()),
        input: std::fs::read(path.with_extension("in")).unwrap_or_default(),
    };
    check(&program, std::fs::read_to_string(path.with_extension("out")).ok())
}

fn check_folder(folder: &str) {
    assert_no_faults(
        files(folder, "ang").iter().map(|path| (path.display().to_string(), check_file(path))),
    );
}

#[test]
fn recorded_cases() {
    check_folder("tests/angort/cases");
}

#[test]
fn language() {
    check_folder("tests/angort/language");
}

#[test]
fn both_dialects() {
    check_folder("tests/angort/dialects");
}

#[test]
fn no_defect_of_the_original() {
    check_folder("tests/angort/defects");
}

#[test]
fn libraries() {
    check_folder("tests/angort/libraries");
}

#[test]
fn examples() {
    let paths =
        files("examples", "ang").into_iter().filter(|path| path.with_extension("out").exists());
    assert_no_faults(paths.map(|path| (path.display().to_string(), check_file(&path))));
}

#[test]
fn examples_in_the_docs() {
    let mut results = Vec::new();
    for page in files("docs", "md").into_iter().chain(files("README.md", "md")) {
        let text = std::fs::read_to_string(&page).unwrap();
        for (number, block) in (1..).zip(text.split("```angort\n").skip(1)) {
            let (name, source) = (
                format!("{} example {number}", page.display()),
                block.split("```").next().unwrap().into(),
            );
            results
                .push((name.clone(), check(&Program { name, source, ..Program::default() }, None)));
        }
    }
    assert!(results.len() > 20, "the examples were not found");
    assert_no_faults(results);
}

#[test]
fn a_wrong_expectation_is_noticed() {
    for source in
        ["1 . #> 2", "1 2 . #> 2", "1 0 /", "1 drop #error: ex$divzero", "1 0 / #error: ex$type"]
    {
        assert!(
            check(&Program { source: source.into(), ..Program::default() }, None).is_err(),
            "{source}"
        );
    }
}
