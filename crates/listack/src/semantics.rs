//! What the engine asks of the language.

use crate::compile;
use crate::runtime::{builtin, display, errors};
use crate::words::{lists, math};
use angort_engine::code::{Method, Primitive, Selector};
use angort_engine::vm::{Language, Vm};
use angort_engine::{Error, Fault, Result, Tag, Value};

pub struct Semantics;

impl Language for Semantics {
    /// Compiled code uses a primitive only on types that it suits, so few cases get here.
    fn apply(&self, vm: &mut Vm, op: Primitive, args: &[Value]) -> Result<Value> {
        let result = match (op, args) {
            (Primitive::Checked(op), [a, b]) => math::arithmetic(vm, op, a, b),
            (Primitive::Get, [index, list]) => lists::nth(vm, &[list.clone(), index.clone()]),
            // The pop of an empty global stack.
            _ => return Err(errors::redo()),
        };
        builtin::with_default_result(vm, result)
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

    fn brief(&self, vm: &Vm, value: &Value) -> String {
        display::brief(vm, value)
    }
}
