//! Help and the word reference, from the words' declarations.

use super::{Builtin, SECTIONS, definitions};
use crate::data::display::{self, Style};
use crate::data::word::{Form, Word};
use crate::data::{Datum, types, with_text};
use crate::runtime::{HasRuntime, dispatch, errors};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use std::collections::BTreeMap;
use std::fmt::Write;

const INTRODUCTION: &str = "\
# Listack's words

This page is generated from the words' declarations. At the prompt, `help: \"name\"` shows an entry.

Each entry has the word's effect on the stack, the top last, and the types of its variants in the
order in which they are tried. `Coll|String` means either. An example shows what is printed and then
what is left on the stack. Words are in the namespace `core` unless marked *system*.
";

/// A word's example: `code` prints `result`, or leaves it on the stack.
pub struct Example {
    pub word: &'static str,
    pub code: &'static str,
    pub result: &'static str,
}

pub fn examples() -> impl Iterator<Item = Example> {
    super::all().map(|it| Example { word: it.name, code: it.example.0, result: it.example.1 })
}

fn signatures(builtin: &Builtin) -> String {
    let all: Vec<_> = builtin.variants().map(|it| types::signature(it.signature)).collect();
    all.join(" ")
}

fn notes(builtin: &Builtin) -> String {
    let notes = [(builtin.is_immediate, "immediate"), (builtin.is_system, "system")];
    notes.map(|(applies, note)| if applies { format!(", {note}") } else { String::new() }).concat()
}

/// The text of `docs/listack/words.md`.
pub fn reference() -> String {
    let code = |text: &str| match text.replace('|', "\\|") {
        text if text.contains('`') => format!("`` {text} ``"),
        text if text.is_empty() => "nothing".into(),
        text => format!("`{text}`"),
    };
    let mut page = INTRODUCTION.to_owned();
    for section in SECTIONS {
        _ = write!(
            page,
            "\n## {}\n\n| Word | Effect and types | Meaning | Example |\n",
            section.title
        );
        page += "|---|---|---|---|\n";
        for it in section.words {
            let [name, picture, types, example, result] =
                [it.name, it.picture, &signatures(it), it.example.0, it.example.1].map(code);
            let (notes, help) = (notes(it), it.help.replace('|', "\\|"));
            _ = writeln!(
                page,
                "| {name}{notes} | {picture}<br>{types} | {help} | {example} → {result} |"
            );
        }
    }
    page
}

pub fn help(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let name = with_text(vm, &args[0], str::to_owned);
    let word = Word::new(crate::runtime::dictionary::intern(vm, &name)?, Form::Infix, 0);
    let mut text = String::new();
    for variant in definitions::own_variants(vm, &word.into())? {
        let types = display::show(vm, &variant.item(1), Style::Plain)?;
        let body = display::show(vm, &variant.item(2), Style::Pretty)?;
        _ = writeln!(text, "{} {types} {body}", variant.item(0).text().as_str());
    }
    if let (_, Some(it)) = vm.runtime().dictionary.variants(word) {
        _ = writeln!(text, "{name} ( {} ){}\n  {}", it.picture, notes(it), signatures(it));
        _ = writeln!(text, "  {}\n  {}  →  {}", it.help, it.example.0, it.example.1);
    }
    if text.is_empty() {
        let suggestion = dispatch::unknown(vm, word).help.clone();
        return Err(errors::trouble(format!("knows no word '{name}'")).with_help(suggestion));
    }
    vm.console.print(&text)
}

/// What `words` prints.
pub fn listing(vm: &Vm) -> String {
    let mut namespaces = BTreeMap::<String, Vec<String>>::new();
    for (name, entry) in vm.runtime().dictionary.entries() {
        let own = entry.definitions.iter().map(|it| vm.symbol_name(it.namespace).to_string());
        for namespace in own.chain(entry.builtin.map(|it| it.namespace().into())) {
            namespaces.entry(namespace).or_default().push(vm.symbol_name(name).to_string());
        }
    }
    let mut text = String::new();
    for (namespace, mut names) in namespaces {
        names.sort_unstable();
        _ = writeln!(text, "{namespace}");
        names.chunks(8).for_each(|line| _ = writeln!(text, "  {}", line.join("  ")));
    }
    text
}
