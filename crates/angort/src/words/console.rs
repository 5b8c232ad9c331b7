//! Printing and reading.

use super::strings::hexadecimal;
use crate::host::arguments::AsText;
use crate::runtime::{HasRuntime, printf, structure};
use crate::{Context, Library};
use angort_engine::raw_bytes;
use angort_engine::{Error, Result, Value};
use angort_frontend::files;
use std::rc::Rc;

pub fn declare(lib: &mut Library) {
    lib.word(
        "p",
        "(value --) Prints a value with no newline.",
        |cx: &mut Context, AsText(text): AsText| cx.print(text),
    )
    .example("'x=' p 3 .", "x=3");
    lib.word("nl", "(--) Prints a newline.", |cx: &mut Context| cx.print("\n"))
        .example("1 p nl 2 .", "1\n2");
    lib.word(
        "x",
        "(integer --) Prints in hexadecimal, with no newline.",
        |cx: &mut Context, n: &Value| {
            hexadecimal(cx, n).and_then(|digits| cx.vm.console.print(&digits))
        },
    )
    .example("255 x nl", "ff");
    lib.word(
        "rawp",
        "(value --) Prints a value's bits or address, with no newline.",
        |cx: &mut Context, value: &Value| cx.print(&format!("{:#x}", value.bits())),
    )
    .example("1.0 rawp nl", "0x3f800000");
    lib.word(
        "show",
        "(value -- string) A value's contents, written out in full.",
        |cx: &mut Context, value: &Value| structure::show(cx.vm, value),
    )
    .example("[1, 'a', [% `k 2]] show .", "[1,\"a\",[%`k 2]]");
    lib.word(
        "errp",
        "(value --) As p, to standard error.",
        |cx: &mut Context, AsText(text): AsText| cx.write_error(&raw_bytes::encode(text)),
    )
    .example("'low battery' errp", "");
    lib.word("errnl", "(--) As nl, to standard error.", |cx: &mut Context| cx.write_error(b"\n"))
        .example("errnl", "");
    lib.word(
        "redir",
        "(path --) Sends what . p x and nl print to a new file, until endredir.",
        redirect,
    )
    .example("'log.txt' redir 1 . endredir 2 .", "2");
    lib.word("endredir", "(--) Closes the file from redir.", |cx: &mut Context| {
        cx.vm.console.redirect(None)
    })
    .example("'log.txt' redir 1 . endredir 2 .", "2");
    lib.word(
        "read",
        "(-- line) The next line of standard input without its line end, or none.",
        |cx: &mut Context| cx.read_line(),
    )
    .example("read .", "NONE");
    lib.word(
        "setfloatformat",
        "(format --) Sets how floats become text; at first \"%f\".",
        |cx: &mut Context, format: &str| {
            checked_format(cx, format).map(|format| cx.vm.runtime_mut().float_format = format)
        },
    )
    .example("'%.2f' setfloatformat 3.14159 .", "3.14");
    lib.word(
        "setdoubleformat",
        "(format --) As setfloatformat, for doubles.",
        |cx: &mut Context, format: &str| {
            checked_format(cx, format).map(|format| cx.vm.runtime_mut().double_format = format)
        },
    )
    .example("'%g' setdoubleformat 2.5l .", "2.5");
}

fn redirect(cx: &mut Context, path: &str) -> Result<()> {
    cx.require_access("write files")?;
    cx.vm.console.redirect(None)?;
    let failed = |cause| Error::exception("ex$failed", format!("cannot write to {path}: {cause}"));
    let file = files::create(cx.vm, path)?.map_err(failed)?;
    cx.vm.console.redirect(Some(Box::new(file)))
}

fn checked_format(cx: &Context, format: &str) -> Result<Option<Rc<str>>> {
    printf::real(cx.vm, format, 0.0).map(|_| Some(format.into()))
}
