//! Variables and scopes, by name.

use super::definitions::valid_name;
use super::{Section, Steps};
use crate::data::types::WORD;
use crate::data::word::{Form, Word};
use crate::data::{Datum, NONE, with_text};
use crate::runtime::dictionary::{self, Meaning};
use crate::runtime::queue::step::Step;
use crate::runtime::{HasRuntime, errors, variables};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};

pub static WORDS: Section = words! { "Variables and scopes";
    "|>" immediate: "... n -- ...",
        "Opens a scope with its own stack and its own `a` to `z`, which take the top n items. A \
        positive n also moves them to the new stack. true copies the whole stack; false moves it.",
        "7 8 9 -2 |> b a <|" => "7 9 8", [NUM | BOOL] OpenScope;
    "<|" immediate: "... -- ...", "Closes a scope, and adds its stack to the one beneath.",
        "1 @>a 0 |> 2 @>a a <| a" => "2 1", [] CloseScope;
    "init": "value name --", "Makes a local variable in this scope.",
        "6 init 'six' six * six" => "36",
        [ANY, WORDY] Open(|vm, args| {
            let name = valid_name(vm, &args[1])?;
            variables::bind(vm, name, args[0].clone())
        });
    "create_global": "name --", "Makes an empty global stack.",
        "create_global: 'jobs' 1 @>jobs 2 @>jobs @*jobs" => "[1 2]", [WORDY] Open(create_global);
    "get": "name -- value", "Reads a local variable, or pops a global stack.",
        "5 @>a get: 'a'" => "5", [ALPHA] Open(get);
    "set": "name value --", "Sets a local variable, or pushes on a global stack.",
        "set('a', 5) a" => "5", [ALPHA, ANY] Open(set);
    "call": "... name -- ...", "Evaluates a variable's value, or runs a word.",
        "{1 + 2} @>f call: 'f' 4 '.*' call" => "12", [ALPHA] Rewrite(call);
    "free": "name --", "Removes a variable or a word that the program made.",
        r"1 init 'one' 'one' free \one local?" => "one false", [ALPHA] Open(free);
    "local?": "a -- a Bool", "Tells whether a word names a local variable.",
        r"\x local?" => "x true", [ANY] Keeping(0, names_variable::<true, false>);
    "global?": "a -- a Bool", "Tells whether a word names a global stack.",
        r"\x global?" => "x false", [ANY] Keeping(0, names_variable::<false, true>);
    "variable?" system: "a -- a Bool", "Tells whether a word names a variable of either kind.",
        r"\X variable?" => "X true", [ANY] Keeping(0, names_variable::<true, true>);
};

fn create_global(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let (name, stack) = (valid_name(vm, &args[0])?, vm.heap().list());
    vm.runtime_mut().dictionary.entry_mut(name).global = Some(stack.into());
    Err(errors::changed())
}

/// The word that a Char, String or Word spells.
fn named(vm: &mut Vm, name: &Value) -> Result<Word> {
    if name.is_a(WORD) {
        return Ok(name.to_word());
    }
    let text = with_text(vm, name, str::to_owned);
    let (name, form) = match (text.strip_prefix('.'), text.strip_suffix(':')) {
        (Some(name), _) if !name.starts_with('.') => (name, Form::Postfix),
        (_, Some(name)) => (name, Form::Prefix),
        _ => (&*text, Form::Infix),
    };
    Ok(Word::new(dictionary::intern(vm, name)?, form, 0))
}

fn complaint(vm: &Vm, word: Word, problem: &str) -> Error {
    errors::trouble(format!("was given '{}', which {problem}", vm.symbol_name(word.name())))
}

fn get(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let value = value_of(vm, args);
    super::with_default_result(vm, value).map(|value| vm.stack.push(value))
}

fn value_of(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let word = named(vm, &args[0])?;
    match vm.runtime().dictionary.meaning(word) {
        Meaning::Local(cell) => Ok(cell.get()),
        Meaning::Global(stack) => {
            stack.items().pop().ok_or_else(|| complaint(vm, word, "is empty"))
        }
        _ => Err(complaint(vm, word, "is not a variable")),
    }
}

fn set(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let word = named(vm, &args[0])?;
    match vm.runtime().dictionary.meaning(word) {
        Meaning::Local(cell) => {
            vm.runtime_mut().scopes.expect_store(word.name());
            cell.set(args[1].clone());
        }
        Meaning::Global(stack) => stack.items().push(args[1].clone())?,
        _ => return Err(complaint(vm, word, "is not a variable")),
    }
    Ok(())
}

fn call(vm: &mut Vm, caller: Word, args: &[Value]) -> Result<Steps> {
    let mut word = named(vm, &args[0])?;
    if word.place() == 0 && vm.runtime().dictionary.place(caller).namespace.is_none() {
        word = Word::new(word.name(), word.form(), caller.place());
    }
    if let Meaning::Local(_) | Meaning::Global(_) = vm.runtime().dictionary.meaning(word) {
        word = word.in_form(Form::Call);
    }
    Ok(vec![Step::Item(word.into())])
}

fn free(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let word = named(vm, &args[0])?;
    let text = vm.symbol_name(word.name());
    let is_fixed = text.starts_with('_') || matches!(text.as_bytes(), [b'A'..=b'Z']);
    let runtime = vm.runtime_mut();
    let namespace = runtime.dictionary.variants(word).0.map(|definition| definition.namespace);
    let problem = match runtime.dictionary.meaning(word) {
        Meaning::Local(cell) if variables::is_letter(word.name()) => {
            cell.set(NONE);
            "can only be cleared"
        }
        Meaning::Local(cell) => {
            runtime.scopes.unbind(&cell);
            return Ok(());
        }
        Meaning::Global(stack) if is_fixed => {
            stack.items().clear();
            "can only be cleared"
        }
        Meaning::Global(_) => {
            runtime.dictionary.entry_mut(word.name()).global = None;
            return Err(errors::changed());
        }
        Meaning::Word { .. } if namespace.is_some() => {
            let definitions = &mut runtime.dictionary.entry_mut(word.name()).definitions;
            definitions.retain(|definition| Some(definition.namespace) != namespace);
            return Err(errors::changed());
        }
        _ => "is not a variable or a word of the program's",
    };
    Err(complaint(vm, word, problem))
}

fn names_variable<const LOCAL: bool, const GLOBAL: bool>(
    vm: &mut Vm,
    args: &[Value],
) -> Result<Value> {
    let meaning = args[0].is_a(WORD).then(|| vm.runtime().dictionary.meaning(args[0].to_word()));
    Ok(Value::flag(match meaning {
        Some(Meaning::Local(_)) => LOCAL,
        Some(Meaning::Global(_)) => GLOBAL,
        _ => false,
    }))
}
