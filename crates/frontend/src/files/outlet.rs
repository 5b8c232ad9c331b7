//! Writing to a file that may be a pipe, whose reader may stall or go.

use super::{Failure, Result, unix};
use crate::waiting::{SLICE, unless_blocked};
use angort_engine::alarm::Alarm;
use angort_engine::platform::signals::without_sigpipe;
use angort_engine::vm::Vm;
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::sync::Arc;

/// A file on which no call blocks.
pub(super) struct Outlet {
    pub file: File,
    is_regular: bool,
    alarm: Arc<Alarm>,
}

impl Outlet {
    pub fn new(vm: &Vm, file: File) -> Outlet {
        let is_regular = file.metadata().is_ok_and(|found| found.is_file());
        Outlet { file, is_regular, alarm: vm.alarm().clone() }
    }

    /// `None` if there was no room, even after a short wait.
    fn try_write(&self, bytes: &[u8]) -> io::Result<Option<usize>> {
        let write = || (&self.file).write(bytes);
        let attempt =
            || unless_blocked(if self.is_regular { write() } else { without_sigpipe(write) });
        match attempt()? {
            None => unix::wait_for_room(&self.file, SLICE).and_then(|()| attempt()),
            count => Ok(count),
        }
    }

    /// Writes until a failure or an interrupt, and leaves in `bytes` what was not written.
    pub fn write_attended(&self, vm: &Vm, path: &str, bytes: &mut &[u8]) -> Result<()> {
        let failed = |error| Failure::new("write to", path, error);
        while !bytes.is_empty() {
            match self.try_write(bytes).map_err(failed)? {
                Some(0) => return Err(failed(ErrorKind::WriteZero.into())),
                count => *bytes = &bytes[count.unwrap_or(0)..],
            }
            if !bytes.is_empty() {
                vm.check_interrupt()?;
            }
        }
        Ok(())
    }
}

/// For where no script can be asked: a signal or the time limit ends a write that is stuck.
impl Write for Outlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match self.try_write(bytes)? {
                Some(count) => return Ok(count),
                None if self.alarm.has_expired() => {
                    return Err(io::Error::other("nothing read it before the time limit"));
                }
                None if self.alarm.is_pending() => {
                    return Err(io::Error::other("nothing read it before the interruption"));
                }
                None => {}
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
