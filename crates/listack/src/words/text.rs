//! Strings and Chars, and conversions to and from them.

use super::Section;
use super::definitions::valid_name;
use crate::data::types::{self, ALPHA, STRING};
use crate::data::word::{Form, Word};
use crate::data::{Datum, character, with_text};
use crate::runtime::display::{self, Style};
use crate::runtime::errors;
use crate::syntax::lexer;
use angort_engine::number::Arithmetic;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

pub static WORDS: Section = words! { "Text";
    ">string": "a -- String", "The text that `print` would show.", "[1 2.0] >string len" => "8", [ANY] Pure(to_string);
    ">word": "name -- Word", "Makes a word in infix form.", "3 'dup' >word eval" => "3 3",
        [STRING] Pure(|vm, args| Ok(Word::new(valid_name(vm, &args[0])?, Form::Infix, 0).into())),
        [WORD] Pure(|_, args| Ok(args[0].clone()));
    ">char": "a -- Char", "The Char with a code, or the only one in a String. An empty one gives code 0.",
        "233 >char 'x' >char" => "`é `x",
        [INT] Pure(|vm, args| with_code(vm, Some(args[0].to_int()))), [STRING] Pure(only_char);
    "ord": "Char -- code", "The Unicode code point.", "`a ord" => "97",
        [CHAR] Pure(|_, args| Ok(Value::long(args[0].to_int())));
    ">num": "text -- number", "Reads a number as a program would spell it.", "' 1_000 ' >num `7 >num" => "1000 7",
        [TEXT] Pure(|vm, args| number(vm, &args[0]).ok_or_else(|| errors::trouble("found no number in the text")));
    "num_string?": "String -- Bool", "Tests whether `>num` would succeed.", "'1.5x' num_string?" => "false",
        [STRING] Pure(|vm, args| Ok(Value::flag(number(vm, &args[0]).is_some())));
    "digit?": "Char -- Bool", "Tests for 0 to 9.", "`7 digit?" => "true",
        [CHAR] Pure(|_, args| Ok(Value::flag(args[0].to_char().is_ascii_digit())));
    "string>list_char": "String -- list", "Lists the Chars.", "'ab' string>list_char" => "[`a `b]",
        [STRING] Pure(|vm, args| vm.heap().list_of(args[0].text().as_str().chars().map(character)));
    "string>list_word": "String -- list", "Splits at white space.", "' a  bc' string>list_word" => "['a' 'bc']",
        [STRING] Pure(|vm, args| strings(vm, args[0].text().as_str().split_whitespace()));
    "string>list_word_sep": "String separator -- list", "Splits at each separator. An empty one never occurs.",
        "'a::b' string>list_word_sep `:" => "['a' '' 'b']", [STRING, TEXT] Pure(split);
    "list_char>string": "items -- String", "Joins Chars.", "[`a `b] list_char>string" => "'ab'",
        [COLL] Pure(|vm, args| joined(vm, &args[0], ""));
    "list_word>string": "items -- String", "Joins Strings, Chars and Words.", "['a' 'bc'] list_word>string" => "'abc'",
        [COLL] Pure(|vm, args| joined(vm, &args[0], ""));
    "list_word>string_space": "items -- String", "Joins them with spaces between.",
        "['a' 'bc'] list_word>string_space" => "'a bc'", [COLL] Pure(|vm, args| joined(vm, &args[0], " "));
    "list_word>string_sep": "items separator -- String", "Joins them with a separator between.",
        "['a' 'bc'] list_word>string_sep `-" => "'a-bc'",
        [COLL, TEXT] Pure(|vm, args| joined(vm, &args[0], &with_text(vm, &args[1], str::to_owned)));
};

pub fn join(vm: &mut Vm, left: &Value, right: &Value) -> Result<Value> {
    with_text(vm, right, |right| match left.type_of() {
        STRING => vm.heap().append(left.text(), right),
        _ => with_text(vm, left, |left| vm.heap().join(left, right)),
    })
}

pub fn repeated(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let times = args[1].to_int().max(0) as usize;
    with_text(vm, &args[0], |text| {
        vm.heap().check_text(text.len().saturating_mul(times))?;
        vm.heap().text(&text.repeat(times))
    })
}

pub fn with_code(vm: &mut Vm, code: Option<i64>) -> Result<Value> {
    let c = code.and_then(|code| char::from_u32(code.try_into().ok()?));
    let problem = "has a code that belongs to no character";
    c.map(character).ok_or_else(|| errors::trouble_giving(vm, character('\0'), problem))
}

pub fn shifted(vm: &mut Vm, op: Arithmetic, c: &Value, by: &Value) -> Result<Value> {
    with_code(vm, op.checked(c.to_int(), by.to_int()))
}

fn to_string(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    if args[0].tag() == angort_engine::Tag::LONG {
        return vm.heap().text(itoa::Buffer::new().format(args[0].to_int()));
    }
    let text = display::show(vm, &args[0], Style::Plain)?;
    vm.heap().text(&text)
}

fn only_char(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let first = character(args[0].text().as_str().chars().next().unwrap_or_default());
    match args[0].text().len() {
        0 | 1 => Ok(first),
        length => {
            Err(errors::trouble_giving(vm, first, format!("wanted one character, not {length}")))
        }
    }
}

fn number(vm: &Vm, text: &Value) -> Option<Value> {
    with_text(vm, text, |text| {
        let (value, length) = lexer::leading_number(text.trim())?;
        value.filter(|_| length == text.trim().len())
    })
}

fn strings<'a>(vm: &Vm, parts: impl Iterator<Item = &'a str>) -> Result<Value> {
    let list = vm.heap().list();
    for part in parts {
        vm.heap().check_room(part.len())?;
        list.push(vm.heap().text(part)?)?;
    }
    Ok(list.into())
}

fn split(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let text = args[0].text().as_str();
    with_text(vm, &args[1], |separator| match separator.parse::<char>() {
        Ok(separator) => strings(vm, text.split(separator)),
        _ if separator.is_empty() => strings(vm, [text].into_iter()),
        _ => strings(vm, text.split(separator)),
    })
}

fn joined(vm: &mut Vm, items: &Value, separator: &str) -> Result<Value> {
    let mut text = String::with_capacity(64);
    for (index, item) in items.items().iter().enumerate() {
        if !item.is_a(ALPHA) {
            let (problem, so_far) = (types::name(item.type_of()), vm.heap().text(&text)?);
            return Err(errors::trouble_giving(
                vm,
                so_far,
                format!("wanted text, but found {problem}"),
            ));
        }
        vm.heap().check_text(text.len())?;
        text.push_str(if index > 0 { separator } else { "" });
        with_text(vm, &item, |part| text.push_str(part));
    }
    vm.heap().text(&text)
}
