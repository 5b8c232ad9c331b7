//! Oforth in a Rust program.

use super::Oforth;
use crate::compile::reader;
use crate::runtime::dictionary::known;
use crate::runtime::tasks;
use crate::runtime::{HasWorker, Settings, buffers, fail, mutability, values};
use crate::syntax;
use angort_engine::heap::List;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Tag, Value};
use angort_frontend::embed::{Embeddable, HostWord, Plain};
use angort_frontend::{Config, Frontend};

#[doc(hidden)]
impl Embeddable for Oforth {
    fn new(config: &Config) -> Oforth {
        Oforth::with_settings(config, Settings { owns_tasks: true, ..Settings::default() })
    }

    fn add_host_word(&mut self, word: HostWord) -> Result<()> {
        let name = &word.description.name;
        if !syntax::is_one_name(name) {
            return Err(fail(format!("'{name}' would not be read as a name")));
        }
        self.vm.dictionary().add_host_word(word)
    }

    fn call_word(&mut self, name: &str) -> Result<()> {
        let word =
            reader::with_compiler(&mut self.vm, |c| c.find(name).ok_or_else(|| c.unknown(name)))?;
        let function = self.caller_of(word)?;
        let has_program = self.is_running();
        self.with_new_reader(&[], |oforth| match has_program {
            true => tasks::call_beside(&mut oforth.vm, &function),
            false => oforth.call_as_main(function),
        })
    }

    fn take_survived_error(&mut self) -> Option<Error> {
        if self.is_running() { None } else { self.vm.worker_mut().tasks.first_failure.take() }
    }

    fn to_plain(vm: &mut Vm, value: &Value) -> Result<Option<Plain>> {
        let plain = match value.tag() {
            values::NULL_TAG | Tag::NONE => Some(Plain::None),
            Tag::LONG => value.as_integer().map(Plain::Integer),
            Tag::DOUBLE => value.as_number().map(|number| Plain::Float(number.to_double())),
            Tag::SYMBOL => Some(Plain::Text(values::name(vm, value)?)),
            _ if values::is_kind_of(vm, value, known::STRING) => {
                Some(Plain::Text(buffers::text(vm, value)?.to_string()))
            }
            _ if [known::ARRAY, known::PAIR]
                .iter()
                .any(|class| values::is_kind_of(vm, value, *class)) =>
            {
                mutability::check_live(value)?;
                value.view_marked::<List>().map(|items| Plain::List(items.to_vec()))
            }
            _ => None,
        };
        Ok(plain)
    }

    fn from_plain(vm: &mut Vm, plain: Plain) -> Result<Value> {
        match plain {
            Plain::None => Ok(values::NULL),
            Plain::Bool(truth) => Ok(values::boolean(truth)),
            Plain::Integer(n) => Ok(Value::long(n)),
            Plain::Float(x) => Ok(Value::double(x)),
            Plain::Text(text) => vm.heap().text(&text),
            Plain::List(items) => values::array(vm, items),
        }
    }
}
