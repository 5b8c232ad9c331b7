//! Ending the program, and signals.

use crate::host::arguments::AsText;
use crate::runtime::HasRuntime;
use crate::{Context, Library};
use angort_engine::platform::signals::{self, Trap};
use angort_engine::raw_bytes;
use angort_engine::{Error, Result};

pub fn declare(lib: &mut Library) {
    lib.word("version", "(-- string) The version of the Angort language.", || {
        crate::LANGUAGE_VERSION
    })
    .example("version .", crate::LANGUAGE_VERSION);
    lib.word("quit", "(--) Ends the program with status 0.", || Err::<(), _>(Error::exit(0)))
        .example("1 . quit 2 .", "1");
    let help =
        "(message --) Prints the message to standard error, and ends the program with status 1.";
    lib.word("abort", help, |cx: &mut Context, AsText(message): AsText| -> Result<()> {
        cx.write_error(&raw_bytes::encode(&format!("{message}\n")))?;
        Err(Error::exit(1))
    })
    .example("'no map' abort", "");
    lib.word(
        "signal",
        "(number --) From now on, that signal throws ex$sigN, where N is its number.",
        trap,
    )
    .example("10 signal try 10 raisesignal catchall . drop endtry", "ex$sig10");
    lib.word(
        "signals",
        "(--) As signal, for every standard signal that can be caught, but not for the end of a \
         child process or a resized terminal.",
        |cx: &mut Context| {
            let spared =
                [libc::SIGKILL, libc::SIGSTOP, libc::SIGABRT, libc::SIGCHLD, libc::SIGWINCH];
            (1..32)
                .filter(|number| !spared.contains(number))
                .try_for_each(|number| trap(cx, number))
        },
    )
    .example("signals try 12 raisesignal catchall . drop endtry", "ex$sig12");
    lib.word(
        "raisesignal",
        "(number --) Sends a signal to this process.",
        |cx: &mut Context, number: i32| {
            cx.require_access("send signals")?;
            // The signal may end the process.
            cx.flush()?;
            signals::raise(number).map_err(|error| failure("send", number, error))?;
            cx.check_interrupt()
        },
    )
    .example("1 signal try 1 raisesignal catch:ex$sig1 drop . endtry", "Caught signal 1 (Hangup)");
    lib.word("strsignal", "(number -- string) The system's name for a signal.", signals::describe)
        .example("2 strsignal .", "Interrupt");
}

fn failure(action: &str, number: i32, error: std::io::Error) -> Error {
    Error::exception("ex$badparam", format!("cannot {action} signal {number}: {error}"))
}

fn trap(cx: &mut Context, number: i32) -> Result<()> {
    cx.require_access("catch signals")?;
    let trap =
        Trap::raising(number, cx.vm.alarm()).map_err(|error| failure("catch", number, error))?;
    cx.vm.runtime_mut().traps.insert(number, trap);
    Ok(())
}
