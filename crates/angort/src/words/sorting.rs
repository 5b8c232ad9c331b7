//! Putting things in order, and finding the extremes.

use super::functional::callback;
use crate::host::steps::{open_step, step};
use crate::runtime::hosted::Hosted;
use crate::runtime::operators::order;
use crate::{Context, Library};
use angort_engine::code::{Builder, Op, Primitive, Var};
use angort_engine::heap::List;
use angort_engine::number::{Comparison, Number};
use angort_engine::vm::Vm;
use angort_engine::vm::iterate::Cursor;
use angort_engine::{Result, Tag, Value, interruptible};
use std::cmp::Ordering;

pub fn declare(lib: &mut Library) {
    let help = "(list --) Puts a list in ascending order, by cmp. Equal items keep their order, and NaN goes last.";
    lib.word("sort", help, |cx: &mut Context, list: &List| sort(cx.vm, list, |order| order))
        .example("[3,1.5,2] dup sort show .", "[1.500000,2,3]");
    lib.word("rsort", "(list --) As sort, descending.", |cx: &mut Context, list: &List| {
        sort(cx.vm, list, Ordering::reverse)
    })
    .example("['a','c','b'] dup rsort show .", "[\"c\",\"b\",\"a\"]");
    let help = "(list function --) As sort, by a function (a b -- order) that is above zero when a goes after b.";
    lib.inline("fsort", help, sort_by_function).example(
        "['ccc','a','bb'] dup (len swap len swap -) fsort show .",
        "[\"a\",\"bb\",\"ccc\"]",
    );
    let help = "(a b -- least) or (collection -- least) The smaller of two, or the smallest item; none if it is empty. NaN is passed over.";
    lib.inline("min", help, |code| {
        extreme(code, Comparison::GreaterOrEqual, |vm| extreme_of_any(vm, Ordering::Less))
    })
    .example("[4,2,8] min .", "2");
    let help = "(a b -- greatest) or (collection -- greatest) As min, for the largest.";
    lib.inline("max", help, |code| {
        extreme(code, Comparison::LessOrEqual, |vm| extreme_of_any(vm, Ordering::Greater))
    })
    .example("4 9 max .", "9");
    let help = "(a b function -- greatest) or (collection function -- greatest) As max, by a function as for fsort.";
    lib.inline("maxf", help, greatest_by_function)
        .example("[3,-7,5] (abs swap abs swap cmp) maxf .", "-7");
}

fn replace_items(list: &List, items: impl IntoIterator<Item = Value>) -> Result<()> {
    list.clear();
    items.into_iter().try_for_each(|item| list.push(item))
}

fn is_nan(value: &Value) -> bool {
    value.as_number().is_some_and(|number| number.to_double().is_nan())
}

fn sort(vm: &mut Vm, list: &List, direct: impl Fn(Ordering) -> Ordering + Copy) -> Result<()> {
    vm.heap().check_room(2 * list.len() * size_of::<Value>())?;
    let mut items = list.to_vec();
    // NaN is in no order with anything, and would upset the order of the rest.
    let unordered: Vec<_> = items.extract_if(.., |item| is_nan(item)).collect();
    let first = items.first().map(Value::tag);
    let is_real = |item: &Value| Some(item.tag()) == first && item.as_number().is_some();
    // The library's sort needs a total order that cannot fail, which these are.
    let sorted = if items.iter().all(|item| item.tag().is_integer()) {
        interruptible::sort(
            vm,
            items,
            |item| item,
            |a, b| direct((a.bits() as i64).cmp(&(b.bits() as i64))),
        )
    } else if items.iter().all(|item| item.tag() == Tag::TEXT) {
        interruptible::sort(
            vm,
            items,
            |item| item,
            |a, b| direct(a.as_text().map(|a| a.as_str()).cmp(&b.as_text().map(|b| b.as_str()))),
        )
    } else if items.iter().all(is_real) {
        let real = |item: &Value| item.as_number().map_or(0.0, |x| x.to_double()) + 0.0;
        interruptible::sort(vm, items, |item| item, |a, b| direct(real(a).total_cmp(&real(b))))
    } else {
        merge_sort(items, &mut |a, b| {
            vm.check_interrupt().and_then(|()| order(vm, a, b)).map(direct)
        })
    };
    replace_items(list, sorted?.into_iter().chain(unordered))
}

fn merge_sort(
    mut left: Vec<Value>,
    compare: &mut dyn FnMut(&Value, &Value) -> Result<Ordering>,
) -> Result<Vec<Value>> {
    if left.len() < 2 {
        return Ok(left);
    }
    let right = left.split_off(left.len() / 2);
    interruptible::merge(merge_sort(left, compare)?, merge_sort(right, compare)?, compare)
}

fn is_positive(code: &mut Builder) {
    code.emit_all([Op::Const(Value::int(0)), Op::Apply(Primitive::Compare(Comparison::Greater))]);
}

fn stash_copy(code: &mut Builder, list: Var) -> Var {
    let copy = |cx: &mut Context, list: &List| cx.vm.heap().list_of(list.to_vec());
    code.emit_all([Op::Get(list), step("copy", copy)]);
    code.stash()
}

