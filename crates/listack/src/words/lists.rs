//! Collections and Strings, by position. An index out of range is logged, and then the nearest
//! one is used to give a bad result.

use super::{Section, any_bad, push, text};
use crate::data::types::{COLL, INT, NULL, STRING};
use crate::data::{Datum, character, collect, count, with_text};
use crate::runtime::errors;
use crate::runtime::loans::{self, Change, changing};
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use std::ops::Range;

pub static WORDS: Section = words! { "Items and positions";
    "len" [Length]: "a -- n", "Counts items or characters. nil has none, and anything else one.",
        "'héllo' len" => "5", [ANY] Pure(len);
    "len*" [LengthKeeping]: "a -- a n", "As `len`, keeping a.", "[7 8] len*" => "[7 8] 2", [ANY] Keeping(0, len);
    "first" [First]: "items -- item", "The first item or Char.", "[7 8] first" => "7", [INDEXED] Pure(first);
    "first*": "items -- items item", "As `first`, keeping the items.",
        "[7 8] first*" => "[7 8] 7", [INDEXED] Keeping(0, first);
    "last": "items -- item", "The last item or Char.", "'ab' last" => "`b", [INDEXED] Pure(last);
    "last*": "items -- items item", "As `last`, keeping the items.",
        "[7 8] last*" => "[7 8] 8", [INDEXED] Keeping(0, last);
    "but_first" update: "items -- rest", "All but the first.", "[7 8 9] but_first" => "[8 9]", [INDEXED] Pure(but_first);
    "but_first*": "items -- items rest", "As `but_first`, keeping the items.",
        "'abc' but_first*" => "'abc' 'bc'", [INDEXED] Keeping(0, but_first);
    "but_last" update: "items -- rest", "All but the last.", "[7 8 9] but_last" => "[7 8]", [INDEXED] Pure(but_last);
    "but_last*": "items -- items rest", "As `but_last`, keeping the items.",
        "[7 8] but_last*" => "[7 8] [7]", [INDEXED] Keeping(0, but_last);
    "nth" [Nth]: "items index -- item",
        "The item at an index, from 0, or from -1 at the end. A list of indexes goes into nested ones.",
        "[7 8 9] nth -1 [1 [2 3]] nth [1 0]" => "9 2", [INDEXED, INT] Pure(nth), [COLL, LIST] Pure(nested);
    "nth*": "items index -- items item", "As `nth`, keeping the items.", "[7 8] nth* 1" => "[7 8] 8",
        [INDEXED, INT] Keeping(0, nth), [COLL, LIST] Keeping(0, nested);
    "extract": "items index -- rest item", "Takes an item out.", "[7 8 9] extract 1" => "[7 9] 8",
        [INDEXED, INT] Open(extract);
    "extract*": "items index -- items rest item", "As `extract`, keeping the items.",
        "'abc' extract* 0" => "'abc' 'bc' `a",
        [INDEXED, INT] Open(|vm, args| { vm.stack.push(args[0].clone()); extract(vm, args) });
    "<nth" system: "items index -- rest item", "The same as `extract`.", "[7 8] <nth 0" => "[8] 7",
        [INDEXED, INT] Open(extract);
    "delete" update: "items index -- rest", "Drops an item.", "[7 8 9] delete -1" => "[7 8]", [INDEXED, INT] Pure(delete);
    "insert" update: "items item index -- items", "Puts an item in before the one at an index, or at the end.",
        "[7 9] insert 8 1" => "[7 8 9]",
        [COLL, ANY, INT] Pure(|vm, args| insert(vm, &args[0], &args[2], &args[1])),
        [STRING, TEXT, INT] Pure(|vm, args| insert(vm, &args[0], &args[2], &args[1]));
    ">>nth" system update: "items index item -- items", "As `insert`, with the index before the item.",
        "'ad' >>nth 1 'bc'" => "'abcd'",
        [COLL, INT, ANY] Pure(|vm, args| insert(vm, &args[0], &args[1], &args[2])),
        [STRING, INT, TEXT] Pure(|vm, args| insert(vm, &args[0], &args[1], &args[2]));
    ">nth" system update: "items index item -- items", "Replaces an item.", "[7 8] >nth 0 'a'" => "['a' 8]",
        [COLL, INT, ANY] Pure(replace), [STRING, INT, TEXT] Pure(replace);
    "slice": "items from to -- part", "The items from one index to another, both included, in that order.",
        "'abcde' slice -2 1" => "'dcb'", [INDEXED, INT, INT] Pure(slice);
    "slice*": "items from to -- items part", "As `slice`, keeping the items.",
        "[7 8 9] slice* 0 1" => "[7 8 9] [7 8]", [INDEXED, INT, INT] Keeping(0, slice);
    "append" update: "items item -- items", "Adds one item at the end, or joins text.", "[1] append [2]" => "[1 [2]]",
        [COLL, ANY] Pure(append), [TEXT, TEXT] Pure(|vm, args| text::join(vm, &args[0], &args[1]));
    "prepend" update: "items item -- items", "Adds one item at the start, or joins text with the second first.",
        "[1] prepend 2" => "[2 1]", [COLL, ANY] Pure(|vm, args| prepend(vm, &args[0], &args[1])),
        [TEXT, TEXT] Pure(|vm, args| text::join(vm, &args[1], &args[0]));
    "concat" update: "a b -- items", "Joins two collections. Anything else counts as a collection of itself.",
        "[1] concat [2] concat 3" => "[1 2 3]", [ANY, ANY] Pure(concat);
};

