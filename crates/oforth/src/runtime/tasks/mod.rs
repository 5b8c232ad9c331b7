//! Tasks: light programs that take turns on a worker, to which each is pinned when it starts.
//!
//! # Waiting
//!
//! A [`crate::runtime::code::Native::Waiting`] word is an attempt. If it cannot finish it leaves its
//! arguments on the stack, gives a [`waker`] or an [`outside_waker`] to whatever it waits for, and
//! returns false. The worker runs other tasks, and repeats the attempt once the task is woken,
//! which may be early. [`has_timed_out`] adds a time limit.

mod abandoned;
pub mod channel;
mod main_task;
pub mod poller;
mod pool;
mod scheduler;
mod spawning;

pub use main_task::{abandon_main, call_beside, start_main, stop_for_debugger};
pub use pool::Pool;
pub use scheduler::{Until, discard_busy, give_way, report_failure, run};
pub use spawning::spawn;

use crate::runtime::dictionary::{Id, known};
use crate::runtime::reader::Reader;
use crate::runtime::{HasWorker, System, fail, values};
use angort_engine::code::Global;
use angort_engine::vm::{Fiber, Vm};
use angort_engine::{Error, Result, Value};
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

/// The main task's slot, and the number of its worker.
const MAIN: usize = 0;

/// Where a task is, and which of its waits may still be ended.
struct WakeState {
    worker: usize,
    slot: usize,
    ticket: AtomicU64,
}

/// Ends one wait of one task.
#[derive(Clone)]
pub struct Waker {
    wake_state: Arc<WakeState>,
    ticket: u64,
}

impl Waker {
    fn is_stale(&self) -> bool {
        self.wake_state.ticket.load(Ordering::Acquire) != self.ticket
    }

    /// True for only one of those that hold a waker for the same wait.
    fn claim(&self) -> bool {
        let ticket = &self.wake_state.ticket;
        let order = Ordering::AcqRel;
        ticket.compare_exchange(self.ticket, self.ticket + 1, order, Ordering::Acquire).is_ok()
    }

    /// False if that wait was already over.
    pub fn wake(&self, vm: &mut Vm) -> bool {
        let is_first = self.claim();
        if is_first && self.wake_state.worker == vm.worker().tasks.worker {
            vm.worker_mut().tasks.unpark(self.wake_state.slot);
        } else if is_first {
            vm.system().pool.post(self.wake_state.worker, self.wake_state.slot);
        }
        is_first
    }
}

/// A [`Waker`] for a thread that is not a worker.
#[derive(Clone)]
pub struct OutsideWaker {
    waker: Waker,
    system: Weak<System>,
}

