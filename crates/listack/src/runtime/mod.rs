//! The state of one Listack interpreter, and what the engine asks of the language.

pub mod dictionary;
pub mod dispatch;
pub mod errors;
pub mod loans;
pub mod variables;

use crate::compile::{self, Cache};
use crate::data::word::Word;
use crate::data::{Datum, types};
use crate::queue::Queue;
use crate::words::{self, lists, math};
use angort_engine::code::{Method, Primitive, Selector};
use angort_engine::symbols::Symbol;
use angort_engine::vm::{Language, Vm};
use angort_engine::{Error, Fault, Result, Tag, Value};
use angort_frontend::word::Probe;
use std::time::Instant;

/// What is written to standard error as the queue runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tracing {
    #[default]
    Off,
    /// Each item as it is taken.
    Items,
    /// The stack too.
    Stack,
}

#[derive(Default)]
pub struct Runtime {
    pub queue: Queue,
    /// The word that the queue is running, for the sake of errors.
    pub current: Word,
    pub dictionary: dictionary::Dictionary,
    pub scopes: variables::Scopes,
    pub loans: loans::Loans,
    pub log: errors::Log,
    pub cache: Cache,
    pub tracing: Tracing,
    pub timer: Option<Instant>,
    pub random: Option<angort_frontend::random::Generator>,
    pub is_queue_only: bool,
    /// Is shown the stack around each use of a built-in word.
    pub probe: Option<(Symbol, Probe)>,
    pub config: angort_frontend::Config,
    /// The user types each line, and so has seen its errors.
    pub is_at_prompt: bool,
    pub colours_output: bool,
    pub colours_errors: bool,
}

impl Runtime {
    /// What the program ends with, unless it gives a status itself.
    pub fn exit_status(&self) -> i32 {
        i32::from(!self.log.entries.is_empty() && !self.is_at_prompt)
    }

    pub fn compiles(&self) -> bool {
        !self.is_queue_only && self.tracing == Tracing::Off
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        self.cache.clear();
    }
}

pub trait HasRuntime {
    fn runtime(&self) -> &Runtime;
    fn runtime_mut(&mut self) -> &mut Runtime;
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
}

pub struct Listack;

impl Language for Listack {
    /// Compiled code uses a primitive only on types that it suits, so few cases get here.
    fn apply(&self, vm: &mut Vm, op: Primitive, args: &[Value]) -> Result<Value> {
        let result = match (op, args) {
            (Primitive::Checked(op), [a, b]) => math::arithmetic(vm, op, a, b),
            (Primitive::Get, [index, list]) => lists::nth(vm, &[list.clone(), index.clone()]),
            // The pop of an empty global stack.
            _ => return Err(errors::redo()),
        };
        words::with_default_result(vm, result)
    }

    fn resolve(&self, vm: &mut Vm, selector: &Selector, tags: &[Tag]) -> Result<Method> {
        compile::resolve(vm, selector, tags)
    }

    fn exception_name(&self, fault: Fault) -> &'static str {
        match fault {
            Fault::StackUnderflow => errors::REDO,
            Fault::StackOverflow => "overflow",
            Fault::OutOfMemory => "memory",
            Fault::OutOfTime => "time",
            _ => "system",
        }
    }

    fn signal_error(&self, number: i32) -> Error {
        Error::exception("signal", angort_engine::platform::signals::describe(number))
    }

    fn brief(&self, _: &Vm, value: &Value) -> String {
        types::name(value.type_of())
    }
}
