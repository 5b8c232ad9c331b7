//! Waiting that a timeout or an interrupt can end.

use angort::{Context, Error, Result, Value};
use angort_engine::vm::Vm;
use angort_frontend::files::any_ready;
use rustix::event::{PollFd, PollFlags};
use std::os::fd::AsFd;
use std::time::Duration;

pub use angort_frontend::waiting::{Timeout, unless_blocked};

/// Reads seconds, or none for no limit. A time that has already passed is no wait at all.
pub fn timeout(cx: &mut Context, seconds: &Value) -> Result<Timeout> {
    match cx.get::<Option<f64>>(seconds)? {
        Some(number) if number.is_nan() => Err(cx.wanted("a number of seconds", seconds)),
        number => Ok(number.and_then(angort_frontend::waiting::seconds)),
    }
}

/// See [`angort_frontend::waiting::until`].
pub fn until<T>(
    cx: &mut Context,
    timeout: Timeout,
    attempt: impl FnMut(&Vm, Duration) -> Result<Option<T>>,
) -> Result<Option<T>> {
    angort_frontend::waiting::until(cx.vm(), timeout, attempt)
}

pub fn sleep(cx: &mut Context, seconds: f64) -> Result<()> {
    let time = timeout(cx, &seconds.into())?;
    Ok(angort_frontend::waiting::sleep(cx.vm(), time)?)
}

/// Whether the file became ready, or broke, within `time`.
pub fn is_ready(file: &impl AsFd, event: PollFlags, time: Duration) -> Result<bool> {
    any_ready(&mut [PollFd::new(file, event)], time).map_err(|error| failure("wait", error))
}

/// `action` completes "cannot …".
pub fn failure(action: &str, cause: impl std::fmt::Display) -> Error {
    Error::new("ex$failed", format!("cannot {action}: {cause}"))
}
