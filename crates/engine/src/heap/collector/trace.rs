//! What each kind of object holds.

use super::Generation;
use crate::heap::{Header, Heap, Items};
use crate::value::{Tag, Value};
use std::ops::Range;

pub(super) const WHOLE: Range<usize> = 0..usize::MAX;

/// A new reference to an object.
#[inline(always)]
pub(super) fn hold(header: &Header) -> Value {
    header.count.set(header.count.get() + 1);
    // SAFETY: the object is live, and has just been given a count for this value.
    unsafe { Value::from_parts(Tag(header.tag.into()), &raw const *header as u64) }
}

#[inline(always)]
fn items(object: &Value) -> Option<&Items> {
    let items = object.as_list().map(|list| list.items());
    let items = items.or(object.as_table().map(|table| table.entries()));
    items.or(object.as_function().map(|function| function.slots()))
}

/// Visits the objects of one generation that an object holds in a range of its slots. Returns how
/// many slots it has. Not looking inside an object only keeps what it holds alive.
#[inline(always)]
pub(super) fn children(
    heap: &Heap,
    object: &Value,
    slots: Range<usize>,
    generation: Generation,
    mut visit: impl FnMut(&Header),
) -> usize {
    let mut consider = |child: &Value| {
        // A string holds nothing, and its header is seldom in cache.
        if child.tag() != Tag::TEXT
            && let Some(header) = child.header()
            && header.generation.get() == generation
            && std::ptr::eq(&*header.heap, heap)
        {
            visit(header);
        }
    };
    if let Some(function) = object.as_function()
        && function.code().has_tracked_constants
        && slots.start == 0
    {
        function.visit_own_constants(&mut consider);
    }
    if let Some(items) = items(object) {
        items.trace(slots, consider);
        return items.len();
    }
    if let Some(variable) = object.as_variable() {
        consider(&variable.get());
    } else if let Some(foreign) = object.as_foreign() {
        foreign.object().trace(&mut consider);
    }
    1
}

/// Drops what an unreachable object holds.
pub(super) fn empty(object: &Value) {
    if let Some(list) = object.as_list() {
        list.clear();
    } else if let Some(table) = object.as_table() {
        table.clear();
    } else if let Some(function) = object.as_function() {
        function.forget_progress();
    } else if let Some(variable) = object.as_variable() {
        variable.set(Value::NONE);
    } else if let Some(foreign) = object.as_foreign() {
        foreign.object().clear();
    }
}
