//! Channels: bounded queues of immutable objects.
//!
//! A worker keeps the objects that it sent, so one that it also receives is the very same object.
//! With several workers, the queue carries a copy for the others.

use super::Waker;
use super::poller::Direction;
use crate::runtime::dictionary::known;
use crate::runtime::parcel::Parcel;
use crate::runtime::{HasWorker, lock, mutability, values, wanted};
use angort_engine::heap::Object;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use foldhash::HashMap;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::{Rc, Weak};
use std::sync::{Arc, Mutex};

/// What one queued message costs, besides its object.
const MESSAGE_BYTES: usize = 96;

pub struct Channel {
    capacity: usize,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    queue: VecDeque<Option<Parcel>>,
    /// The number of the first message in the queue.
    head: u64,
    /// What the copies in the queue take.
    bytes: usize,
    is_closed: bool,
    senders: Waiters,
    receivers: Waiters,
    /// Tasks that only want to know of a change, and so must not take a receiver's turn.
    watchers: Waiters,
}

impl Drop for Channel {
    /// Takes channels that hold channels apart in a loop, since they may nest to any depth.
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut lock(&self.state).queue);
        while let Some(message) = pending.pop_back() {
            for inner in
                message.into_iter().flat_map(Parcel::into_channels).filter_map(Arc::into_inner)
            {
                pending.append(&mut lock(&inner.state).queue);
            }
        }
    }
}

#[derive(Default)]
struct Waiters(VecDeque<Waker>);

impl Waiters {
    fn add(&mut self, waker: Waker) {
        if self.0.len() == self.0.capacity() {
            self.0.retain(|waker| !waker.is_stale());
            self.0.reserve(self.0.len());
        }
        self.0.push_back(waker);
    }

    fn wake_one(&mut self, vm: &mut Vm) {
        while self.0.pop_front().is_some_and(|waker| !waker.wake(vm)) {}
    }

    fn wake_all(&mut self, vm: &mut Vm) {
        while let Some(waker) = self.0.pop_front() {
            waker.wake(vm);
        }
    }
}

/// A channel as one worker sees it.
struct End {
    channel: Arc<Channel>,
    sent: RefCell<VecDeque<(u64, Value)>>,
}

#[derive(Default)]
pub struct Ends(HashMap<usize, Weak<End>>);

struct Handle(Rc<End>);

impl Object for Handle {
    fn trace(&self, visit: &mut dyn FnMut(&Value)) {
        if Rc::strong_count(&self.0) == 1 {
            for (_, value) in self.0.sent.borrow().iter() {
                visit(value);
            }
        }
    }

    fn clear(&self) {
        if Rc::strong_count(&self.0) == 1 {
            drop(self.0.sent.take());
        }
    }
}

pub enum Outcome<T> {
    Done(T),
    Closed,
    /// If the caller would wait, it will be woken.
    NotYet,
}

pub fn new(vm: &mut Vm, capacity: usize) -> Value {
    value(vm, &Arc::new(Channel { capacity, state: Mutex::default() }))
}

pub fn value(vm: &mut Vm, channel: &Arc<Channel>) -> Value {
    let ends = &mut vm.worker_mut().channels.0;
    if ends.len() == ends.capacity() {
        ends.retain(|_, end| end.strong_count() > 0);
        ends.reserve(ends.len());
    }
    let known = ends.entry(Arc::as_ptr(channel).addr()).or_default();
    let end = known
        .upgrade()
        .unwrap_or_else(|| Rc::new(End { channel: channel.clone(), sent: RefCell::default() }));
    *known = Rc::downgrade(&end);
    vm.heap().foreign(Handle(end)).retagged(values::instance_tag(Tag::FOREIGN, known::CHANNEL))
}

pub fn shared(value: &Value) -> Option<&Arc<Channel>> {
    values::foreign::<Handle>(value).map(|handle| &handle.0.channel)
}

pub fn address(value: &Value) -> Option<usize> {
    shared(value).map(|channel| Arc::as_ptr(channel).addr())
}

/// Whether anything besides so many of this worker's values for a channel can reach it.
pub(super) fn has_other_users(channel: &Value, values: usize) -> bool {
    let Some(Handle(end)) = values::foreign::<Handle>(channel) else { return true };
    Rc::strong_count(end) != values || Arc::strong_count(&end.channel) != 1
}

