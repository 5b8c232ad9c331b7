//! Strings, by Unicode character.

use super::sequences;
use crate::host::arguments::{AsInteger, AsText};
use crate::runtime::exceptions::{complaint, mismatch};
use crate::runtime::{coerce, display, printf};
use crate::{Context, Library};
use angort_engine::code::Primitive;
use angort_engine::heap::List;
use angort_engine::{Result, Tag, Value};

pub fn declare(lib: &mut Library) {
    let help = "(text part -- index) Where the part first appears in the text, or none.";
    lib.word("stridx", help, |AsText(text): AsText, AsText(part): AsText| position(text, part))
        .example("'señal' 'al' stridx .", "3");
    lib.word(
        "istridx",
        "(text part -- index) As stridx, ignoring case.",
        |AsText(text): AsText, AsText(part): AsText| position(&fold_case(text), &fold_case(part)),
    )
    .example("'Rover' 'VER' istridx .", "2");
    lib.primitive(
        "chr",
        "(code -- string) The character with that Unicode code point; 0 gives no character.",
        Primitive::Character,
    )
    .example("233 chr .", "é");
    lib.primitive(
        "asc",
        "(string -- code) The code point of the first character, or 0.",
        Primitive::CodePoint,
    )
    .example("'A' asc .", "65");
    lib.word("uppercase", "(string -- string) In capitals.", |AsText(text): AsText| {
        text.to_uppercase()
    })
    .example("'né' uppercase .", "NÉ");
    lib.word("lowercase", "(string -- string) In small letters.", |AsText(text): AsText| {
        text.to_lowercase()
    })
    .example("'STOP' lowercase .", "stop");
    lib.word(
        "trim",
        "(string -- string) Without white space at either end.",
        |cx: &mut Context, text: &str| cx.value(text.trim()),
    )
    .example("'  go ' trim show .", "\"go\"");
    declare_formatting(lib);
    declare_cutting(lib);
}

pub fn position(text: &str, part: &str) -> Option<usize> {
    // Setting up the general search takes longer than scanning a short text.
    let byte = match part.as_bytes() {
        [wanted] if text.len() <= 64 => text.bytes().position(|byte| byte == *wanted),
        _ => text.find(part),
    };
    byte.map(|byte| text[..byte].chars().count())
}

/// Keeps the number of characters, so that positions carry over.
fn fold_case(text: &str) -> String {
    text.chars().map(|c| c.to_lowercase().next().unwrap_or(c)).collect()
}

pub fn hexadecimal(cx: &mut Context, n: &Value) -> Result<String> {
    Ok(format!("{:x}", printf::unsigned(coerce::integer(cx.vm, n)?, n.tag() == Tag::LONG)))
}

fn declare_formatting(lib: &mut Library) {
    let help = "(list format -- string) Fills a C printf format from a list. It takes d u x f e g s c and %, \
        with flags, a width and a precision.";
    lib.word("format", help, |cx: &mut Context, items: &List, format: &Value| {
        let format = format
            .as_text()
            .ok_or_else(|| mismatch(cx.vm, "ex$type", "a format string", format))?;
        printf::format(cx.vm, format.as_str(), &items.to_vec())
    })
    .example("['left', 2.5] '%-6s%5.2f' format .", "left   2.50");
    lib.word("sx", "(integer -- string) In hexadecimal.", hexadecimal).example("255 sx .", "ff");
    lib.word(
        "sf",
        "(number -- string) In at most six figures, as %g gives it.",
        |cx: &mut Context, x: &Value| printf::real(cx.vm, "%g", coerce::real(cx.vm, x)?),
    )
    .example("2.50 sf .", "2.5");
    lib.word(
        "nsf",
        "(number places -- string) With that many decimal places.",
        |cx: &mut Context, x: &Value, places: u32| {
            printf::real(cx.vm, &format!("%.{places}f"), coerce::real(cx.vm, x)?)
        },
    )
    .example("PI 2 nsf .", "3.14");
    lib.word(
        "padleft",
        "(string width -- string) Adds spaces on the left, up to that width.",
        pad::<true>,
    )
    .example("42 5 padleft show .", "\"   42\"");
    lib.word("padright", "(string width -- string) Adds spaces on the right.", pad::<false>)
        .example("'é' 3 padright show .", "\"é  \"");
    let help = "(string width -- string) Turns spaces into newlines so that lines fit the width, where their words do.";
    lib.word("wrap", help, |AsText(text): AsText, width: AsInteger| {
        wrap(text, width.0.max(0) as usize)
    })
    .example("'turn left now' 9 wrap .", "turn left\nnow");
}

