//! Parameter and result types that only the built-in words use.

use crate::Context;
use crate::host::convert::IntoValue;
use crate::host::word::Parameter;
use crate::runtime::display::{self, Rendered};
use crate::runtime::exceptions::mismatch;
use crate::runtime::namespaces::SpaceId;
use crate::runtime::{HasRuntime, coerce};
use angort_engine::heap::List;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

/// Any value, as `.` would print it.
pub struct AsText<'a>(pub &'a str);
/// A number, or a string holding one.
#[derive(Clone, Copy)]
pub struct AsInteger(pub i64);
#[derive(Clone, Copy)]
pub struct AsReal(pub f64);

impl Parameter for AsText<'_> {
    type Held<'a> = Rendered<'a>;
    type Lent<'h> = AsText<'h>;

    #[inline]
    fn hold<'a>(value: &'a Value, vm: &mut Vm) -> Result<Rendered<'a>> {
        display::text(vm, value)
    }

    #[inline]
    fn lend<'h>(held: &'h mut Rendered<'_>) -> AsText<'h> {
        AsText(held)
    }
}

macro_rules! copied_parameters {
    ($($type:ty => $life:lifetime $lent:ty: |$value:ident, $vm:pat_param| $body:expr;)*) => {$(
        impl Parameter for $type {
            type Held<$life> = $lent;
            type Lent<$life> = $lent;

            #[inline(always)]
            fn hold<$life>($value: &$life Value, $vm: &mut Vm) -> Result<$lent> {
                $body
            }

            #[inline(always)]
            fn lend<$life>(held: &$life mut Self::Held<'_>) -> $lent {
                *held
            }
        }
    )*};
}

copied_parameters! {
    &Value => 'a &'a Value: |value, _| Ok(value);
    &List => 'a &'a List: |value, vm| value.as_list().ok_or_else(|| mismatch(vm, "ex$nolist", "a list", value));
    AsInteger => 'a AsInteger: |value, vm| coerce::integer(vm, value).map(AsInteger);
    AsReal => 'a AsReal: |value, vm| coerce::real(vm, value).map(AsReal);
    SpaceId => 'a SpaceId: |value, vm| space_in(vm, value);
}

pub fn space_in(vm: &Vm, value: &Value) -> Result<SpaceId> {
    vm.runtime().names.id_in(value).ok_or_else(|| mismatch(vm, "ex$badconv", "a namespace", value))
}

impl IntoValue for Value {
    #[inline(always)]
    fn into_value(self, _: &mut Context) -> crate::Result<crate::Value> {
        Ok(crate::Value(self))
    }
}

impl IntoValue for SpaceId {
    fn into_value(self, _: &mut Context) -> crate::Result<crate::Value> {
        Ok(crate::Value(Value::handle(self.0)))
    }
}
