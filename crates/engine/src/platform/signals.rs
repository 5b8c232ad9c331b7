//! Operating-system signals, turned into rings of an [`Alarm`].
//!
//! Signals belong to the process, so this is the engine's one piece of global state. Unlike
//! `signal-hook`, a trap gives the signal back to the host when it ends.
#![allow(unsafe_code)]

use crate::alarm::Alarm;
use std::io;
use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError};

const SIGNALS: usize = 65;

/// The alarm of the latest trap on each signal.
static TARGETS: [AtomicPtr<Alarm>; SIGNALS] =
    [const { AtomicPtr::new(std::ptr::null_mut()) }; SIGNALS];
static TRAPS: Mutex<Registry> = Mutex::new(Registry { next_id: 0, traps: Vec::new() });

struct Registry {
    next_id: u64,
    /// Oldest first.
    traps: Vec<Registration>,
}

struct Registration {
    id: u64,
    number: i32,
    alarm: &'static Alarm,
    action: libc::sigaction,
    /// What the host had, before any trap.
    original: libc::sigaction,
}

/// Lasts until it is dropped. A later trap on the same signal takes precedence.
pub struct Trap(u64);

impl Trap {
    /// Has the signal raise the language's exception for it.
    pub fn raising(number: i32, alarm: &Arc<Alarm>) -> io::Result<Trap> {
        Trap::install(number, alarm, on_signal)
    }

    /// Has Ctrl-C interrupt the program, unless the process ignores it, as a shell's background
    /// job does.
    pub fn interrupting(alarm: &Arc<Alarm>) -> io::Result<Trap> {
        if is_ignored(libc::SIGINT) {
            // No trap has this id.
            return Ok(Trap(0));
        }
        Trap::install(libc::SIGINT, alarm, on_interrupt)
    }

    fn install(number: i32, alarm: &Arc<Alarm>, handler: extern "C" fn(i32)) -> io::Result<Trap> {
        let target = TARGETS.get(number as usize).ok_or(io::ErrorKind::InvalidInput)?;
        let mut registry = TRAPS.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: all zeros is a valid `sigaction`. The alarm's count is leaked, because a handler
        // on another thread may be using it at any later time.
        let (mut action, mut original, alarm): (libc::sigaction, libc::sigaction, &Alarm) =
            unsafe { (std::mem::zeroed(), std::mem::zeroed(), &*Arc::into_raw(alarm.clone())) };
        action.sa_sigaction = handler as usize;
        // No SA_RESTART, so that a blocked read notices. A real fault would repeat for ever.
        if [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE].contains(&number) {
            action.sa_flags = libc::SA_RESETHAND;
        }
        // SAFETY: the handlers touch only atomics.
        if unsafe { libc::sigaction(number, &action, &mut original) } != 0 {
            return Err(io::Error::last_os_error());
        }
        target.store(std::ptr::from_ref(alarm).cast_mut(), SeqCst);
        let earlier = registry.traps.iter().find(|trap| trap.number == number);
        let original = earlier.map_or(original, |trap| trap.original);
        registry.next_id += 1;
        let id = registry.next_id;
        registry.traps.push(Registration { id, number, alarm, action, original });
        Ok(Trap(id))
    }
}

impl Drop for Trap {
    fn drop(&mut self) {
        let mut registry = TRAPS.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(index) = registry.traps.iter().position(|trap| trap.id == self.0) else { return };
        let ended = registry.traps.remove(index);
        let heir = registry.traps.iter().rfind(|trap| trap.number == ended.number);
        let alarm = heir.map_or(std::ptr::null(), |trap| trap.alarm);
        TARGETS[ended.number as usize].store(alarm.cast_mut(), SeqCst);
        let action = heir.map_or(&ended.original, |trap| &trap.action);
        // SAFETY: this action was in place before.
        unsafe { libc::sigaction(ended.number, action, std::ptr::null_mut()) };
    }
}

fn target(number: i32) -> Option<&'static Alarm> {
    // SAFETY: a target is null or a leaked alarm.
    unsafe { TARGETS.get(number as usize)?.load(SeqCst).as_ref() }
}

extern "C" fn on_signal(number: i32) {
    if let Some(alarm) = target(number) {
        alarm.signal(number);
    }
}

extern "C" fn on_interrupt(number: i32) {
    if let Some(alarm) = target(number) {
        alarm.interrupt();
    }
}

pub fn is_ignored(number: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and this only reads the present one.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(number, std::ptr::null(), &mut present);
        present.sa_sigaction == libc::SIG_IGN
    }
}

/// Sends a signal to this process. Any handler has run by the time that it returns.
pub fn raise(number: i32) -> io::Result<()> {
    // SAFETY: `raise` has no preconditions.
    if unsafe { libc::raise(number) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// The system's description, such as "Hangup".
pub fn describe(number: i32) -> String {
    let _exclusive = TRAPS.lock();
    // SAFETY: the result is null or a C string, valid until the next call, which the lock delays.
    let text =
        unsafe { libc::strsignal(number).as_ref().map(|text| std::ffi::CStr::from_ptr(text)) };
    text.map_or_else(|| format!("Unknown signal {number}"), |text| text.to_string_lossy().into())
}

/// Has a write to a pipe that nobody reads just fail, whatever the host does about SIGPIPE.
pub fn without_sigpipe<T>(write: impl FnOnce() -> T) -> T {
    // SAFETY: all zeros is a valid set, and only this thread's mask changes, until it is put back.
    // `sigwait` returns at once, since the signal is pending.
    unsafe {
        let is_pending = || {
            let mut pending = std::mem::zeroed();
            libc::sigpending(&mut pending) == 0 && libc::sigismember(&pending, libc::SIGPIPE) == 1
        };
        let (mut only, mut before) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sigemptyset(&mut only);
        libc::sigaddset(&mut only, libc::SIGPIPE);
        libc::pthread_sigmask(libc::SIG_BLOCK, &only, &mut before);
        let is_the_hosts = is_pending();
        let result = write();
        if !is_the_hosts && is_pending() {
            libc::sigwait(&only, &mut 0);
        }
        libc::pthread_sigmask(libc::SIG_SETMASK, &before, std::ptr::null_mut());
        result
    }
}
