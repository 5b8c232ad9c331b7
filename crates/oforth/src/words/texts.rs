//! Splitting, trimming and searching strings.

use super::{arrays, fixed, integers};
use crate::runtime::buffers::{self, text};
use crate::runtime::values::{self, character, or_null, strings};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

words! {
    "String method: extract" => fixed(3, extract);
    "String method: split" "c s -- arr  The pieces between each c, empty ones included."
        "\"a,,b\" split( ',' ) . ==> [a, , b]"
        => fixed(2, |vm, a| strings(vm, text(vm, &a[1])?.split(character(vm, &a[0])?)));
    "String method: strip" "s -- s  Without white space at either end."
        "\" a \" strip size . ==> 1" => fixed(1, |vm, a| vm.heap().text(text(vm, &a[0])?.trim()));
    "String method: words" "s -- arr  The pieces between white space."
        "\" to  be\" words . ==> [to, be]"
        => fixed(1, |vm, a| strings(vm, text(vm, &a[0])?.split_whitespace()));
    "String method: wordsWith" "c s -- arr  The pieces between each c, stripped, without the empty ones."
        "\"a, b,,c\" wordsWith( ',' ) . ==> [a, b, c]"
        => fixed(2, |vm, a| strings(vm, text(vm, &a[1])?.split(character(vm, &a[0])?).map(str::trim).filter(|piece| !piece.is_empty())));
    "String method: replaceAll" "old new s -- s  With every occurrence of one string replaced by another."
        "\"banana\" replaceAll( \"an\", \"o\" ) . ==> booa" => fixed(3, replace_all);
    ": _search" => fixed(3, search);
}

pub mod chars {
    use super::*;

    words! {
        "String method: >upper" "s -- s  In capitals."
            "\"abé\" >upper . ==> ABÉ" => fixed(1, |vm, a| vm.heap().text(&text(vm, &a[0])?.to_uppercase()));
        "String method: >lower" "s -- s  In small letters."
            "\"AB\" >lower . ==> ab" => fixed(1, |vm, a| vm.heap().text(&text(vm, &a[0])?.to_lowercase()));
        "Integer method: alpha?" "c -- b  Whether it is a letter or a digit."
            "'7' alpha? . '_' alpha? . ==> 1 0" => fixed(1, |_, a| integers::test(a, char::is_alphanumeric));
        "Integer method: blank?" "c -- b  Whether it is any white space, line ends included."
            "'\\n' blank? . ==> 1" => fixed(1, |_, a| integers::test(a, char::is_whitespace));
        "Integer method: control?" "c -- b  Whether it is a control character."
            "'\\b' control? . ==> 1" => fixed(1, |_, a| integers::test(a, char::is_control));
        "Integer method: punctuation?" "c -- b  Whether it is an ASCII mark or sign."
            "'!' punctuation? . ==> 1" => fixed(1, |_, a| integers::test(a, |c| c.is_ascii_punctuation()));
        "Integer method: ascii?" "c -- b  Whether its code is below 128."
            "'é' ascii? . ==> 0" => fixed(1, |_, a| integers::test(a, |c| c.is_ascii()));
    }
}

fn extract(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let (string, chars) = (
        text(vm, &args[2])?,
        arrays::clipped(vm, &args[0], &args[1], buffers::char_count(&args[2]))?,
    );
    match args[2].as_text() {
        Some(constant) => vm.heap().text(constant.slice(chars)),
        None => vm.heap().text(&string[buffers::byte_range(&args[2], &string, chars)]),
    }
}

fn replace_all(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let (old, new, string) = (text(vm, &args[0])?, text(vm, &args[1])?, text(vm, &args[2])?);
    vm.heap().check_text(string.matches(&*old).count().saturating_mul(new.len()))?;
    vm.heap().text(&string.replace(&*old, &new))
}

/// `part position s -- position`
fn search(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let (part, string, len) =
        (text(vm, &args[0])?, text(vm, &args[2])?, buffers::char_count(&args[2]));
    let skipped = values::integer(vm, &args[1])?.max(1) as usize - 1;
    let rest =
        (skipped <= len).then(|| &string[buffers::byte_range(&args[2], &string, skipped..len)]);
    let before = rest.and_then(|rest| Some(rest[..rest.find(&*part)?].chars().count()));
    Ok(or_null(before.map(|before| values::count(skipped + before + 1))))
}
