//! What the engine asks of Oforth.

use super::dispatch;
use crate::runtime::{fail, format, mutability, numbers, values, wanted};
use angort_engine::code::{Method, Primitive, Selector};
use angort_engine::platform::signals;
use angort_engine::vm::{Language, Vm};
use angort_engine::{Error, Fault, Result, Tag, Value};

pub struct Rules;

impl Language for Rules {
    fn apply(&self, vm: &mut Vm, op: Primitive, args: &[Value]) -> Result<Value> {
        match (op, args) {
            // `at` beyond either end, or an attribute of an object that has been freed.
            (Primitive::Get, [index, list]) => {
                mutability::check_live(list)?;
                match numbers::as_big(index) {
                    Some(_) => Ok(values::NULL),
                    None => Err(fail("wanted an integer as the position").about_word()),
                }
            }
            (Primitive::Pop | Primitive::Shift, [list]) if list.as_list().is_some() => {
                Ok(values::NULL)
            }
            (Primitive::Retag(_) | Primitive::Length | Primitive::Set, [.., other]) => {
                Err(wanted(vm, "an object of its own class", other))
            }
            _ => numbers::apply(vm, op, args),
        }
    }

    fn resolve(&self, vm: &mut Vm, selector: &Selector, tags: &[Tag]) -> Result<Method> {
        dispatch::resolve(vm, selector, tags)
    }

    fn call_value(&self, vm: &mut Vm, value: &Value) -> Result<()> {
        Err(wanted(vm, "something to perform", value))
    }

    fn iterable(&self, vm: &mut Vm, value: &Value) -> Result<Value> {
        Err(wanted(vm, "a collection", value))
    }

    fn exception_name(&self, _: Fault) -> &'static str {
        "Exception"
    }

    fn signal_error(&self, number: i32) -> Error {
        fail(signals::describe(number))
    }

    fn brief(&self, vm: &Vm, value: &Value) -> String {
        format::brief(vm, value)
    }
}
