//! An open serial device: 8 bits, no parity, one stop bit, and no translation of any byte.

use crate::waiting::{self, Timeout, failure, unless_blocked};
use angort::{Context, Error, Result};
use angort_engine::raw_bytes;
use rustix::event::PollFlags;
use rustix::fs::{Mode, OFlags};
use rustix::termios::{self, ControlModes, InputModes, OptionalActions, QueueSelector};
use std::fs::File;
use std::io::{self, Read, Write};

pub struct Port {
    file: File,
    /// Read from the device and not yet taken, so that a timeout or an interrupt loses nothing.
    unread: Vec<u8>,
}

impl Port {
    pub fn open(device: &str, baud: u32) -> io::Result<Port> {
        // A speed of zero would hang up.
        if baud == 0 {
            return Err(io::ErrorKind::InvalidInput.into());
        }
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(&*raw_bytes::to_os(device), flags, Mode::empty())?);
        if !termios::isatty(&file) {
            return Err(io::Error::other("it is not a serial device"));
        }
        let mut settings = termios::tcgetattr(&file)?;
        settings.make_raw();
        settings.input_modes = InputModes::IGNPAR;
        settings.control_modes = ControlModes::CS8 | ControlModes::CLOCAL | ControlModes::CREAD;
        settings.set_speed(baud)?;
        termios::tcsetattr(&file, OptionalActions::Now, &settings)?;
        // Setting succeeds if any of the settings took.
        require_speed(baud, termios::tcgetattr(&file)?.output_speed())?;
        termios::tcflush(&file, QueueSelector::IFlush)?;
        Ok(Port { file, unread: Vec::new() })
    }

    /// Reads until `enough` says how many of the unread bytes are wanted.
    fn fill(
        &mut self,
        cx: &mut Context,
        timeout: Timeout,
        mut enough: impl FnMut(&[u8]) -> Option<usize>,
    ) -> Result<Option<usize>> {
        let failed = |cause: &dyn std::fmt::Display| failure("read the serial port", cause);
        let mut chunk = [0; 4096];
        waiting::until(cx, timeout, |vm, time| {
            if enough(&self.unread).is_none() && waiting::is_ready(&self.file, PollFlags::IN, time)?
            {
                vm.heap().check_room(2 * self.unread.len())?;
                match unless_blocked(self.file.read(&mut chunk)).map_err(|error| failed(&error))? {
                    Some(0) => return Err(failed(&"the device has gone")),
                    count => self.unread.extend(&chunk[..count.unwrap_or(0)]),
                }
            }
            Ok(enough(&self.unread))
        })
    }

    /// Fewer bytes if the timeout comes first.
    pub fn read(&mut self, cx: &mut Context, timeout: Timeout, count: usize) -> Result<Vec<u8>> {
        let count = self.fill(cx, timeout, |unread| (unread.len() >= count).then_some(count))?;
        Ok(self.unread.drain(..count.unwrap_or(self.unread.len())).collect())
    }

    pub fn read_line(&mut self, cx: &mut Context, timeout: Timeout) -> Result<Option<Vec<u8>>> {
        let mut searched = 0;
        let end = self.fill(cx, timeout, |unread| {
            searched += unread[searched..].iter().take_while(|byte| **byte != b'\n').count();
            (searched < unread.len()).then_some(searched)
        })?;
        Ok(end.map(|end| self.unread.drain(..=end).take(end).collect()))
    }

    pub fn write(&mut self, cx: &mut Context, timeout: Timeout, data: &[u8]) -> Result<()> {
        let mut sent = 0;
        let done = waiting::until(cx, timeout, |_, time| {
            waiting::is_ready(&self.file, PollFlags::OUT, time)?;
            let written = unless_blocked(self.file.write(&data[sent..]));
            sent +=
                written.map_err(|error| failure("write to the serial port", error))?.unwrap_or(0);
            Ok((sent == data.len()).then_some(()))
        })?;
        done.ok_or_else(|| {
            let message =
                format!("the serial port took only {sent} of {} bytes in time", data.len());
            Error::new("ex$timeout", message)
        })
    }
}

/// A device's clock seldom divides exactly, and the other end copes with a fiftieth.
fn require_speed(wanted: u32, found: u32) -> io::Result<()> {
    if wanted.abs_diff(found) <= wanted / 50 {
        return Ok(());
    }
    Err(io::Error::other(format!("the device chose {found} baud instead")))
}

#[test]
fn a_speed_that_the_device_alters_is_refused() {
    require_speed(115_200, 115_384).unwrap();
    let error = require_speed(250_000, 9600).unwrap_err();
    assert_eq!(error.to_string(), "the device chose 9600 baud instead");
}