impl OutsideWaker {
    /// False if that wait was already over.
    pub fn wake(&self) -> bool {
        let OutsideWaker { waker, system } = self;
        let Some(system) = system.upgrade() else { return false };
        let is_first = waker.claim();
        if is_first {
            system.pool.post(waker.wake_state.worker, waker.wake_state.slot);
        }
        is_first
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Awaits {
    #[default]
    Nothing,
    /// Only another task, or a timer, can wake it.
    Task,
    Outside,
}

struct Task {
    /// `None` until it is first put aside.
    fiber: Option<Fiber>,
    /// What it is to perform, until it starts.
    runnable: Option<Value>,
    variables: Vec<Value>,
    reader: Option<Box<Reader>>,
    wake_state: Arc<WakeState>,
    awaits: Awaits,
    /// The address of the one channel that its last attempt waits for, and the waker left there.
    channel: Option<(usize, Waker)>,
    /// When the attempt in progress gives up, once that has been set.
    deadline: Option<Instant>,
    /// An attempt has failed, and has yet to be made again.
    is_retrying: bool,
    is_deadlocked: bool,
}

impl Task {
    fn new(worker: usize, slot: usize, runnable: Option<Value>) -> Box<Task> {
        Box::new(Task {
            fiber: None,
            runnable,
            variables: Vec::new(),
            reader: None,
            wake_state: Arc::new(WakeState { worker, slot, ticket: AtomicU64::new(0) }),
            awaits: Awaits::Nothing,
            channel: None,
            deadline: None,
            is_retrying: false,
            is_deadlocked: false,
        })
    }

    fn waker(&self) -> Waker {
        Waker {
            wake_state: self.wake_state.clone(),
            ticket: self.wake_state.ticket.load(Ordering::Acquire),
        }
    }
}

/// One worker's tasks. Slot 0 is the main task's, and is unused on the other workers.
pub struct Tasks {
    worker: usize,
    /// The one that has the machine. Its slot is empty.
    current: Box<Task>,
    slots: Vec<Option<Box<Task>>>,
    free_slots: Vec<usize>,
    /// With this many tasks, it is time to look for abandoned ones.
    next_search: usize,
    ready: VecDeque<usize>,
    timers: BTreeMap<(Instant, usize), Waker>,
    outside_waits: usize,
    /// The current task has paused to let others run, and not for the debugger.
    gives_way: bool,
    /// How much of its turn the main task has used, while it runs an instruction at a time.
    main_steps: u64,
    /// The first error that ended a task here, for a host to take.
    pub first_failure: Option<Error>,
    /// The task variables, whose cells hold the current task's values.
    variables: Vec<(Id, Rc<Global>)>,
}

impl Tasks {
    pub fn new(worker: usize) -> Tasks {
        Tasks {
            worker,
            current: Task::new(worker, 0, None),
            slots: vec![None],
            free_slots: Vec::new(),
            next_search: abandoned::FEWEST_TASKS,
            ready: VecDeque::new(),
            timers: BTreeMap::new(),
            outside_waits: 0,
            gives_way: false,
            main_steps: 0,
            first_failure: None,
            variables: Vec::new(),
        }
    }

    /// The current task's text interpreter, if it has used one.
    pub fn reader(&mut self) -> &mut Option<Box<Reader>> {
        &mut self.current.reader
    }

    fn unpark(&mut self, slot: usize) {
        let task = match &mut self.slots[slot] {
            Some(task) => task,
            None if self.current.wake_state.slot == slot => &mut self.current,
            None => return,
        };
        let awaited = std::mem::take(&mut task.awaits);
        if let Some(deadline) = task.deadline {
            self.timers.remove(&(deadline, slot));
        }
        if awaited == Awaits::Outside {
            self.outside_waits -= 1;
        }
        if awaited != Awaits::Nothing {
            self.ready.push_back(slot);
        }
    }
}

fn first_value(variable: Id) -> Value {
    if variable == known::SHOW_STACK { values::boolean(false) } else { values::NULL }
}

/// The cell of a task variable.
pub fn variable(vm: &mut Vm, word: Id) -> Rc<Global> {
    let variables = &mut vm.worker_mut().tasks.variables;
    let known = variables.iter().find(|(id, _)| *id == word).map(|(_, cell)| cell.clone());
    known.unwrap_or_else(|| {
        let cell = Global::new("tvar".into());
        cell.set(first_value(word));
        variables.push((word, cell.clone()));
        cell
    })
}

/// For a wait that another task will end.
pub fn waker(vm: &mut Vm) -> Waker {
    vm.worker().tasks.current.waker()
}

/// For a wait that something outside the program will end, and which is therefore no deadlock.
pub fn outside_waker(vm: &mut Vm) -> OutsideWaker {
    vm.worker_mut().tasks.current.awaits = Awaits::Outside;
    OutsideWaker { waker: waker(vm), system: Arc::downgrade(vm.system()) }
}

/// Whether this long has passed since the first attempt. If not, the task will be woken by then.
pub fn has_timed_out(vm: &mut Vm, limit: Duration) -> bool {
    const CENTURY: Duration = Duration::from_secs(100 * 365 * 86_400);
    let now = Instant::now();
    now >= *vm.worker_mut().tasks.current.deadline.get_or_insert(now + limit.min(CENTURY))
}

/// Makes one attempt, and pushes whether it was the last.
pub fn attempt(vm: &mut Vm, attempt: fn(&mut Vm) -> Result<bool>) -> Result<()> {
    vm.worker_mut().tasks.current.channel = None;
    let outcome = match std::mem::take(&mut vm.worker_mut().tasks.current.is_deadlocked) {
        true => Err(fail("deadlock: every task is waiting on a channel that none can now use")),
        false => attempt(vm),
    };
    let must_wait = matches!(outcome, Ok(false));
    let can_wait = vm.can_suspend();
    let tasks = &mut vm.worker_mut().tasks;
    let task = &mut tasks.current;
    task.is_retrying = must_wait && can_wait;
    if task.is_retrying {
        match task.awaits {
            Awaits::Outside => tasks.outside_waits += 1,
            _ => task.awaits = Awaits::Task,
        }
        if let Some(deadline) = task.deadline {
            tasks.timers.insert((deadline, task.wake_state.slot), task.waker());
        }
        give_way(vm)?;
    } else {
        task.awaits = Awaits::Nothing;
        task.deadline = None;
        if must_wait {
            // Its waker must not take a wake that another task needs.
            task.waker().claim();
            return Err(fail("cannot wait while the program is suspended").about_word());
        }
    }
    vm.stack.push(Value::flag(outcome?));
    Ok(())
}
