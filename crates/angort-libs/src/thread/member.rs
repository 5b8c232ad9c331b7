//! A thread as the others see it: its mailbox and its result.
//!
//! No code holds two threads' states at once.

use super::monitor::Monitor;
use crate::waiting::{self, Timeout};
use angort::{Context, Error, ErrorKind, Interrupter, Result, Snapshot};
use angort_engine::console::CLOSED_PIPE_STATUS;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::time::{Duration, Instant};

/// A sender waits at this many, so a slow reader costs no more memory.
const MAILBOX_SIZE: usize = 8;
/// How long a main interpreter that is ending waits for its stopped threads to write their output.
/// It is longer than a thread gives a program that it is running.
const GRACE: Duration = Duration::from_secs(3);
/// One is enough to fail the program, but the script may ask after some of them.
const MOST_LOSSES: usize = 1024;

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
    /// Why threads could not write their output, until the script asks for their results.
    pub losses: Monitor<BTreeMap<u32, Error>>,
}

impl Family {
    pub fn stop_all(&self) {
        let start = Instant::now();
        while let Some(left) = GRACE.checked_sub(start.elapsed()) {
            let all_ended = self.running.try_for(left, |running| {
                running.values().for_each(|thread| thread.stop());
                running.is_empty().then_some(())
            });
            if all_ended.is_some() {
                break;
            }
        }
    }

    /// Remembers the error that ended a thread, if it tells of output that was not written.
    pub fn note_any_loss(&self, id: u32, error: &Error) {
        let loss = match (error.kind(), failed_write(error)) {
            (ErrorKind::Exit(CLOSED_PIPE_STATUS), _) => error.clone(),
            (_, Some(cause)) => {
                Error::new("ex$failed", format!("thread {id} lost output: {cause}"))
            }
            _ => return,
        };
        let mut losses = self.losses.lock();
        if losses.len() < MOST_LOSSES {
            losses.insert(id, loss);
        }
    }

    /// Ends the threads, and fails if any lost output.
    pub fn finish(&self) -> Result<()> {
        self.stop_all();
        // Any that are left have had their time.
        self.running.lock().clear();
        self.losses.lock().pop_first().map_or(Ok(()), |(_, loss)| Err(loss))
    }
}

/// A failed write is the error itself, or is added to the one that ended the thread.
fn failed_write(error: &Error) -> Option<String> {
    let error: angort_engine::Error = error.clone().into();
    let added = error.help.as_deref().and_then(|help| help.strip_prefix("also, "));
    let is_write = |text: &&str| {
        text.starts_with("cannot write to ") || text.starts_with("cannot write output")
    };
    [&*error.message].into_iter().chain(added).find(is_write).map(String::from)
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
