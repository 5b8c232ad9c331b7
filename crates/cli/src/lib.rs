//! What the commands share. **This library is internal**, and changes with any release.

mod allocator;
mod engine_flags;

pub use engine_flags::{EngineFlags, Tier};

use angort_engine::Error;
use angort_engine::error::Cause;
use angort_frontend::report;
use std::io::Write;
use std::process::ExitCode;

const USAGE_STATUS: u8 = 2;
/// What a shell reports for a process that SIGINT ended.
const INTERRUPTED_STATUS: u8 = 130;

/// Prints a line as the command's whole work. A closed stream is no reason to panic.
pub fn print(command: &str, text: &str) -> ExitCode {
    let Err(error) = writeln!(std::io::stdout(), "{text}") else { return ExitCode::SUCCESS };
    if error.kind() != std::io::ErrorKind::BrokenPipe {
        _ = writeln!(std::io::stderr(), "{command}: cannot write output: {error}");
    }
    ExitCode::FAILURE
}

/// Prints a command's own help, and then that of the options which they all have.
pub fn print_help(command: &str, usage: &str) -> ExitCode {
    print(command, &format!("{usage}\n\n{}", engine_flags::ENGINE_USAGE))
}

/// Reports a command line that makes no sense.
pub fn refuse(command: &str, problem: &str) -> ExitCode {
    _ = writeln!(std::io::stderr(), "{command}: {problem}\nTry '{command} --help'.");
    ExitCode::from(USAGE_STATUS)
}

/// Reports the error that ended a program, unless it asked to end.
pub fn fail(error: &Error) -> ExitCode {
    if let Cause::Exit(status) = error.cause {
        return ExitCode::from(status as u8);
    }
    _ = write!(std::io::stderr(), "{}", report::render(error, report::wants_colour()));
    if error.cause == Cause::Interrupted { INTERRUPTED_STATUS.into() } else { ExitCode::FAILURE }
}
