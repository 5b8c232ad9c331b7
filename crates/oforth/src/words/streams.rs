//! Turning numbers into text, and padding it.

use super::fixed;
use crate::runtime::code::{Body, Definition, Instr};
use crate::runtime::dictionary::Origin;
use crate::runtime::values::{self, is_null};
use crate::runtime::{HasWorker, buffers, format, mutability, numbers};
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};

const JUSTIFY_LEFT: i64 = 1;

words! {
    ": _text" => fixed(1, plain);
    "Object method: _overrides?" => Body::Specialised(2, overrides);
    ": _pad" => fixed(3, pad);
    ": _digits" => fixed(2, digits);
}

/// `method x -- b`: whether what x runs for the method is the program's own.
fn overrides(vm: &mut Vm, tags: &[Tag]) -> Result<Definition> {
    let dictionary = vm.dictionary();
    let routine =
        values::word_with_tag(tags[0]).and_then(|id| dictionary.implementation(tags[1], id));
    let is_own = routine.is_some_and(|id| dictionary.routines[id].origin == Origin::Program);
    Ok(Definition::of([Instr::Drop, Instr::Drop, Instr::integer(is_own.into())]))
}

fn plain(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    mutability::check_live(&args[0])?;
    if let Some(n) = args[0].as_integer() {
        return vm.heap().text(itoa::Buffer::new().format(n));
    }
    match numbers::as_big(&args[0]) {
        Some(n) => vm.heap().text(&numbers::digits(vm, &n, 10)?),
        None => vm.heap().text(&format::plain(vm, &args[0])),
    }
}

/// `s width justification -- s`
fn pad(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let width = if is_null(&args[1]) { 0 } else { values::integer(vm, &args[1])?.max(0) as usize };
    vm.heap().check_text(width)?;
    let text = buffers::text(vm, &args[0])?;
    let padding = " ".repeat(width.saturating_sub(buffers::char_count(&args[0])));
    match args[2].as_integer() {
        Some(JUSTIFY_LEFT) => vm.heap().join(&text, &padding),
        _ => vm.heap().join(&padding, &text),
    }
}

/// `number precision -- s`: the least number of digits of an integer, or the most of a float.
fn digits(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    if is_null(&args[1]) {
        return plain(vm, args);
    }
    let precision = values::size(vm, &args[1])?;
    let Some(n) = numbers::as_big(&args[0]) else {
        return vm
            .heap()
            .text(&angort_frontend::float::general(numbers::float(vm, &args[0])?, precision));
    };
    vm.heap().check_text(precision)?;
    let text = numbers::digits(vm, &n, 10)?;
    let (sign, digits) = text.split_at(usize::from(text.starts_with('-')));
    vm.heap().text(&[sign, &"0".repeat(precision.saturating_sub(digits.len())), digits].concat())
}
