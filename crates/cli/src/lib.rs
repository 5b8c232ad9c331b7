//! What the commands share. **This library is internal**, and changes with any release.

#[cfg(not(feature = "valgrind"))]
mod allocator;
mod command_line;
mod engine_flags;
mod termination;

pub use command_line::{Command, main};
pub use engine_flags::EngineFlags;

use angort_engine::error::Cause;
use angort_engine::platform::signals::Trap;
use angort_engine::{Error, Result, raw_bytes};
use angort_frontend::{Descriptor, Frontend, report};
use angort_repl::{Program, ReadsInput, Settings};
use std::io::Write;
use std::process::ExitCode;

const USAGE_STATUS: u8 = 2;
/// What a shell reports for a process that SIGINT ended.
const INTERRUPTED_STATUS: u8 = 130;

/// What a command line asks for, whatever its spelling.
#[derive(Debug, Default, PartialEq)]
pub struct Job {
    pub engine: EngineFlags,
    pub programs: Vec<Program>,
    pub reads_input: ReadsInput,
    pub debugs: bool,
}

impl Job {
    /// Does the whole of a command's work.
    pub fn run(&self, language: &mut dyn Frontend) -> ExitCode {
        self.run_after(self.engine.start(language.vm()), language)
    }

    /// As [`Job::run`], for a command that has started the engine and has run code of its own,
    /// with this result.
    pub fn run_after(&self, result: Result<()>, language: &mut dyn Frontend) -> ExitCode {
        // So that buffered output is written; if it cannot be arranged, Ctrl-C ends the process.
        let _ctrl_c = Trap::interrupting(language.vm().alarm());
        let settings = self.settings(language.language());
        let result = result.and_then(|()| angort_repl::run(language, &self.programs, &settings));
        let result = language.vm().console.finish(result);
        EngineFlags::finish(language.vm());
        result.map_or_else(|error| fail(&error), |()| ExitCode::SUCCESS)
    }

    fn settings(&self, language: &Descriptor) -> Settings {
        let Descriptor { name, version, exit_word, .. } = language;
        let advice =
            format!("Type help, or ??word for help on a word; {exit_word} or Ctrl-D leaves.");
        Settings {
            banner: Some(format!("{version}\n{advice}")),
            history: std::env::home_dir().map(|home| home.join(format!(".{name}_history"))),
            debugs: self.debugs,
            reads_input: self.reads_input,
        }
    }
}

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
fn fail(error: &Error) -> ExitCode {
    if let Cause::Exit(status) = error.cause {
        return ExitCode::from(status as u8);
    }
    let report = report::render(error, report::wants_colour());
    _ = std::io::stderr().write_all(&raw_bytes::encode(&report));
    if error.cause == Cause::Interrupted { INTERRUPTED_STATUS.into() } else { ExitCode::FAILURE }
}
