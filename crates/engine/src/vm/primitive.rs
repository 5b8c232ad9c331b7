//! The engine's rules for each [`Primitive`]. What they do not cover goes to the language.

use super::Vm;
use crate::code::{Primitive, Rounding};
use crate::error::Result;
use crate::heap::{List, Table, Text};
use crate::number::{Arithmetic, Comparison, Number};
use crate::raw_bytes;
use crate::value::{Tag, Value};

#[inline]
pub fn apply(vm: &mut Vm, op: Primitive, args: &[Value]) -> Result<Value> {
    let result = match (op, args) {
        (Primitive::NewList(items), _) => Some(vm.heap.list_for(items.into()).into()),
        (Primitive::NewTable(entries), _) => Some(vm.heap.table_for(entries.into()).into()),
        (Primitive::Range, [start, end]) => (start.tag() == Tag::INT && end.tag() == Tag::INT)
            .then(|| vm.heap.unit_range(start.bits() as i32, end.bits() as i32)),
        (Primitive::ChangeFlags { keep, add }, [a]) => {
            a.set_flags(a.flags() & keep | add);
            Some(Value::NONE)
        }
        (Primitive::Not, [a]) => Some(Value::flag(!a.is_true())),
        (Primitive::And, [a, b]) => Some(Value::flag(a.is_true() && b.is_true())),
        (Primitive::Or, [a, b]) => Some(Value::flag(a.is_true() || b.is_true())),
        (Primitive::Retag(tag), [a]) => {
            (a.tag().base() == tag.base()).then(|| a.clone().retagged(tag))
        }
        (Primitive::Arithmetic(Arithmetic::Add), [a, b]) if let Some(left) = a.as_text() => {
            match (b.as_text(), b.as_integer()) {
                (Some(right), _) => Some(vm.heap.append(left, right.as_str())?),
                (_, Some(n)) => Some(vm.heap.append(left, itoa::Buffer::new().format(n))?),
                _ => None,
            }
        }
        (Primitive::Character, [code]) => {
            code.as_integer().filter(|code| *code > 0).and_then(|code| vm.ascii(code as usize))
        }
        (Primitive::Flags, [a]) => Some(Value::int(a.flags().into())),
        (Primitive::Is(tag), [a]) => Some(Value::flag(a.tag() == tag)),
        (_, [others @ .., last]) => match (last.as_list(), last.as_table()) {
            (Some(list), _) => on_list(op, others, list)?,
            (_, Some(table)) => on_table(op, others, table)?,
            _ => match last.as_text() {
                Some(text) => on_text(vm, op, others, text),
                None => on_scalars(op, others.first(), last),
            },
        },
        _ => None,
    };
    result.map_or_else(|| vm.language.apply(vm, op, args), Ok)
}

#[inline]
fn on_text(vm: &Vm, op: Primitive, others: &[Value], text: &Text) -> Option<Value> {
    match (op, others) {
        (Primitive::Length, _) => Some(Value::int(text.len() as i32)),
        (Primitive::Get, [index]) => vm.character(text, index.as_integer()? as usize),
        (Primitive::CodePoint, _) => {
            text.as_str().chars().next().map(|c| Value::int(raw_bytes::code(c) as i32))
        }
        (Primitive::Compare(test @ (Comparison::Equal | Comparison::NotEqual)), [other]) => {
            Some(Value::flag((other.as_text()? == text) == (test == Comparison::Equal)))
        }
        (Primitive::Compare(test), [other]) => {
            Some(Value::flag(test.holds(Some(other.as_text()?.as_str().cmp(text.as_str())))))
        }
        (Primitive::Order, [other]) => {
            Some(Value::int(other.as_text()?.as_str().cmp(text.as_str()) as i32))
        }
        _ => None,
    }
}

#[inline]
fn on_scalars(op: Primitive, first: Option<&Value>, last: &Value) -> Option<Value> {
    match (op, first) {
        (Primitive::Compare(test @ (Comparison::Equal | Comparison::NotEqual)), Some(first))
            if first.tag() == Tag::SYMBOL && last.tag() == Tag::SYMBOL =>
        {
            Some(Value::flag(first.is(last) == (test == Comparison::Equal)))
        }
        (_, Some(first)) => on_numbers(op, &[first.as_number()?, last.as_number()?]),
        (_, None) => on_numbers(op, &[last.as_number()?]),
    }
}

