//! Reading, changing, copying and searching collections.

use super::strings;
use crate::runtime::exceptions::{complaint, mismatch, out_of_range};
use crate::runtime::{coerce, display, operators, structure};
use crate::{Context, Library};
use angort_engine::code::Primitive;
use angort_engine::heap::List;
use angort_engine::vm::Vm;
use angort_engine::vm::iterate::Cursor;
use angort_engine::{Result, Tag, Value};

pub fn declare(lib: &mut Library) {
    declare_access(lib);
    declare_changes(lib);
    declare_searches(lib);
    lib.word(
        "clone",
        "(collection -- copy) A new list or hash with the same items.",
        |cx: &mut Context, value: &Value| structure::shallow_copy(cx.vm, value),
    )
    .example("[1] !A ?A clone !B 2 ?B push ?A show .", "[1]");
    let help = "(collection -- copy) As clone, for the lists and hashes inside it too.";
    lib.word("deepclone", help, |cx: &mut Context, value: &Value| {
        structure::deep_copy(cx.vm, value)
    })
    .example("[[1]] !A 2 ?A deepclone fst push ?A show .", "[[1]]");
    lib.open("explode", "(iterable -- items...) Pushes every item, the last on top.", |vm| {
        let mut cursor = vm.stack.pop().and_then(|iterable| Cursor::new(vm, &iterable))?;
        while let Some(item) = cursor.next(vm)? {
            vm.push_checked(item)?;
        }
        Ok(())
    })
    .example("[7,2] explode - .", "5");
    lib.open(
        "gather",
        "(items... count -- list) Makes a list of that many values from the stack.",
        gather,
    )
    .example("4 5 6 3 gather show .", "[4,5,6]");
    lib.word(
        "dumplist",
        "(list --) Prints each item after its index.",
        |cx: &mut Context, list: &List| -> Result<()> {
            for (index, item) in list.to_vec().iter().enumerate() {
                let line = format!("{index}: {}\n", &*display::text(cx.vm, item)?);
                cx.check_interrupt()?;
                cx.print(&line)?;
            }
            Ok(())
        },
    )
    .example("['a','b'] dumplist", "0: a\n1: b");
}

fn gather(vm: &mut Vm) -> Result<()> {
    let count = vm.stack.pop().and_then(|count| coerce::integer(vm, &count))?.max(0) as usize;
    vm.stack.require(count)?;
    let rest = vm.stack.len() - count;
    let list = vm.heap().list_of(vm.stack.values()[rest..].iter().cloned())?;
    vm.stack.truncate(rest);
    vm.push_checked(list)
}

fn declare_access(lib: &mut Library) {
    lib.primitive(
        "len",
        "(collection -- count) The number of items, keys or characters.",
        Primitive::Length,
    )
    .example("'héllo' len .", "5");
    let help = "(key collection -- item) The item at an index from 0, or a key's value. A missing key gives none.";
    lib.primitive("get", help, Primitive::Get).example("1 [5,6] get .", "6");
    let ordinals = [
        ("fst", "(list -- item) The first item, or none.", "[5,6] fst .", "5"),
        ("snd", "(list -- item) The second item, or none.", "[5,6] snd .", "6"),
        ("third", "(list -- item) The third item, or none.", "[5,6] third .", "NONE"),
        ("fourth", "(list -- item) The fourth item, or none.", "'abcd' fourth .", "d"),
    ];
    for (index, (name, help, code, output)) in (0..).zip(ordinals) {
        lib.primitive(name, help, Primitive::Nth(index)).example(code, output);
    }
    lib.word(
        "last",
        "(list -- item) The last item, or none.",
        |cx: &mut Context, collection: &Value| {
            let last = operators::length(cx.vm, collection)?.checked_sub(1);
            last.map(|last| operators::get(cx.vm, &Value::integer(last as i64), collection))
                .transpose()
        },
    )
    .example("[5,6] last .", "6");
}

