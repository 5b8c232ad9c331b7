//! A time limit, kept by a thread so that it also holds inside a word that runs long.

use super::threads::Process;
use crate::alarm::Alarm;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The alarm can miss a ring, so it is rung again this often.
const INSISTENCE: Duration = Duration::from_millis(2);

#[derive(Default)]
struct State {
    deadline: Option<Instant>,
    /// When the thread will next look; `None` if it waits to be told.
    next_look: Option<Instant>,
    is_dismissed: bool,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn watch(&self, alarm: &Alarm) {
        let mut state = self.lock();
        while !state.is_dismissed {
            let now = Instant::now();
            if state.deadline.is_some_and(|deadline| deadline <= now) {
                alarm.set_expired(true);
            }
            state.next_look = state.deadline.map(|deadline| deadline.max(now + INSISTENCE));
            state = match state.next_look {
                Some(then) => {
                    self.changed
                        .wait_timeout(state, then - now)
                        .unwrap_or_else(PoisonError::into_inner)
                        .0
                }
                None => self.changed.wait(state).unwrap_or_else(PoisonError::into_inner),
            };
        }
    }
}

pub(crate) struct Watchdog(Arc<Shared>, Process);

impl Watchdog {
    pub(crate) fn new(alarm: &Arc<Alarm>) -> std::io::Result<Watchdog> {
        let (shared, alarm) = (Arc::new(Shared::default()), alarm.clone());
        let watchdog = Watchdog(shared.clone(), Process::current());
        super::threads::spawn_helper("watchdog", move || shared.watch(&alarm))?;
        Ok(watchdog)
    }

    /// Whether its thread was left behind by a fork, perhaps holding the lock.
    pub(crate) fn is_lost(&self) -> bool {
        !self.1.is_current()
    }

    pub(crate) fn set(&self, alarm: &Alarm, deadline: Option<Instant>) {
        let mut state = self.0.lock();
        state.deadline = deadline;
        alarm.set_expired(false);
        // Waking the thread is slow, and most deadlines are later than its next look.
        if deadline.is_some_and(|deadline| state.next_look.is_none_or(|look| deadline < look)) {
            self.0.changed.notify_one();
        }
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        if self.is_lost() {
            return;
        }
        self.0.lock().is_dismissed = true;
        self.0.changed.notify_one();
    }
}
