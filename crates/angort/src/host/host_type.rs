//! Rust types that scripts hold as values.

use super::context::{Context, admit};
use super::error::{Result, contain_panic};
use super::value::{List, Value, foreign_value};
use crate::runtime::hosted::{Hosted, Methods};
use angort_engine::code::Primitive;
use angort_engine::number::{Arithmetic, Comparison};
use angort_engine::vm::{Vm, primitive};
use angort_engine::{Result as EngineResult, Value as Raw};
use std::cell::{Ref, RefCell, RefMut};

angort_abi::declare_host_type!();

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

pub(super) fn wrap<T: HostType>(vm: &Vm, object: T) -> EngineResult<Raw> {
    let memory = vm.heap().account_for(size_of::<T>().saturating_add(object.extra_bytes()))?;
    Ok(vm.heap().foreign(Hosted {
        name: object.type_name(),
        methods: Box::new(RefCell::new(object)),
        _memory: memory,
    }))
}

pub(super) fn borrow<T: HostType>(cell: &RefCell<T>) -> EngineResult<Ref<'_, T>> {
    cell.try_borrow().map_err(|_| Hosted::busy(T::NAME))
}

pub(super) fn borrow_mut<T: HostType>(cell: &RefCell<T>) -> EngineResult<RefMut<'_, T>> {
    cell.try_borrow_mut().map_err(|_| Hosted::busy(T::NAME))
}

/// Runs a method that may give the script a value, with the checks that a word's result gets.
fn checked(
    vm: &mut Vm,
    method: impl FnOnce(&mut Context) -> Result<Option<Value>>,
) -> EngineResult<Option<Raw>> {
    match contain_panic(|| method(&mut Context::new(vm)))? {
        Some(value) => Ok(Some(admit(vm, |_| Ok(value))?.0)),
        None => Ok(None),
    }
}

impl<T: HostType> Methods for RefCell<T> {
    fn display(&self) -> Option<String> {
        self.try_borrow().ok()?.display()
    }

    fn operate(&self, vm: &mut Vm, op: Primitive, operands: &[Raw]) -> EngineResult<Option<Raw>> {
        let Some(operator) = Operator::of(op) else { return Ok(None) };
        let wrapped: [Value; 2] =
            std::array::from_fn(|at| Value(operands.get(at).cloned().unwrap_or_default()));
        let answer = checked(vm, |cx| T::operate(operator, &wrapped[..operands.len()], cx))?;
        let Some(answer) = answer else { return Ok(None) };
        Ok(Some(match (op, operator) {
            (Primitive::Compare(test), Operator::Equal) => {
                Raw::flag(answer.is_true() == (test == Comparison::Equal))
            }
            (_, Operator::Compare) => primitive::apply(vm, op, &[answer, Raw::int(0)])?,
            _ => answer,
        }))
    }

    fn is_iterable(&self) -> bool {
        self.try_borrow().is_ok_and(|object| object.is_iterable())
    }

    fn item(&self, vm: &mut Vm, index: usize) -> EngineResult<Option<Raw>> {
        checked(vm, |cx| borrow_mut(self)?.item(index, cx))
    }

    fn length(&self) -> Option<usize> {
        self.try_borrow().ok()?.length()
    }

    fn get(&self, vm: &mut Vm, key: &Raw) -> EngineResult<Option<Raw>> {
        checked(vm, |cx| borrow(self)?.get(&Value(key.clone()), cx))
    }

    fn set(&self, vm: &mut Vm, key: &Raw, value: &Raw) -> EngineResult<bool> {
        let (key, value) = (Value(key.clone()), Value(value.clone()));
        contain_panic(|| Ok(borrow_mut(self)?.set(&key, &value, &mut Context::new(vm))?))
    }

    fn copy(&self, vm: &Vm, unfilled: &mut Vec<(Raw, Raw)>) -> EngineResult<Option<Raw>> {
        let mut has_foreign_list = false;
        let mut copy_of = |original: &List| {
            let copy = vm.heap().list();
            if vm.heap().owns(original.0.value()) {
                unfilled.push((copy.value().clone(), original.0.value().clone()));
            } else {
                has_foreign_list = true;
            }
            List(copy)
        };
        let copy = contain_panic(|| borrow(self).map(|object| object.copy(&mut copy_of)))?;
        if has_foreign_list {
            return Err(foreign_value().into());
        }
        copy.map(|copy| wrap(vm, copy)).transpose()
    }

    /// An object in use shows nothing, which only keeps what it holds alive. The collector passes
    /// over another interpreter's objects.
    fn trace(&self, visit: &mut dyn FnMut(&Raw)) {
        if let Ok(object) = self.try_borrow() {
            object.trace(&mut |value| visit(&value.0));
        }
    }

    fn clear(&self) {
        if let Ok(mut object) = self.try_borrow_mut() {
            object.clear();
        }
    }
}
