//! Rust types that scripts hold as values.

use super::context::Context;
use super::error::{Result, contain_panic};
pub use super::host_trait::{HostType, Operator};
use super::value::{List, Value};
use crate::runtime::exceptions;
use angort_engine::code::Primitive;
use angort_engine::heap::{Charge, Object};
use angort_engine::number::{Arithmetic, Comparison};
use angort_engine::vm::Vm;
use angort_engine::{Result as EngineResult, Value as Raw};
use std::any::Any;
use std::borrow::Cow;
use std::cell::{Cell, RefCell};

impl Operator {
    fn of(op: Primitive) -> Option<Operator> {
        Some(match op {
            Primitive::Arithmetic(Arithmetic::Add) => Operator::Add,
            Primitive::Arithmetic(Arithmetic::Subtract) => Operator::Subtract,
            Primitive::Arithmetic(Arithmetic::Multiply) => Operator::Multiply,
            Primitive::Arithmetic(Arithmetic::Divide) => Operator::Divide,
            Primitive::Arithmetic(Arithmetic::Remainder) => Operator::Remainder,
            Primitive::Compare(Comparison::Equal | Comparison::NotEqual) => Operator::Equal,
            Primitive::Compare(_) | Primitive::Order => Operator::Compare,
            Primitive::Negate => Operator::Negate,
            Primitive::Magnitude => Operator::Abs,
            _ => return None,
        })
    }
}

/// [`HostType`] without the parts that keep it from being a trait object.
trait Erased: Any {
    fn display(&self) -> Option<String>;
    fn operate(&self, op: Operator, operands: &[Value], cx: &mut Context) -> Result<Option<Value>>;
    fn is_iterable(&self) -> bool;
    fn item(&self, index: usize, cx: &mut Context) -> Result<Option<Value>>;
    fn length(&self) -> Option<usize>;
    fn get(&self, key: &Value, cx: &mut Context) -> Result<Option<Value>>;
    fn set(&self, key: &Value, value: &Value, cx: &mut Context) -> Result<bool>;
    fn copy(&self, vm: &Vm, copy_of: &mut dyn FnMut(&List) -> List) -> Option<EngineResult<Raw>>;
    fn trace(&self, visit: &mut dyn FnMut(&Value));
    fn clear(&self);
}

/// Runs a method that gives the script a value, with the checks that a word's result gets.
fn checked(
    cx: &mut Context,
    method: impl FnOnce(&mut Context) -> Result<Option<Value>>,
) -> Result<Option<Value>> {
    contain_panic(|| method(cx))?.map(|value| cx.value(value)).transpose()
}

impl<T: HostType> Erased for RefCell<T> {
    fn display(&self) -> Option<String> {
        self.try_borrow().ok()?.display()
    }

    fn operate(&self, op: Operator, operands: &[Value], cx: &mut Context) -> Result<Option<Value>> {
        checked(cx, |cx| T::operate(op, operands, cx))
    }

    fn is_iterable(&self) -> bool {
        self.try_borrow().is_ok_and(|object| object.is_iterable())
    }

    fn item(&self, index: usize, cx: &mut Context) -> Result<Option<Value>> {
        checked(cx, |cx| self.try_borrow_mut().map_err(|_| Hosted::busy(T::NAME))?.item(index, cx))
    }

    fn length(&self) -> Option<usize> {
        self.try_borrow().ok()?.length()
    }

    fn get(&self, key: &Value, cx: &mut Context) -> Result<Option<Value>> {
        checked(cx, |cx| self.try_borrow().map_err(|_| Hosted::busy(T::NAME))?.get(key, cx))
    }

    fn set(&self, key: &Value, value: &Value, cx: &mut Context) -> Result<bool> {
        contain_panic(|| {
            self.try_borrow_mut().map_err(|_| Hosted::busy(T::NAME))?.set(key, value, cx)
        })
    }

    fn copy(&self, vm: &Vm, copy_of: &mut dyn FnMut(&List) -> List) -> Option<EngineResult<Raw>> {
        let copy = contain_panic(|| {
            Ok(self.try_borrow().map_err(|_| Hosted::busy(T::NAME))?.copy(copy_of))
        });
        copy.transpose().map(|copy: Result<T>| Hosted::wrap(vm, copy?))
    }

    /// An object in use shows nothing, which only keeps what it holds alive.
    fn trace(&self, visit: &mut dyn FnMut(&Value)) {
        self.try_borrow().into_iter().for_each(|object| object.trace(visit));
    }

    fn clear(&self) {
        self.try_borrow_mut().into_iter().for_each(|mut object| object.clear());
    }
}

