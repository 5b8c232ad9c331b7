//! The stack, identity and truth.

use super::{fixed, open};
use crate::runtime::code::Instr::{self, Apply};
use crate::runtime::code::{Body, Body::Inline, Definition, Native};
use crate::runtime::values::{self, NULL};
use angort_engine::code::Primitive::{self, And, Not, Or};
use angort_engine::number::Comparison::Equal;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Tag};

words! {
    ": dup" "x -- x x" "Copies the top of the stack." "1 dup . . ==> 1 1" => Inline(&[Instr::Dup]);
    ": drop" "x --" "Discards the top of the stack." "1 2 drop . ==> 1" => Inline(&[Instr::Drop]);
    ": swap" "x y -- y x" "Exchanges the top two objects." "1 2 swap . . ==> 1 2" => Inline(&[Instr::Swap]);
    ": over" "x y -- x y x" "Copies the second object." "1 2 over . . . ==> 1 2 1" => Inline(&[Instr::Over]);
    ": pick" "... n -- ... x" "Copies the nth object; 1 is the top." "7 8 9 3 pick . clr ==> 7" => open(pick);
    ": .depth" "-- n" "How many objects the stack holds."
        "7 8 .depth . clr ==> 2" => open(|vm| vm.push_checked(values::count(vm.stack.len())));
    ": clr" "... --" "Empties the stack." "7 8 clr .depth . ==> 0" => open(clear);
    ": not" "x -- b" "True only for 0." "0 not . 5 not . ==> 1 0" => Inline(&[Apply(Not), Instr::WIDEN]);
    ": and" "x y -- b" "Whether neither is 0." "5 3 and . ==> 1" => Inline(&[Apply(And), Instr::WIDEN]);
    ": or" "x y -- b" "Whether either is not 0." "5 0 or . ==> 1" => Inline(&[Apply(Or), Instr::WIDEN]);
    "const: null" "-- null" "The object that stands for nothing. Like all but 0, it counts as true."
        "null . ==> null" => Body::Constant(|_| Ok(NULL));
    "Object method: _same" => Body::Specialised(2, same);
    ": _null?" => Inline(&[Apply(Primitive::Is(values::NULL_TAG)), Instr::WIDEN]);
    ": _brief" => fixed(1, |vm, a| vm.heap().text(&vm.brief(&a[0])));
}

fn pick(vm: &mut Vm) -> Result<()> {
    let position = vm.stack.pop()?;
    let depth = values::index(vm, &position, vm.stack.len())?;
    vm.stack.push(vm.stack.peek(depth)?.clone());
    Ok(())
}

fn clear(vm: &mut Vm) -> Result<()> {
    vm.stack.truncate(0);
    Ok(())
}

fn same(_: &mut Vm, tags: &[Tag]) -> Result<Definition> {
    if tags[0] == Tag::GAP {
        return Err(Error::underflow(2, 1));
    }
    Ok(Definition::of(match tags[1] {
        tag if tag != tags[0] || tag.base() == Tag::HANDLE => {
            vec![Instr::Drop, Instr::Drop, Instr::integer((tag == tags[0]).into())]
        }
        Tag::LONG => vec![Apply(Primitive::CompareAsLong(Equal))],
        Tag::SYMBOL => vec![Apply(Primitive::Compare(Equal)), Instr::WIDEN],
        _ => vec![Instr::Native(Native::Fixed(2, |_, a| {
            Ok(values::boolean(values::is_same(&a[0], &a[1])))
        }))],
    }))
}
