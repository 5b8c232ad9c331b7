//! Help and the reference, from the words' declarations.

use super::{PACKAGES, reading};
use crate::code::{Body, Definition};
use crate::dictionary::catalogue::{self, Entry};
use crate::dictionary::{Dictionary, Id, Kind, Origin, Routine, Side, known};
use crate::reader::Compiler;
use crate::runtime::{HasWorker, sandbox, values};
use angort_engine::Result;
use angort_frontend::help;
use angort_frontend::reference::{Page, Section};
use angort_frontend::word::{Example, Word};

words! {
    ": ??" "\"name\" --  Prints the help on a word."
        "??nip ==> nip: (x y -- y) Discards the second object. example: 1 2 nip . gives: 2"
        => reading(explain_next);
    ": see" "\"name\" --  Prints the help on a built-in word, or the source lines of a program's own. At the end of a line it takes the word from the stack."
        ": f 1 ;\nsee f ==> : f 1 ;" => reading(see);
}

/// Names that other words look for as they read ahead, and their help.
const KEYWORDS: &[(&str, &str)] = &[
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

pub fn reference() -> Vec<Page> {
    let dictionary = catalogue::load(false);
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

fn keyword(&(name, help): &(&str, &str)) -> Word {
    Word { name: name.into(), help: help.into(), ..Word::default() }
}

/// The classes that a method is for.
fn receiver(dictionary: &Dictionary, owner: Option<(Id, Side)>) -> Option<String> {
    let (owner, side) = owner?;
    Some(match (&*dictionary[owner].name, side) {
        ("_Numeric", _) => "Integer, Float".to_owned(),
        (name, Side::Instance) => name.to_owned(),
        (name, Side::Class) => format!("{name} class"),
    })
}

fn record(dictionary: &Dictionary, entry: &Entry) -> Word {
    let (picture, help) = entry.summary.split_once("  ").unwrap_or(("", entry.summary));
    let example = entry.example.rsplit_once(" ==> ");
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

/// Every name that needs no prefix in a package.
pub fn names(dictionary: &Dictionary, package: Id) -> Vec<String> {
    let mut names = dictionary.visible_names(package);
    names.extend(KEYWORDS.iter().map(|(name, _)| name.to_string()));
    names
}

/// What a name means to code in the current package.
pub fn meanings(c: &Compiler, name: &str) -> Vec<Word> {
    let dictionary = c.vm.dictionary();
    let visible = dictionary.find_exactly(name, c.reader.package);
    let mut found = Vec::from_iter(visible.or_else(|| dictionary.public_built_in(name)));
    found.extend(dictionary.find_package(name).filter(|package| !found.contains(package)));
    let mut meanings: Vec<_> = found.into_iter().flat_map(|id| describe(&dictionary, id)).collect();
    if meanings.is_empty() {
        meanings.extend(KEYWORDS.iter().filter(|(known, _)| *known == name).map(keyword));
    }
    if meanings.is_empty()
        && let Some(whole) = sandbox::unrestricted(c.vm)
    {
        meanings = whole.public_built_in(name).map_or(Vec::new(), |id| describe(whole, id));
        for meaning in &mut meanings {
            meaning.notes.push("not available in a sandbox".into());
        }
    }
    meanings
}

fn describe(dictionary: &Dictionary, id: Id) -> Vec<Word> {
    let mut meanings = Vec::new();
    for entry in dictionary.entries.iter().filter(|entry| entry.word == id) {
        let mut word = record(dictionary, entry);
        word.notes.extend(receiver(dictionary, entry.owner).map(|it| format!("for {it}")));
        if entry.package != known::OFORTH {
            word.notes.push(format!("in the package {}", dictionary[entry.package].name));
        }
        meanings.push(word);
    }
    meanings.extend(dictionary.routines_of(id).filter_map(|it| describe_routine(dictionary, it)));
    if meanings.is_empty() {
        let name = dictionary[id].name.to_string();
        meanings.push(Word { name, help: kind_in_words(dictionary, id), ..Word::default() });
    }
    meanings[0].notes.extend(contents(dictionary, id));
    match dictionary[id].kind {
        Kind::Alias(other) | Kind::Method { fallback: Some(other), .. } => {
            meanings.extend(describe(dictionary, other));
        }
        _ => {}
    }
    meanings
}

/// One that the program or its host defined.
fn describe_routine(dictionary: &Dictionary, routine: &Routine) -> Option<Word> {
    if let Body::Host(word) = &routine.body {
        return Some(word.description.clone());
    }
    let lines = &program_code(routine)?.lines;
    let word = &dictionary[routine.word];
    let mut notes =
        Vec::from_iter(receiver(dictionary, routine.owner).map(|it| format!("for {it}")));
    if let Kind::Function { is_immediate: true, .. } = word.kind {
        notes.push("immediate".into());
    }
    let help = match lines.first() {
        Some(line) => format!("Defined at {}:{}.", line.file, line.number),
        None => kind_in_words(dictionary, routine.word),
    };
    let source = Some(lines.iter().map(|line| format!("{}\n", line.text)).collect());
    Some(Word { name: word.name.to_string(), help, notes, source, ..Word::default() })
}

fn program_code(routine: &Routine) -> Option<&Definition> {
    match &routine.body {
        Body::Code(definition) if routine.origin == Origin::Program => Some(definition),
        _ => None,
    }
}

fn kind_in_words(dictionary: &Dictionary, id: Id) -> String {
    let word = &dictionary[id];
    let built_in =
        PACKAGES.iter().find(|it| *it.name == *word.name && word.origin != Origin::Program);
    match (&word.kind, built_in) {
        (Kind::Package(_), Some(package)) => format!("A package. {}", package.summary),
        (Kind::Alias(target), _) => format!("The same as `{}`.", dictionary[*target].name),
        (Kind::Variable { .. }, _) => "A task variable.".into(),
        _ => {
            let class = dictionary.class_of(values::word_tag(id));
            format!("A {}.", dictionary[class].name.to_lowercase())
        }
    }
}

/// Notes on what a class, a property or a package has.
fn contents(dictionary: &Dictionary, id: Id) -> Vec<String> {
    let names = |ids: Vec<Id>| ids.into_iter().map(|id| &*dictionary[id].name).collect::<Vec<_>>();
    let mut lists = Vec::new();
    if let Some(class) = dictionary.class(id) {
        let attributes = class.attributes.iter().map(|attribute| &*attribute.name);
        lists.push(("parent", names(Vec::from_iter(class.parent))));
        lists.push(("attributes", attributes.filter(|name| !name.starts_with('_')).collect()));
        lists.push(("methods", names(dictionary.methods_of(id, Side::Instance))));
        lists.push(("class methods", names(dictionary.methods_of(id, Side::Class))));
    } else if dictionary.package(id).is_some() && id != known::OFORTH {
        let mut words =
            names(dictionary.named_words().filter(|it| dictionary[*it].package == id).collect());
        let methods = dictionary.entries.iter().filter(|entry| entry.package == id);
        words.extend(names(methods.map(|entry| entry.word).collect()));
        words.sort_unstable();
        words.dedup();
        lists.push(("words", words));
    }
    lists.retain(|(_, names)| !names.is_empty());
    lists.into_iter().map(|(label, names)| format!("{label}: {}", names.join(" "))).collect()
}

fn explain_next(c: &mut Compiler) -> Result<()> {
    let name = c.name()?;
    let meanings = meanings(c, name.text());
    if meanings.is_empty() {
        return Err(c.unknown(name.text()).at(&name.span()));
    }
    c.vm.console.print(&help::explain(name.text(), &meanings, Vec::new))
}

fn see(c: &mut Compiler) -> Result<()> {
    let word = if c.vm.stack.is_empty() || !c.source()?.rest().trim().is_empty() {
        c.word()?
    } else {
        let value = c.vm.stack.pop()?;
        values::any_word(c.vm, &value)?
    };
    let meanings = describe(&c.vm.dictionary(), word);
    let shown = |meaning: Word| match meaning.source {
        Some(source) => source,
        None => help::explain("", &[meaning], Vec::new),
    };
    c.vm.console.print(&meanings.into_iter().map(shown).collect::<String>())
}
