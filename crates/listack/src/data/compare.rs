//! Equality, order and truth.

use super::types::*;
use super::{Datum, part, with_text};
use angort_engine::number::Number;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use std::cmp::Ordering;

#[derive(Clone, Copy, PartialEq)]
pub enum Equality {
    Strict,
    /// An Int may equal a Float, and a String a Char or a Word.
    Loose,
}

pub fn equal(vm: &mut Vm, a: &Value, b: &Value, equality: Equality) -> Result<bool> {
    if !a.is_a(COLL | OBJECT | STRING) {
        return Ok(looks_equal(vm, a, b, equality));
    }
    let (mut open, mut pair) = (Vec::new(), (a.clone(), b.clone()));
    loop {
        let (a, b) = pair;
        // Shared parts can make a small structure take very long.
        vm.check_interrupt()?;
        if !looks_equal(vm, &a, &b, equality) {
            return Ok(false);
        }
        if a.is_a(COLL | OBJECT) {
            open.push((a, b, 0));
        }
        pair = loop {
            let Some((a, b, index)) = open.last_mut() else { return Ok(true) };
            *index += 1;
            match a.items().get(*index - 1) {
                Some(item) => break (item, b.item(*index - 1)),
                None => _ = open.pop(),
            }
        };
    }
}

/// Of collections, compares only the kind and the length.
fn looks_equal(vm: &Vm, a: &Value, b: &Value, equality: Equality) -> bool {
    let both = a.type_of() | b.type_of();
    if a.type_of() != b.type_of() {
        let may_mix = equality == Equality::Loose && matches!(both, NUM | TEXT | WORDY);
        return may_mix && order(vm, a, b) == Some(Ordering::Equal);
    }
    match both {
        FLOAT => a.to_float() == b.to_float(),
        STRING => a.text() == b.text(),
        WORD => a.to_word().name() == b.to_word().name(),
        LIST | BLOCK | SEQ | OBJECT => a.items().len() == b.items().len(),
        _ => a.bits() == b.bits(),
    }
}

/// `None` unless both are numbers or both are text.
pub fn order(vm: &Vm, a: &Value, b: &Value) -> Option<Ordering> {
    let number = |n: &Value| {
        if n.is_a(INT) { Number::Long(n.to_int()) } else { Number::Double(n.to_float()) }
    };
    if a.is_a(NUM) && b.is_a(NUM) {
        return number(a).compare(number(b));
    }
    (a.is_a(ALPHA) && b.is_a(ALPHA)).then(|| with_text(vm, a, |a| with_text(vm, b, |b| a.cmp(b))))
}

/// The value inside any number of objects, unless one of them is bad.
pub fn unwrapped(value: &Value) -> Value {
    let mut value = value.clone();
    while value.is_a(OBJECT) && !value.is_bad() {
        value = value.item(part::VALUE);
    }
    value
}

pub fn truth(value: &Value) -> bool {
    let value = unwrapped(value);
    match value.type_of() {
        _ if value.is_bad() => false,
        NULL | WORD => false,
        FLOAT => value.to_float() != 0.0,
        STRING => !value.text().is_empty(),
        LIST | BLOCK | SEQ => !value.items().is_empty(),
        _ => value.to_bool(),
    }
}
