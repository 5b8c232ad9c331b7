//! The stacks that scopes and `_save_stack` put aside.

use super::{Letters, UNBOUND};
use crate::data::Datum;
use crate::data::types::BOOL;
use crate::runtime::{HasRuntime, errors, loans};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};

/// Lies on the stack under the values of a scope that compiled code has inlined.
pub const FLOOR: Value = Value::scalar(UNBOUND, 0);

/// Copies the top values to a buffer, which [`unload`] gives back.
fn load(vm: &mut Vm, count: usize) -> Vec<Value> {
    let mut values = std::mem::take(&mut vm.runtime_mut().scopes.in_transit);
    values.extend_from_slice(&vm.stack.values()[vm.stack.len() - count..]);
    values
}

fn unload(vm: &mut Vm, mut values: Vec<Value>) {
    for value in values.drain(..) {
        vm.stack.push(value);
    }
    vm.runtime_mut().scopes.in_transit = values;
}

/// What `|>` does.
pub fn open_as_asked(vm: &mut Vm, how: &Value) -> Result<()> {
    let depth = vm.stack.len();
    let (n, is_whole) = (how.to_float() as i64, how.is_a(BOOL));
    let wanted = if is_whole { depth } else { n.unsigned_abs() as usize };
    // It opens whatever happens, so that its `<|` does not close another.
    open_scope(vm, wanted.min(depth), is_whole && how.to_bool(), is_whole || n > 0)?;
    if wanted > depth {
        return Err(errors::trouble(Error::underflow(wanted, depth).message.clone()));
    }
    if how.is_bad() { Err(errors::trouble("was given a bad count")) } else { Ok(()) }
}

/// Opens a scope on the top `count` values, which the old stack and the new may each have.
fn open_scope(vm: &mut Vm, count: usize, old_keeps: bool, new_gets: bool) -> Result<()> {
    let kept = vm.runtime().scopes.saved_letters.len();
    vm.heap().check_room((kept + count) * size_of::<Value>())?;
    let values = load(vm, count);
    if !old_keeps {
        vm.stack.truncate(vm.stack.len() - count);
    }
    vm.stack.raise_floor();
    if new_gets {
        for value in &values {
            vm.stack.push(value.clone());
        }
    }
    let scopes = &mut vm.runtime_mut().scopes;
    scopes.in_transit = values;
    scopes.open();
    scopes.in_transit.clear();
    scopes.saved_stacks += 1;
    Ok(())
}

fn is_floor(value: &Value) -> bool {
    value.tag() == FLOOR.tag()
}

/// Where the outermost inline scope starts, or else the stack's end.
fn first_floor(vm: &Vm) -> usize {
    vm.stack.values().iter().position(is_floor).unwrap_or(vm.stack.len())
}

/// Opens a scope in place of each inline one, given their letters, the outermost first.
pub fn make_real(vm: &mut Vm, inline: Vec<Letters>) -> Result<()> {
    let mut values = Vec::new();
    for _ in &inline {
        values.push(vm.stack.pop()?);
        while !values.last().is_some_and(is_floor) {
            values.push(vm.stack.pop()?);
        }
    }
    for letters in inline {
        values.pop();
        open_scope(vm, 0, false, false)?;
        vm.runtime_mut().scopes.set_letters(letters);
        while let Some(value) = values.pop_if(|value| !is_floor(value)) {
            vm.stack.push(value);
        }
    }
    Ok(())
}

/// What `<|` does.
pub fn close_scope(vm: &mut Vm) -> Result<()> {
    if !vm.runtime_mut().scopes.close() {
        return Err(errors::trouble("has no scope to close"));
    }
    merge_stack(vm);
    Ok(())
}

/// Starts a new stack with copies of the top `count` values.
pub fn save_stack(vm: &mut Vm, count: usize) -> Result<()> {
    vm.heap().check_room(count * size_of::<Value>())?;
    let values = load(vm, count);
    vm.stack.raise_floor();
    vm.runtime_mut().scopes.saved_stacks += 1;
    unload(vm, values);
    Ok(())
}

/// Drops the stack, or empties the last one.
pub fn restore_stack(vm: &mut Vm) {
    let saved = &mut vm.runtime_mut().scopes.saved_stacks;
    if *saved == 0 {
        // Any floor beneath is the host's.
        return vm.stack.truncate(0);
    }
    *saved -= 1;
    vm.stack.lower_floor();
}

pub fn merge_stack(vm: &mut Vm) {
    // Most scopes leave one result, which needs no buffer.
    if let [result] = vm.stack.values_mut() {
        let result = std::mem::take(result);
        restore_stack(vm);
        return vm.stack.push(result);
    }
    let values = load(vm, vm.stack.len());
    restore_stack(vm);
    unload(vm, values);
}

/// Closes every scope and drops every saved stack, after a program has been cut short.
pub fn unwind(vm: &mut Vm) {
    // Without the memory for its old value, a variable is left unset.
    _ = loans::recall(vm);
    vm.stack.truncate(first_floor(vm));
    while vm.runtime_mut().scopes.close() {}
    while vm.runtime().scopes.saved_stacks > 0 {
        restore_stack(vm);
    }
}