/// Sorts copies, so that neither an exception nor a meddling function can lose an item.
fn sort_by_function(code: &mut Builder) {
    let function = callback(code);
    let list = code.stash();
    let items = stash_copy(code, list);
    let spare = stash_copy(code, list);
    let leftovers = code.merge_sort(items, spare, |code| {
        let leftovers = code.invoke(function);
        is_positive(code);
        leftovers
    });
    let store = step("store", |sorted: &List, list: &List| replace_items(list, sorted.iter()));
    code.emit_all([Op::Get(items), Op::Get(list), store]);
    code.clear(leftovers.into_iter().chain([list, items, spare]));
}

/// An integer or double on top is compared inline. `loses` is false if the one under it is NaN.
fn extreme(code: &mut Builder, loses: Comparison, general: fn(&mut Vm) -> Result<()>) {
    let (second, first) = (code.stash(), code.temporary());
    let [is_number, is_other, second_wins, done] = [(); 4].map(|()| code.label());
    code.emit_all([
        Op::Get(second),
        Op::Apply(Primitive::Is(Tag::INT)),
        Op::Branch { when: true, to: is_number },
        Op::Get(second),
        Op::Apply(Primitive::Is(Tag::DOUBLE)),
        Op::Branch { when: false, to: is_other },
        // Only NaN differs from itself.
        Op::Get(second),
        Op::Get(second),
        Op::Apply(Primitive::Compare(Comparison::Equal)),
        Op::Branch { when: true, to: is_number },
        Op::Label(is_other),
        Op::Get(second),
    ]);
    code.clear([second]);
    code.emit_all([
        open_step("extreme", general),
        Op::Jump(done),
        Op::Label(is_number),
        Op::Set(first),
    ]);
    code.emit_all([Op::Get(second), Op::Get(first), Op::Apply(Primitive::Compare(loses))]);
    code.emit_all([
        Op::Branch { when: false, to: second_wins },
        Op::Get(first),
        Op::Set(second),
        Op::Label(second_wins),
    ]);
    code.emit(Op::Get(second));
    code.clear([first, second]);
    code.emit(Op::Label(done));
}

fn is_collection(value: &Value) -> bool {
    matches!(value.tag(), Tag::LIST | Tag::TABLE | Tag::RANGE | Tag::FLOAT_RANGE)
        || Hosted::is_iterable(value)
}

/// `None` unless the list has numbers and nothing else.
fn extreme_number(list: &List, wins: Ordering) -> Option<Value> {
    let mut numbers = list.iter().map(|item| item.as_number());
    let first = numbers.next()??;
    let better = |best: Number, item: Option<Number>| {
        item.map(|item| match item.compare(best) {
            Some(order) if order == wins => item,
            None if best.to_double().is_nan() => item,
            _ => best,
        })
    };
    numbers.try_fold(first, better).map(Value::from)
}

fn extreme_of_any(vm: &mut Vm, wins: Ordering) -> Result<()> {
    let better = |vm: &mut Vm, best: Value, item: Value| {
        if is_nan(&item) || is_nan(&best) {
            return Ok(if is_nan(&item) { best } else { item });
        }
        order(vm, &item, &best).map(|order| if order == wins { item } else { best })
    };
    let top = vm.stack.pop()?;
    let best = if let Some(best) = top.as_list().and_then(|list| extreme_number(list, wins)) {
        best
    } else if is_collection(&top) {
        let mut cursor = Cursor::new(vm, &top)?;
        let mut best = cursor.next(vm)?.unwrap_or_default();
        while let Some(item) = cursor.next(vm)? {
            best = better(vm, best, item)?;
        }
        best
    } else {
        vm.stack.pop().and_then(|first| better(vm, first, top))?
    };
    vm.push_checked(best)
}

/// Makes a list of the top two values, unless the top is a collection.
fn pair_up(vm: &mut Vm) -> Result<()> {
    if is_collection(vm.stack.peek(0)?) {
        return Ok(());
    }
    vm.stack.require(2)?;
    let (second, first) = (vm.stack.pop()?, vm.stack.pop()?);
    vm.push_checked(vm.heap().list_of([first, second])?)
}

fn greatest_by_function(code: &mut Builder) {
    let function = callback(code);
    code.emit(open_step("pair-up", pair_up));
    let items = code.start_hidden_loop();
    let best = code.temporary();
    let empty = code.label();
    code.clear([best]);
    code.emit_all([Op::Next { id: items, done: empty }, Op::Item(items), Op::Set(best)]);
    let leftovers = code.repeat(|code, done| {
        let next = code.label();
        code.emit_all([Op::Next { id: items, done }, Op::Item(items), Op::Get(best)]);
        let leftovers = code.invoke(function);
        is_positive(code);
        code.emit_all([
            Op::Branch { when: false, to: next },
            Op::Item(items),
            Op::Set(best),
            Op::Label(next),
        ]);
        leftovers
    });
    code.emit_all([Op::Label(empty), Op::EndLoop(items), Op::Get(best)]);
    code.clear(leftovers.into_iter().chain([best]));
}
