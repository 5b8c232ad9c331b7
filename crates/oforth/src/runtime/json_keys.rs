//! Finding a key in a large `Json`, which is itself only an array of pairs.
//!
//! A worker keeps an index for each of the last few that it searched. Pairs that are added at the
//! end join the index at the next search; any other change must call [`forget`].

use super::dictionary::known;
use super::{HasWorker, format, values};
use angort_engine::heap::List;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};

/// A smaller one is searched from its start.
const FEWEST_PAIRS: usize = 16;
const MOST_INDEXES: usize = 8;

pub struct Index {
    json: Value,
    /// A table from each key's text to its first position.
    positions: Value,
    covered: usize,
}

/// Drops the index of this one, and of any that the program no longer has.
pub fn forget(vm: &mut Vm, json: &Value) {
    let indexes = &mut vm.worker_mut().json_indexes;
    indexes.retain(|index| !index.json.is(json) && index.json.reference_count() > 1);
}

/// The position of a constant string's first pair, or null. `None` if an index cannot tell.
pub fn position(vm: &mut Vm, key: &Value, json: &Value) -> Result<Option<Value>> {
    let pairs = values::list(vm, json)?;
    if pairs.len() < FEWEST_PAIRS || values::class_with_tag(json.tag()) != known::JSON {
        return Ok(None);
    }
    let indexes = &mut vm.worker_mut().json_indexes;
    let known = indexes.iter().position(|index| index.json.is(json)).map(|at| indexes.remove(at));
    forget(vm, json);
    let mut index = known.unwrap_or_else(|| Index {
        json: json.clone(),
        positions: vm.heap().table().into(),
        covered: 0,
    });
    let positions = index.positions.as_table().expect("it was made as a table");
    while let Some(pair) = pairs.get(index.covered) {
        let Some(text) = fixed_key(vm, &pair)? else { break };
        index.covered += 1;
        if positions.get(&text).is_none() {
            positions.set(&text, values::count(index.covered))?;
        }
    }
    let found = positions.get(key).or((index.covered == pairs.len()).then_some(values::NULL));
    let indexes = &mut vm.worker_mut().json_indexes;
    indexes.truncate(MOST_INDEXES - 1);
    indexes.insert(0, index);
    Ok(found)
}

/// The text of a pair's key, unless that could change or is the program's to decide.
fn fixed_key(vm: &Vm, pair: &Value) -> Result<Option<Value>> {
    let is_plain = matches!(values::class_with_tag(pair.tag()), known::PAIR | known::ARRAY);
    let is_fixed = is_plain && pair.flags() & !super::mutability::TAINTED == 0;
    match pair.view_marked::<List>().filter(|_| is_fixed).and_then(|pair| pair.get(0)) {
        Some(key) if key.tag() == Tag::TEXT => Ok(Some(key)),
        Some(key) if key.tag() == Tag::SYMBOL => vm.heap().text(&format::plain(vm, &key)).map(Some),
        _ => Ok(None),
    }
}
