//! Threads that work for an interpreter, and the stack of the one that runs it.
#![allow(unsafe_code)]

use std::io;
use std::ops::Range;
use std::sync::Once;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use std::thread::sleep;

/// Tells a process from the children that it forks, which have none of its threads.
#[derive(Clone, Copy, PartialEq)]
pub struct Process(u64);

impl Process {
    /// Asking for the process's number would take a system call each time.
    pub fn current() -> Process {
        static FORKS: AtomicU64 = AtomicU64::new(0);
        static COUNTING: Once = Once::new();
        extern "C" fn count() {
            FORKS.fetch_add(1, Relaxed);
        }
        // SAFETY: the handler touches only an atomic.
        COUNTING.call_once(|| unsafe { _ = libc::pthread_atfork(None, None, Some(count)) });
        Process(FORKS.load(Relaxed))
    }

    pub fn is_current(self) -> bool {
        self == Process::current()
    }
}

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

/// Whether this thread's stack is known to have that size, without [`stack_bounds`], which on a
/// process's first thread can take longer than starting an interpreter.
#[cfg(target_os = "linux")]
pub(crate) fn is_first_with_stack_of(bytes: usize) -> bool {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: these only read the process's state.
    unsafe {
        libc::gettid() == libc::getpid()
            && libc::getrlimit(libc::RLIMIT_STACK, &mut limit) == 0
            && limit.rlim_cur >= bytes as libc::rlim_t
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn is_first_with_stack_of(_: usize) -> bool {
    false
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
