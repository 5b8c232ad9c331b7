//! Threads that work for an interpreter, and the stack of the one that runs it.
#![allow(unsafe_code)]

use std::io;
use std::ops::Range;

pub use std::thread::sleep;

/// Starts a thread that runs no script. It blocks every signal, since those are for the host's own
/// threads, and one that the host waits for would otherwise end the process here.
pub fn spawn_helper(name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    // SAFETY: all zeros is a valid set, and only this thread's mask changes, until it is put back.
    unsafe {
        let (mut all, mut before) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sigfillset(&mut all);
        // A thread starts with its parent's mask, so no signal can reach it first.
        libc::pthread_sigmask(libc::SIG_SETMASK, &all, &mut before);
        let thread = std::thread::Builder::new().name(name.into()).spawn(work);
        libc::pthread_sigmask(libc::SIG_SETMASK, &before, std::ptr::null_mut());
        thread.map(drop)
    }
}

/// Otherwise waking this thread can take the processor from a script in the middle of a tick.
pub fn yield_to_other_threads() {
    #[cfg(target_os = "linux")]
    // SAFETY: all zeros is a valid parameter, and only this thread's policy changes.
    unsafe {
        libc::sched_setscheduler(0, libc::SCHED_BATCH, &std::mem::zeroed());
    }
}

/// The addresses of this thread's stack.
#[cfg(target_os = "linux")]
pub(crate) fn stack_bounds() -> Option<Range<usize>> {
    let mut attributes = std::mem::MaybeUninit::uninit();
    let (mut start, mut size) = (std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only after they have been filled in.
    unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        libc::pthread_attr_getstack(attributes.as_ptr(), &mut start, &mut size);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
    }
    Some(start.addr()..start.addr() + size)
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn stack_bounds() -> Option<Range<usize>> {
    None
}
