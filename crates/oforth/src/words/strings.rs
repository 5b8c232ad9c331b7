//! Buffers, strings and symbols.

use super::{action, fixed, integers};
use crate::runtime::buffers::{self, ByteBuffer, TextBuffer, bytes, changing_text, text};
use crate::runtime::values::{self, NULL, boolean, count, or_null};
use crate::runtime::{fail, mutability, numbers, wanted};
use angort_engine::raw_bytes;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use std::ops::Range;

words! {
    "Buffer method: byteSize" "buf -- n" "How many bytes it holds."
        "\"é\" byteSize . ==> 2" => fixed(1, byte_size);
    "Buffer virtual: size" => fixed(1, byte_size);
    "Buffer method: byteAt" "n buf -- byte" "The byte at a position, or null."
        "\"é\" byteAt( 1 ) . ==> 195" => fixed(2, byte_at);
    "Buffer virtual: at" => fixed(2, byte_at);
    "Buffer method: bytePut" "n byte buf --" "Sets a byte. A buffer grows to reach it; a string must stay UTF-8."
        "Buffer new dup bytePut( 2, 7 ) . ==> [0, 7]" => action(3, byte_put);
    "Buffer virtual: put" => action(3, byte_put);
    "Buffer virtual: add" "byte buf --" "Adds a byte at the end."
        "Buffer new dup add( 7 ) . ==> [7]"
        => action(2, |vm, a| buffers::append(vm, &a[1], &[byte(vm, &a[0])?]));
    "Buffer method: utf8At" "n buf -- c" "The character whose UTF-8 form starts at a byte, or null."
        "\"aé\" utf8At( 2 ) . ==> 233" => fixed(2, utf8_at);
    "Buffer virtual: empty" "buf --" "Removes everything."
        "\"ab\" >string dup empty size . ==> 0"
        => action(1, |_, a| mutability::check_mutable(&a[0]).map(|()| buffers::release(&a[0])));
    "Buffer virtual: ==" "x buf -- b" "Whether both hold the same bytes."
        "\"ab\" \"ab\" == . ==> 1"
        => fixed(2, |vm, a| bytes(vm, &a[1]).map(|own| boolean(buffers::as_bytes(&a[0]).is_some_and(|other| *other == *own))));
    "Buffer virtual: <=" "buf1 buf2 -- b" "Whether the first does not come after the second, byte by byte."
        "\"ab\" \"b\" <= . ==> 1" => fixed(2, |vm, a| Ok(boolean(*bytes(vm, &a[0])? <= *bytes(vm, &a[1])?)));
    "Buffer virtual: addBufferFormat" "buf1 buf2 --" "Adds all of the first to the second."
        "String new dup addBufferFormat( \"ab\" ) . ==> ab" => action(2, append);
    "String virtual: size" "s -- n" "How many characters it has."
        "\"é\" size . ==> 1"
        => fixed(1, |_, a| mutability::check_live(&a[0]).map(|()| count(buffers::char_count(&a[0]))));
    "String virtual: at" "n s -- c" "The character at a position, or null."
        "\"abc\" at( 2 ) emit ==> b" => fixed(2, char_at);
    "String virtual: put" "n c s --" "Replaces a character."
        "\"abc\" >string dup put( 1, 'é' ) . ==> ébc" => action(3, put);
    "String virtual: add" "c s --" "Adds a character at the end."
        "String new dup add( 'a' ) . ==> a" => action(2, add_char);
    "String virtual: addChar" => action(2, add_char);
    "String virtual: removeAt" "n s -- c" "Takes out a character."
        "\"abc\" >string dup removeAt( 2 ) emit . ==> bac" => fixed(2, remove_at);
    "String virtual: +" "x s -- s" "Joins two strings. Any other object is written out first."
        "\"ab\" \"c\" + 1 + . ==> abc1" => fixed(2, join);
    "String virtual: >string" "s -- s" "A mutable copy."
        "\"ab\" >string 'c' <<c . ==> abc" => fixed(1, |vm, a| buffers::new_text(vm, &text(vm, &a[0])?));
    "String method: >symbol" "s -- sym" "The symbol with this name."
        "\"a\" >symbol $a = . ==> 1" => fixed(1, |vm, a| values::symbol(vm, &values::name(vm, &a[0])?));
    "String method: >integerOfBase" "base s -- n" "The integer that it spells in a base, or null."
        "2 \"101\" >integerOfBase . ==> 5"
        => fixed(2, |vm, a| numbers::parse_integer(vm, text(vm, &a[1])?.trim(), integers::base(vm, &a[0])?).map(or_null));
    "String method: >float" "s -- f" "The float that it spells, or null."
        "\"1.5\" >float . ==> 1.5"
        => fixed(1, |vm, a| Ok(or_null(numbers::parse_float(text(vm, &a[0])?.trim()))));
    "String method: >number" "s -- x" "The integer or float that it spells, or null."
        "\"12\" >number . \"x\" >number . ==> 12 null"
        => fixed(1, |vm, a| numbers::parse(vm, text(vm, &a[0])?.trim()).map(or_null));
    ": _constant" => fixed(1, |vm, a| if a[0].as_text().is_some() { Ok(a[0].clone()) } else { vm.heap().text(&text(vm, &a[0])?) });
    ": _charFrom" => fixed(2, char_from);
}

