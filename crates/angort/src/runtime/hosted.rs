//! Objects that are written in Rust, as the operators and words see them.

use super::exceptions;
use angort_engine::code::Primitive;
use angort_engine::heap::{Charge, Object};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use std::any::Any;
use std::borrow::Cow;
use std::cell::{Cell, RefCell};

/// A host's type behind its `RefCell`. What these give belongs to the machine.
pub trait Methods: Any {
    fn display(&self) -> Option<String>;
    fn operate(&self, vm: &mut Vm, op: Primitive, operands: &[Value]) -> Result<Option<Value>>;
    fn is_iterable(&self) -> bool;
    fn item(&self, vm: &mut Vm, index: usize) -> Result<Option<Value>>;
    fn length(&self) -> Option<usize>;
    fn get(&self, vm: &mut Vm, key: &Value) -> Result<Option<Value>>;
    fn set(&self, vm: &mut Vm, key: &Value, value: &Value) -> Result<bool>;
    /// Adds each list that has yet to be filled to `unfilled`, before its original.
    fn copy(&self, vm: &Vm, unfilled: &mut Vec<(Value, Value)>) -> Result<Option<Value>>;
    fn trace(&self, visit: &mut dyn FnMut(&Value));
    fn clear(&self);
}

/// The heap object for any host type.
pub struct Hosted {
    pub name: Cow<'static, str>,
    pub methods: Box<dyn Methods>,
    pub _memory: Charge,
}

impl Object for Hosted {
    fn trace(&self, visit: &mut dyn FnMut(&Value)) {
        self.methods.trace(visit);
    }

    fn clear(&self) {
        self.methods.clear();
    }
}

impl Hosted {
    #[inline]
    pub fn of(value: &Value) -> Option<&Hosted> {
        value.as_foreign()?.downcast()
    }

    #[inline]
    pub fn cell<T: Any>(value: &Value) -> Option<&RefCell<T>> {
        (&*Hosted::of(value)?.methods as &dyn Any).downcast_ref()
    }

    pub fn busy(name: &str) -> Error {
        exceptions::complaint("ex$notready", format!("cannot use a {name} that is already in use"))
    }

    pub fn is_iterable(value: &Value) -> bool {
        Hosted::of(value).is_some_and(|hosted| hosted.methods.is_iterable())
    }

    pub fn get(vm: &mut Vm, object: &Value, key: &Value) -> Result<Option<Value>> {
        Hosted::of(object).map_or(Ok(None), |hosted| hosted.methods.get(vm, key))
    }

    pub fn set(vm: &mut Vm, object: &Value, key: &Value, value: &Value) -> Result<bool> {
        Hosted::of(object).map_or(Ok(false), |hosted| hosted.methods.set(vm, key, value))
    }

    /// Offers a primitive to the type of each operand in turn.
    pub fn operate(vm: &mut Vm, op: Primitive, operands: &[Value]) -> Result<Option<Value>> {
        for hosted in operands.iter().filter_map(Hosted::of) {
            if let Some(result) = hosted.methods.operate(vm, op, operands)? {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    /// The state of a new loop over a host object.
    pub fn iterate(vm: &Vm, object: &Value) -> Option<Value> {
        if !Hosted::is_iterable(object) {
            return None;
        }
        Some(vm.heap().foreign(LoopState { object: object.clone(), index: Cell::new(0) }))
    }

    /// The object that a loop's source stands for.
    pub fn iterated(source: &Value) -> &Value {
        let state = source.as_foreign().and_then(|foreign| foreign.downcast::<LoopState>());
        state.map_or(source, |state| &state.object)
    }
}

struct LoopState {
    object: Value,
    index: Cell<usize>,
}

impl Object for LoopState {
    fn trace(&self, visit: &mut dyn FnMut(&Value)) {
        visit(&self.object);
    }

    fn next(&self, vm: &mut Vm) -> Result<Option<Value>> {
        let Some(hosted) = Hosted::of(&self.object) else { return Ok(None) };
        hosted.methods.item(vm, self.index.replace(self.index.get() + 1))
    }
}
