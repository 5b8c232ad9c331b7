//! The engine's own operations, for the source of built-in words. Their positions count from 0.

use super::{action, fixed};
use crate::compile::dispatch;
use crate::runtime::code::Instr::{self, Apply};
use crate::runtime::code::{Body::Inline, Body::Specialised, Definition};
use crate::runtime::dictionary::known;
use crate::runtime::values::{self, NULL};
use crate::runtime::{HasWorker, mutability, wanted};
use angort_engine::code::Primitive::*;
use angort_engine::number::{Arithmetic, Bitwise, Comparison};
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};

// A loop is `x _start`, and then `cursor x _next`, which gives a cursor and an item or `_end`.
words! {
    ": _end" => Inline(&[Instr::Scalar(Tag::NONE, 0)]);
    ": _end?" => Inline(&[Apply(Is(Tag::NONE))]);
    ": _small?" => Inline(&[Apply(Is(Tag::LONG))]);
    "Object method: _start" => Specialised(1, start);
    "Object method: _next" => Inline(&[Instr::Call(known::ASK_NEXT)]);

    ": _+" => Inline(&[Apply(Checked(Arithmetic::Add))]);
    ": _-" => Inline(&[Apply(Checked(Arithmetic::Subtract))]);
    ": _<" => Inline(&[Apply(Compare(Comparison::Less))]);
    ": _=" => Inline(&[Apply(Compare(Comparison::Equal))]);
    ": _and" => Inline(&[Apply(And)]);
    ": _shiftRight" => Inline(&[Apply(Bitwise(Bitwise::ShiftRight))]);
    ": _shiftLeft" => Inline(&[Apply(Bitwise(Bitwise::ShiftLeft))]);
    ": _truncate" => Inline(&[Instr::WIDEN]);

    ": _list" => Inline(&[Apply(NewList(0))]);
    ": _length" => Inline(&[Instr::AS_LIST, Apply(Length), Instr::WIDEN]);
    ": _get" => Inline(&[Instr::AS_LIST, Apply(Get)]);
    ": _set" => Inline(&[Instr::AS_LIST, Apply(Set)]);
    ": _push" => Inline(&[Instr::AS_LIST, Apply(Push)]);
    ": _pop" => Inline(&[Instr::AS_LIST, Apply(Pop)]);
    ": _shift" => Inline(&[Instr::AS_LIST, Apply(Shift)]);
    ": _flags" => Inline(&[Apply(Flags)]);
    ": _plain?" => Inline(&[Apply(Flags), Instr::integer(mutability::MUTABLE as i64), Apply(Compare(Comparison::Equal))]);
    ": _seal" => fixed(1, |_, a| Ok(mutability::seal(&a[0])));
    ": _thaw" => fixed(1, |_, a| Ok(mutability::with_flags(a[0].clone(), mutability::MUTABLE)));
    ": _fresh" => action(1, |_, a| if a[0].flags() & mutability::FRESH == 0 { Err(mutability::violation()) } else { Ok(()) });
    ": _live" => action(1, |_, a| mutability::check_live(&a[0]));
    ": _changing" => action(1, |_, a| mutability::check_mutable(&a[0]));
    ": _storing" => action(2, |vm, a| mutability::check_store(vm, &a[1], &a[0]));
    ": _index" => fixed(2, |vm, a| values::index(vm, &a[0], values::size(vm, &a[1])?).map(values::count));
    ": _count" => fixed(1, |vm, a| values::size(vm, &a[0]).map(values::count));
    ": _wanted" => action(2, |vm, a| Err(wanted(vm, &values::name(vm, &a[1])?, &a[0])));

    // A table gives `_end` for a key that it lacks.
    ": _newTable" => fixed(0, |vm, _| Ok(mutability::with_flags(vm.heap().table().into(), mutability::TAINTED)));
    ": _plainKey?" => Inline(&[
        Instr::Dup, Apply(Is(Tag::LONG)), Instr::Over, Apply(Is(Tag::SYMBOL)), Apply(Or), Instr::Swap, Apply(Is(Tag::TEXT)), Apply(Or),
    ]);
    ": _lookUp" => Inline(&[Apply(Get)]);
    ": _enter" => Inline(&[Apply(Set)]);
    ": _lookUpObject" => fixed(2, |vm, a| Ok(table(vm, &a[1])?.get(&a[0]).unwrap_or_default()));
    ": _enterObject" => action(3, |vm, a| table(vm, &a[2])?.set(&a[1], a[0].clone()));
    ": _remove" => fixed(2, |vm, a| Ok(table(vm, &a[1])?.remove(&a[0]).unwrap_or(NULL)));
    ": _entries" => Inline(&[Apply(Length), Instr::WIDEN]);
    ": _keys" => fixed(1, |vm, a| values::array(vm, table(vm, &a[0])?.iter().map(|(key, _)| key)));
    ": _values" => fixed(1, |vm, a| values::array(vm, table(vm, &a[0])?.iter().map(|(_, value)| value)));
}

fn table<'a>(vm: &Vm, value: &'a Value) -> Result<&'a angort_engine::heap::Table> {
    value.as_table().ok_or_else(|| wanted(vm, "an initialized collection", value))
}

fn start(vm: &mut Vm, tags: &[Tag]) -> Result<Definition> {
    let takes_steps = dispatch::takes_steps(&vm.dictionary(), tags[0]);
    Ok(Definition::of([Instr::Drop, if takes_steps { Instr::integer(0) } else { Instr::NULL }]))
}
