//! Values as text.

use super::hosted::Hosted;
use super::{HasRuntime, printf};
use angort_engine::code::{Place, Role};
use angort_engine::heap::Function;
use angort_engine::number::Number;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use std::borrow::Cow;
use std::rc::Rc;

/// Strings are cut to this many characters in messages.
const BRIEF_CHARS: usize = 40;

pub const TYPE_NAMES: &[&str] = &[
    "none",
    "integer",
    "long",
    "float",
    "double",
    "string",
    "symbol",
    "list",
    "hash",
    "range",
    "frange",
    "iterator",
    "codeblock",
    "closure",
    "native",
    "namespace",
];

pub fn type_name(value: &Value) -> Cow<'static, str> {
    Cow::Borrowed(match value.tag() {
        Tag::INT => "integer",
        Tag::LONG => "long",
        Tag::FLOAT => "float",
        Tag::DOUBLE => "double",
        Tag::TEXT => "string",
        Tag::SYMBOL => "symbol",
        Tag::LIST => "list",
        Tag::TABLE => "hash",
        Tag::RANGE => "range",
        Tag::FLOAT_RANGE => "frange",
        Tag::HANDLE => "namespace",
        Tag::FUNCTION => value.as_function().map_or("", function_type),
        _ => return Hosted::of(value).map_or("none".into(), |hosted| hosted.name.clone()),
    })
}

fn function_type(function: &Function) -> &'static str {
    let code = function.code();
    let shares = code.variables.iter().any(|variable| matches!(variable.place, Place::Shared(_)));
    match code.role {
        Role::Builtin(_) => "native",
        Role::Anonymous if shares || code.is_generator => "closure",
        _ => "codeblock",
    }
}

/// The text of a value, copied only where it has to be.
pub enum Rendered<'a> {
    Borrowed(&'a str),
    Shared(Rc<str>),
    Owned(String),
}

impl std::ops::Deref for Rendered<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match self {
            Rendered::Borrowed(text) => text,
            Rendered::Shared(text) => text,
            Rendered::Owned(text) => text,
        }
    }
}

/// The text of a string or a symbol.
#[inline]
pub fn name_or_string<'a>(vm: &Vm, value: &'a Value) -> Option<Rendered<'a>> {
    match value.as_text() {
        Some(text) => Some(Rendered::Borrowed(text.as_str())),
        None => Some(Rendered::Shared(vm.symbol_name(value.as_symbol()?))),
    }
}

/// What `.` prints. A hash's `toString` function may run.
#[inline]
pub fn text<'a>(vm: &mut Vm, value: &'a Value) -> Result<Rendered<'a>> {
    match name_or_string(vm, value) {
        Some(text) => Ok(text),
        None => converted(vm, value).map(Rendered::Owned),
    }
}

/// As [`text`], for the script: what `tostr` gives.
pub fn to_string(vm: &mut Vm, value: &Value) -> Result<Value> {
    match value.as_integer() {
        Some(n) => vm.heap().text(itoa::Buffer::new().format(n)),
        None if value.tag() == Tag::TEXT => Ok(value.clone()),
        None => text(vm, value).and_then(|shown| vm.heap().text(&shown)),
    }
}

fn converted(vm: &mut Vm, value: &Value) -> Result<String> {
    let custom = || value.as_table()?.get(&Value::symbol(vm.find_symbol("toString")?));
    match custom() {
        Some(function) if function.as_function().is_some() => {
            let result = vm.call_isolated(&function, [value.clone()])?;
            plain(vm, &result.unwrap_or_default())
        }
        other => plain(vm, other.as_ref().unwrap_or(value)),
    }
}

/// As [`text`], but runs no script code.
pub fn plain(vm: &Vm, value: &Value) -> Result<String> {
    let real =
        |x: f64, format: &Option<Rc<str>>| printf::real(vm, format.as_deref().unwrap_or("%f"), x);
    Ok(match value.as_number() {
        Some(Number::Float(x)) => real(x.into(), &vm.runtime().float_format)?,
        Some(Number::Double(x)) => real(x, &vm.runtime().double_format)?,
        Some(integer) => itoa::Buffer::new().format(integer.to_long()).to_owned(),
        None if value.is_none() => "NONE".into(),
        None if value.tag() == Tag::HANDLE => format!("NSID:{}", value.bits()),
        None => name_or_string(vm, value)
            .map(|text| text.to_owned())
            .or_else(|| Hosted::of(value)?.methods.display())
            .unwrap_or_else(|| format!("<TYPE {}:{:#x}>", type_name(value), value.bits())),
    })
}

/// A value in a few characters, much as it would be written.
pub fn brief(vm: &Vm, value: &Value) -> String {
    if let Some(text) = value.as_text() {
        let ellipsis = if text.len() > BRIEF_CHARS { "..." } else { "" };
        return format!("{:?}{ellipsis}", text.slice(0..BRIEF_CHARS));
    }
    match (value.as_number(), value.as_symbol()) {
        (Some(Number::Int(n)), _) => n.to_string(),
        (Some(Number::Long(n)), _) => format!("{n}l"),
        (Some(Number::Float(x)), _) => format!("{x:?}"),
        (Some(Number::Double(x)), _) => format!("{x:?}l"),
        (_, Some(symbol)) => format!("`{}", vm.symbol_name(symbol)),
        _ if value.is_none() => "none".into(),
        _ => format!("<{}{}>", type_name(value), size(value)),
    }
}

fn size(value: &Value) -> String {
    match value.as_list().map(|list| list.len()).or(value.as_table().map(|table| table.len())) {
        None => String::new(),
        Some(1) => " of 1 item".into(),
        Some(len) => format!(" of {len} items"),
    }
}

/// A value in a sentence: "the integer 5", "a list of 3 items".
pub fn describe(vm: &Vm, value: &Value) -> String {
    let name = type_name(value);
    match value.tag() {
        Tag::NONE => "none".into(),
        Tag::FUNCTION => "a function".into(),
        tag if tag.is_number() || tag == Tag::TEXT || tag == Tag::SYMBOL => {
            format!("the {name} {}", brief(vm, value))
        }
        _ => with_article(&name) + &size(value),
    }
}

pub fn with_article(noun: &str) -> String {
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
}