/// Also folds constants, so it must not depend on the machine's state.
#[inline]
pub fn on_numbers(op: Primitive, args: &[Number]) -> Option<Value> {
    Some(match (op, args) {
        (Primitive::Arithmetic(op), &[a, b]) => op.apply(a, b)?.into(),
        (Primitive::Checked(op), &[a, b]) => match Number::common_tag(a.tag(), b.tag()) {
            Tag::LONG => Value::long(op.checked(a.to_long(), b.to_long())?),
            _ => op.apply(a, b)?.into(),
        },
        (Primitive::CompareAsLong(test), &[a, b]) => Value::long(test.holds(a.compare(b)).into()),
        (Primitive::Compare(test), &[a, b]) => Value::flag(test.holds(a.compare(b))),
        (Primitive::Order, &[a, b]) => Value::int(a.compare(b).map_or(0, |order| order as i32)),
        (Primitive::Bitwise(op), &[a, b]) => Value::long(op.apply(a.to_long(), b.to_long())),
        (Primitive::Increment(by), &[a]) => {
            Arithmetic::Add.apply(a, Number::Int(by.into()))?.into()
        }
        (Primitive::Negate, &[a]) => a.negated().into(),
        (Primitive::Magnitude, &[a]) => a.magnitude().into(),
        (Primitive::SquareRoot, &[a]) => Value::double(a.to_double().sqrt()),
        (Primitive::Round(Rounding::Down), &[a]) => Value::double(a.to_double().floor()),
        (Primitive::Round(Rounding::Up), &[a]) => Value::double(a.to_double().ceil()),
        (Primitive::Math(math), &[a, .., b] | &[a @ b]) => {
            Value::double(math.function()(a.to_double(), b.to_double()))
        }
        (Primitive::Convert(tag), &[a]) => a.convert(tag).into(),
        _ => return None,
    })
}

#[inline]
fn on_list(op: Primitive, others: &[Value], list: &List) -> Result<Option<Value>> {
    let index = |key: &Value| usize::try_from(key.as_integer()?).ok();
    Ok(match (op, others) {
        (Primitive::Length, _) => Some(Value::int(list.len() as i32)),
        (Primitive::Get, [key]) => index(key).and_then(|index| list.get(index)),
        (Primitive::Set, [value, key]) => index(key)
            .map(|index| list.set(index, value.clone()))
            .transpose()?
            .map(|()| Value::NONE),
        (Primitive::Nth(index), _) => Some(list.get(index as usize).unwrap_or_default()),
        (Primitive::Push, [item]) => list.push(item.clone()).map(|()| Some(Value::NONE))?,
        (Primitive::Pop, _) => list.pop(),
        (Primitive::Shift, _) => list.remove(0),
        _ => None,
    })
}

/// The keys that every language accepts.
#[inline(always)]
pub fn is_plain_key(tag: Tag) -> bool {
    tag.is_number() || tag == Tag::SYMBOL || tag == Tag::TEXT
}

#[inline]
fn on_table(op: Primitive, others: &[Value], table: &Table) -> Result<Option<Value>> {
    let set = |key: &Value, value: &Value| table.set(key, value.clone()).map(|()| Value::NONE);
    Ok(Some(match (op, others) {
        (Primitive::Length, _) => Value::int(table.len() as i32),
        (Primitive::Get, [key]) if is_plain_key(key.tag()) => table.get(key).unwrap_or_default(),
        (Primitive::Set, [value, key]) if is_plain_key(key.tag()) => set(key, value)?,
        (Primitive::Field(key), _) => table.get(&Value::symbol(key)).unwrap_or_default(),
        (Primitive::SetField(key), [value]) => set(&Value::symbol(key), value)?,
        _ => return Ok(None),
    }))
}

/// Gives the changed copy, or none if the collection changed in place.
pub(super) fn update(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    match vm.language.updated_copy(vm, args)? {
        Some(copy) => Ok(copy),
        None => apply(vm, Primitive::Set, args),
    }
}
