//! Parts of lists and strings, and new sequences made from old.

use crate::host::arguments::AsText;
use crate::runtime::exceptions::mismatch;
use crate::runtime::{display, structure};
use crate::{Context, Declaration, Library};
use angort_engine::heap::List;
use angort_engine::vm::Vm;
use angort_engine::vm::iterate::Cursor;
use angort_engine::{Result, Tag, Value};
use std::ops::Range;

pub fn declare(lib: &mut Library) {
    lib.word(
        "head",
        "(sequence n -- part) The first n items or characters.",
        |cx: &mut Context, whole: &Value, n: i64| {
            list_or_text(cx.vm, whole).and_then(|whole| cut(cx.vm, &whole, |_| 0..n))
        },
    )
    .example("[1,2,3] 2 head show .", "[1,2]");
    lib.word(
        "tail",
        "(sequence n -- part) The last n items or characters.",
        |cx: &mut Context, whole: &Value, n: i64| {
            list_or_text(cx.vm, whole)
                .and_then(|whole| cut(cx.vm, &whole, |len| len.saturating_sub(n)..len))
        },
    )
    .example("'rover' 3 tail .", "ver");
    declare_slice(lib).example("'sensors' 1 -1 slice .", "ensor");
    let help =
        "(sequence start count -- part) As slice, by a count; a negative one takes all the rest.";
    lib.word("slicelen", help, slice_by_count).example("'sensors' 1 3 slicelen .", "ens");
    let help = "(list n -- pair) A list of two new lists: the first n items, and the rest.";
    lib.word("splitlist", help, |cx: &mut Context, list: &List, n: i64| {
        cx.vm
            .heap()
            .list_of([cut(cx.vm, &list.into(), |_| 0..n)?, cut(cx.vm, &list.into(), |len| n..len)?])
    })
    .example("[1,2,3] 1 splitlist show .", "[[1],[2,3]]");
    lib.word(
        "reverse",
        "(iterable -- list) A new list of the items, last first.",
        |cx: &mut Context, iterable: &Value| {
            structure::items(cx.vm, iterable)
                .and_then(|items| cx.vm.heap().list_of(items.into_iter().rev()))
        },
    )
    .example("1 4 range reverse show .", "[3,2,1]");
    lib.word(
        "intercalate",
        "(iterable separator -- string) The items' text, with the separator between.",
        join,
    )
    .example("[1,2,3] ', ' intercalate .", "1, 2, 3");
    let help = "(iterable separator -- list) A new list of the items, with the separator between.";
    lib.word("listintercalate", help, |cx: &mut Context, iterable: &Value, separator: &Value| {
        let items = structure::items(cx.vm, iterable)?;
        cx.vm.heap().list_of(items.into_iter().flat_map(|item| [separator.clone(), item]).skip(1))
    })
    .example("[1,2,3] 0 listintercalate show .", "[1,0,2,0,3]");
}

pub fn declare_future(lib: &mut Library) {
    declare_slice(lib).example("'sensors' 1 -1 future$slice .", "ensor");
}

fn declare_slice<'a>(lib: &'a mut Library) -> Declaration<'a> {
    let help = "(sequence start end -- part) The items or characters from start up to end. \
        A negative position counts from the end, as does an end of 0.";
    lib.word("slice", help, |cx: &mut Context, whole: &Value, start: i64, end: i64| {
        cut(cx.vm, whole, |len| {
            let start = if start < 0 { start + len } else { start };
            let end = if end <= 0 { end + len } else { end };
            start..end
        })
    })
}

pub fn declare_deprecated(lib: &mut Library) {
    lib.word("slice", "(sequence start count -- part) The same as slicelen.", slice_by_count)
        .example("'sensors' 1 3 deprecated$slice .", "ens");
}

fn slice_by_count(cx: &mut Context, whole: &Value, start: i64, count: i64) -> Result<Value> {
    cut(cx.vm, whole, |len| {
        let start = if start < 0 { (start + len).max(0) } else { start };
        start..if count < 0 { len } else { start.saturating_add(count) }
    })
}

fn list_or_text(vm: &mut Vm, value: &Value) -> Result<Value> {
    if value.tag() == Tag::LIST { Ok(value.clone()) } else { display::to_string(vm, value) }
}

/// The part of a list or string that `choose` picks, given the length, clipped to what exists.
pub fn cut(vm: &Vm, whole: &Value, choose: impl Fn(i64) -> Range<i64>) -> Result<Value> {
    let clipped = |len: usize| {
        let Range { start, end } = choose(len as i64);
        start.max(0) as usize..end.max(0) as usize
    };
    if let Some(text) = whole.as_text() {
        return vm.text(text.slice(clipped(text.len())));
    }
    let list =
        whole.as_list().ok_or_else(|| mismatch(vm, "ex$notcoll", "a list or string", whole))?;
    let part = vm.heap().list();
    part.extend_from(list, clipped(list.len()))?;
    Ok(part.into())
}

fn join(cx: &mut Context, iterable: &Value, AsText(separator): AsText) -> Result<String> {
    let (mut cursor, mut out) = (Cursor::new(cx.vm, iterable)?, String::new());
    while let Some(item) = cursor.next(cx.vm)? {
        if cursor.taken() > 1 {
            out.push_str(separator);
        }
        match item.as_integer() {
            Some(n) => out.push_str(itoa::Buffer::new().format(n)),
            None => out.push_str(&display::text(cx.vm, &item)?),
        }
        cx.vm.heap().check_text(out.len())?;
    }
    Ok(out)
}
