//! State that threads share and wait on.

use crate::waiting::{self, Timeout};
use angort::{Context, Result};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

#[derive(Default)]
pub struct Monitor<T> {
    state: Mutex<T>,
    changed: Condvar,
}

impl<T> Monitor<T> {
    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn change<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        let result = change(&mut self.lock());
        self.changed.notify_all();
        result
    }

    /// Tries `attempt`, and if it gives nothing, once more after a change or `time`.
    pub fn try_for<R>(
        &self,
        time: Duration,
        mut attempt: impl FnMut(&mut T) -> Option<R>,
    ) -> Option<R> {
        let mut state = self.lock();
        let result = attempt(&mut state).or_else(|| {
            let woken = self.changed.wait_timeout(state, time);
            attempt(&mut woken.unwrap_or_else(PoisonError::into_inner).0)
        });
        result.inspect(|_| self.changed.notify_all())
    }

    /// Waits until `attempt` gives something.
    pub fn wait<R>(
        &self,
        cx: &mut Context,
        timeout: Timeout,
        mut attempt: impl FnMut(&mut T) -> Option<R>,
    ) -> Result<Option<R>> {
        waiting::until(cx, timeout, |_, time| Ok(self.try_for(time, &mut attempt)))
    }
}