pub fn length(value: &Value) -> usize {
    match value.type_of() {
        STRING => value.text().len(),
        NULL => 0,
        _ if value.is_a(COLL) => value.items().len(),
        _ => 1,
    }
}

fn len(_: &mut Vm, args: &[Value]) -> Result<Value> {
    Ok(count(length(&args[0])))
}

/// Does something at the position that an index means. `spare` positions lie past the last item.
fn at_index(
    vm: &mut Vm,
    items: &Value,
    index: i64,
    spare: usize,
    act: impl FnOnce(&mut Vm, usize) -> Result<Value>,
) -> Result<Value> {
    let length = length(items);
    let position = if index < 0 { index + length as i64 } else { index };
    let Some(last) = (length + spare).checked_sub(1) else {
        return Err(errors::trouble("found no items"));
    };
    let nearest = position.clamp(0, last as i64);
    let result = act(vm, nearest as usize)?;
    if nearest == position {
        return Ok(result);
    }
    let problem = format!("was given the index {index}, but the length is {length}");
    Err(errors::trouble_giving(vm, result, problem))
}

fn item(vm: &mut Vm, items: &Value, index: i64) -> Result<Value> {
    at_index(vm, items, index, 0, |_, at| {
        Ok(if items.is_a(STRING) {
            character(items.text().slice(at..at + 1).chars().next().unwrap_or_default())
        } else {
            items.item(at)
        })
    })
}

pub fn nth(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    item(vm, &args[0], args[1].to_int())
}

fn first(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    item(vm, &args[0], 0)
}

fn last(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    item(vm, &args[0], -1)
}

fn nested(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let mut found = args[0].clone();
    for index in args[1].items().iter() {
        if !index.is_a(INT) {
            return Err(errors::trouble("wanted every index to be an Int"));
        } else if !found.is_a(COLL | STRING) {
            return Err(errors::trouble("was given too many indexes"));
        }
        found = item(vm, &found, index.to_int())?;
    }
    Ok(found)
}

/// A String with some of its characters replaced.
fn spliced(vm: &Vm, string: &Value, range: Range<usize>, new: &str) -> Result<Value> {
    let (before, after) =
        (string.text().slice(0..range.start), string.text().slice(range.end..usize::MAX));
    vm.heap().join(&[before, new].concat(), after)
}

