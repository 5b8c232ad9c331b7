//! Code generation in the background.
//!
//! Only its job keeps an order alive, so the work for a function that has gone is dropped at once.

use crate::backend::generate;
use angort_engine::platform::threads::{self, Process};
use cranelift_codegen::ir;
use cranelift_codegen::isa::OwnedTargetIsa;
use memmap2::Mmap;
use std::cell::RefCell;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, TryLockError, Weak};
use std::task::Poll;

/// The size of the IR that may be waiting before the queue counts as full: a few megabytes.
const MOST_WAITING_VALUES: usize = 100_000;

enum Stage {
    Waiting(Box<ir::Function>),
    Started,
    /// `None` if no code could be generated.
    Done(Option<Mmap>),
}

pub struct Order {
    stage: Arc<Mutex<Stage>>,
    isa: OwnedTargetIsa,
    process: Process,
}

pub struct Queue {
    isa: OwnedTargetIsa,
    worker: RefCell<Option<Worker>>,
}

/// Its thread ends when this is dropped.
struct Worker {
    orders: Sender<Weak<Mutex<Stage>>>,
    /// The orders that may still be waiting, with their sizes.
    sent: Vec<(Weak<Mutex<Stage>>, usize)>,
    process: Process,
}

impl Queue {
    pub fn new(isa: OwnedTargetIsa) -> Queue {
        Queue { isa, worker: RefCell::new(None) }
    }

    pub fn is_full(&self) -> bool {
        let mut worker = self.worker.borrow_mut();
        let Some(worker) = worker.as_mut().filter(|worker| worker.process.is_current()) else {
            return false;
        };
        let is_waiting = |stage: Arc<Mutex<Stage>>| {
            stage.try_lock().is_ok_and(|stage| matches!(*stage, Stage::Waiting(_)))
        };
        worker.sent.retain(|(stage, _)| stage.upgrade().is_some_and(is_waiting));
        worker.sent.iter().map(|(_, size)| size).sum::<usize>() > MOST_WAITING_VALUES
    }

    /// Does the work at once unless it is for the background and a thread can be had.
    pub fn order(&self, function: ir::Function, in_background: bool) -> Order {
        let size = function.dfg.num_values();
        let stage = Arc::new(Mutex::new(Stage::Waiting(Box::new(function))));
        if !(in_background && self.send(Arc::downgrade(&stage), size)) {
            fulfil(&self.isa, &stage);
        }
        Order { stage, isa: self.isa.clone(), process: Process::current() }
    }

    fn send(&self, stage: Weak<Mutex<Stage>>, size: usize) -> bool {
        let mut worker = self.worker.borrow_mut();
        // A fork may have caught the old thread inside the channel.
        std::mem::forget(worker.take_if(|worker| !worker.process.is_current()));
        if worker.is_none() {
            *worker = Worker::start(self.isa.clone());
        }
        let Some(worker) = worker.as_mut() else { return false };
        worker.sent.push((stage.clone(), size));
        worker.orders.send(stage).is_ok()
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        std::mem::forget(self.worker.get_mut().take_if(|worker| !worker.process.is_current()));
    }
}

impl Worker {
    fn start(isa: OwnedTargetIsa) -> Option<Worker> {
        let (orders, incoming) = channel();
        threads::spawn_helper("angort-compiler", move || work(&isa, &incoming)).ok()?;
        Some(Worker { orders, sent: Vec::new(), process: Process::current() })
    }
}

fn work(isa: &OwnedTargetIsa, incoming: &Receiver<Weak<Mutex<Stage>>>) {
    threads::yield_to_other_threads();
    let mut waiting = Vec::new();
    loop {
        waiting.extend(incoming.try_iter());
        waiting.retain(|stage: &Weak<_>| stage.strong_count() > 0);
        // Code turns hot from the inside out, so the newest order often includes the others.
        let Some(next) = waiting.pop().or_else(|| incoming.recv().ok()) else { return };
        if let Some(stage) = next.upgrade() {
            fulfil(isa, &stage);
        }
    }
}

/// The lock is not held meanwhile, so that a script never waits for it.
fn fulfil(isa: &OwnedTargetIsa, stage: &Mutex<Stage>) {
    let replace = |new| stage.lock().map(|mut stage| std::mem::replace(&mut *stage, new)).ok();
    if let Some(Stage::Waiting(function)) = replace(Stage::Started) {
        replace(Stage::Done(generate(&**isa, *function)));
    }
}

impl Order {
    /// Ready with `None` if no code could be generated.
    pub fn poll(&self) -> Poll<Option<Mmap>> {
        // After a fork, no thread will do what is left, or give back the lock.
        let is_abandoned = !self.process.is_current();
        let mut stage = match self.stage.try_lock() {
            Ok(stage) => stage,
            Err(TryLockError::WouldBlock) if !is_abandoned => return Poll::Pending,
            Err(_) => return Poll::Ready(None),
        };
        match std::mem::replace(&mut *stage, Stage::Started) {
            Stage::Done(memory) => Poll::Ready(memory),
            Stage::Waiting(function) if is_abandoned => {
                Poll::Ready(generate(&*self.isa, *function))
            }
            Stage::Started if is_abandoned => Poll::Ready(None),
            unfinished => {
                *stage = unfinished;
                Poll::Pending
            }
        }
    }
}
