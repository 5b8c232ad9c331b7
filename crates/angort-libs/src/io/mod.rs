//! The `io` library: opening files, and reading and writing text.

mod binary;
mod file;
mod locks;
mod opening;
mod paths;

use crate::files::{self, failure};
use angort::{Context, Library, Result, Value};
use angort_engine::raw_bytes;
use file::File;
use opening::OpenFiles;
use std::cell::RefCell;
use std::rc::Rc;

pub fn declare(lib: &mut Library) -> Result<()> {
    lib.summary("Files and folders. Where a word takes a file, none is standard input or output.");
    lib.host_type::<File>();
    let input = File::Input(Rc::default());
    declare_opening(lib, &input);
    declare_text(lib, &input);
    binary::declare(lib, &input);
    paths::declare(lib);
    locks::declare(lib);
    Ok(())
}

fn declare_opening(lib: &mut Library, input: &File) {
    let open_files = Rc::new(OpenFiles::default());
    let flushed = open_files.clone();
    lib.context().on_flush(move || files::report(flushed.flush()));
    let reason = Rc::new(RefCell::new(None));
    let last_reason = reason.clone();
    lib.word(
        "open",
        "(path mode -- file) Opens a file, or gives none. The mode is r to read, w to replace or a \
         to append, and then + to read and write, b for binary or x to refuse a file that exists.",
        move |cx: &mut Context, path: &str, mode: &str| -> Result<Option<File>> {
            let opened = opening::open(cx, &open_files, path, mode)?;
            let problem = opened.as_ref().err().map(|error| failure("open", path, error));
            reason.replace(problem.map(|error| error.message().to_owned()));
            Ok(opened.ok().map(File::Disk))
        },
    )
    .example("'log.txt' 'w' io$open type . 'absent' 'r' io$open .", "file\nNONE");
    lib.word("openerror", "(-- message) Why the last open gave none, or none.", move || {
        last_reason.borrow().clone()
    })
    .example(
        "'absent' 'r' io$open drop io$openerror .",
        "cannot open absent: No such file or directory",
    );
    lib.word(
        "close",
        "(file --) Closes a file. Dropping the last reference to it does too.",
        |cx: &mut Context, file: &File| file.close(cx),
    )
    .example("'log.txt' 'w' io$open io$close", "");
    lib.word(
        "flush",
        "(file --) Writes out what is waiting in the buffer.",
        |cx: &mut Context, file: Value| File::Output.unless_given(cx, &file)?.flush(cx),
    )
    .example("'working' p none io$flush", "working");
    let stdin = input.clone();
    lib.word("stdin", "(-- file) Standard input.", move || stdin.clone())
        .example("io$stdin each {i .}", "");
    lib.word("stdout", "(-- file) Standard output, even under redir.", || File::Output)
        .example("'ready' io$stdout io$writeline", "ready");
    lib.word("stderr", "(-- file) Standard error.", || File::Errors)
        .example("'low battery' io$stderr io$writeline", "");
    reader(
        lib,
        input,
        "eof",
        "(file -- flag) Whether the last read ran out of file.",
        |cx, file| cx.value(file.has_ended()),
    )
    .example("'a' 'w+' io$open !F ?F io$eof . ?F io$readstr drop ?F io$eof .", "0\n1");
    lib.word("rewind", "(file --) Goes back to the start.", |cx: &mut Context, file: &File| {
        file.seek(cx, "rewind", 0)
    })
    .example("'a' 'w+' io$open !F 'hi' ?F io$write ?F io$rewind ?F io$readstr .", "hi");
    lib.word(
        "seek",
        "(offset file --) Goes to a number of bytes from the start.",
        |cx: &mut Context, at: u64, file: &File| file.seek(cx, "move in", at),
    )
    .example("'a' 'w+' io$open !F 'rover' ?F io$write 1 ?F io$seek ?F io$readstr .", "over");
    lib.word(
        "tell",
        "(file -- offset) The number of bytes from the start.",
        |cx: &mut Context, file: &File| file.position(cx),
    )
    .example("'a' 'w' io$open !F 'rover' ?F io$write ?F io$tell .", "5");
}

/// Declares a word that takes a file to read, or none.
fn reader<'a>(
    lib: &'a mut Library,
    input: &File,
    name: impl Into<String>,
    help: impl Into<String>,
    read: impl Fn(&mut Context, &File) -> Result<Value> + 'static,
) -> angort::Declaration<'a> {
    let input = input.clone();
    lib.word(name.into(), help.into(), move |cx: &mut Context, file: Value| {
        let file = input.unless_given(cx, &file)?;
        read(cx, &file)
    })
}

fn declare_text(lib: &mut Library, input: &File) {
    reader(
        lib,
        input,
        "readstr",
        "(file -- string) Reads up to a line end or a zero byte. At the end of the file, it gives \
         an empty string.",
        |cx, file| file.read_line(cx, true).and_then(|line| cx.value(line.unwrap_or_default())),
    )
    .example("'x\\ny' 'a' io$writefilestr 'a' 'r' io$open io$readstr .", "x");
    reader(
        lib,
        input,
        "readline",
        "(file -- line) The next line without its line end, or none. each gives all the lines.",
        |cx, file| file.read_line(cx, false).and_then(|line| cx.value(line)),
    )
    .example("'a' 'w+' io$open io$readline .", "NONE");
    let stdin = input.clone();
    lib.word(
        "readfilestr",
        "(source -- string) All the text at a path, or all that is left of a file.",
        move |cx: &mut Context, source: Value| whole_text(cx, &stdin, &source),
    )
    .example("'x\\ny' 'a' io$writefilestr 'a' io$readfilestr .", "x\ny");
    let stdin = input.clone();
    lib.word(
        "readlines",
        "(source -- list) As readfilestr, but a list of the lines.",
        move |cx: &mut Context, source: Value| {
            let lines = cx.list();
            for line in whole_text(cx, &stdin, &source)?.lines() {
                cx.check_interrupt()?;
                lines.push(cx.value(line)?)?;
            }
            cx.value(lines)
        },
    )
    .example("'x\\ny\\n' 'a' io$writefilestr 'a' io$readlines show .", "[\"x\",\"y\"]");
    lib.word(
        "writeline",
        "(value file --) Writes a value as . prints it, and a newline.",
        |cx: &mut Context, value: Value, file: Value| {
            let line = cx.to_text(&value)? + "\n";
            File::Output.unless_given(cx, &file)?.write(cx, &raw_bytes::encode(&line))
        },
    )
    .example("42 none io$writeline", "42");
    lib.word(
        "writefilestr",
        "(string path --) Makes a string the whole of a file.",
        |cx: &mut Context, text: &str, path: &str| {
            files::write_whole(cx, path, &raw_bytes::encode(text))
        },
    )
    .example("'hi' 'a' io$writefilestr 'a' io$readfilestr .", "hi");
}

fn whole_text(cx: &mut Context, input: &File, source: &Value) -> Result<String> {
    if let Some(path) = source.as_str() {
        return files::read_text(cx, path).map(files::with_plain_line_ends);
    }
    let file = input.unless_given(cx, source);
    file.map_err(|_| cx.wanted("a path, a file or none", source))?.read_rest(cx)
}
