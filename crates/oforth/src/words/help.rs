//! Help on a name, whether it is built in, the host's or the program's.

use super::reference::{KEYWORDS, keyword, receiver, record};
use super::{PACKAGES, reading};
use crate::runtime::code::{Body, Definition};
use crate::runtime::dictionary::{Dictionary, Id, Kind, Origin, Routine, Side, known};
use crate::runtime::reader::Compiler;
use crate::runtime::{HasWorker, sandbox, values};
use angort_engine::Result;
use angort_frontend::help;
use angort_frontend::word::Word;

words! {
    ": ??" "\"name\" --" "Prints the help on a word."
        "??nip ==> nip: (x y -- y) Discards the second object. example: 1 2 nip . gives: 2"
        => reading(explain_next);
    ": see" "\"name\" --" "Prints the help on a built-in word, or the source lines of a program's own. At the end of a line it takes the word from the stack."
        ": f 1 ;\nsee f ==> : f 1 ;" => reading(see);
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