fn end<'a>(vm: &Vm, channel: &'a Value) -> Result<&'a End> {
    mutability::check_live(channel)?;
    let handle = values::foreign::<Handle>(channel);
    handle.map(|handle| &*handle.0).ok_or_else(|| wanted(vm, "a channel", channel))
}

impl End {
    /// For a wait that nothing but this channel, or a time limit, can end.
    fn sole_waker(&self, vm: &mut Vm) -> Waker {
        let waker = super::waker(vm);
        let address = Arc::as_ptr(&self.channel).addr();
        vm.worker_mut().tasks.current.channel = Some((address, waker.clone()));
        waker
    }

    /// Lets go of what other workers have received.
    fn forget_before(&self, head: u64) {
        let oldest = || self.sent.borrow_mut().pop_front_if(|(number, _)| *number < head);
        while oldest().is_some() {}
    }
}

pub fn send(vm: &mut Vm, channel: &Value, item: &Value, would_wait: bool) -> Result<Outcome<()>> {
    let end = end(vm, channel)?;
    if values::is_null(item) {
        return Err(wanted(vm, "an object to send", item));
    }
    mutability::check_immutable(item)?;
    let is_parallel = vm.system().pool.is_parallel();
    if is_parallel {
        // What this task printed comes before what the receiver prints.
        vm.console.flush()?;
    }
    let mut state = lock(&end.channel.state);
    if state.is_closed {
        return Ok(Outcome::Closed);
    }
    if state.queue.len() >= end.channel.capacity {
        if would_wait {
            state.senders.add(end.sole_waker(vm));
        }
        return Ok(Outcome::NotYet);
    }
    vm.heap().check_room(state.queue.len() * MESSAGE_BYTES + state.bytes)?;
    let parcel = is_parallel.then(|| Parcel::pack(item)).transpose()?;
    state.bytes += parcel.as_ref().map_or(0, Parcel::bytes);
    end.sent.borrow_mut().push_back((state.head + state.queue.len() as u64, item.clone()));
    state.queue.push_back(parcel);
    state.receivers.wake_one(vm);
    state.watchers.wake_all(vm);
    end.forget_before(state.head);
    Ok(Outcome::Done(()))
}

pub fn receive(vm: &mut Vm, channel: &Value, would_wait: bool) -> Result<Outcome<Value>> {
    let end = end(vm, channel)?;
    let mut state = lock(&end.channel.state);
    let Some(parcel) = state.queue.pop_front() else {
        if state.is_closed {
            return Ok(Outcome::Closed);
        }
        if would_wait {
            state.receivers.add(end.sole_waker(vm));
        }
        return Ok(Outcome::NotYet);
    };
    let number = state.head;
    state.head += 1;
    state.bytes -= parcel.as_ref().map_or(0, Parcel::bytes);
    state.senders.wake_one(vm);
    state.watchers.wake_all(vm);
    drop(state);
    end.forget_before(number);
    let own = end.sent.borrow_mut().pop_front_if(|(sent, _)| *sent == number);
    Ok(Outcome::Done(match (own, parcel) {
        (Some((_, item)), _) => item,
        (None, parcel) => parcel.expect("a message from another worker is packed").unpack(vm)?,
    }))
}

pub fn close(vm: &mut Vm, channel: &Value) -> Result<()> {
    if vm.system().pool.is_parallel() {
        vm.console.flush()?;
    }
    let state = &mut *lock(&end(vm, channel)?.channel.state);
    state.is_closed = true;
    state.senders.wake_all(vm);
    state.receivers.wake_all(vm);
    state.watchers.wake_all(vm);
    Ok(())
}

pub fn is_ready(vm: &mut Vm, channel: &Value, to: Direction, would_wait: bool) -> Result<bool> {
    let channel = &end(vm, channel)?.channel;
    let mut state = lock(&channel.state);
    let blocking_size = if to == Direction::Read { 0 } else { channel.capacity };
    let is_ready = state.is_closed || state.queue.len() != blocking_size;
    if would_wait && !is_ready {
        state.watchers.add(super::waker(vm));
    }
    Ok(is_ready)
}

/// Whether it is open, and how many objects it holds.
pub fn status(vm: &Vm, channel: &Value) -> Result<(bool, usize)> {
    let state = lock(&end(vm, channel)?.channel.state);
    Ok((!state.is_closed, state.queue.len()))
}
