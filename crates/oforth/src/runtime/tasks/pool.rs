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
pub(super) struct WorkerState {
    /// Slots of tasks that other threads have woken.
    pub woken_tasks: Vec<usize>,
    /// How many tasks it could run.
    pub load: usize,
    pub is_asleep: bool,
    /// Only another worker can give it anything to do.
    pub is_stuck: bool,
    pub alarm: Option<Arc<Alarm>>,
}

#[derive(Default)]
pub(super) struct PoolState {
    /// One for each worker that has been started.
    pub workers: Vec<WorkerState>,
    pub unstarted: VecDeque<Parcel>,
    /// They count against the memory limit of any worker that adds to them.
    pub unstarted_bytes: usize,
    /// The exit status, once the program is to end.
    pub ending: Option<i32>,
    pub has_failed_task: bool,
    threads: Vec<JoinHandle<()>>,
}

impl PoolState {
    /// A new task for this worker, if there is one and no other worker has less to do.
    pub fn take_unstarted(&mut self, worker: usize, first_task_worker: usize) -> Option<Parcel> {
        let load = self.workers[worker].load;
        if worker < first_task_worker
            || self.workers[first_task_worker..].iter().any(|worker_state| worker_state.load < load)
        {
            return None;
        }
        let parcel = self.unstarted.pop_front()?;
        self.workers[worker].load += 1;
        self.unstarted_bytes -= parcel.bytes();
        Some(parcel)
    }

    pub fn is_stalled(&self) -> bool {
        self.unstarted.is_empty()
            && self
                .workers
                .iter()
                .all(|worker_state| worker_state.is_stuck && worker_state.woken_tasks.is_empty())
    }
}

pub struct Pool {
    state: Mutex<PoolState>,
    /// One for each worker that may be started.
    pub(super) condvars: Vec<Condvar>,
    /// The first worker that takes new tasks: at a prompt, the main one is kept for the user.
    pub(super) first_task_worker: usize,
}

impl Pool {
    pub fn new(settings: &Settings) -> Pool {
        let first_task_worker = usize::from(settings.has_prompt);
        Pool {
            state: Mutex::new(PoolState {
                workers: vec![WorkerState::default()],
                ..PoolState::default()
            }),
            condvars: (0..settings.workers.max(1) + first_task_worker)
                .map(|_| Condvar::new())
                .collect(),
            first_task_worker,
        }
    }

    pub fn is_parallel(&self) -> bool {
        self.condvars.len() > 1
    }

    pub fn has_failed_task(&self) -> bool {
        self.state().has_failed_task
    }

    pub fn note_failed_task(&self) {
        self.state().has_failed_task = true;
    }

    pub(super) fn state(&self) -> MutexGuard<'_, PoolState> {
        lock(&self.state)
    }

    /// Blocks a worker until it is notified, or for this long.
    pub(super) fn sleep(
        &self,
        mut state: MutexGuard<'_, PoolState>,
        worker: usize,
        limit: Duration,
    ) {
        state.workers[worker].is_asleep = true;
        let woken = self.condvars[worker].wait_timeout(state, limit);
        let worker_state = &mut woken.unwrap_or_else(PoisonError::into_inner).0.workers[worker];
        worker_state.is_asleep = false;
        worker_state.is_stuck = false;
    }

    pub(super) fn post(&self, worker: usize, slot: usize) {
        let worker_state = &mut self.state().workers[worker];
        worker_state.woken_tasks.push(slot);
        if worker_state.is_asleep {
            self.condvars[worker].notify_one();
        }
    }

    /// Offers a task to all workers, and starts one more if none is idle.
    pub(super) fn offer(system: &Arc<System>, runnable: Parcel) -> Result<()> {
        let pool = &system.pool;
        let mut state = system.pool.state();
        let number = state.workers.len();
        let idle = state.workers.iter().filter(|worker_state| worker_state.is_asleep).count();
        if idle <= state.unstarted.len() && number < pool.condvars.len() {
            let system = system.clone();
            let thread = std::thread::Builder::new().stack_size(THREAD_STACK_BYTES);
            let thread = thread.spawn(move || scheduler::work(&system, number));
            state
                .threads
                .push(thread.map_err(|error| fail(format!("cannot start a worker: {error}")))?);
            state.workers.push(WorkerState::default());
        }
        state.unstarted_bytes += runnable.bytes();
        state.unstarted.push_back(runnable);
        let sleepers = state
            .workers
            .iter()
            .zip(&pool.condvars)
            .filter(|(worker_state, _)| worker_state.is_asleep);
        for (_, condvar) in sleepers {
            condvar.notify_one();
        }
        Ok(())
    }

    /// Has every worker stop. The first status given is the program's.
    pub fn end(&self, status: i32) {
        let mut state = self.state();
        state.ending.get_or_insert(status);
        for alarm in state.workers.iter().filter_map(|worker_state| worker_state.alarm.as_ref()) {
            alarm.interrupt();
        }
        for condvar in &self.condvars {
            condvar.notify_all();
        }
    }

    pub fn join(&self) {
        let next = || self.state().threads.pop();
        while let Some(thread) = next() {
            _ = thread.join();
        }
    }
}
