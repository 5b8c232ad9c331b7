//! The reference, from the words' declarations.

use super::PACKAGES;
use crate::runtime::dictionary::catalogue::{self, Documentation, Entry};
use crate::runtime::dictionary::{Dictionary, Id, Kind, Side};
use angort_frontend::reference::{Page, Section};
use angort_frontend::word::{Example, Word};

/// Names that other words look for as they read ahead, and their help.
pub(super) const KEYWORDS: &[(&str, &str)] = &[
    ("mutable", "In a class's list of attributes, lets the next one change after `initialize`."),
    ("</M>", "Ends the macro that `<M>` began."),
];

const INTRODUCTION: &str = "\
# Oforth words

Generated from the words' declarations; a test runs every example. At the prompt, `??name` shows an entry.

In a stack picture, `x y z` are any objects, `n m k` integers, `f` a float or a file, `b` a truth value, \
`c` a character, `s` a string, `r` and `p` runnables, `w` a word, `cl` a class, and `\"name\"` is read from \
the input. A method's receiver is on top. An example gives what it prints.
";

pub fn pages() -> Vec<Page> {
    let dictionary = catalogue::load(PACKAGES, false);
    let mut sections = Vec::new();
    for package in PACKAGES {
        let entries = dictionary.entries.iter();
        let own = entries.filter(|entry| *dictionary[entry.package].name == *package.name);
        let mut rows: Vec<_> = own
            .map(|entry| (receiver(&dictionary, entry.owner), record(&dictionary, entry)))
            .collect();
        rows.sort_by(|(a, _), (b, _)| a.cmp(b));
        let mut section = Section {
            title: package.name.into(),
            summary: package.summary.into(),
            ..Section::default()
        };
        if sections.is_empty() {
            section.words.extend(KEYWORDS.iter().map(keyword));
        }
        for (receiver, word) in rows {
            if let Some(title) = receiver.filter(|title| *title != section.title) {
                let next = Section { title, is_subsection: true, ..Section::default() };
                sections.push(std::mem::replace(&mut section, next));
            }
            section.words.push(word);
        }
        sections.push(section);
    }
    vec![Page { path: "oforth/words.md", introduction: INTRODUCTION, sections }]
}

pub(super) fn keyword(&(name, help): &(&str, &str)) -> Word {
    Word { name: name.into(), help: help.into(), ..Word::default() }
}

/// The classes that a method is for.
pub(super) fn receiver(dictionary: &Dictionary, owner: Option<(Id, Side)>) -> Option<String> {
    let (owner, side) = owner?;
    Some(match (&*dictionary[owner].name, side) {
        ("_Numeric", _) => "Integer, Float".to_owned(),
        (name, Side::Instance) => name.to_owned(),
        (name, Side::Class) => format!("{name} class"),
    })
}

pub(super) fn record(dictionary: &Dictionary, entry: &Entry) -> Word {
    let Documentation { picture, help, example } = entry.documentation;
    let example = example.rsplit_once(" ==> ");
    let mut word = Word {
        name: dictionary[entry.word].name.to_string(),
        effect: picture.parse().ok(),
        help: help.into(),
        example: example.map(|(code, result)| Example { code: code.into(), result: result.into() }),
        ..Word::default()
    };
    match dictionary[entry.word].kind {
        Kind::Alias(target) => word.help = format!("The same as `{}`.", dictionary[target].name),
        Kind::Function { is_immediate: true, .. } => word.notes.push("immediate".into()),
        _ => {}
    }
    word
}

/// The declaration that a row of the reference was made from.
pub fn entry_of(dictionary: &Dictionary, word: &Word) -> Option<Entry> {
    let id = dictionary.built_in(&word.name)?;
    let mut entries = dictionary.entries.iter().filter(|entry| entry.word == id);
    entries.find(|entry| record(dictionary, entry).example == word.example).copied()
}
