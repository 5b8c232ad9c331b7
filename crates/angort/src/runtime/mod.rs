//! What Angort means at run time, beyond the rules that the engine shares between languages.

pub mod bindings;
pub mod coerce;
pub mod display;
pub mod exceptions;
pub mod export;
pub mod globals;
pub mod help;
pub mod hosted;
pub mod libraries;
pub mod namespaces;
pub mod operators;
pub mod printf;
pub mod probe;
pub mod search_path;
pub mod structure;

use angort_engine::Tag;
use angort_engine::code::Primitive;
use angort_engine::platform::signals::{self, Trap};
use angort_engine::raw_bytes;
use angort_engine::symbols::Symbol;
use angort_engine::vm::{Language, Vm};
use angort_engine::{Error, Fault, Result, Value};
use angort_frontend::random::Generator;
use hosted::Hosted;
use std::any::Any;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

macro_rules! language_version {
    () => {
        "4.16.0"
    };
}

/// The version of the language that this crate implements, as `version` gives it.
pub const LANGUAGE_VERSION: &str = language_version!();

/// What `--version` prints.
pub const FULL_VERSION: &str = concat!(
    "angort ",
    env!("CARGO_PKG_VERSION"),
    " (the Angort language, version ",
    language_version!(),
    ")"
);

pub struct Angort;

/// One interpreter's state.
#[derive(Default)]
pub struct Runtime {
    pub names: namespaces::Namespaces,
    pub search_path: String,
    pub config: angort_frontend::Config,
    pub barewords: bool,
    /// `None` is plain `%f`.
    pub float_format: Option<Rc<str>>,
    pub double_format: Option<Rc<str>>,
    pub assertions: Assertions,
    pub collection_interval: i32,
    pub random: Generator,
    /// Markers printed so far, on standard output and on standard error.
    pub snarks: [u64; 2],
    /// Changes to the environment, kept here because changing the process's is not thread-safe.
    pub environment: BTreeMap<String, Option<String>>,
    pub traps: HashMap<i32, Trap>,
    pub ctrl_c: Option<Trap>,
    pub args: Value,
    /// From the configuration, until a script asks for `args`.
    pub unread_args: Vec<String>,
    pub raw_args: Vec<String>,
    pub raw_args_list: Value,
    pub prompt: Value,
    pub libraries: Vec<libraries::Loadable>,
    pub plugin_loader: Option<libraries::PluginLoader>,
    /// What the C interface keeps here, once it has been used.
    pub foreign_state: Option<Box<dyn Any>>,
    /// Source files built into the host, by name.
    pub bundled: Vec<(String, &'static str)>,
    pub host_types: Vec<Rc<str>>,
    /// What `type` has given for the tags that stand for only one type.
    pub type_symbols: Vec<(Tag, Symbol)>,
    pub echo_lines: bool,
    pub trace_tokens: bool,
    pub probed_word: Option<probe::ProbedWord>,
}

#[derive(Default)]
pub struct Assertions {
    pub verbose: bool,
    pub negated: bool,
    pub checked_depth: Option<usize>,
}

/// Reaches Angort's state from the machine.
pub trait HasRuntime {
    fn runtime(&self) -> &Runtime;
    fn runtime_mut(&mut self) -> &mut Runtime;

    /// Fails in a sandbox. `what` completes "a sandboxed interpreter cannot …".
    fn require_access(&self, what: &str) -> Result<()>;
}

impl HasRuntime for Vm {
    #[inline]
    fn runtime(&self) -> &Runtime {
        self.state()
    }

    #[inline]
    fn runtime_mut(&mut self) -> &mut Runtime {
        self.state_mut()
    }

    fn require_access(&self, what: &str) -> Result<()> {
        if !self.is_sandboxed() {
            return Ok(());
        }
        Err(Error::exception("ex$notsup", format!("a sandboxed interpreter cannot {what}")))
    }
}

/// An environment variable, as `getenv` gives it. A sandbox has none.
pub fn environment_variable(vm: &Vm, name: &str) -> Option<String> {
    if vm.is_sandboxed() {
        return None;
    }
    match vm.runtime().environment.get(name) {
        Some(changed) => changed.clone(),
        None => std::env::var_os(raw_bytes::to_os(name)).map(raw_bytes::from_os),
    }
}

impl Language for Angort {
    fn apply(&self, vm: &mut Vm, op: Primitive, args: &[Value]) -> Result<Value> {
        operators::apply(vm, op, args)
    }

    fn updated_copy(&self, vm: &mut Vm, args: &[Value]) -> Result<Option<Value>> {
        match args {
            [item, key, text] if text.as_text().is_some() => {
                operators::with_character(vm, item, key, text).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn append(&self, vm: &mut Vm, item: Value) -> Result<()> {
        let table = vm.stack.peek(1).ok().filter(|under| under.as_table().is_some()).cloned();
        let Some(table) = table else {
            let wanted = "a list, or a hash and a key, under the item";
            return Err(exceptions::mismatch(vm, "ex$notcoll", wanted, vm.stack.peek(0)?));
        };
        let key = vm.stack.pop()?;
        operators::apply(vm, Primitive::Set, &[item, key, table]).map(drop)
    }

    fn call_value(&self, vm: &mut Vm, value: &Value) -> Result<()> {
        if value.is_none() {
            return Ok(());
        }
        Err(exceptions::mismatch(vm, "ex$notfunc", "a function", value))
    }

    fn iterable(&self, vm: &mut Vm, value: &Value) -> Result<Value> {
        Hosted::iterate(vm, value).ok_or_else(|| exceptions::not_iterable(vm, value))
    }

    fn exception_name(&self, fault: Fault) -> &'static str {
        exceptions::name_of(fault)
    }

    fn signal_error(&self, number: i32) -> Error {
        let message = format!("Caught signal {number} ({})", signals::describe(number));
        Error::exception(format!("ex$sig{number}"), message)
    }

    fn brief(&self, vm: &Vm, value: &Value) -> String {
        display::brief(vm, value)
    }
}
