//! Words that are dropped.

use super::step::Step;
use crate::data::Datum;
use crate::data::types::{COLL, WORD};
use crate::runtime::HasRuntime;
use crate::runtime::dictionary::Dictionary;
use angort_engine::heap::{Handle, List};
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

/// A collection that is being copied.
struct Copying {
    items: Value,
    next: usize,
    kept: Handle<List>,
}

fn without_sugar(vm: &Vm, items: Value) -> Result<Value> {
    let start = |items| Copying { items, next: 0, kept: vm.heap().list() };
    let (mut outer, mut copying) = (Vec::new(), start(items));
    loop {
        let item = copying.items.items().get(copying.next);
        copying.next += 1;
        match item {
            Some(item) if is_sugar(&item, &vm.runtime().dictionary) => {}
            Some(inner) if inner.is_a(COLL) => {
                vm.check_interrupt()?;
                vm.heap().check_room(0)?;
                outer.push(std::mem::replace(&mut copying, start(inner)));
            }
            Some(item) => copying.kept.push(item)?,
            None => {
                let finished = Value::from(copying.kept).retagged(copying.items.tag());
                let Some(resumed) = outer.pop() else { return Ok(finished) };
                copying = resumed;
                copying.kept.push(finished)?;
            }
        }
    }
}

pub fn is_sugar(item: &Value, dictionary: &Dictionary) -> bool {
    item.is_a(WORD) && dictionary.unqualified(item.to_word()).is_some_and(|entry| entry.is_sugar)
}
