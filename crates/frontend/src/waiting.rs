//! Waiting that a timeout, an interrupt or the time limit can end.

use angort_engine::vm::Vm;
use angort_engine::{Error, Result};
use std::io;
use std::time::{Duration, Instant};

/// The longest that an interrupt from another thread goes unnoticed.
pub(crate) const SLICE: Duration = Duration::from_millis(20);

/// How long to wait; `None` is for ever.
pub type Timeout = Option<Duration>;

/// A time that has already passed is no wait at all, and one too long to count is for ever.
pub fn seconds(seconds: f64) -> Timeout {
    Duration::try_from_secs_f64(seconds.max(0.0)).ok()
}

/// Flushes output, and repeats `attempt`, which may block for the time that it is given, until it
/// has a result. `None` if the timeout comes first. There is always one attempt.
pub fn until<T, E: From<Error>>(
    vm: &mut Vm,
    timeout: Timeout,
    mut attempt: impl FnMut(&Vm, Duration) -> Result<Option<T>, E>,
) -> Result<Option<T>, E> {
    vm.console.flush()?;
    let start = Instant::now();
    let left = || timeout.map_or(SLICE, |time| time.saturating_sub(start.elapsed()).min(SLICE));
    loop {
        vm.check_interrupt()?;
        let result = attempt(vm, left())?;
        if result.is_some() || left().is_zero() {
            return Ok(result);
        }
    }
}

pub fn sleep(vm: &mut Vm, time: Timeout) -> Result<()> {
    let nap = |_: &Vm, time| {
        std::thread::sleep(time);
        Ok(None::<()>)
    };
    until(vm, time, nap).map(drop)
}

/// `None` where a non-blocking call is only to be tried again.
pub fn unless_blocked<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    use io::ErrorKind::{Interrupted, WouldBlock};
    match result {
        Err(error) if matches!(error.kind(), WouldBlock | Interrupted) => Ok(None),
        other => other.map(Some),
    }
}
