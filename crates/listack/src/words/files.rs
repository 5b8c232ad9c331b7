//! Files and folders.

use super::Section;
use super::system::{problem, refuse_bad, strings};
use crate::data::{Datum, collect};
use crate::runtime::errors;
use angort_engine::raw_bytes;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use angort_frontend::files::{self, Access, Failure, paths, text};
use std::io::ErrorKind;

pub static WORDS: Section = words! { "Files";
    "read_file" optional: "path -- text",
        "The whole of a text file, with each line end as `\\n`. It may be in UTF-8, UTF-16 or \
        Windows-1252.",
        "write_file: 'note' 'hi' read_file: 'note'" => "'hi'", [STRING] Exact(read_file);
    "read_lines" optional: "path -- lines", "As `read_file`, but a List of the lines without their ends.",
        r"write_file: 'poem' 'a\nb\n' read_lines: 'poem'" => "['a' 'b']", [STRING] Exact(read_lines);
    "write_file" optional: "path text --", "Makes a String the whole of a file, in UTF-8.",
        "write_file: 'note' 'hi' read_file: 'note'" => "'hi'",
        [STRING, STRING] Action(|vm, args| write(vm, args, Access::WRITE));
    "append_file" optional: "path text --", "Adds a String to the end of a file, which is made if need be.",
        "write_file: 'log' 'a' append_file: 'log' 'b' read_file: 'log'" => "'ab'",
        [STRING, STRING] Action(|vm, args| write(vm, args, Access::APPEND));
    "file_exists" optional: "path -- Bool", "Tells whether there is such a file or folder.",
        "file_exists: 'no such file'" => "false", [STRING] Exact(exists);
    "list_folder" optional: "path -- names", "The names in a folder, in order.",
        "make_folder: 'year/may' list_folder: 'year'" => "['may']", [STRING] Exact(list_folder);
    "make_folder" optional: "path --", "Makes a folder and any above it, unless they exist.",
        "make_folder: 'year/may' file_exists: 'year'" => "true",
        [STRING] Action(|vm, args| paths::make_folder(vm, path(args)?).map_err(problem));
    "remove_file" optional: "path --", "Deletes a file or an empty folder.",
        "write_file: 'gone' '' remove_file: 'gone' file_exists: 'gone'" => "false",
        [STRING] Action(|vm, args| paths::remove(vm, path(args)?).map_err(problem));
    "rename_file" optional: "old new --", "Moves a file or folder, replacing any file that has the new name.",
        "write_file: 'old' 'hi' rename_file: 'old' 'new' read_file: 'new'" => "'hi'",
        [STRING, STRING] Action(|vm, args| paths::rename(vm, path(args)?, args[1].text().as_str()).map_err(problem));
};

/// The first argument. A bad one among them must not reach the disk: the text of a file that could
/// not be read would empty the file that it is written to.
fn path(args: &[Value]) -> Result<&str> {
    refuse_bad(args)?;
    Ok(args[0].text().as_str())
}

/// Has a word that is in trouble give `empty`, marked bad.
fn or_bad(vm: &mut Vm, result: Result<Value>, empty: Value) -> Result<Value> {
    match result {
        Err(error) if errors::is(&error, errors::TROUBLE) => {
            let help = error.help.clone();
            Err(errors::trouble_giving(vm, empty, error.message.clone()).with_help(help))
        }
        other => other,
    }
}

fn whole_text(vm: &mut Vm, args: &[Value]) -> Result<String> {
    files::read_text(vm, path(args)?).map(text::with_plain_line_ends).map_err(problem)
}

fn read_file(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let text = whole_text(vm, args).and_then(|text| vm.heap().text(&text));
    or_bad(vm, text, vm.heap().text("")?)
}

fn read_lines(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let lines = whole_text(vm, args).and_then(|text| strings(vm, text.lines()));
    or_bad(vm, lines, collect(vm, Tag::LIST, [])?)
}

fn list_folder(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let entries = path(args).and_then(|path| paths::list(vm, path).map_err(problem));
    let names = entries.and_then(|entries| strings(vm, entries.iter().map(|it| it.name.as_str())));
    or_bad(vm, names, collect(vm, Tag::LIST, [])?)
}

fn write(vm: &mut Vm, args: &[Value], access: Access) -> Result<()> {
    // The file may be standard output under another name.
    vm.console.flush()?;
    files::write(vm, path(args)?, access, &raw_bytes::encode(args[1].text().as_str()))
        .map_err(problem)
}

fn exists(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let found = path(args).and_then(|path| match paths::metadata(vm, path).map_err(problem)? {
        Ok(_) => Ok(true),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(false)
        }
        Err(error) => Err(problem(Failure::new("look for", path, error))),
    });
    or_bad(vm, found.map(Value::flag), Value::flag(false))
}
