//! Help and the word reference, from the declarations of the built-in words.

use crate::code::Body;
use crate::dictionary::catalogue::{self, Entry};
use crate::dictionary::{Dictionary, Id, Kind, Origin, Side};
use crate::words::PACKAGES;
use std::fmt::Write;

/// A built-in word, or one class's implementation of a method.
#[derive(Clone, Debug)]
pub struct Documentation {
    pub package: String,
    pub name: String,
    /// The classes that a method is for.
    pub receiver: Option<String>,
    pub picture: &'static str,
    pub help: String,
    /// Code, and what it prints.
    pub example: Option<(&'static str, &'static str)>,
}

fn describe(dictionary: &Dictionary, entry: &Entry) -> Documentation {
    let (picture, help) = entry.summary.split_once("  ").unwrap_or(("", entry.summary));
    let help = match dictionary[entry.word].kind {
        Kind::Alias(target) => format!("The same as `{}`.", dictionary[target].name),
        _ => help.to_owned(),
    };
    let receiver = entry.owner.map(|(owner, side)| match (&*dictionary[owner].name, side) {
        ("_Numeric", _) => "Integer, Float".to_owned(),
        (name, Side::Instance) => name.to_owned(),
        (name, Side::Class) => format!("{name} class"),
    });
    let (package, name) =
        (dictionary[entry.package].name.to_string(), dictionary[entry.word].name.to_string());
    let example = entry.example.rsplit_once(" ==> ");
    Documentation { package, name, receiver, picture, help, example }
}

/// Every built-in word, in the order of the reference.
pub fn documentation() -> Vec<Documentation> {
    let dictionary = catalogue::load(false);
    dictionary.entries.iter().map(|entry| describe(&dictionary, entry)).collect()
}

pub(crate) fn help(dictionary: &Dictionary, word: Id) -> String {
    let mut text = String::new();
    for entry in dictionary.entries.iter().filter(|entry| entry.word == word) {
        let Documentation { name, receiver, picture, help, example, .. } =
            describe(dictionary, entry);
        let receiver = receiver.map_or(String::new(), |receiver| format!(" for {receiver}"));
        let picture = if picture.is_empty() { String::new() } else { format!(" ( {picture} )") };
        _ = writeln!(text, "{name}{picture}{receiver}\n    {help}");
        example
            .into_iter()
            .for_each(|(code, output)| _ = writeln!(text, "    {code}  \\ prints {output}"));
    }
    let own = dictionary
        .routines
        .iter()
        .filter(|routine| routine.word == word && routine.origin == Origin::Program);
    for routine in own {
        let Body::Code(definition) = &routine.body else { continue };
        let mut lines: Vec<_> =
            definition.code.iter().filter_map(|(_, place)| Some(&place.as_ref()?.line)).collect();
        lines.dedup_by_key(|line| line.number);
        lines.iter().for_each(|line| _ = writeln!(text, "{}", line.text));
    }
    if text.is_empty() {
        let class = dictionary.class_of(crate::runtime::values::word_tag(word));
        _ = writeln!(text, "{} is a {}", dictionary[word].name, dictionary[class].name);
    }
    text
}

fn code(text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("`{}`", text.replace('\n', " ")) }
}

/// The word reference, as Markdown.
pub fn page() -> String {
    let mut page = String::from(
        "# Oforth words\n\n\
         Generated from the words' declarations; a test runs every example. At the prompt, `??name` shows an entry.\n\n\
         In a stack picture, `x y z` are any objects, `n m k` integers, `f` a float or a file, `b` a truth value, \
         `c` a character, `s` a string, `r` and `p` runnables, `w` a word, `cl` a class, and `\"name\"` is read from \
         the input. A method's receiver is on top.\n",
    );
    let entries = documentation();
    for package in PACKAGES {
        _ = write!(page, "\n## {}\n\n{}\n", package.name, package.summary);
        let own = || entries.iter().filter(|entry| entry.package == package.name);
        let mut receivers: Vec<_> = own().map(|entry| &entry.receiver).collect();
        receivers.sort();
        receivers.dedup();
        for receiver in receivers {
            receiver.iter().for_each(|receiver| _ = write!(page, "\n### {receiver}\n"));
            page.push_str(
                "\n| Word | Stack | Meaning | Example | Prints |\n|---|---|---|---|---|\n",
            );
            for entry in own().filter(|entry| entry.receiver == *receiver) {
                let (example, output) = entry.example.unwrap_or_default();
                let cells = [
                    code(&entry.name),
                    code(entry.picture),
                    entry.help.clone(),
                    code(example),
                    code(output),
                ];
                _ = writeln!(
                    page,
                    "| {} |",
                    cells.map(|cell| cell.replace('|', "\\|")).join(" | ")
                );
            }
        }
    }
    page
}
