//! The two system calls that have no safe form.
#![allow(unsafe_code)]

use std::io;
use std::os::unix::process::CommandExt;

pub fn fork() -> io::Result<i32> {
    // SAFETY: an interpreter's data belongs to this thread, so the copy has it whole. A lock that
    // another thread held stays locked there, which can block the copy but corrupts nothing.
    match unsafe { libc::fork() } {
        -1 => Err(io::Error::last_os_error()),
        pid => Ok(pid),
    }
}

/// Returns only on failure, having undone `exec`'s resetting of SIGPIPE.
pub fn exec(command: &mut std::process::Command) -> io::Error {
    // SAFETY: all zeros is a valid `sigaction`, and the one that is set was in place before.
    unsafe {
        let mut earlier: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGPIPE, std::ptr::null(), &mut earlier);
        let error = command.exec();
        libc::sigaction(libc::SIGPIPE, &earlier, std::ptr::null_mut());
        error
    }
}