fn code(c: char) -> Value {
    Value::long(u32::from(c).into())
}

fn byte(vm: &Vm, value: &Value) -> Result<u8> {
    value
        .as_integer()
        .and_then(|n| n.try_into().ok())
        .ok_or_else(|| wanted(vm, "a byte from 0 to 255", value))
}

fn byte_size(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    Ok(count(bytes(vm, &args[0])?.len()))
}

/// The place from 0 of a position from 1; beyond any end if it is below 1.
fn place(vm: &Vm, position: &Value) -> Result<usize> {
    Ok(usize::try_from(values::integer(vm, position)?)
        .ok()
        .and_then(|at| at.checked_sub(1))
        .unwrap_or(usize::MAX))
}

fn byte_at(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    Ok(or_null(
        bytes(vm, &args[1])?.get(place(vm, &args[0])?).map(|byte| Value::long((*byte).into())),
    ))
}

fn byte_put(vm: &mut Vm, args: &[Value]) -> Result<()> {
    mutability::check_mutable(&args[2])?;
    let byte = byte(vm, &args[1])?;
    let len = bytes(vm, &args[2])?.len();
    if let Some(buffer) = values::foreign::<ByteBuffer>(&args[2]) {
        let index = values::index(
            vm,
            &args[0],
            if place(vm, &args[0])? == usize::MAX { len } else { usize::MAX },
        )?;
        vm.heap().check_text(index)?;
        buffer.push(vm, &vec![0; (index + 1).saturating_sub(len)])?;
        buffer.bytes.borrow_mut()[index] = byte;
        return Ok(());
    }
    let index = values::index(vm, &args[0], len)?;
    let string = text(vm, &args[2])?;
    let range = string.floor_char_boundary(index)..string.ceil_char_boundary(index + 1);
    let mut changed = string[range.clone()].as_bytes().to_vec();
    changed[index - range.start] = byte;
    drop(string);
    let changed =
        String::from_utf8(changed).map_err(|_| fail("the string would no longer be UTF-8"))?;
    changing_text(vm, &args[2])?.replace(vm, range, &changed)
}

fn utf8_at(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let bytes = bytes(vm, &args[1])?;
    let rest = bytes.get(place(vm, &args[0])?..).unwrap_or_default();
    let first = rest[..rest.len().min(4)]
        .utf8_chunks()
        .next()
        .and_then(|chunk| chunk.valid().chars().next());
    Ok(or_null(first.map(code)))
}

fn append(vm: &mut Vm, args: &[Value]) -> Result<()> {
    if let (Some(more), Some(_)) = (args[0].as_text(), values::foreign::<TextBuffer>(&args[1])) {
        return changing_text(vm, &args[1])?.push(vm, more.as_str());
    }
    // A copy, since the two may be one object.
    let more = buffers::with_outgoing(vm, &args[0], |_, bytes| Ok(bytes.to_vec()))?;
    if buffers::as_text(&args[0]).is_some() && values::foreign::<TextBuffer>(&args[1]).is_some() {
        return changing_text(vm, &args[1])?.push(vm, &raw_bytes::decode(&more));
    }
    buffers::append(vm, &args[1], &more)
}

fn char_at(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let index = place(vm, &args[0])?;
    let string = text(vm, &args[1])?;
    if index >= buffers::char_count(&args[1]) {
        return Ok(NULL);
    }
    Ok(or_null(
        string[buffers::byte_range(&args[1], &string, index..index + 1)].chars().next().map(code),
    ))
}

/// `offset s -- c`: none at the end.
fn char_from(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let string = text(vm, &args[1])?;
    let rest = string.get(values::size(vm, &args[0])?..).unwrap_or_default();
    Ok(rest.chars().next().map_or(Value::NONE, code))
}

/// The character at a position that must exist, and its bytes.
fn locate(vm: &Vm, position: &Value, string: &Value) -> Result<(Value, Range<usize>)> {
    let text = text(vm, string)?;
    let index = values::index(vm, position, buffers::char_count(string))?;
    let range = buffers::byte_range(string, &text, index..index + 1);
    Ok((or_null(text[range.clone()].chars().next().map(code)), range))
}

fn put(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let buffer = changing_text(vm, &args[2])?;
    let c = values::character(vm, &args[1])?;
    buffer.replace(vm, locate(vm, &args[0], &args[2])?.1, c.encode_utf8(&mut [0; 4]))
}

fn add_char(vm: &mut Vm, args: &[Value]) -> Result<()> {
    changing_text(vm, &args[1])?.push(vm, values::character(vm, &args[0])?.encode_utf8(&mut [0; 4]))
}

fn remove_at(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let (buffer, (removed, range)) =
        (changing_text(vm, &args[1])?, locate(vm, &args[0], &args[1])?);
    buffer.replace(vm, range, "").map(|()| removed)
}

fn join(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let right = text(vm, &args[1])?;
    match args[0].as_text() {
        Some(left) => vm.heap().append(left, &right),
        None => vm.heap().join(&text(vm, &args[0])?, &right),
    }
}
