//! Reading ahead in the input, and asking where it stands.

use super::extension::give;
use super::reading;
use crate::runtime::dictionary::known;
use crate::runtime::reader::Compiler;
use crate::runtime::values::{self, NULL, or_null};
use crate::syntax::{Medium, Source};
use angort_engine::{Result, Value};

words! {
    ": parse-name" "\"name\" -- s" "Reads the next name; null at the end of the input."
        "parse-name abc . ==> abc" => reading(parse_name);
    ": parse-char" "-- c" "Reads the next character; null at the end of the line."
        ": c parse-char drop parse-char ; c x . ==> 120" => reading(|c| parse_char(c, true));
    ": next-char" "-- c" "The next character, which stays unread."
        "next-char . ==> 32" => reading(|c| parse_char(c, false));
    ": parse-until" "c -- s" "Reads up to the character, or to the end of the input."
        "'!' parse-until a b! . ==> a b" => reading(parse_until);
    ": parse-block" "--" "Skips the input up to the `]` that closes the block being read."
        "parse-block [ 1 ] 2 ] 3 . ==> 3" => reading(|c| c.skip_block());
    ": SOURCE" "-- s" "The line being read."
        "SOURCE size . ==> 13"
        => reading(|c| about_source(c, |c, source| c.vm.heap().text(&source.line().text)));
    ": SOURCE-TYPE" "-- cl" "`File` or `String`, whichever is being read."
        "\"SOURCE-TYPE\" evaluate . ==> #String"
        => reading(|c| about_source(c, |_, source| Ok(values::word(if source.medium == Medium::File { known::FILE } else { known::STRING }))));
    ": SOURCE-NAME" "-- s" "The name of what is being read."
        "\"SOURCE-NAME\" evaluate . ==> <string>"
        => reading(|c| about_source(c, |c, source| c.vm.heap().text(&source.name)));
    ": SOURCE-LINE" "-- n" "The number of the line being read."
        "SOURCE-LINE . ==> 1"
        => reading(|c| about_source(c, |_, source| Ok(Value::long(source.line().number.into()))));
    ": SOURCE-INDEX" "-- n" "How many bytes of the line have been read."
        "SOURCE-INDEX . ==> 12"
        => reading(|c| about_source(c, |_, source| Ok(values::count(source.position.byte))));
    ": LAST-NAME" "-- sym" "The name that the interpreter read last."
        ": me LAST-NAME ; me . ==> me" => reading(last_name);
}

fn parse_name(c: &mut Compiler) -> Result<()> {
    let source = c.source()?;
    let name = source.skip_space().then(|| source.name(false));
    give(c, name.map_or(Ok(NULL), |name| c.vm.heap().text(name.text()))?)
}

fn parse_char(c: &mut Compiler, takes: bool) -> Result<()> {
    let source = c.source()?;
    let next = source.rest().chars().next();
    match next {
        Some(next) if takes => drop(source.take(next.len_utf8())),
        None if takes => drop(source.next_line()),
        _ => {}
    }
    give(c, or_null(next.map(|next| Value::long(u32::from(next).into()))))
}

fn parse_until(c: &mut Compiler) -> Result<()> {
    let end = c.vm.stack.pop()?;
    let end = values::character(c.vm, &end)?;
    let source = c.source()?;
    if source.rest().starts_with(' ') {
        source.take(1);
    }
    let text = if end == '\n' {
        source.take_rest().text().into()
    } else {
        source.until(&end.to_string()).0
    };
    give(c, c.vm.heap().text(&text)?)
}

fn about_source(c: &mut Compiler, describe: fn(&Compiler, &Source) -> Result<Value>) -> Result<()> {
    let source = c.reader.sources.iter().rfind(|nested| nested.source.medium != Medium::Macro);
    give(c, source.map_or(Ok(NULL), |nested| describe(c, &nested.source))?)
}

fn last_name(c: &mut Compiler) -> Result<()> {
    let name = c.reader.last_name.as_ref().map(|name| values::symbol(c.vm, name.text()));
    give(c, name.unwrap_or(Ok(NULL))?)
}
