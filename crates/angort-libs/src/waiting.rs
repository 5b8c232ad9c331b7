//! Waiting that a timeout or an interrupt can end.

use angort::{Context, Error, Result, Value};
use rustix::event::{PollFd, PollFlags, Timespec};
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

/// The longest that an interrupt from another thread goes unnoticed.
const SLICE: Duration = Duration::from_millis(20);

/// How long to wait; `None` is for ever.
pub type Timeout = Option<Duration>;

/// Reads seconds, or none for no limit. A time that has already passed is no wait at all.
pub fn timeout(cx: &mut Context, seconds: &Value) -> Result<Timeout> {
    match cx.get::<Option<f64>>(seconds)? {
        Some(number) if number.is_nan() => Err(cx.wanted("a number of seconds", seconds)),
        number => Ok(number.and_then(|number| Duration::try_from_secs_f64(number.max(0.0)).ok())),
    }
}

/// Repeats `attempt`, which may block for the time that it is given, until it has a result.
/// `None` if the timeout comes first. There is always one attempt.
pub fn until<T>(
    cx: &mut Context,
    timeout: Timeout,
    mut attempt: impl FnMut(&mut Context, Duration) -> Result<Option<T>>,
) -> Result<Option<T>> {
    cx.flush()?;
    let start = Instant::now();
    let left = || timeout.map_or(SLICE, |time| time.saturating_sub(start.elapsed()).min(SLICE));
    loop {
        cx.check_interrupt()?;
        let result = attempt(cx, left())?;
        if result.is_some() || left().is_zero() {
            return Ok(result);
        }
    }
}

pub fn sleep(cx: &mut Context, seconds: f64) -> Result<()> {
    let nap = |_: &mut Context, time| {
        std::thread::sleep(time);
        Ok(None::<()>)
    };
    let time = timeout(cx, &seconds.into())?;
    until(cx, time, nap).map(drop)
}

/// Whether any of the files became ready, or broke, within `time`.
pub fn any_ready(files: &mut [PollFd], time: Duration) -> Result<bool> {
    match rustix::event::poll(files, Timespec::try_from(time).ok().as_ref()) {
        Ok(count) => Ok(count > 0),
        Err(rustix::io::Errno::INTR) => Ok(false),
        Err(error) => Err(failure("wait", error)),
    }
}

pub fn is_ready(file: &impl AsFd, event: PollFlags, time: Duration) -> Result<bool> {
    any_ready(&mut [PollFd::new(file, event)], time)
}

/// `None` where a non-blocking call is only to be tried again.
pub fn unless_blocked<T>(result: std::io::Result<T>) -> std::io::Result<Option<T>> {
    use std::io::ErrorKind::{Interrupted, WouldBlock};
    match result {
        Err(error) if matches!(error.kind(), WouldBlock | Interrupted) => Ok(None),
        other => other.map(Some),
    }
}

/// `action` completes "cannot …".
pub fn failure(action: &str, cause: impl std::fmt::Display) -> Error {
    Error::new("ex$failed", format!("cannot {action}: {cause}"))
}
