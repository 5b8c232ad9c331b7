//! Values as text.

use super::HasRuntime;
use crate::data::types::{self, *};
use crate::data::word::{Form, Word};
use crate::data::{Datum, part};
use crate::syntax::ESCAPES;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use std::fmt::Write;

const BRIEF_BYTES: usize = 60;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// As `print` has it.
    Plain,
    /// As `pprint` has it.
    Pretty,
    Coloured,
}

/// A collection that is being written.
struct Open {
    items: Value,
    next: usize,
    separator: &'static str,
    closer: &'static str,
}

pub fn show(vm: &Vm, value: &Value, style: Style) -> Result<String> {
    let mut text = String::new();
    write(vm, &mut text, value, style, None)?;
    Ok(text)
}

/// The start of what `pprint` shows.
pub fn brief(vm: &Vm, value: &Value) -> String {
    let mut text = String::new();
    let is_whole = write(vm, &mut text, value, Style::Pretty, Some(BRIEF_BYTES)).is_ok();
    if is_whole && text.len() <= BRIEF_BYTES {
        return text;
    }
    format!("{}...", &text[..text.floor_char_boundary(BRIEF_BYTES)])
}

/// The stack on one line, as `dump` has it.
pub fn stack(vm: &Vm, style: Style) -> Result<String> {
    let mut text = String::new();
    for value in vm.stack.values() {
        write(vm, &mut text, value, style, None)?;
        text.push(' ');
    }
    Ok(text + "\n")
}

/// With a limit, it stops soon after that many bytes.
fn write(
    vm: &Vm,
    text: &mut String,
    value: &Value,
    style: Style,
    limit: Option<usize>,
) -> Result<()> {
    let (mut open, mut value) = (Vec::new(), value.clone());
    loop {
        match limit {
            Some(limit) if text.len() > limit => return Ok(()),
            Some(_) => {}
            None => vm.heap().check_text(text.len())?,
        }
        if value.is_deferred() && !value.is_bad() {
            text.push('\\');
        }
        if value.is_bad() || !value.is_a(COLL | OBJECT) {
            write_single(vm, text, &value, style, limit.unwrap_or(usize::MAX));
        } else if value.is_a(OBJECT) && style == Style::Plain {
            value = value.item(part::VALUE);
            continue;
        } else {
            if limit.is_none() {
                vm.check_interrupt()?;
            }
            begin(vm, text, value, style, &mut open);
        }
        value = loop {
            let Some(last) = open.last_mut() else { return Ok(()) };
            if let Some(item) = last.items.items().get(last.next) {
                text.push_str(if last.next > 0 { last.separator } else { "" });
                last.next += 1;
                break item;
            }
            text.push_str(last.closer);
            open.pop();
        };
    }
}

fn begin(vm: &Vm, text: &mut String, items: Value, style: Style, open: &mut Vec<Open>) {
    let (opener, separator, closer) = match items.type_of() {
        LIST => ("[ ", ", ", " ]"),
        BLOCK => ("{ ", " ", " }"),
        SEQ => ("( ", " ", " )"),
        _ => {
            _ = write!(text, "($ {} [", vm.symbol_name(items.item(part::TYPE).to_word().name()));
            let arguments = items.item(part::ARGUMENTS);
            open.push(Open { items, next: part::VALUE, separator: " ", closer: " $)" });
            return open.push(Open { items: arguments, next: 0, separator: ", ", closer: "]" });
        }
    };
    text.push_str(if style == Style::Plain { opener.trim_end() } else { opener });
    let is_tight = style == Style::Plain || items.items().is_empty();
    let closer = if is_tight { closer.trim_start() } else { closer };
    open.push(Open { items, next: 0, separator, closer });
}

fn write_single(vm: &Vm, text: &mut String, value: &Value, style: Style, most_chars: usize) {
    if style == Style::Coloured {
        text.push_str(colour(value));
    }
    match value.type_of() {
        NULL => text.push_str(if value.is_bad() { "none" } else { "nil" }),
        kind if value.is_bad() => _ = write!(text, "bad({})", types::name(kind)),
        BOOL => text.push_str(if value.to_bool() { "true" } else { "false" }),
        INT => text.push_str(itoa::Buffer::new().format(value.to_int())),
        FLOAT => text.push_str(&float(value.to_float())),
        CHAR if style == Style::Plain => text.push(value.to_char()),
        CHAR => {
            text.push('`');
            write_escaped(text, value.to_char());
        }
        STRING if style == Style::Plain => text.push_str(value.text().as_str()),
        STRING => {
            text.push('"');
            for c in value.text().as_str().chars().take(most_chars) {
                write_escaped(text, c);
            }
            text.push('"');
        }
        WORD => text.push_str(&spelling(vm, value.to_word())),
        // Only the engine's own listings have such a value.
        _ => text.push_str("(internal)"),
    }
    if style == Style::Coloured {
        text.push_str("\x1b[0m");
    }
}

fn colour(value: &Value) -> &'static str {
    match value.type_of() {
        _ if value.is_bad() => "\x1b[1;31m",
        NULL => "\x1b[31m",
        BOOL => "\x1b[32m",
        CHAR => "\x1b[34m",
        STRING => "\x1b[36m",
        WORD => "\x1b[35m",
        _ => "",
    }
}

fn write_escaped(text: &mut String, c: char) {
    match ESCAPES.iter().find(|(_, meaning)| *meaning == c) {
        _ if !c.is_control() => text.push(c),
        Some((letter, _)) => text.extend(['\\', *letter]),
        None => _ = write!(text, "\\x{:02X}", u32::from(c)),
    }
}

pub fn spelling(vm: &Vm, word: Word) -> String {
    let name = vm.symbol_name(word.name());
    let mut text = match (word.form(), word.form().sigil()) {
        (_, Some(sigil)) => format!("@{sigil}{name}"),
        (Form::Postfix, _) => format!(".{name}"),
        (Form::Prefix, _) => format!("{name}:"),
        _ => name.to_string(),
    };
    if let Some(namespace) = vm.runtime().dictionary.place(word).namespace {
        _ = write!(text, ";{}", vm.symbol_name(namespace));
    }
    text
}

/// Sixteen significant digits, and a point or an exponent to tell it from an Int.
fn float(x: f64) -> String {
    let text = angort_frontend::float::general(x, 16);
    if x.is_finite() && !text.contains(['.', 'e']) { text + ".0" } else { text }
}
