//! Running one program to its end. Its pipes are served together, so a full one blocks no other.

use crate::waiting::{self, Timeout, failure, unless_blocked};
use angort::{Context, Error, Result};
use rustix::event::{PollFd, PollFlags};
use rustix::process::{Pid, WaitOptions};
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

/// How often to ask whether a process has ended, when it has no pipe to tell us.
const EXIT_CHECK: Duration = Duration::from_millis(1);

pub struct Job {
    pub command: Command,
    /// `None` shares this process's own.
    pub input: Option<Vec<u8>>,
    pub timeout: Timeout,
}

pub struct Outcome {
    pub status: i32,
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
}

impl Job {
    pub fn new(cx: &Context, program: &str, arguments: &[String]) -> Result<Job> {
        cx.require_access("run programs")?;
        let mut job = Job { command: Command::new(program), input: None, timeout: None };
        job.command.args(arguments);
        cx.environment_changes().for_each(|(name, value)| job.set_variable(name, value));
        Ok(job)
    }

    pub fn set_variable(&mut self, name: &str, value: Option<&str>) {
        match value {
            Some(value) => self.command.env(name, value),
            None => self.command.env_remove(name),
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

    pub fn run(mut self, cx: &mut Context) -> Result<Outcome> {
        let mut action = format!("run '{}'", self.command.get_program().display());
        action.extend(self.command.get_current_dir().map(|dir| format!(" in '{}'", dir.display())));
        let failed = |error| failure(&action, error);
        if self.input.is_some() {
            self.command.stdin(Stdio::piped());
        }
        cx.flush()?;
        let mut child = Reaped(self.command.spawn().map_err(failed)?);
        let input = self.input.unwrap_or_default();
        let mut pipes = Pipes::of(&mut child.0, &input).map_err(failed)?;
        let status = waiting::until(cx, self.timeout, |cx, time| {
            if pipes.wait(time)? {
                pipes.transfer().map_err(failed)?;
                cx.check_memory(2 * pipes.received.iter().map(Vec::len).sum::<usize>())?;
                return Ok(None);
            }
            child.0.try_wait().map_err(failed)
        })?;
        let status = status.ok_or_else(|| {
            Error::new("ex$timeout", format!("cannot {action}: it did not end within the timeout"))
        })?;
        let [output, errors] = pipes.received;
        Ok(Outcome { status: code(status), output, errors })
    }
}

impl std::fmt::Display for Job {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?}", self.command)
    }
}

/// A child that does not outlive the word that started it.
struct Reaped(Child);

impl Drop for Reaped {
    fn drop(&mut self) {
        if self.0.kill().is_ok() {
            _ = self.0.wait();
        }
    }
}

struct Pipes<'a> {
    input: Option<File>,
    unsent: &'a [u8],
    outputs: [Option<File>; 2],
    received: [Vec<u8>; 2],
}

impl<'a> Pipes<'a> {
    fn of(child: &mut Child, unsent: &'a [u8]) -> io::Result<Pipes<'a>> {
        fn prepare(pipe: Option<impl Into<OwnedFd>>) -> io::Result<Option<File>> {
            let Some(pipe) = pipe.map(Into::into) else { return Ok(None) };
            rustix::io::ioctl_fionbio(&pipe, true)?;
            Ok(Some(pipe.into()))
        }
        let outputs = [prepare(child.stdout.take())?, prepare(child.stderr.take())?];
        Ok(Pipes {
            input: prepare(child.stdin.take())?,
            unsent,
            outputs,
            received: [vec![], vec![]],
        })
    }

    /// Waits for something to do, and tells whether any pipe is still open.
    fn wait(&self, time: Duration) -> Result<bool> {
        let reading = self.outputs.iter().flatten().map(|pipe| PollFd::new(pipe, PollFlags::IN));
        let writing = self.input.iter().map(|pipe| PollFd::new(pipe, PollFlags::OUT));
        let mut open: Vec<_> = reading.chain(writing).collect();
        let time = if open.is_empty() { time.min(EXIT_CHECK) } else { time };
        waiting::any_ready(&mut open, time).map(|_| !open.is_empty())
    }

    fn transfer(&mut self) -> io::Result<()> {
        if let Some(pipe) = &mut self.input {
            self.unsent = match unless_blocked(pipe.write(self.unsent)) {
                // A program need not read all of its input.
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => &[],
                sent => &self.unsent[sent?.unwrap_or(0)..],
            };
            self.input.take_if(|_| self.unsent.is_empty());
        }
        let mut chunk = [0; 16 << 10];
        for (slot, received) in self.outputs.iter_mut().zip(&mut self.received) {
            let Some(pipe) = slot else { continue };
            match unless_blocked(pipe.read(&mut chunk))? {
                Some(0) => *slot = None,
                count => received.extend(&chunk[..count.unwrap_or(0)]),
            }
        }
        Ok(())
    }
}

/// As a shell reports it.
fn code(status: ExitStatus) -> i32 {
    status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0))
}

pub fn wait_for(cx: &mut Context, pid: Pid) -> Result<Option<i32>> {
    waiting::until(cx, None, |_, _| {
        std::thread::sleep(EXIT_CHECK);
        let ended = rustix::process::waitpid(Some(pid), WaitOptions::NOHANG);
        let ended = ended.map_err(|error| failure(&format!("wait for process {pid}"), error))?;
        Ok(ended.map(|(_, status)| code(ExitStatus::from_raw(status.as_raw()))))
    })
}
