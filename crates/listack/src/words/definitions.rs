//! Definitions, types, namespaces and files.

use super::{Section, Steps, import, reference};
use crate::data::types::{self, Types, WORD, WORDY};
use crate::data::word::{Form, Word};
use crate::data::{BLOCK_TAG, Datum, collect, with_text};
use crate::runtime::dictionary::{self, Definition};
use crate::runtime::queue::sugar;
use crate::runtime::{HasRuntime, errors, variables};
use crate::syntax::lexer;
use angort_engine::symbols::Symbol;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};

pub static WORDS: Section = words! { "Definitions";
    "def": "name types body --",
        "Adds a variant to a word in the current namespace. `[Otherwise]` is for when none fits.",
        "def: 'twice' [Num] {* 2} 4 twice" => "8",
        [WORDY, LISTY, EXECUTABLE] Open(|vm, args| define(vm, args, false));
    "def_immediate": "name types body --", "As `def`, for a word that never moves in the queue.",
        "def_immediate: 'gap' [Int Int] {.- abs} 3 8 gap 1" => "5 1",
        [WORDY, LISTY, EXECUTABLE] Open(|vm, args| define(vm, args, true));
    "def_sugar": "name --", "Makes a word that is dropped wherever it appears.",
        "def_sugar: 'by' 6 * by 7" => "42", [WORDY] Rewrite(define_sugar);
    "create_type": "name types --", "Names a type that includes all those in the list.",
        "create_type: 'Key' [Int String] def: 'key?' [Key] {drop true} 5 key?" => "true",
        [WORDY, LISTY] Open(create_type);
    "word_def": "name -- variants", "Lists a word's variants, each with its name, types and body.",
        "def: 'one' [] {1} word_def: 'one'" => "[{'one;default' [] {1}}]", [WORDY] Pure(variants);
    "_set_namespace": "name --", "Has later definitions go in this namespace.",
        "_set_namespace: 'si' def: 'unit' [] {'m'} unit;si" => "'m'",
        [STRING] Open(|vm, args| set_namespace(vm, args[0].text().as_str()));
    "_create_namespace": "name --", "The same as `_set_namespace`.",
        "_create_namespace: 'si' def: 'unit' [] {'m'} unit;si" => "'m'",
        [STRING] Open(|vm, args| set_namespace(vm, args[0].text().as_str()));
    "_reset_namespace" immediate: "--", "Has later definitions go in the namespace `default`.",
        "_reset_namespace def: 'unit' [] {'m'} unit;default" => "'m'",
        [] Open(|vm, _| set_namespace(vm, ""));
    "import": "... file -- ...",
        "Runs a file in a namespace named after it. `.ls` may be left off. It is looked for in the \
        working folder, and then beside the file that imports it.",
        "import: 'no such file' count_errors" => "1", [STRING] Rewrite(import::import);
    "words" immediate: "--", "Prints the words of every namespace.",
        "words" => "core ...", [] Open(|vm, _| vm.console.print(&reference::listing(vm)));
    "help": "name --", "Prints what a word takes and does.", "def: 'one' [] {1} help: 'one'" =>
        "one: Defined in the namespace default. def: 'one' [] {1}", [WORDY] Open(reference::help);
};

pub fn valid_name(vm: &mut Vm, name: &Value) -> Result<Symbol> {
    if name.is_a(WORD) {
        return Ok(name.to_word().name());
    }
    match name.text().as_str() {
        text if !text.is_empty() && lexer::leading_name(text) == text => {
            dictionary::intern(vm, text)
        }
        text => Err(errors::trouble(format!("cannot use '{}' as a name", text.escape_debug()))),
    }
}

/// `Otherwise` is the empty set.
fn listed_types(vm: &Vm, list: &Value) -> Result<Vec<Types>> {
    let named = |name: &str| {
        let entry = vm.find_symbol(name).and_then(|name| vm.runtime().dictionary.entry(name));
        entry.and_then(|entry| entry.types).ok_or_else(|| format!("knows no type '{name}'"))
    };
    let types = list.items().iter().map(|item| match item.type_of() {
        kind if kind & WORDY == 0 => {
            Err(format!("wanted a type's name, not {}", types::name(kind)))
        }
        _ => with_text(vm, &item, named),
    });
    types.collect::<Result<_, _>>().map_err(errors::trouble)
}

