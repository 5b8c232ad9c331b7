//! What is known of a name, for `??`, the prompt and the reference.

use super::bindings::Binding;
use super::libraries::{self, Loadable};
use super::namespaces::{Entry, Namespaces, SYNTAX, Space, SpaceId};
use super::{Angort, HasRuntime, Runtime};
use crate::syntax::keywords::{self, Keyword};
use angort_engine::error::suggest;
use angort_engine::vm::Vm;
use angort_frontend::reference::Section;
use angort_frontend::word::{Example, Word};
use angort_frontend::{Config, Jit, help};

/// What `??name` prints.
pub fn explain(vm: &Vm, name: &str) -> String {
    help::explain(name, &describe(vm, name), || known_names(vm))
}

/// What the word `help` prints: one line, and only of what a program can use now.
pub fn brief(names: &Namespaces, name: &str) -> String {
    let help = match names.meaning_of(name) {
        Some(entry) if entry.help.is_empty() => "no help found".into(),
        Some(entry) => entry.help.to_string(),
        None if keywords::is_reserved(name) => "a keyword; see the language reference".into(),
        None => match suggest(name, names.visible_names().iter().map(String::as_str)) {
            Some(suggestion) => format!("no such word; {suggestion}"),
            None => "no such word".into(),
        },
    };
    format!("{name}: {help}\n")
}

/// Every name that a program could use now, in order.
pub fn known_names(vm: &Vm) -> Vec<String> {
    let mut names = vm.runtime().names.visible_names();
    names.extend(keywords::reserved_names().map(String::from));
    names.sort_unstable();
    names
}

/// What a name means now; failing that, what it would with a prefix or once a library is loaded.
pub fn describe(vm: &Vm, name: &str) -> Vec<Word> {
    let Runtime { names, libraries, bundled, .. } = vm.runtime();
    if let Some(keyword) = keywords::find(name) {
        return vec![keyword_word(keyword)];
    }
    if let Some(entry) = names.meaning_of(name) {
        return vec![entry_word(name.into(), entry)];
    }
    let mut meanings = Vec::new();
    let space_name = name.split_once('$').map(|(space, _)| space);
    if space_name.is_none() {
        meanings.extend(names.all().flat_map(|(_, space)| meanings_in(space, name)));
    }
    for library in libraries::not_loaded(names, libraries) {
        if space_name.is_none_or(|space| space == library.name) {
            meanings.extend(meanings_once_loaded(library, name));
        }
    }
    if bundled.iter().any(|(file, _)| file == name) {
        let (help, prelude) = ("A bundled source file.".into(), format!("require \"{name}\" drop"));
        meanings.push(Word { name: name.into(), help, prelude, ..Word::default() });
    }
    meanings
}

/// The namespace itself if it has this name, and its public word of this name.
fn meanings_in(space: &Space, name: &str) -> Vec<Word> {
    let mut meanings = Vec::new();
    if space.name == name {
        meanings.push(namespace_word(space));
    }
    let bare = name.split_once('$').map_or(name, |(_, bare)| bare);
    if let Some(entry) = space.entries.get(bare).filter(|entry| !entry.is_private) {
        meanings.push(entry_word(format!("{}${bare}", space.name), entry));
    }
    meanings
}

fn meanings_once_loaded(library: &Loadable, name: &str) -> Vec<Word> {
    let mut meanings = match load_apart(library) {
        Some((vm, id)) => meanings_in(vm.runtime().names.space(id), name),
        None if name.split('$').next() == Some(&library.name) => {
            let help = "A library, whose words are known only once it is loaded.".into();
            vec![Word { name: library.name.clone(), help, ..Word::default() }]
        }
        None => Vec::new(),
    };
    for word in &mut meanings {
        word.prelude = loading_code(library);
    }
    meanings
}

/// Declares a library's words in a machine that has nothing else, if that is known to be harmless.
fn load_apart(library: &Loadable) -> Option<(Box<Vm>, SpaceId)> {
    if library.may_have_effects {
        return None;
    }
    let config = Config { jit: Jit::Never, is_sandboxed: true, ..Config::default() };
    let mut vm = config.machine(&Angort, Runtime::default());
    let id = libraries::declare(&mut vm, library).ok()?;
    Some((vm, id))
}

fn loading_code(library: &Loadable) -> String {
    format!("`{} library drop", library.name)
}

fn keyword_word(keyword: &Keyword) -> Word {
    let example = Example { code: keyword.example.into(), result: keyword.output.into() };
    Word { example: Some(example), ..Word::with_help(keyword.name, keyword.help) }
}

fn namespace_word(space: &Space) -> Word {
    const NAMES_A_LINE: usize = 8;
    let names: Vec<_> = space.public_entries().map(|(name, _)| name).collect();
    let lines: Vec<_> = names.chunks(NAMES_A_LINE).map(|line| line.join(" ")).collect();
    let help = if space.summary.is_empty() { "A namespace." } else { &space.summary };
    Word {
        name: space.name.to_string(),
        help: help.into(),
        source: Some(lines.join("\n")),
        ..Word::default()
    }
}

fn entry_word(name: String, entry: &Entry) -> Word {
    let mut word = Word::with_help(name, &entry.help);
    // A program's help is shown as it was written.
    if help::summary(&word) != entry.help && entry.example.is_none() {
        word.effect = None;
        word.help = entry.help.to_string();
    }
    if let Some((code, output)) = &entry.example {
        word.example = Some(Example { code: code.to_string(), result: output.to_string() });
    }
    if let Binding::Property { .. } = entry.binding {
        word.call = Some(format!("?{}", word.name));
    }
    word
}

/// The keywords, the operators, and each namespace that has any words.
pub fn built_in_sections(names: &Namespaces) -> Vec<Section> {
    let keywords = Section {
        title: "Keywords and syntax".into(),
        summary: "The compiler reads these itself. They cannot be redefined or passed as values."
            .into(),
        words: keywords::KEYWORDS.iter().map(keyword_word).collect(),
        ..Section::default()
    };
    let operators = Section { title: "Operators".into(), ..section(names, SYNTAX) };
    let named = names.all().map(|(id, _)| section(names, id));
    [keywords, operators].into_iter().chain(named).filter(|it| !it.words.is_empty()).collect()
}

/// Each library that is on offer, loaded or not.
pub fn library_sections(runtime: &Runtime) -> Vec<Section> {
    let library_section = |library| {
        let (vm, id) = load_apart(library)?;
        let mut section = section(&vm.runtime().names, id);
        for word in &mut section.words {
            word.prelude = loading_code(library);
        }
        Some(section)
    };
    runtime.libraries.iter().filter_map(library_section).collect()
}

fn section(names: &Namespaces, id: SpaceId) -> Section {
    let space = names.space(id);
    let word = |(bare, entry): (&str, &Entry)| {
        let needs_prefix = !names.meaning_of(bare).is_some_and(|found| std::ptr::eq(found, entry));
        entry_word(if needs_prefix { format!("{}${bare}", space.name) } else { bare.into() }, entry)
    };
    Section {
        title: space.name.to_string(),
        summary: space.summary.to_string(),
        words: space.public_entries().map(word).collect(),
        ..Section::default()
    }
}
