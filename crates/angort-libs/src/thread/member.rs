//! A thread as the others see it: its mailbox and its result.
//!
//! No code holds two threads' states at once.

use super::monitor::Monitor;
use crate::waiting::{self, Timeout};
use angort::{Context, Error, Interrupter, Result, Snapshot};
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::AtomicU32;

/// A sender waits at this many, so a slow reader costs no more memory.
const MAILBOX_SIZE: usize = 8;

#[derive(Default)]
pub struct Thread {
    /// 0 for the main thread.
    pub id: u32,
    pub state: Monitor<State>,
}

#[derive(Default)]
pub struct State {
    pub mailbox: VecDeque<Snapshot>,
    /// Those that are waiting for room in the mailbox.
    senders: Vec<u32>,
    pub has_started: bool,
    pub is_stopping: bool,
    pub interrupter: Option<Interrupter>,
    pub outcome: Option<Result<Arc<Snapshot>>>,
}

/// A main thread, and all that it has started, directly or not.
#[derive(Default)]
pub struct Family {
    pub main: Arc<Thread>,
    pub last_id: AtomicU32,
    pub running: Monitor<HashMap<u32, Arc<Thread>>>,
}

fn deadlock(message: impl Into<String>) -> Error {
    Error::new("ex$deadlock", message)
}

impl Thread {
    pub fn has_ended(&self) -> bool {
        self.state.lock().outcome.is_some()
    }

    pub fn stop(&self) {
        self.state.change(|state| {
            state.is_stopping = true;
            state.interrupter.iter().for_each(Interrupter::interrupt);
        });
    }

    fn is_stopping(&self) -> bool {
        self.state.lock().is_stopping
    }

    pub fn offer(&self, message: Snapshot) -> bool {
        self.state.change(|state| state.accept(&mut Some(message)))
    }

    pub fn deliver(&self, cx: &mut Context, sender: &Thread, message: Snapshot) -> Result<()> {
        let mut message = Some(message);
        let result = self.state.wait(cx, None, |state| {
            state.senders.retain(|id| *id != sender.id);
            if state.accept(&mut message) {
                return Some(Ok(()));
            } else if state.outcome.is_some() {
                return Some(Err(deadlock("the mailbox is full, and its thread has ended")));
            } else if self.id == sender.id {
                return Some(Err(deadlock("this thread's own mailbox is full")));
            }
            state.senders.push(sender.id);
            None
        });
        self.state.lock().senders.retain(|id| *id != sender.id);
        result?.unwrap_or(Ok(()))
    }

    pub fn receive(
        &self,
        cx: &mut Context,
        family: &Family,
        timeout: Timeout,
    ) -> Result<Option<Snapshot>> {
        waiting::until(cx, timeout, |_, time| {
            // Asked first, since a thread may send and then end.
            let is_hopeless = timeout.is_none() && family.running.lock().is_empty();
            match self.state.try_for(time, |state| state.mailbox.pop_front()) {
                None if is_hopeless => Err(deadlock("no thread is running to send a message")),
                message => Ok(message),
            }
        })
    }

    /// Whether `other` ended in time.
    pub fn join(&self, cx: &mut Context, other: &Thread, timeout: Timeout) -> Result<bool> {
        let ended = waiting::until(cx, timeout, |_, time| {
            let is_blocked_on_us = {
                let state = self.state.lock();
                state.mailbox.len() == MAILBOX_SIZE && state.senders.contains(&other.id)
            };
            if self.id == other.id {
                return Err(deadlock("a thread cannot wait for itself to end"));
            } else if is_blocked_on_us && timeout.is_none() && !other.is_stopping() {
                let message = format!("thread {} is waiting for room in this mailbox", other.id);
                return Err(deadlock(message).with_help("receive its messages before joining it"));
            }
            Ok(other.state.try_for(time, |state| state.outcome.is_some().then_some(())))
        });
        Ok(ended?.is_some())
    }
}

impl State {
    fn accept(&mut self, message: &mut Option<Snapshot>) -> bool {
        let has_room = self.mailbox.len() < MAILBOX_SIZE;
        self.mailbox.extend(message.take_if(|_| has_room));
        has_room
    }
}
