//! The pages of the manual that list words, made from their declarations.

use crate::word::Word;
use std::fmt::Write;

pub struct Page {
    /// Its file, under `docs/`.
    pub path: &'static str,
    /// Markdown, from the title on.
    pub introduction: &'static str,
    pub sections: Vec<Section>,
}

#[derive(Default)]
pub struct Section {
    pub title: String,
    /// It is a part of the last section that is not.
    pub is_subsection: bool,
    /// Markdown.
    pub summary: String,
    pub words: Vec<Word>,
}

impl Page {
    pub fn words(&self) -> impl Iterator<Item = &Word> {
        self.sections.iter().flat_map(|section| &section.words)
    }

    pub fn markdown(&self) -> String {
        let mut page = self.introduction.to_owned();
        for section in &self.sections {
            let heading = if section.is_subsection { "###" } else { "##" };
            _ = writeln!(page, "\n{heading} {}", section.title);
            if !section.summary.is_empty() {
                _ = writeln!(page, "\n{}", section.summary);
            }
            if !section.words.is_empty() {
                page += "\n| Word | Stack | Meaning | Example | Gives |\n|---|---|---|---|---|\n";
                page.extend(section.words.iter().map(row));
            }
        }
        page
    }
}

fn row(word: &Word) -> String {
    let effect = word.effect.iter().map(|effect| code(&effect.to_string()));
    let stack: Vec<_> = effect.chain(word.notes.iter().map(|note| prose(note))).collect();
    let (example, result) = match &word.example {
        Some(example) => (code(&example.code), code(&example.result)),
        None => Default::default(),
    };
    let cells = [code(&word.name), stack.join("<br>"), prose(&word.help), example, result];
    format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|")).join(" | "))
}

fn code(text: &str) -> String {
    let span =
        |line: &str| if line.contains('`') { format!("`` {line} ``") } else { format!("`{line}`") };
    text.lines().filter(|line| !line.is_empty()).map(span).collect::<Vec<_>>().join("<br>")
}

/// Keeps text from being read as Markdown, except for code between a pair of backticks.
fn prose(text: &str) -> String {
    let mut escaped = String::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = code_length(rest).unwrap_or_else(|| {
            if "`*<[$\\_".contains(first) {
                escaped.push('\\');
            }
            first.len_utf8()
        });
        escaped += &rest[..length];
        rest = &rest[length..];
    }
    escaped
}

/// A backtick also starts a symbol or a character, so only one that ends a word closes code.
fn code_length(text: &str) -> Option<usize> {
    let (inside, after) = text.strip_prefix('`')?.split_once('`')?;
    let is_code =
        !inside.is_empty() && inside.trim() == inside && !after.starts_with(char::is_alphanumeric);
    is_code.then_some(inside.len() + 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn help_stays_text_in_a_table() {
        let word = Word::with_help("|x", "(a -- b) As `a*b`, with `on or `off, a|b and <i>.");
        assert_eq!(
            row(&word),
            "| `\\|x` | `(a -- b)` | As `a*b`, with \\`on or \\`off, a\\|b and \\<i>. |  |  |\n"
        );
    }
}
