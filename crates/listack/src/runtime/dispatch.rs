//! Choosing a variant by the types on the stack.

use super::builtin::Variant;
use super::dictionary::{self, Dictionary};
use super::{HasRuntime, errors};
use crate::data::Datum;
use crate::data::types::{self, Types};
use crate::data::word::Word;
use angort_engine::vm::Vm;
use angort_engine::{Error, Tag, Value, error};

pub enum Choice {
    Definition(Value),
    Builtin(&'static Variant),
}

pub trait Tagged {
    fn types(&self) -> Types;
}

impl Tagged for Tag {
    fn types(&self) -> Types {
        types::of(*self)
    }
}

impl Tagged for Value {
    fn types(&self) -> Types {
        self.type_of()
    }
}

/// Whether the top of the stack suits a signature.
pub fn fits(signature: &[Types], stack: &[impl Tagged]) -> bool {
    let mut pairs = signature.iter().rev().zip(stack.iter().rev());
    stack.len() >= signature.len() && pairs.all(|(wanted, found)| wanted & found.types() != 0)
}

impl Dictionary {
    /// The program's variants in the order of definition, then the built-in ones, then `Otherwise`.
    pub fn choose(&self, word: Word, stack: &[impl Tagged]) -> Option<Choice> {
        let (definition, builtin) = self.variants(word);
        let mut own = definition.iter().flat_map(|definition| &definition.variants);
        if let Some((_, body)) = own.find(|(signature, _)| fits(signature, stack)) {
            return Some(Choice::Definition(body.clone()));
        }
        let mut built_in = builtin.iter().flat_map(|builtin| builtin.variants());
        match built_in.find(|variant| fits(variant.signature, stack)) {
            Some(variant) => Some(Choice::Builtin(variant)),
            None => definition?.otherwise.clone().map(Choice::Definition),
        }
    }

    /// How many values [`Dictionary::choose`] may look at.
    pub fn reach(&self, word: Word) -> usize {
        let (definition, builtin) = self.variants(word);
        definition.map_or(0, |it| it.arity).max(builtin.map_or(0, |it| it.arity()))
    }
}

/// Why no variant was chosen.
pub fn mismatch(vm: &Vm, word: Word, arity: usize) -> Error {
    let Some(first) = vm.stack.len().checked_sub(arity) else {
        return errors::trouble(Error::underflow(arity, vm.stack.len()).message.clone());
    };
    let found: Vec<_> = vm.stack.values()[first..].iter().map(Value::type_of).collect();
    let (definition, builtin) = vm.runtime().dictionary.variants(word);
    let own = definition.iter().flat_map(|it| &it.variants).map(|(signature, _)| &signature[..]);
    let built_in = builtin.iter().flat_map(|it| it.variants()).map(|variant| variant.signature);
    let known: Vec<_> = own.chain(built_in).map(types::signature).collect();
    errors::trouble(format!("has no variant for {}", types::signature(&found)))
        .with_help(format!("it takes {}", known.join(" or ")))
}

pub fn unknown(vm: &Vm, word: Word) -> Error {
    if let Some(namespace) = vm.runtime().dictionary.place(word).namespace {
        return errors::trouble(format!("is not in the namespace '{}'", vm.symbol_name(namespace)));
    }
    let (typed, known) = (vm.symbol_name(word.name()), dictionary::known_names(vm));
    errors::trouble("is not a word or a variable")
        .with_help(error::suggest(&typed, known.iter().map(|name| &**name)))
}