fn pad<const LEFT: bool>(
    cx: &mut Context,
    AsText(text): AsText,
    width: AsInteger,
) -> Result<Value> {
    let gap = (width.0.max(0) as usize).saturating_sub(text.chars().count());
    cx.vm.heap().check_text(gap)?;
    let spaces = " ".repeat(gap);
    if LEFT { cx.vm.heap().join(&spaces, text) } else { cx.vm.heap().join(text, &spaces) }
}

pub fn wrap(text: &str, width: usize) -> String {
    const BREAKS: [char; 3] = [' ', '\t', '\n'];
    let mut words = text.split(BREAKS);
    let mut out = words.next().unwrap_or_default().to_owned();
    let mut column = out.chars().count();
    for (gap, word) in text.matches(BREAKS).zip(words) {
        let length = word.chars().count();
        let breaks = gap == "\n" || column + 1 + length > width;
        column = if breaks { length } else { column + 1 + length };
        out.extend([if breaks { "\n" } else { gap }, word]);
    }
    out
}

fn declare_cutting(lib: &mut Library) {
    let help =
        "(string length -- string) At most that many characters; all of them if it is negative.";
    lib.word("trunc", help, |cx: &mut Context, text: &Value, AsInteger(length): AsInteger| {
        let text = display::to_string(cx.vm, text)?;
        sequences::cut(cx.vm, &text, |len| 0..if length < 0 { len } else { length })
    })
    .example("'telemetry' 4 trunc .", "tele");
    let help = "(string start count -- string) Part of a string. A negative start counts from the end, \
        and a count of zero or less stops that far short of it.";
    lib.word("substr", help, |cx: &mut Context, text: &Value, start: i64, count: i64| {
        let text = display::to_string(cx.vm, text)?;
        sequences::cut(cx.vm, &text, |len| {
            let start = if start < 0 { start + len } else { start };
            let end = if count > 0 { start.saturating_add(count) } else { len + count };
            if start < 0 { 0..0 } else { start..end }
        })
    })
    .example("'telemetry' 4 -1 substr .", "metr");
    let help = "(string separator -- list) Splits at each occurrence of the separator's first character. \
        With [separator, n] it splits at most n times.";
    lib.word("split", help, split).example("'a=b=c' ['=', 1] split show .", "[\"a\",\"b=c\"]");
    lib.word(
        "splitwhitespace",
        "(string -- list) The words between runs of white space.",
        |cx: &mut Context, text: &str| list_of_strings(cx, text.split_whitespace()),
    )
    .example("' go  left ' splitwhitespace show .", "[\"go\",\"left\"]");
}

fn list_of_strings<'a>(cx: &Context, mut strings: impl Iterator<Item = &'a str>) -> Result<Value> {
    let list = cx.vm.heap().list();
    strings.try_for_each(|string| list.push(cx.vm.heap().text(string)?))?;
    Ok(list.into())
}

fn split(cx: &mut Context, text: &str, how: &Value) -> Result<Value> {
    let (separator, splits) = match how.as_list().map(|pair| (pair.get(0), pair.get(1))) {
        None => (how.clone(), 0),
        Some((Some(separator), Some(splits))) => (separator, coerce::integer(cx.vm, &splits)?),
        Some(_) => {
            return Err(complaint("ex$outofrange", "wanted a list of a separator and a limit"));
        }
    };
    let parts = if splits > 0 { splits as usize + 1 } else { usize::MAX };
    match display::text(cx.vm, &separator)?.chars().next() {
        Some(separator) => list_of_strings(cx, text.splitn(parts, separator)),
        None => list_of_strings(cx, std::iter::once(text)),
    }
}
