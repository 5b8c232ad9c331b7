//! Runs one process, timing it from start to exit.

use std::io::{self, Read};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

use crate::{Result, wait};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cost {
    /// Wall-clock time.
    pub seconds: f64,
    pub peak_bytes: u64,
}

impl Cost {
    pub fn mebibytes(&self) -> f64 {
        self.peak_bytes as f64 / f64::from(1 << 20)
    }
}

/// Runs `command`, which must succeed and print exactly `expected`.
pub fn run(command: &mut Command, expected: &str) -> Result<Cost> {
    let (output, cost) = output(command)?;
    if output != expected {
        return Err(format!("`{}` printed {output:?} instead of {expected:?}", line(command)));
    }
    Ok(cost)
}

/// Runs `command`, which must succeed. Its stderr is passed through.
pub fn output(command: &mut Command) -> Result<(String, Cost)> {
    let (status, output, cost) =
        observe(command).map_err(|error| format!("cannot run `{}`: {error}", line(command)))?;
    if !status.success() {
        return Err(format!("`{}` failed ({status})", line(command)));
    }
    Ok((String::from_utf8_lossy(&output).into_owned(), cost))
}

fn observe(command: &mut Command) -> io::Result<(ExitStatus, Vec<u8>, Cost)> {
    let start = Instant::now();
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn()?;
    let mut output = Vec::new();
    child.stdout.take().expect("stdout is piped").read_to_end(&mut output)?;
    let (status, peak_bytes) = wait::with_peak_memory(child)?;
    Ok((status, output, Cost { seconds: start.elapsed().as_secs_f64(), peak_bytes }))
}

fn line(command: &Command) -> String {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shell(script: &str, expected: &str) -> Result<Cost> {
        run(Command::new("sh").args(["-c", script]), expected)
    }

    #[test]
    fn a_good_run_has_a_time_and_a_size_in_bytes() {
        let cost = shell("echo 42", "42\n").unwrap();
        assert!(cost.seconds > 0.0 && cost.peak_bytes > 100_000, "{cost:?}");
    }

    #[test]
    fn wrong_output_is_an_error() {
        let message = shell("echo 41", "42\n").unwrap_err();
        assert_eq!(message, r#"`sh -c echo 41` printed "41\n" instead of "42\n""#);
    }

    #[test]
    fn right_output_does_not_excuse_a_failure() {
        let message = shell("echo 42; exit 3", "42\n").unwrap_err();
        assert!(message.ends_with("failed (exit status: 3)"), "{message}");
    }
}
