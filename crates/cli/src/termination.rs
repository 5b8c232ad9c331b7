//! SIGTERM and SIGHUP, with which a service manager stops a program. It ends as for Ctrl-C, with
//! its output written and the terminal put back, and then the process dies of the same signal.
#![allow(unsafe_code)]

use angort_engine::alarm::Alarm;
use angort_engine::platform::signals;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

/// For a program that is blocked where it cannot be stopped, as in foreign code or at the prompt.
const GRACE_SECONDS: u32 = 2;
/// A shell reports this plus the signal's number.
const SIGNALLED_STATUS: i32 = 128;

struct Process {
    alarm: Arc<Alarm>,
    /// As it was at the start.
    terminal: Option<libc::termios>,
}

static PROCESS: OnceLock<Process> = OnceLock::new();
static RECEIVED: AtomicI32 = AtomicI32::new(0);

/// Holds for the rest of the process. A signal that it was told to ignore, as by `nohup`, stays so.
pub fn arrange(alarm: &Arc<Alarm>) {
    // SAFETY: all zeros is a valid `termios`, which this fills in.
    let terminal = unsafe {
        let mut modes = std::mem::zeroed();
        (libc::tcgetattr(libc::STDIN_FILENO, &mut modes) == 0).then_some(modes)
    };
    PROCESS.get_or_init(|| Process { alarm: alarm.clone(), terminal });
    // By then the interpreter has been dropped, and its threads have written their files.
    // SAFETY: `obey` can run at any time.
    unsafe { libc::atexit(obey) };
    for number in [libc::SIGTERM, libc::SIGHUP] {
        if !signals::is_ignored(number) {
            handle(number, on_request as extern "C" fn(i32) as usize);
        }
    }
}

/// Ends the process if one of the signals has come. Safe in a signal handler.
extern "C" fn obey() {
    let number = RECEIVED.load(SeqCst);
    if number == 0 {
        return;
    }
    handle(number, libc::SIG_DFL);
    // SAFETY: these calls are safe in a handler, and the modes are the terminal's own.
    unsafe {
        // A background job has no business with the terminal, and would be stopped for it.
        if let Some(modes) = PROCESS.get().and_then(|process| process.terminal.as_ref())
            && libc::tcgetpgrp(libc::STDIN_FILENO) == libc::getpgrp()
        {
            libc::tcsetattr(libc::STDIN_FILENO, libc::TCSANOW, modes);
        }
        libc::raise(number);
        libc::_exit(SIGNALLED_STATUS + number);
    }
}

/// Without `SA_RESTART`, so that a blocked read notices.
fn handle(number: i32, handler: libc::sighandler_t) {
    // SAFETY: all zeros is a valid `sigaction`, and this module's handlers make only safe calls.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = handler;
        libc::sigaction(number, &action, std::ptr::null_mut());
    }
}

extern "C" fn on_request(number: i32) {
    if let Some(process) = PROCESS.get()
        && RECEIVED.compare_exchange(0, number, SeqCst, SeqCst).is_ok()
    {
        process.alarm.demand_exit(SIGNALLED_STATUS + number);
        handle(libc::SIGALRM, on_end_of_grace as extern "C" fn(i32) as usize);
        // SAFETY: `alarm` has no preconditions.
        unsafe { libc::alarm(GRACE_SECONDS) };
    }
}

extern "C" fn on_end_of_grace(_: i32) {
    obey();
}
