//! Reaps a child with `wait4`, because the standard library does not report its peak memory.
//!
//! On Linux the figure is at least what this process held when it started the child, so the
//! command must itself stay small.

#![allow(unsafe_code)]

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ExitStatus};

/// `ru_maxrss` counts bytes on macOS and kibibytes elsewhere.
const BYTES_PER_UNIT: u64 = if cfg!(target_os = "macos") { 1 } else { 1024 };

/// Waits for `child` to end, and returns its status and peak resident memory in bytes.
///
/// Taking the child by value keeps anyone from using its process id once it has been reaped.
pub fn with_peak_memory(child: Child) -> io::Result<(ExitStatus, u64)> {
    let pid = child.id() as libc::pid_t;
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, for which all zeroes is a valid value.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live locals of the types that `wait4` writes.
    while unsafe { libc::wait4(pid, &mut status, 0, &mut usage) } == -1 {
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    Ok((ExitStatus::from_raw(status), usage.ru_maxrss as u64 * BYTES_PER_UNIT))
}
