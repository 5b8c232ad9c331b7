//! Which objects may change, and which may be shared.
//!
//! Invariant: an object with no flags is immutable, and so is everything that it holds. An object
//! only ever loses [`MUTABLE`], so immutable objects form no cycle.

use super::values::{self, NULL};
use super::{HasWorker, buffers, fail};
use angort_engine::heap::List;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Tag, Value};

pub const MUTABLE: u8 = 1;
/// Its `initialize` is running, so even its immutable attributes may be set.
pub const FRESH: u8 = 2;
/// It cannot change itself, but may hold something that can.
pub const TAINTED: u8 = 4;
/// Made by `alloc`.
pub const MANUAL: u8 = 8;
pub const FREED: u8 = 16;

pub fn violation() -> Error {
    fail("Immutable rule violation")
}

pub fn with_flags(value: Value, flags: u8) -> Value {
    value.set_flags(flags);
    value
}

#[inline]
pub fn check_live(value: &Value) -> Result<()> {
    if value.flags() & FREED == 0 { Ok(()) } else { Err(fail("this object has been freed")) }
}

#[inline]
pub fn check_mutable(value: &Value) -> Result<()> {
    if value.flags() & MUTABLE != 0 {
        return Ok(());
    }
    check_live(value)?;
    let help = "this object is immutable: make one with 'new', or declare an attribute 'mutable'";
    Err(violation().with_help(help.to_owned()))
}

/// Fails unless the value may become part of the holder.
pub fn check_store(vm: &Vm, holder: &Value, value: &Value) -> Result<()> {
    check_mutable(holder)?;
    let is_collected = value.tag().is_counted() && value.flags() & MANUAL == 0;
    if holder.flags() & MANUAL != 0 && is_collected && !vm.worker().literals.holds(value) {
        return Err(fail("an object made by 'alloc' cannot hold one made by 'new'"));
    }
    Ok(())
}

fn parts(value: &Value) -> Vec<Value> {
    match (value.view_marked::<List>(), value.as_table()) {
        (Some(list), _) => list.to_vec(),
        (_, Some(table)) => table.iter().flat_map(|(key, value)| [key, value]).collect(),
        _ => Vec::new(),
    }
}

/// Fails unless nothing in the value can change.
#[inline]
pub fn check_immutable(value: &Value) -> Result<()> {
    if value.flags() == 0 { Ok(()) } else { check_all(vec![value.clone()]) }
}

/// Fails unless everything that the value holds is immutable.
pub fn check_parts(value: &Value) -> Result<()> {
    check_all(parts(value))
}

fn check_all(mut pending: Vec<Value>) -> Result<()> {
    let mut cleared: Vec<Value> = Vec::new();
    while let Some(value) = pending.pop() {
        if value.flags() & (MUTABLE | FREED) != 0 {
            for value in &cleared {
                value.set_flags(value.flags() | TAINTED);
            }
            check_live(&value)?;
            let help = "only an immutable object will do here: 'freeze' makes one so";
            return Err(violation().with_help(help.to_owned()));
        }
        if value.flags() & TAINTED != 0 {
            value.set_flags(value.flags() & !TAINTED);
            pending.extend(parts(&value));
            cleared.push(value);
        }
    }
    Ok(())
}

/// Makes an object immutable in itself, whatever it holds.
pub fn seal(value: &Value) -> Value {
    let holds_flagged = |list: &List| list.iter().any(|item| item.flags() != 0);
    let taint = if value.view_marked().is_some_and(holds_flagged) { TAINTED } else { 0 };
    with_flags(value.clone(), value.flags() & (MANUAL | FREED) | taint)
}

pub fn freeze(value: &Value) -> Result<()> {
    check_live(value)?;
    if value.flags() & (MUTABLE | TAINTED) != 0 {
        check_parts(value)?;
        value.set_flags(value.flags() & MANUAL);
    }
    Ok(())
}

pub fn free(value: &Value) -> Result<()> {
    check_live(value)?;
    if value.flags() & MANUAL == 0 {
        return Err(fail("only an object made by 'alloc' can be freed"));
    }
    // The object itself lasts while anything refers to it, so that each later use is an error.
    if let Some(list) = value.view_marked::<List>() {
        list.clear();
    }
    buffers::release(value);
    value.set_flags(FREED);
    Ok(())
}

/// `value object index is_mutable`: sets an attribute, with every check.
pub fn set_attribute(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let [value, object, index, is_mutable] = args else { return Ok(()) };
    check_store(vm, object, value)?;
    if !is_mutable.is_true() {
        if object.flags() & FRESH == 0 {
            let help = "only 'initialize' can set an attribute that is not declared 'mutable'";
            return Err(violation().with_help(help.to_owned()));
        }
        check_immutable(value)?;
    }
    values::list(vm, object)?.set(index.bits() as usize, value.clone())
}

/// `tag count flags -- object`
pub fn new_instance(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let object = vm.heap().list_of((0..args[1].bits()).map(|_| NULL))?;
    Ok(with_flags(object.retagged(Tag(args[0].bits() as u32)), args[2].bits() as u8))
}
