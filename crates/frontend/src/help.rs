//! Help, as the prompt and the languages' own words print it.

use crate::word::Word;
use angort_engine::error::suggest;
use std::fmt::Write;

const INDENT: &str = "    ";

/// What `??name` prints, given the name's meanings and, in case it has none, the known names.
pub fn explain(name: &str, meanings: &[Word], known: impl FnOnce() -> Vec<String>) -> String {
    if !meanings.is_empty() {
        return meanings.iter().map(entry).collect();
    }
    match suggest(name, known().iter().map(String::as_str)) {
        Some(suggestion) => format!("{name}: no such word; {suggestion}\n"),
        None => format!("{name}: no such word\n"),
    }
}

/// The stack effect and the help.
pub fn summary(word: &Word) -> String {
    match &word.effect {
        Some(effect) if word.help.is_empty() => effect.to_string(),
        Some(effect) => format!("{effect} {}", word.help),
        None if word.help.is_empty() => "no help found".into(),
        None => word.help.clone(),
    }
}

fn entry(word: &Word) -> String {
    let mut text = format!("{}: {}\n", word.name, summary(word));
    if !word.notes.is_empty() {
        _ = writeln!(text, "{INDENT}{}", word.notes.join("; "));
    }
    labelled(&mut text, "needs:", &word.prelude);
    if let Some(example) = &word.example {
        labelled(&mut text, "example:", &example.code);
        labelled(&mut text, "gives:", &example.result);
    }
    for line in word.source.iter().flat_map(|source| source.lines()) {
        _ = writeln!(text, "{INDENT}{line}");
    }
    text
}

fn labelled(text: &mut String, mut label: &str, lines: &str) {
    for line in lines.lines() {
        _ = writeln!(text, "{INDENT}{:<9}{line}", std::mem::take(&mut label));
    }
}
