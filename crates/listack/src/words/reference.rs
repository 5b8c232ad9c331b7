//! Help and the word reference, from the words' declarations.

use super::{Builtin, SECTIONS, notation};
use crate::data::types::{self, Types};
use crate::data::with_text;
use crate::runtime::dictionary::{self, Definition};
use crate::runtime::display::{self, Style};
use crate::runtime::{HasRuntime, errors, variables};
use crate::syntax::lexer;
use angort_engine::error::suggest;
use angort_engine::symbols::Symbol;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use angort_frontend::reference::{Page, Section};
use angort_frontend::word::{Example, Word};
use std::collections::BTreeMap;
use std::fmt::Write;

const INTRODUCTION: &str = "\
# Listack's words

This page is generated from the words' declarations. At the prompt, `??name` shows an entry.

Each entry has the word's effect on the stack, the top last, and the types of its variants in the
order in which they are tried. `Coll|String` means either. An example gives what is printed and then
what is left on the stack. Words are in the namespace `core` unless marked *system*.
";

pub fn pages() -> Vec<Page> {
    let section = |title: &str, words| Section { title: title.into(), words, ..Section::default() };
    let mut sections = vec![
        section("Syntax", notation::syntax()),
        section("Sugar", notation::sugar()),
        section("Names of types", notation::type_names()),
    ];
    sections
        .extend(SECTIONS.iter().map(|it| section(it.title, it.words.iter().map(entry).collect())));
    vec![Page { path: "listack/words.md", introduction: INTRODUCTION, sections }]
}

fn entry(builtin: &Builtin) -> Word {
    let signatures: Vec<_> = builtin.variants().map(|it| types::signature(it.signature)).collect();
    let mut notes = Vec::new();
    if builtin.arity() > 0 {
        notes.push(format!("takes {}", signatures.join(" or ")));
    }
    if builtin.is_immediate {
        notes.push("immediate".into());
    }
    if builtin.is_system {
        notes.push("system".into());
    }
    let (code, result) = builtin.example;
    Word {
        name: builtin.name.into(),
        effect: builtin.picture.parse().ok(),
        help: builtin.help.into(),
        notes,
        example: Some(Example { code: code.into(), result: result.into() }),
        call: Some(lexer::postfix(builtin.name)),
        ..Word::default()
    }
}

/// The meanings of a name in any form, in order of precedence.
pub fn describe(vm: &Vm, spelling: &str) -> Result<Vec<Word>> {
    let name = lexer::bare_name(spelling);
    match (notation::find(name), vm.find_symbol(name)) {
        (None, Some(symbol)) => in_dictionary(vm, symbol),
        (found, _) => Ok(Vec::from_iter(found)),
    }
}

fn in_dictionary(vm: &Vm, symbol: Symbol) -> Result<Vec<Word>> {
    let Some(known) = vm.runtime().dictionary.entry(symbol) else { return Ok(Vec::new()) };
    let name = vm.symbol_name(symbol);
    let with_help = |help: String| Word { name: name.to_string(), help, ..Word::default() };
    let mut meanings = Vec::new();
    if known.is_sugar {
        meanings.push(with_help("Sugar, which is dropped wherever it appears.".into()));
    }
    if let Some(cell) = known.local.as_ref().filter(|cell| variables::is_bound(cell)) {
        meanings.push(with_help(format!("A local variable, now {}.", vm.brief(&cell.get()))));
    }
    if let Some(stack) = &known.global {
        meanings.push(with_help(format!("A global stack, now {}.", vm.brief(stack))));
    }
    for definition in known.definitions.iter().rev() {
        let help = format!("Defined in the namespace {}.", vm.symbol_name(definition.namespace));
        meanings.push(Word { source: Some(source(vm, &name, definition)?), ..with_help(help) });
    }
    if known.definitions.is_empty() && known.types.is_none() {
        meanings.extend(known.host_word.iter().map(|it| it.description.clone()));
    }
    meanings.extend(known.visible_builtin().map(entry));
    meanings.extend(known.types.map(|set| with_help(notation::type_help(set))));
    Ok(meanings)
}

/// A line for each variant.
fn source(vm: &Vm, name: &str, definition: &Definition) -> Result<String> {
    let definer = if definition.is_immediate { "def_immediate" } else { "def" };
    let variant =
        |(signature, body): &(Vec<Types>, Value)| (types::signature(signature), body.clone());
    let otherwise = definition.otherwise.clone().map(|body| ("[Otherwise]".into(), body));
    let mut text = String::new();
    for (signature, body) in definition.variants.iter().map(variant).chain(otherwise) {
        let body = display::show(vm, &body, Style::Pretty)?;
        _ = writeln!(text, "{definer}: \"{name}\" {signature} {body}");
    }
    Ok(text)
}

pub fn help(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let name = with_text(vm, &args[0], str::to_owned);
    let meanings = describe(vm, &name)?;
    if meanings.is_empty() {
        let suggestion = suggest(&name, dictionary::known_names(vm).iter().map(|name| &**name));
        return Err(errors::trouble(format!("knows no word '{name}'")).with_help(suggestion));
    }
    vm.console.print(&angort_frontend::help::explain(&name, &meanings, Vec::new))
}

/// What `words` prints.
pub fn listing(vm: &Vm) -> String {
    let mut namespaces = BTreeMap::<String, Vec<String>>::new();
    for (name, entry) in vm.runtime().dictionary.entries() {
        let own = entry.definitions.iter().map(|it| vm.symbol_name(it.namespace).to_string());
        let host = entry.host_word.as_ref().map(|_| "the host's".to_owned());
        for namespace in
            own.chain(host).chain(entry.visible_builtin().map(|it| it.namespace().into()))
        {
            namespaces.entry(namespace).or_default().push(vm.symbol_name(name).to_string());
        }
    }
    let mut text = String::new();
    for (namespace, mut names) in namespaces {
        names.sort_unstable();
        _ = writeln!(text, "{namespace}");
        for line in names.chunks(8) {
            _ = writeln!(text, "  {}", line.join("  "));
        }
    }
    text
}