fn without(vm: &mut Vm, items: &Value, index: i64) -> Result<Value> {
    if length(items) == 0 {
        return Err(errors::trouble_giving(vm, items.clone(), "found no items"));
    }
    at_index(vm, items, index, 0, |vm, at| {
        if items.is_a(STRING) {
            return spliced(vm, items, at..at + 1, "");
        }
        changing(vm, items, Change::Removal, at).inspect(|rest| _ = rest.items().remove(at))
    })
}

fn delete(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    without(vm, &args[0], args[1].to_int())
}

fn but_first(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    without(vm, &args[0], 0)
}

fn but_last(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    without(vm, &args[0], -1)
}

fn extract(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let item = nth(vm, args);
    // After trouble, the items stay whole beneath the bad result.
    let rest = if item.is_ok() { delete(vm, args)? } else { args[0].clone() };
    vm.stack.push(rest.bad_if(any_bad(args)));
    let item = super::with_default_result(vm, item)?;
    push(vm, item.bad_if(any_bad(args)))
}

fn insert(vm: &mut Vm, items: &Value, index: &Value, new: &Value) -> Result<Value> {
    at_index(vm, items, index.to_int(), 1, |vm, at| {
        if items.is_a(STRING) {
            return with_text(vm, new, |new| spliced(vm, items, at..at, new));
        }
        let result = changing(vm, items, Change::Insertion, at)?;
        loans::insert(&result, at, new.clone())?;
        Ok(result)
    })
}

fn replace(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let (items, new) = (&args[0], &args[2]);
    at_index(vm, items, args[1].to_int(), 0, |vm, at| {
        if items.is_a(STRING) {
            return with_text(vm, new, |new| spliced(vm, items, at..at + 1, new));
        }
        changing(vm, items, Change::Replacement, at)
            .inspect(|result| _ = result.items().replace(at, new.clone()))
    })
}

fn slice(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let (items, length) = (&args[0], length(&args[0]));
    let position = |index: i64| if index < 0 { index + length as i64 } else { index } as usize;
    let (from, to) = (position(args[1].to_int()), position(args[2].to_int()));
    let range = from.min(to)..from.max(to).saturating_add(1);
    if range.end > length {
        let (from, to, empty) =
            (args[1].to_int(), args[2].to_int(), super::sequences::empty(vm, args)?);
        let problem = format!("was given the indexes {from} and {to}, but the length is {length}");
        return Err(errors::trouble_giving(vm, empty, problem));
    }
    match (items.is_a(STRING), from <= to) {
        (true, true) => vm.heap().text(items.text().slice(range)),
        (true, false) => {
            vm.heap().text(&items.text().slice(range).chars().rev().collect::<String>())
        }
        (false, true) => collect(vm, items.tag(), range.map(|at| items.item(at))),
        (false, false) => collect(vm, items.tag(), range.rev().map(|at| items.item(at))),
    }
}

fn append(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let result = changing(vm, &args[0], Change::Insertion, args[0].items().len())?;
    result.items().push(args[1].clone())?;
    Ok(result)
}

fn prepend(vm: &mut Vm, items: &Value, new: &Value) -> Result<Value> {
    let result = changing(vm, items, Change::Insertion, 0)?;
    result.items().push_front(new.clone())?;
    Ok(result)
}

fn concat(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    match (args[0].is_a(COLL), args[1].is_a(COLL)) {
        (false, false) => collect(vm, Tag::LIST, args.iter().cloned()),
        (false, true) => prepend(vm, &args[1], &args[0]),
        (true, false) => append(vm, args),
        (true, true) => {
            let result = changing(vm, &args[0], Change::Insertion, args[0].items().len())?;
            let more = args[1].items();
            result.items().extend_from(more, 0..more.len())?;
            Ok(result)
        }
    }
}