fn declare_changes(lib: &mut Library) {
    let help = "(item key collection --) Stores an item. A list grows to fit, with none in any gap. \
        A string read from a variable is replaced there by a changed copy.";
    lib.inline("set", help, |code| code.set_item())
        .example("[] !L 7 1 ?L set ?L show .", "[NONE,7]");
    lib.primitive("push", "(item list --) Adds an item at the end.", Primitive::Push)
        .example("[1] !L 2 ?L push ?L show .", "[1,2]");
    lib.primitive("pop", "(list -- item) Removes the last item.", Primitive::Pop)
        .example("[1,2] pop .", "2");
    lib.word(
        "unshift",
        "(item list --) Adds an item at the start.",
        |item: &Value, list: &List| list.push_front(item.clone()),
    )
    .example("[1] !L 2 ?L unshift ?L show .", "[2,1]");
    lib.primitive("shift", "(list -- item) Removes the first item.", Primitive::Shift)
        .example("[1,2] shift .", "1");
    lib.word("remove", "(key collection -- item) Removes an item by its index or key.", remove)
        .example("[5,6,7] !L 1 ?L remove . ?L show .", "6\n[5,7]");
}

fn remove(cx: &mut Context, key: &Value, collection: &Value) -> Result<Value> {
    if let Some(table) = collection.as_table() {
        return Ok(table.remove(operators::check_key(cx.vm, key)?).unwrap_or_default());
    }
    let list = collection
        .as_list()
        .ok_or_else(|| mismatch(cx.vm, "ex$notcoll", "a list or hash", collection))?;
    let index = operators::index(cx.vm, key, collection)?;
    list.remove(index as usize).ok_or_else(|| out_of_range(index, list.len(), "list"))
}

fn declare_searches(lib: &mut Library) {
    let help = "(item iterable -- bool) Whether it is an item of the same type, a hash's key, or part of a string.";
    lib.word("in", help, |cx: &mut Context, item: &Value, iterable: &Value| {
        match iterable.as_table() {
            Some(table) => {
                operators::check_key(cx.vm, item).map(|key| table.position(key).is_some())
            }
            None => position(cx, item, iterable).map(|position| position.is_some()),
        }
    })
    .example("2 [1,2] in . 2.0 [1,2] in .", "1\n0");
    lib.word("index", "(item iterable -- index) Where in finds it, or none.", position)
        .example("6 0 10 3 srange index .", "2");
    lib.word(
        "unique",
        "(list -- list) A new list without the repeated items.",
        |cx: &mut Context, list: &List| {
            let seen = cx.vm.heap().table();
            for item in list.iter() {
                cx.vm.check_interrupt()?;
                seen.set(&item, Value::NONE)?;
            }
            cx.vm.heap().list_of(seen.iter().map(|(item, _)| item))
        },
    )
    .example("[3,1,3,2,1] unique show .", "[3,1,2]");
    let help = "(a b -- bool) As =, but compares lists and hashes by their contents.";
    lib.word("eq", help, |cx: &mut Context, a: &Value, b: &Value| structure::equal(cx.vm, a, b))
        .example("[1,[2]] [1.0,[2]] eq .", "1");
}

fn position(cx: &mut Context, item: &Value, iterable: &Value) -> Result<Option<usize>> {
    let found = |index: Option<i64>| index.map(|index| index as usize);
    // Comparing strings can be slow, so that is left to the cursor, which can be interrupted.
    if let Some(list) = iterable.as_list().filter(|_| item.tag() != Tag::TEXT) {
        return Ok(list.iter().position(|candidate| candidate.same_key(item)));
    } else if let Some(text) = iterable.as_text() {
        return Ok(strings::position(text.as_str(), &display::text(cx.vm, item)?));
    } else if let Some(range) = iterable.as_range() {
        let is_whole = item.as_number().is_none_or(|number| number.to_double().fract() == 0.0);
        return Ok(found(range.position(coerce::integer(cx.vm, item)?).filter(|_| is_whole)));
    } else if iterable.tag() == Tag::TABLE {
        return Err(complaint("ex$badop", "cannot be applied to a hash, whose keys have no index"));
    }
    let is_real = iterable.tag() == Tag::FLOAT_RANGE;
    let item = if is_real { coerce::number(cx.vm, item, Tag::FLOAT)?.into() } else { item.clone() };
    let mut cursor = Cursor::new(cx.vm, iterable)?;
    while let Some(candidate) = cursor.next(cx.vm)? {
        if candidate.same_key(&item) {
            return Ok(found(Some(cursor.taken() - 1)));
        }
    }
    Ok(None)
}