fn define(vm: &mut Vm, args: &[Value], is_immediate: bool) -> Result<()> {
    let (name, signature) = (valid_name(vm, &args[0])?, listed_types(vm, &args[1])?);
    dictionary::charge(vm, size_of::<Definition>() + size_of_val(&signature[..]))?;
    let namespace = vm.runtime().dictionary.namespace.unwrap_or_else(|| vm.symbol("default"));
    let entry = vm.runtime_mut().dictionary.entry_mut(name);
    let is_otherwise = signature.contains(&0);
    if is_otherwise && signature.len() > 1 {
        return Err(errors::trouble("wanted Otherwise alone in its list"));
    } else if is_otherwise && entry.builtin.is_some_and(|builtin| !builtin.is_system) {
        return Err(errors::trouble("cannot give a core word an Otherwise variant"));
    }
    let is_variable =
        entry.global.is_some() || entry.local.as_deref().is_some_and(variables::is_bound);
    let is_newly_hidden = is_variable && entry.definitions.is_empty();
    let index = entry.definitions.iter().position(|it| it.namespace == namespace);
    let index = index.unwrap_or_else(|| {
        entry.definitions.push(Definition {
            namespace,
            arity: entry.extended_builtin().map_or(1, |builtin| builtin.arity()),
            is_immediate: entry.extended_builtin().is_some_and(|builtin| builtin.is_immediate),
            variants: Vec::new(),
            otherwise: None,
        });
        entry.definitions.len() - 1
    });
    let (definition, body) = (&mut entry.definitions[index], args[2].clone());
    if is_otherwise {
        definition.otherwise = Some(body);
    } else if definition.variants.is_empty() || signature.is_empty() && definition.arity == 0 {
        definition.arity = signature.len();
        definition.variants = vec![(signature, body)];
    } else if signature.len() == definition.arity {
        definition.variants.push((signature, body));
    } else {
        let (found, arity) = (signature.len(), definition.arity);
        let problem =
            format!("was given {found} types, but the word's other variants have {arity}");
        return Err(errors::trouble(problem));
    }
    definition.is_immediate |= is_immediate;
    if is_newly_hidden {
        let (name, namespace) = (vm.symbol_name(name), vm.symbol_name(namespace));
        return Err(errors::warning(format!(
            "the variable '{name}' hides this word: choose another name, or call it as {name};{namespace}"
        )));
    }
    if vm.runtime().dictionary.is_compiled_in(name) { Err(errors::changed()) } else { Ok(()) }
}

fn define_sugar(vm: &mut Vm, _: Word, args: &[Value]) -> Result<Steps> {
    let name = valid_name(vm, &args[0])?;
    vm.runtime_mut().dictionary.entry_mut(name).is_sugar = true;
    // The queue runs this word itself, so no compiled code is in progress.
    vm.runtime_mut().cache.clear();
    sugar::remove_sugar(vm).map(|()| Vec::new())
}

fn create_type(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let (name, members) = (valid_name(vm, &args[0])?, listed_types(vm, &args[1])?);
    if members.is_empty() || members.contains(&0) {
        return Err(errors::trouble("wanted one type or more, and not Otherwise"));
    }
    match &mut vm.runtime_mut().dictionary.entry_mut(name).types {
        Some(_) => return Err(errors::trouble("wanted a name that no type has yet")),
        types => *types = members.into_iter().reduce(|all, member| all | member),
    }
    Err(errors::changed())
}

fn variants(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let name = valid_name(vm, &args[0])?;
    let Some(entry) = vm.runtime().dictionary.entry(name) else {
        return collect(vm, Tag::LIST, []);
    };
    let describe = |namespace: &str, signature: &[Types], body: &Value| {
        let title = vm.heap().text(&format!("{};{namespace}", vm.symbol_name(name)))?;
        let names = signature.iter().map(|types| match types {
            0 => vm.heap().text("Otherwise"),
            _ => vm.heap().text(&types::name(*types)),
        });
        let names = collect(vm, Tag::LIST, names.collect::<Result<Vec<_>>>()?)?;
        collect(vm, BLOCK_TAG, [title, names, body.clone()])
    };
    let (mut all, itself) = (Vec::new(), Word::new(name, Form::Postfix, 0).into());
    if let Some(builtin) = entry.visible_builtin() {
        all.extend(
            builtin.variants().map(|it| describe(builtin.namespace(), it.signature, &itself)),
        );
    }
    for Definition { namespace, variants, otherwise, .. } in &entry.definitions {
        let namespace = vm.symbol_name(*namespace);
        all.extend(variants.iter().map(|(signature, body)| describe(&namespace, signature, body)));
        all.extend(otherwise.iter().map(|body| describe(&namespace, &[0], body)));
    }
    collect(vm, Tag::LIST, all.into_iter().collect::<Result<Vec<_>>>()?)
}

pub fn set_namespace(vm: &mut Vm, name: &str) -> Result<()> {
    let namespace = (!["", "core"].contains(&name)).then(|| dictionary::intern(vm, name));
    vm.runtime_mut().dictionary.namespace = namespace.transpose()?;
    if name == "core" { Err(errors::trouble("cannot add to the namespace core")) } else { Ok(()) }
}
