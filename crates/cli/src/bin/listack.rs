//! The `listack` command.

use angort_cli::Command;
use angort_listack::{LANGUAGE, Listack, Settings, Tracing};
use std::process::ExitCode;

const OWN_USAGE: &str = "
  -debug        write each item to standard error as the queue takes it
  -verbose      write the stack too

The exit status is 1 if the program cannot be read, fails, or ends with errors in its log.";

fn main() -> ExitCode {
    let mut tracing = Tracing::Off;
    let take_flag = |flag: &str| {
        tracing = tracing.max(match flag {
            "-debug" | "--debug" => Tracing::Items,
            "-verbose" | "--verbose" => Tracing::Stack,
            _ => return false,
        });
        true
    };
    match Command::parse(&LANGUAGE, OWN_USAGE, take_flag) {
        Ok(Command { job, config }) => job
            .run(&mut Listack::with_settings(&config, Settings { tracing, ..Settings::default() })),
        Err(status) => status,
    }
}
