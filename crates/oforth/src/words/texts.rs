//! Splitting, joining, trimming and searching strings.

use super::{arrays, fixed, integers};
use crate::runtime::HasWorker;
use crate::runtime::buffers::{self, text};
use crate::runtime::code::{Body::Specialised, Definition, Instr};
use crate::runtime::dictionary::{Id, Origin, known};
use crate::runtime::values::{self, NULL, character, or_null, strings};
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};

words! {
    "String method: extract" => fixed(3, extract);
    "String method: split" "c s -- arr" "The pieces between each c, empty ones included."
        "\"a,,b\" split( ',' ) . ==> [a, , b]"
        => fixed(2, |vm, a| strings(vm, text(vm, &a[1])?.split(character(vm, &a[0])?)));
    "String method: strip" "s -- s" "Without white space at either end."
        "\" a \" strip size . ==> 1" => fixed(1, |vm, a| vm.heap().text(text(vm, &a[0])?.trim()));
    "String method: words" "s -- arr" "The pieces between white space."
        "\" to  be\" words . ==> [to, be]"
        => fixed(1, |vm, a| strings(vm, text(vm, &a[0])?.split_whitespace()));
    "String method: wordsWith" "c s -- arr" "The pieces between each c, stripped, without the empty ones."
        "\"a, b,,c\" wordsWith( ',' ) . ==> [a, b, c]"
        => fixed(2, |vm, a| strings(vm, text(vm, &a[1])?.split(character(vm, &a[0])?).map(str::trim).filter(|piece| !piece.is_empty())));
    "String method: replaceAll" "old new s -- s" "With every occurrence of one string replaced by another."
        "\"banana\" replaceAll( \"an\", \"o\" ) . ==> booa" => fixed(3, replace_all);
    ": _search" => fixed(3, search);
    "Object method: _stockString?" => Specialised(1, is_stock::<{ known::STRING }>);
    "Object method: _stockArray?" => Specialised(1, is_stock::<{ known::ARRAY }>);
    "Object method: _stockInteger?" => Specialised(1, is_stock::<{ known::INTEGER }>);
    ": _reversed" => fixed(1, reversed);
    ": _joined" => fixed(2, joined);
}

pub mod chars {
    use super::*;

    words! {
        "String method: >upper" "s -- s" "In capitals."
            "\"abé\" >upper . ==> ABÉ" => fixed(1, |vm, a| vm.heap().text(&text(vm, &a[0])?.to_uppercase()));
        "String method: >lower" "s -- s" "In small letters."
            "\"AB\" >lower . ==> ab" => fixed(1, |vm, a| vm.heap().text(&text(vm, &a[0])?.to_lowercase()));
        "Integer method: alpha?" "c -- b" "Whether it is a letter or a digit."
            "'7' alpha? . '_' alpha? . ==> 1 0" => fixed(1, |_, a| integers::test(a, char::is_alphanumeric));
        "Integer method: blank?" "c -- b" "Whether it is any white space, line ends included."
            "'\\n' blank? . ==> 1" => fixed(1, |_, a| integers::test(a, char::is_whitespace));
        "Integer method: control?" "c -- b" "Whether it is a control character."
            "'\\b' control? . ==> 1" => fixed(1, |_, a| integers::test(a, char::is_control));
        "Integer method: punctuation?" "c -- b" "Whether it is an ASCII mark or sign."
            "'!' punctuation? . ==> 1" => fixed(1, |_, a| integers::test(a, |c| c.is_ascii_punctuation()));
        "Integer method: ascii?" "c -- b" "Whether its code is below 128."
            "'é' ascii? . ==> 0" => fixed(1, |_, a| integers::test(a, |c| c.is_ascii()));
    }
}

/// Whether the receiver is of exactly this class, and the program has replaced none of the methods
/// by which a string is built an item at a time. If so, building it at once gives the same.
fn is_stock<const CLASS: Id>(vm: &mut Vm, tags: &[Tag]) -> Result<Definition> {
    const STEPS: [&str; 8] =
        ["forEachNext", "size", "newMap", "add", "addChar", "addBufferFormat", "<<", "<<c"];
    let dictionary = vm.dictionary();
    let methods = STEPS.iter().filter_map(|name| dictionary.find(name, known::OFORTH));
    let mut routines = methods.filter_map(|method| dictionary.implementation(tags[0], method));
    let is_stock = dictionary.class_of(tags[0]) == CLASS
        && routines.all(|routine| dictionary.routines[routine].origin != Origin::Program);
    Ok(Definition::of([Instr::Drop, Instr::integer(is_stock.into())]))
}

fn reversed(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let string = text(vm, &args[0])?;
    let mut reversed = String::with_capacity(string.len());
    reversed.extend(string.chars().rev());
    vm.heap().text(&reversed)
}

/// `c arr -- s`: null unless c is a character and every item a constant string.
fn joined(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let items = values::list(vm, &args[1])?;
    let Some(between) = integers::as_char(&args[0]) else { return Ok(NULL) };
    let size = |item: Value| Some(item.as_text()?.as_str().len() + between.len_utf8());
    let Some(bytes) = items.iter().map(size).sum() else { return Ok(NULL) };
    vm.heap().check_text(bytes)?;
    let mut joined = String::with_capacity(bytes);
    for item in items.iter() {
        joined.push_str(&text(vm, &item)?);
        joined.push(between);
    }
    joined.pop();
    vm.heap().text(&joined)
}

fn extract(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let string = text(vm, &args[2])?;
    let chars = arrays::clipped(vm, &args[0], &args[1], buffers::char_count(&args[2]))?;
    match args[2].as_text() {
        Some(constant) => vm.heap().text(constant.slice(chars)),
        None => vm.heap().text(&string[buffers::byte_range(&args[2], &string, chars)]),
    }
}

fn replace_all(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let old = text(vm, &args[0])?;
    let new = text(vm, &args[1])?;
    let string = text(vm, &args[2])?;
    vm.heap().check_text(string.matches(&*old).count().saturating_mul(new.len()))?;
    vm.heap().text(&string.replace(&*old, &new))
}

/// `part position s -- position`
fn search(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let part = text(vm, &args[0])?;
    let string = text(vm, &args[2])?;
    let len = buffers::char_count(&args[2]);
    let skipped = values::integer(vm, &args[1])?.max(1) as usize - 1;
    let rest =
        (skipped <= len).then(|| &string[buffers::byte_range(&args[2], &string, skipped..len)]);
    let before = rest.and_then(|rest| Some(rest[..rest.find(&*part)?].chars().count()));
    Ok(or_null(before.map(|before| values::count(skipped + before + 1))))
}
