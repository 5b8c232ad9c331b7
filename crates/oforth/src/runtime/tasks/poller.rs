//! Wakes the tasks that wait for a socket or for standard input.
//!
//! Descriptors belong to the process, so one thread, started at the first wait, serves every
//! interpreter. Each wait arms its descriptor afresh, which reports it even if it became ready
//! just before.

use super::{OutsideWaker, outside_waker};
use crate::runtime::{fail, lock};
use angort_engine::Result;
use angort_engine::vm::Vm;
use foldhash::HashMap;
use mio::unix::SourceFd;
use mio::{Events, Interest, Poll, Registry, Token};
use rustix::event::{PollFd, PollFlags, Timespec};
use std::io;
use std::os::fd::{AsFd, AsRawFd, RawFd};
use std::sync::Mutex;
use std::time::Duration;

const EVENTS_AT_ONCE: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Read,
    Write,
}

struct Poller {
    registry: Registry,
    waiters: HashMap<RawFd, Vec<(Direction, OutsideWaker)>>,
}

static POLLER: Mutex<Option<Poller>> = Mutex::new(None);

/// Has the current task woken once the file is ready, or broken.
pub fn watch(vm: &mut Vm, file: impl AsFd, direction: Direction) -> Result<()> {
    arm(file.as_fd().as_raw_fd(), direction, outside_waker(vm))
        .map_err(|error| fail(format!("cannot wait for input or output: {error}")))
}

/// Wakes every task that waits for a file which is about to be closed.
pub fn release(file: impl AsFd) {
    wake(file.as_fd().as_raw_fd(), |_| true);
}

/// Whether the file is ready, or broken, now or within a time for which the worker is blocked.
pub fn is_ready(file: impl AsFd, direction: Direction, patience: Duration) -> bool {
    let event = if direction == Direction::Read { PollFlags::IN } else { PollFlags::OUT };
    let patience = Timespec::try_from(patience).unwrap_or_default();
    rustix::event::poll(&mut [PollFd::new(&file, event)], Some(&patience)) == Ok(1)
}

fn arm(descriptor: RawFd, direction: Direction, waker: OutsideWaker) -> io::Result<()> {
    let mut poller = lock(&POLLER);
    let poller = match &mut *poller {
        Some(poller) => poller,
        absent => absent.insert(start()?),
    };
    let waiters = poller.waiters.entry(descriptor).or_default();
    waiters.retain(|(_, outside)| !outside.waker.is_stale());
    let interest = |direction| match direction {
        Direction::Read => Interest::READABLE,
        Direction::Write => Interest::WRITABLE,
    };
    let all = waiters.iter().fold(interest(direction), |all, (other, _)| all | interest(*other));
    waiters.push((direction, waker));
    let source = &mut SourceFd(&descriptor);
    let token = Token(descriptor as usize);
    let registry = &poller.registry;
    registry.reregister(source, token, all).or_else(|_| registry.register(source, token, all))
}

fn start() -> io::Result<Poller> {
    let mut poll = Poll::new()?;
    let registry = poll.registry().try_clone()?;
    std::thread::Builder::new().name("poller".into()).spawn(move || {
        let mut events = Events::with_capacity(EVENTS_AT_ONCE);
        loop {
            // Only a signal makes this fail, and then there are no events.
            _ = poll.poll(&mut events, None);
            for event in &events {
                let is_broken =
                    event.is_error() || event.is_read_closed() || event.is_write_closed();
                wake(event.token().0 as RawFd, |direction| match direction {
                    Direction::Read => is_broken || event.is_readable(),
                    Direction::Write => is_broken || event.is_writable(),
                });
            }
        }
    })?;
    Ok(Poller { registry, waiters: HashMap::default() })
}

fn wake(descriptor: RawFd, is_due: impl Fn(Direction) -> bool) {
    let mut poller = lock(&POLLER);
    let Some(waiters) = poller.as_mut().and_then(|poller| poller.waiters.get_mut(&descriptor))
    else {
        return;
    };
    let due: Vec<_> = waiters.extract_if(.., |(direction, _)| is_due(*direction)).collect();
    drop(poller);
    for (_, waker) in due {
        waker.wake();
    }
}
