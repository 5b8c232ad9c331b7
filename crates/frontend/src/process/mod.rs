//! Running a program to its end, interruptibly and within the memory limit.

mod unix;

pub use unix::status_number;

use crate::files::{Failure, Result, require_access};
use crate::waiting::{self, Timeout};
use angort_engine::error::Cause;
use angort_engine::raw_bytes::to_os;
use angort_engine::vm::Vm;
use std::io::{self, ErrorKind};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use unix::Pipes;

/// How often to ask whether a process has ended, when it has no pipe to tell us.
pub const EXIT_CHECK: Duration = Duration::from_millis(1);

/// How long an interrupted program has to end by itself. Ctrl-C at a terminal has reached it
/// already, and a second SIGINT could cut its cleaning up short.
const TIME_TO_NOTICE: Duration = Duration::from_millis(500);
/// How long it has after our own SIGINT, before it is killed.
const TIME_TO_CLEAN_UP: Duration = Duration::from_secs(2);
/// The status of a program that the host has waited for, or whose SIGCHLD it ignores.
const UNKNOWN_STATUS: i32 = -1;

/// A program to run. Any stream that is not given or captured is this process's own.
pub struct Job {
    pub command: Command,
    pub input: Option<Vec<u8>>,
    /// Passing it is a failure of the kind `TimedOut`.
    pub timeout: Timeout,
}

pub struct Outcome {
    /// The exit status, 128 plus the signal that ended the program, or -1 if it was lost.
    pub status: i32,
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
}

/// A program that has started. It is killed if this is dropped before it ends.
struct Running {
    child: Child,
    pipes: Pipes,
    name: String,
    status: Option<i32>,
}

impl Job {
    /// No shell sees the arguments.
    pub fn new(vm: &Vm, program: &str, arguments: &[String]) -> Result<Job> {
        require_access(vm, "run programs")?;
        let mut command = Command::new(to_os(program));
        command.args(arguments.iter().map(|argument| to_os(argument)));
        Ok(Job { command, input: None, timeout: None })
    }

    pub fn set_variable(&mut self, name: &str, value: Option<&str>) {
        match value {
            Some(value) => self.command.env(to_os(name), to_os(value)),
            None => self.command.env_remove(to_os(name)),
        };
    }

    pub fn capturing_output(mut self) -> Job {
        self.command.stdout(Stdio::piped());
        self
    }

    pub fn capturing_errors(mut self) -> Job {
        self.command.stderr(Stdio::piped());
        self
    }

    pub fn run(self, vm: &mut Vm) -> Result<Outcome> {
        let timeout = self.timeout;
        let mut running = self.start(vm)?;
        let outcome = waiting::until(vm, timeout, |vm, time| running.advance(vm, time));
        // A limit, unlike an interrupt or a signal, leaves no time.
        if let Err(Failure::Stopped(error)) = &outcome
            && !matches!(error.cause, Cause::Fault(_))
        {
            running.interrupt(vm);
        }
        outcome?.ok_or_else(|| {
            let cause = io::Error::new(ErrorKind::TimedOut, "it did not end within the timeout");
            Failure::new("run", &running.name, cause)
        })
    }

    fn start(mut self, vm: &mut Vm) -> Result<Running> {
        let mut name = format!("'{}'", self.command.get_program().display());
        if let Some(folder) = self.command.get_current_dir() {
            name += &format!(" in '{}'", folder.display());
        }
        if self.input.is_some() {
            self.command.stdin(Stdio::piped());
        }
        vm.console.flush()?;
        let mut child = self.command.spawn().map_err(|error| Failure::new("run", &name, error))?;
        let pipes = Pipes::of(&mut child, self.input.unwrap_or_default());
        let running = Running { child, pipes, name, status: None };
        running
            .pipes
            .make_nonblocking()
            .map_err(|error| Failure::new("run", &running.name, error))?;
        Ok(running)
    }
}

impl Running {
    /// Serves the program for at most `time`, and gives its outcome if it has ended.
    fn advance(&mut self, vm: &Vm, time: Duration) -> Result<Option<Outcome>> {
        if self.pipes.are_open() {
            self.pipes.transfer(time).map_err(|error| Failure::new("run", &self.name, error))?;
            vm.heap().check_room(2 * self.pipes.received.iter().map(Vec::len).sum::<usize>())?;
            return Ok(None);
        }
        let Some(status) = self.status() else {
            std::thread::sleep(time.min(EXIT_CHECK));
            return Ok(None);
        };
        let [output, errors] = std::mem::take(&mut self.pipes.received);
        Ok(Some(Outcome { status, output, errors }))
    }

    /// `None` while it runs.
    fn status(&mut self) -> Option<i32> {
        if self.status.is_none() {
            // Waiting fails only for a process that is gone.
            let ended = self.child.try_wait();
            self.status = ended.map_or(Some(UNKNOWN_STATUS), |ended| ended.map(status_number));
        }
        self.status
    }

    fn interrupt(&mut self, vm: &Vm) {
        self.allow(vm, TIME_TO_NOTICE);
        if self.status().is_none() {
            unix::interrupt(&self.child);
            self.allow(vm, TIME_TO_CLEAN_UP);
        }
    }

    /// Waits for the program to end, unless there is a second interrupt. Its output is dropped.
    fn allow(&mut self, vm: &Vm, time: Duration) {
        let start = Instant::now();
        while self.status().is_none() && start.elapsed() < time && !vm.alarm().is_pending() {
            if self.pipes.transfer(EXIT_CHECK).is_err() {
                return;
            }
            self.pipes.received.iter_mut().for_each(Vec::clear);
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if self.status().is_none() && self.child.kill().is_ok() {
            _ = self.child.wait();
        }
    }
}
