//! The system calls behind files. Unlike the standard library's, a signal ends their waits.

use super::Access;
use angort_engine::raw_bytes;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::unix::fs::FileTypeExt;
use std::time::Duration;

/// No call on the file blocks. Fails with `WouldBlock` for a named pipe that nobody reads yet.
pub fn open(path: &str, access: Access) -> io::Result<File> {
    let path = raw_bytes::to_os(path);
    let is_pipe = || std::fs::metadata(&path).is_ok_and(|found| found.file_type().is_fifo());
    match open_once(&path, access) {
        Err(error) if Errno::from_io_error(&error) == Some(Errno::NXIO) && is_pipe() => {
            Err(ErrorKind::WouldBlock.into())
        }
        outcome => outcome,
    }
}

fn open_once(path: &OsStr, access: Access) -> io::Result<File> {
    let mut flags = match (access.reads, access.writes) {
        (true, true) => OFlags::RDWR,
        (false, true) => OFlags::WRONLY,
        (_, false) => OFlags::RDONLY,
    };
    flags.set(OFlags::CREATE, access.creates);
    flags.set(OFlags::TRUNC, access.truncates);
    flags.set(OFlags::APPEND, access.appends);
    flags.set(OFlags::EXCL, access.is_exclusive);
    flags |= OFlags::CLOEXEC | OFlags::NONBLOCK;
    Ok(rustix::fs::open(path, flags, Mode::from_raw_mode(0o666))?.into())
}

/// Some file systems report a full disk only now.
pub fn close(file: File) -> io::Result<()> {
    match nix::unistd::close(file) {
        Err(nix::errno::Errno::EINTR) => Ok(()),
        outcome => Ok(outcome?),
    }
}

/// Reads into the spare capacity of `bytes`. Fails with `WouldBlock` if nothing comes in time.
pub fn read_within(file: &File, bytes: &mut Vec<u8>, time: Duration) -> io::Result<usize> {
    if !is_ready(file, PollFlags::IN, time)? {
        return Err(ErrorKind::WouldBlock.into());
    }
    Ok(rustix::io::read(file, rustix::buffer::spare_capacity(bytes))?)
}

pub fn wait_for_room(file: &File, time: Duration) -> io::Result<()> {
    is_ready(file, PollFlags::OUT, time).map(drop)
}

fn is_ready(file: &File, event: PollFlags, time: Duration) -> io::Result<bool> {
    any_ready(&mut [PollFd::new(file, event)], time)
}

/// Whether any of the files became ready, or broke, within `time`.
pub fn any_ready(files: &mut [PollFd], time: Duration) -> io::Result<bool> {
    match poll(files, Timespec::try_from(time).ok().as_ref()) {
        Err(Errno::INTR) => Ok(false),
        count => Ok(count? > 0),
    }
}
