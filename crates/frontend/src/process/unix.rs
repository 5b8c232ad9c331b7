//! A child's pipes, which are served together so that a full one blocks no other, and its status.

use crate::files::any_ready;
use crate::waiting::unless_blocked;
use angort_engine::platform::signals::without_sigpipe;
use rustix::event::{PollFd, PollFlags};
use rustix::process::{Pid, Signal, kill_process};
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ExitStatus};
use std::time::Duration;

pub struct Pipes {
    input: Option<File>,
    to_send: Vec<u8>,
    sent: usize,
    outputs: [Option<File>; 2],
    /// From standard output and standard error.
    pub received: [Vec<u8>; 2],
}

impl Pipes {
    pub fn of(child: &mut Child, to_send: Vec<u8>) -> Pipes {
        fn as_file(pipe: impl Into<OwnedFd>) -> File {
            pipe.into().into()
        }
        Pipes {
            input: child.stdin.take().map(as_file),
            to_send,
            sent: 0,
            outputs: [child.stdout.take().map(as_file), child.stderr.take().map(as_file)],
            received: Default::default(),
        }
    }

    fn open(&self) -> impl Iterator<Item = (&File, PollFlags)> {
        let reading = self.outputs.iter().flatten().map(|pipe| (pipe, PollFlags::IN));
        reading.chain(self.input.iter().map(|pipe| (pipe, PollFlags::OUT)))
    }

    pub fn make_nonblocking(&self) -> io::Result<()> {
        Ok(self.open().try_for_each(|(pipe, _)| rustix::io::ioctl_fionbio(pipe, true))?)
    }

    pub fn are_open(&self) -> bool {
        self.open().next().is_some()
    }

    /// Waits at most `time` for a pipe to be ready, and moves what can be moved.
    pub fn transfer(&mut self, time: Duration) -> io::Result<()> {
        let mut open: Vec<_> = self.open().map(|(pipe, event)| PollFd::new(pipe, event)).collect();
        any_ready(&mut open, time)?;
        if let Some(pipe) = &mut self.input {
            let written = without_sigpipe(|| pipe.write(&self.to_send[self.sent..]));
            self.sent = match unless_blocked(written) {
                // A program need not read all of its input.
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.to_send.len(),
                count => self.sent + count?.unwrap_or(0),
            };
            self.input.take_if(|_| self.sent == self.to_send.len());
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

pub fn interrupt(child: &Child) {
    // It may have just ended.
    _ = kill_process(Pid::from_child(child), Signal::INT);
}

/// As a shell reports it.
pub fn status_number(status: ExitStatus) -> i32 {
    status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0))
}