/// The heap object for any [`HostType`].
pub struct Hosted {
    pub name: Cow<'static, str>,
    cell: Box<dyn Erased>,
    _memory: Charge,
}

impl Object for Hosted {
    fn trace(&self, visit: &mut dyn FnMut(&Raw)) {
        self.cell.trace(&mut |value| visit(&value.0));
    }

    fn clear(&self) {
        self.cell.clear();
    }
}

impl Hosted {
    pub fn wrap<T: HostType>(vm: &Vm, object: T) -> EngineResult<Raw> {
        let memory = vm.heap().account_for(size_of::<T>().saturating_add(object.extra_bytes()))?;
        Ok(vm.heap().foreign(Hosted {
            name: object.type_name(),
            cell: Box::new(RefCell::new(object)),
            _memory: memory,
        }))
    }

    #[inline]
    pub fn of(value: &Raw) -> Option<&Hosted> {
        value.as_foreign()?.downcast()
    }

    #[inline]
    pub fn cell<T: HostType>(value: &Raw) -> Option<&RefCell<T>> {
        (&*Hosted::of(value)?.cell as &dyn Any).downcast_ref()
    }

    pub fn busy(name: &str) -> angort_engine::Error {
        exceptions::complaint("ex$notready", format!("cannot use a {name} that is already in use"))
    }

    pub fn display(&self) -> Option<String> {
        self.cell.display()
    }

    /// Adds each list that has yet to be filled to `unfilled`, before its original.
    pub fn copy(&self, vm: &Vm, unfilled: &mut Vec<(Raw, Raw)>) -> Option<EngineResult<Raw>> {
        self.cell.copy(vm, &mut |original| {
            let copy = vm.heap().list();
            unfilled.push((copy.value().clone(), original.0.value().clone()));
            List(copy)
        })
    }

    pub fn length(&self) -> Option<usize> {
        self.cell.length()
    }

    pub fn is_iterable(&self) -> bool {
        self.cell.is_iterable()
    }

    pub fn get(vm: &mut Vm, object: &Raw, key: &Raw) -> EngineResult<Option<Raw>> {
        let Some(hosted) = Hosted::of(object) else { return Ok(None) };
        Ok(hosted.cell.get(&Value(key.clone()), &mut Context { vm })?.map(|value| value.0))
    }

    pub fn set(vm: &mut Vm, object: &Raw, key: &Raw, value: &Raw) -> EngineResult<bool> {
        let Some(hosted) = Hosted::of(object) else { return Ok(false) };
        Ok(hosted.cell.set(&Value(key.clone()), &Value(value.clone()), &mut Context { vm })?)
    }

    /// Offers a primitive to the type of each operand in turn.
    pub fn operate(vm: &mut Vm, op: Primitive, operands: &[Raw]) -> EngineResult<Option<Raw>> {
        let Some(operator) = Operator::of(op) else { return Ok(None) };
        let wrapped: [Value; 2] =
            std::array::from_fn(|at| Value(operands.get(at).cloned().unwrap_or_default()));
        for hosted in operands.iter().filter_map(Hosted::of) {
            if let Some(Value(result)) =
                hosted.cell.operate(operator, &wrapped[..operands.len()], &mut Context { vm })?
            {
                return Ok(Some(match (op, operator) {
                    (Primitive::Compare(test), Operator::Equal) => {
                        Raw::flag(result.is_true() == (test == Comparison::Equal))
                    }
                    (_, Operator::Compare) => {
                        angort_engine::vm::primitive::apply(vm, op, &[result, Raw::int(0)])?
                    }
                    _ => result,
                }));
            }
        }
        Ok(None)
    }

    /// The state of a new loop over a host object.
    pub fn iterate(vm: &Vm, object: &Raw) -> Option<Raw> {
        Hosted::of(object).filter(|hosted| hosted.is_iterable())?;
        Some(vm.heap().foreign(Walk { object: object.clone(), index: Cell::new(0) }))
    }

    /// The object that a loop's source stands for.
    pub fn iterated(source: &Raw) -> &Raw {
        source
            .as_foreign()
            .and_then(|foreign| foreign.downcast::<Walk>())
            .map_or(source, |walk| &walk.object)
    }
}

struct Walk {
    object: Raw,
    index: Cell<usize>,
}

impl Object for Walk {
    fn trace(&self, visit: &mut dyn FnMut(&Raw)) {
        visit(&self.object);
    }

    fn next(&self, vm: &mut Vm) -> EngineResult<Option<Raw>> {
        let Some(hosted) = Hosted::of(&self.object) else { return Ok(None) };
        let index = self.index.replace(self.index.get() + 1);
        Ok(hosted.cell.item(index, &mut Context { vm })?.map(|item| item.0))
    }
}
