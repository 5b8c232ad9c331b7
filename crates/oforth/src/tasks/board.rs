//! Where workers meet: to wake one another's tasks, to share out new ones, and to stop.

use super::scheduler;
use crate::runtime::parcel::Parcel;
use crate::runtime::{Settings, System, fail, lock};
use angort_engine::Result;
use angort_engine::alarm::Alarm;
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

const THREAD_STACK_BYTES: usize = 16 << 20;

#[derive(Default)]
pub(super) struct Desk {
    /// Slots of tasks that other threads have woken.
    pub mail: Vec<usize>,
    /// How many tasks it could run.
    pub load: usize,
    pub is_asleep: bool,
    /// Only another worker can give it anything to do.
    pub is_stuck: bool,
    pub alarm: Option<Arc<Alarm>>,
}

#[derive(Default)]
pub(super) struct Notices {
    /// One for each worker that has been started.
    pub desks: Vec<Desk>,
    pub unstarted: VecDeque<Parcel>,
    /// They count against the memory limit of any worker that adds to them.
    pub unstarted_bytes: usize,
    /// The exit status, once the program is to end.
    pub ending: Option<i32>,
    pub has_failed_task: bool,
    threads: Vec<JoinHandle<()>>,
}

impl Notices {
    /// A new task for this worker, if there is one and no other worker has less to do.
    pub fn take_unstarted(&mut self, worker: usize, first_taker: usize) -> Option<Parcel> {
        let load = self.desks[worker].load;
        if worker < first_taker || self.desks[first_taker..].iter().any(|desk| desk.load < load) {
            return None;
        }
        let parcel = self.unstarted.pop_front()?;
        self.desks[worker].load += 1;
        self.unstarted_bytes -= parcel.bytes();
        Some(parcel)
    }

    pub fn is_stalled(&self) -> bool {
        self.unstarted.is_empty()
            && self.desks.iter().all(|desk| desk.is_stuck && desk.mail.is_empty())
    }
}

pub struct Board {
    notices: Mutex<Notices>,
    /// One for each worker that may be started.
    pub(super) bells: Vec<Condvar>,
    /// The first worker that takes new tasks: at a prompt, the main one is kept for the user.
    pub(super) first_taker: usize,
}

impl Board {
    pub fn new(settings: &Settings) -> Board {
        let first_taker = usize::from(settings.has_prompt);
        Board {
            notices: Mutex::new(Notices { desks: vec![Desk::default()], ..Notices::default() }),
            bells: (0..settings.workers.max(1) + first_taker).map(|_| Condvar::new()).collect(),
            first_taker,
        }
    }

    pub fn is_parallel(&self) -> bool {
        self.bells.len() > 1
    }

    pub fn has_failed_task(&self) -> bool {
        self.notices().has_failed_task
    }

    pub fn note_failed_task(&self) {
        self.notices().has_failed_task = true;
    }

    pub(super) fn notices(&self) -> MutexGuard<'_, Notices> {
        lock(&self.notices)
    }

    /// Blocks a worker until its bell rings, or for this long.
    pub(super) fn sleep(
        &self,
        mut notices: MutexGuard<'_, Notices>,
        worker: usize,
        limit: Duration,
    ) {
        notices.desks[worker].is_asleep = true;
        let woken = self.bells[worker].wait_timeout(notices, limit);
        let desk = &mut woken.unwrap_or_else(PoisonError::into_inner).0.desks[worker];
        desk.is_asleep = false;
        desk.is_stuck = false;
    }

    pub(super) fn post(&self, worker: usize, slot: usize) {
        let desk = &mut self.notices().desks[worker];
        desk.mail.push(slot);
        if desk.is_asleep {
            self.bells[worker].notify_one();
        }
    }

    /// Offers a task to all workers, and starts one more if none is idle.
    pub(super) fn offer(system: &Arc<System>, runnable: Parcel) -> Result<()> {
        let (board, mut notices) = (&system.board, system.board.notices());
        let number = notices.desks.len();
        let idle = notices.desks.iter().filter(|desk| desk.is_asleep).count();
        if idle <= notices.unstarted.len() && number < board.bells.len() {
            let system = system.clone();
            let thread = std::thread::Builder::new().stack_size(THREAD_STACK_BYTES);
            let thread = thread.spawn(move || scheduler::work(&system, number));
            notices
                .threads
                .push(thread.map_err(|error| fail(format!("cannot start a worker: {error}")))?);
            notices.desks.push(Desk::default());
        }
        notices.unstarted_bytes += runnable.bytes();
        notices.unstarted.push_back(runnable);
        let sleepers = notices.desks.iter().zip(&board.bells).filter(|(desk, _)| desk.is_asleep);
        sleepers.for_each(|(_, bell)| bell.notify_one());
        Ok(())
    }

    /// Has every worker stop. The first status given is the program's.
    pub fn end(&self, status: i32) {
        let mut notices = self.notices();
        notices.ending.get_or_insert(status);
        notices
            .desks
            .iter()
            .filter_map(|desk| desk.alarm.as_ref())
            .for_each(|alarm| alarm.interrupt());
        self.bells.iter().for_each(Condvar::notify_all);
    }

    pub fn join(&self) {
        let next = || self.notices().threads.pop();
        while let Some(thread) = next() {
            _ = thread.join();
        }
    }
}
