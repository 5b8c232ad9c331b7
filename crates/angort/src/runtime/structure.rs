//! Walks over nested lists and hashes. None recurses, and each ends on a cycle.

use super::display;
use super::hosted::Hosted;
use angort_engine::code::Primitive;
use angort_engine::number::Comparison;
use angort_engine::vm::iterate::Cursor;
use angort_engine::vm::{Vm, primitive};
use angort_engine::{Result, Tag, Value};
use foldhash::{HashMap, HashSet};
use std::collections::hash_map::Entry;

fn is_container(value: &Value) -> bool {
    matches!(value.tag(), Tag::LIST | Tag::TABLE)
}

/// The contents of a value, as `show` gives them.
pub fn show(vm: &mut Vm, value: &Value) -> Result<String> {
    enum Task {
        Value(Value),
        Text(&'static str),
        Close(Value),
    }
    let (mut out, mut open) = (String::new(), HashSet::default());
    let mut tasks = vec![Task::Value(value.clone())];
    while let Some(task) = tasks.pop() {
        // Shared parts can make the text exponentially long.
        vm.heap().check_text(out.len())?;
        vm.check_interrupt()?;
        match task {
            Task::Text(text) => out.push_str(text),
            Task::Close(container) => {
                open.remove(&container.bits());
                out.push(']');
            }
            Task::Value(value) if is_container(&value) => {
                out.push_str(if value.tag() == Tag::LIST { "[" } else { "[%" });
                if !open.insert(value.bits()) {
                    out.push_str("...]");
                    continue;
                }
                tasks.push(Task::Close(value.clone()));
                let first = tasks.len();
                for item in value.as_list().into_iter().flat_map(|list| list.iter()) {
                    tasks.extend([Task::Value(item), Task::Text(",")]);
                }
                for (key, item) in value.as_table().into_iter().flat_map(|table| table.iter()) {
                    tasks.extend([
                        Task::Value(key),
                        Task::Text(" "),
                        Task::Value(item),
                        Task::Text(","),
                    ]);
                }
                tasks.truncate(first.max(tasks.len() - 1));
                tasks[first..].reverse();
            }
            Task::Value(value) => {
                let (before, after) = match value.tag() {
                    Tag::TEXT => ("\"", "\""),
                    Tag::SYMBOL => ("`", ""),
                    _ => ("", ""),
                };
                out.extend([before, &display::plain(vm, &value)?, after]);
            }
        }
    }
    Ok(out)
}

/// Whether two values have the same shape, with `=` at the leaves.
pub fn equal(vm: &mut Vm, a: &Value, b: &Value) -> Result<bool> {
    let (mut pending, mut assumed) = (vec![(a.clone(), b.clone())], HashSet::default());
    while let Some((a, b)) = pending.pop() {
        // Shared parts can make a small structure take very long.
        vm.check_interrupt()?;
        if !is_container(&a) && !is_container(&b) {
            if !primitive::apply(vm, Primitive::Compare(Comparison::Equal), &[a, b])?.is_true() {
                return Ok(false);
            }
        } else if a.tag() != b.tag()
            || super::operators::length(vm, &a)? != super::operators::length(vm, &b)?
        {
            return Ok(false);
        } else if !assumed.insert((a.bits(), b.bits())) {
            continue;
        } else if let (Some(a), Some(b)) = (a.as_list(), b.as_list()) {
            pending.extend(a.to_vec().into_iter().zip(b.to_vec()).rev());
        } else if let (Some(a), Some(b)) = (a.as_table(), b.as_table()) {
            for (key, item) in a.iter() {
                let Some(other) = b.get(&key) else { return Ok(false) };
                pending.push((item, other));
            }
        }
    }
    Ok(true)
}

/// Fills a blank list or hash from the original, passing each item through `item`.
fn copy_into(
    copy: &Value,
    original: &Value,
    mut item: impl FnMut(Value) -> Result<Value>,
) -> Result<()> {
    if let (Some(copy), Some(original)) = (copy.as_list(), original.as_list()) {
        copy.reserve(original.len())?;
        original.iter().try_for_each(|value| copy.push(item(value)?))?;
    } else if let (Some(copy), Some(original)) = (copy.as_table(), original.as_table()) {
        original.iter().try_for_each(|(key, value)| copy.set(&key, item(value)?))?;
    }
    Ok(())
}

/// An empty container of the same kind, a new range, or else the value itself.
fn blank_like(vm: &Vm, value: &Value) -> Value {
    match (value.tag(), value.as_range(), value.as_float_range()) {
        (Tag::LIST, ..) => vm.heap().list().into(),
        (Tag::TABLE, ..) => vm.heap().table().into(),
        (_, Some(range), _) => {
            vm.heap().range(range.start as i32, range.end as i32, range.step as i32)
        }
        (.., Some(range)) => vm.heap().float_range(range.start, range.end, range.step),
        _ => value.clone(),
    }
}

/// A copy whose containers are still empty. Each is added to `unfilled`, before its original.
fn shell(vm: &Vm, value: &Value, unfilled: &mut Vec<(Value, Value)>) -> Result<Value> {
    if let Some(hosted) = Hosted::of(value)
        && let Some(copy) = hosted.methods.copy(vm, unfilled)?
    {
        return Ok(copy);
    }
    let copy = blank_like(vm, value);
    unfilled.push((copy.clone(), value.clone()));
    Ok(copy)
}

pub fn shallow_copy(vm: &Vm, value: &Value) -> Result<Value> {
    let mut unfilled = Vec::new();
    let root = shell(vm, value, &mut unfilled)?;
    unfilled.iter().try_for_each(|(copy, original)| copy_into(copy, original, Ok)).map(|()| root)
}

/// Parts that the original shares, the copy shares too.
pub fn deep_copy(vm: &Vm, value: &Value) -> Result<Value> {
    let mut unfilled = Vec::new();
    let root = shell(vm, value, &mut unfilled)?;
    let mut copies = HashMap::from_iter([(value.bits(), root.clone())]);
    while let Some((copy, original)) = unfilled.pop() {
        copy_into(&copy, &original, |item| {
            if !is_container(&item) && Hosted::of(&item).is_none() {
                return Ok(blank_like(vm, &item));
            }
            Ok(match copies.entry(item.bits()) {
                Entry::Occupied(copy) => copy.get().clone(),
                Entry::Vacant(place) => place.insert(shell(vm, &item, &mut unfilled)?).clone(),
            })
        })?;
        vm.heap().check_room(0)?;
        vm.check_interrupt()?;
    }
    Ok(root)
}

/// Everything that `each` would go through.
pub fn items(vm: &mut Vm, iterable: &Value) -> Result<Vec<Value>> {
    if let Some(list) = iterable.as_list() {
        return Ok(list.to_vec());
    }
    let (mut cursor, mut items) = (Cursor::new(vm, iterable)?, Vec::new());
    while let Some(item) = cursor.next(vm)? {
        if items.len() == items.capacity() {
            // Room for the doubled vector, and for the list that it will become.
            vm.heap().check_room(4 * size_of_val(&items[..]))?;
        }
        items.push(item);
    }
    Ok(items)
}
