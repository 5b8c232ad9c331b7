//! Words that are dropped.

use super::step::Step;
use crate::data::Datum;
use crate::data::types::{COLL, WORD};
use crate::runtime::HasRuntime;
use crate::runtime::dictionary::Dictionary;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

/// Takes sugar words out of the items in the queue, at any depth, as the parser would have.
pub fn remove_sugar(vm: &mut Vm) -> Result<()> {
    for step in std::mem::take(&mut vm.runtime_mut().queue.steps) {
        let step = match step {
            Step::Item(item) if is_sugar(&item, &vm.runtime().dictionary) => continue,
            Step::Item(item) if item.is_a(COLL) => Step::Item(without_sugar(vm, item)?),
            other => other,
        };
        vm.runtime_mut().queue.steps.push_back(step);
    }
    Ok(())
}

fn without_sugar(vm: &mut Vm, items: Value) -> Result<Value> {
    let mut outer = Vec::new();
    let (mut items, mut next, mut kept) = (items, 0, vm.heap().list());
    loop {
        next += 1;
        match items.items().get(next - 1) {
            Some(item) if is_sugar(&item, &vm.runtime().dictionary) => {}
            Some(inner) if inner.is_a(COLL) => {
                vm.check_interrupt().and(vm.heap().check_room(0))?;
                outer.push((items, next, kept));
                (items, next, kept) = (inner, 0, vm.heap().list());
            }
            Some(item) => kept.push(item)?,
            None => {
                let finished = Value::from(kept).retagged(items.tag());
                let Some(resumed) = outer.pop() else { return Ok(finished) };
                (items, next, kept) = resumed;
                kept.push(finished)?;
            }
        }
    }
}

pub fn is_sugar(item: &Value, dictionary: &Dictionary) -> bool {
    item.is_a(WORD) && dictionary.unqualified(item.to_word()).is_some_and(|entry| entry.is_sugar)
}
