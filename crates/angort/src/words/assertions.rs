//! Words for a script's own checks.

use crate::host::arguments::{AsInteger, AsText};
use crate::host::steps::step;
use crate::runtime::HasRuntime;
use crate::{Context, Library};
use angort_engine::raw_bytes;
use angort_engine::{Error, Result};

pub fn declare(lib: &mut Library) {
    lib.inline("assert", "(bool description --) Throws ex$assert if the value is false.", |code| {
        let line = code.span.as_ref().map(|span| span.line.number);
        code.emit(step("assert", move |cx: &mut Context, holds: bool, AsText(what): AsText| {
            assert(cx, holds, what, line)
        }));
    })
    .example("1 'armed' assert try 0 'fuel left' assert catchall . drop endtry", "ex$assert");
    lib.word(
        "asserteq",
        "(a b --) Throws ex$assert unless the two are equal as integers.",
        |a: AsInteger, b: AsInteger| {
            check(a.0 == b.0, || format!("Assertion failed: {} is not {}", a.0, b.0))
        },
    )
    .example("2 2 + 4 asserteq", "");
    lib.word(
        "assertdebug",
        "(bool --) Whether assert prints each result.",
        |cx: &mut Context, on: bool| {
            cx.vm.runtime_mut().assertions.verbose = on;
        },
    )
    .example("1 assertdebug 1 'armed' assert", "Assertion passed: armed");
    let help = "(mode --) With `negated, assert wants false values; with `normal, true ones.";
    lib.word("assertmode", help, |cx: &mut Context, AsText(mode): AsText| {
        cx.vm.runtime_mut().assertions.negated = mode == "negated";
    })
    .example("`negated assertmode 0 'stalled' assert", "");
    lib.open("chkstart", "(--) Notes the depth of the stack, for chkend.", |vm| {
        vm.runtime_mut().assertions.checked_depth = Some(vm.stack.len());
        Ok(())
    })
    .example("chkstart 1 drop chkend", "");
    lib.open("chkend", "(--) Throws ex$assert unless the stack is as deep as at chkstart.", |vm| {
        let (noted, depth) = (vm.runtime().assertions.checked_depth, vm.stack.len());
        check(noted == Some(depth), || match noted {
            Some(noted) => {
                format!("stack check failed: it held {noted} values, and now holds {depth}")
            }
            None => "stack check failed: there was no 'chkstart'".into(),
        })
    })
    .example("chkstart chkend try 1 chkend catchall . drop drop endtry", "ex$assert");
}

fn check(holds: bool, message: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::exception("ex$assert", message())) }
}

fn assert(cx: &mut Context, holds: bool, what: &str, line: Option<u32>) -> Result<()> {
    let settings = &cx.vm.runtime().assertions;
    let passed = holds != settings.negated;
    if settings.verbose {
        let mode = if settings.negated { "Negated " } else { "" };
        let outcome = if passed { "passed" } else { "failed" };
        cx.write_output(&raw_bytes::encode(&format!("{mode}Assertion {outcome}: {what}\n")))?;
    }
    check(passed, || match line {
        Some(line) => format!("Assertion failed at line {line}:  {what}"),
        None => format!("Assertion failed: {what}"),
    })
}
