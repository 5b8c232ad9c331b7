//! Listack's side of the embedding interface.

use super::{Listack, Settings};
use crate::data::types::{BOOL, CHAR, FLOAT, INT, LIST, NULL, STRING};
use crate::data::word::{Form, Word};
use crate::data::{Datum, NONE, collect, with_text};
use crate::runtime::dictionary::{self, Meaning};
use crate::runtime::{HasRuntime, variables};
use crate::syntax::lexer;
use angort_engine::error::suggest;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Tag, Value};
use angort_frontend::embed::{Embeddable, HostWord, Plain};
use angort_frontend::{Config, Frontend};
use std::rc::Rc;

impl Embeddable for Listack {
    fn new(config: &Config) -> Listack {
        Listack::with_settings(config, Settings::default())
    }

    fn add_host_word(&mut self, word: HostWord) -> Result<()> {
        let name = word.description.name.as_str();
        let refusal =
            |reason| Error::exception("name", format!("'{}' {reason}", name.escape_debug()));
        if name.is_empty() || lexer::leading_name(name) != name {
            return Err(refusal("cannot be the name of a word"));
        }
        let symbol = dictionary::intern(&mut self.vm, name)?;
        if is_reserved(&self.vm, name) {
            return Err(refusal("already has a meaning in Listack"));
        }
        self.leave_compiled_code();
        let runtime = self.vm.runtime_mut();
        runtime.dictionary.entry_mut(symbol).host_word = Some(Rc::new(word));
        runtime.cache.clear();
        Ok(())
    }

    fn prepare_to_run_beside(&mut self) {
        self.leave_compiled_code();
    }

    fn call_word(&mut self, name: &str) -> Result<()> {
        let word = self.vm.find_symbol(name).map(|name| Word::new(name, Form::Postfix, 0));
        let problem = match word.map(|word| (word, self.vm.runtime().dictionary.meaning(word))) {
            Some((word, Meaning::Word { .. })) => {
                return self.run_items_beside(vec![word.into()], &[]);
            }
            Some((_, Meaning::Local(_) | Meaning::Global(_))) => "is a variable, and not a word",
            _ => "is not a word",
        };
        let help = suggest(name, dictionary::known_names(&self.vm).iter().map(|name| &**name));
        Err(Error::exception("name", format!("'{name}' {problem}")).with_help(help))
    }

    fn take_survived_error(&mut self) -> Option<Error> {
        if self.is_running() {
            return None;
        }
        let entries = std::mem::take(&mut self.vm.runtime_mut().log.entries);
        entries.first().map(|logged| logged.to_error(&self.vm))
    }

    fn to_plain(vm: &mut Vm, value: &Value) -> Result<Option<Plain>> {
        Ok(Some(match value.type_of() {
            NULL => Plain::None,
            _ if value.is_bad() => return Ok(None),
            BOOL => Plain::Bool(value.to_bool()),
            INT => Plain::Integer(value.to_int()),
            FLOAT => Plain::Float(value.to_float()),
            STRING | CHAR => Plain::Text(with_text(vm, value, str::to_owned)),
            LIST => Plain::List(value.items().to_vec()),
            _ => return Ok(None),
        }))
    }

    fn from_plain(vm: &mut Vm, plain: Plain) -> Result<Value> {
        match plain {
            Plain::None => Ok(NONE),
            Plain::Bool(truth) => Ok(Value::flag(truth)),
            Plain::Integer(n) => Ok(Value::long(n)),
            Plain::Float(x) => Ok(Value::double(x).bad_if(!x.is_finite())),
            Plain::Text(text) => vm.heap().text(&text),
            // One missing item does not spoil the rest.
            Plain::List(items) => Ok(collect(vm, Tag::LIST, items)?.good()),
        }
    }
}

/// Whether the name is the language's own. A word that the original lacks is not, so that a host
/// keeps working when such a word is added.
fn is_reserved(vm: &Vm, name: &str) -> bool {
    let Some(symbol) = vm.find_symbol(name) else { return false };
    let builtin = vm.runtime().dictionary.entry(symbol).and_then(|entry| entry.extended_builtin());
    let is_variable = variables::is_letter(symbol) || matches!(name.as_bytes(), [b'A'..=b'Z']);
    builtin.is_some() || is_variable || crate::words::notation::find(name).is_some()
}
