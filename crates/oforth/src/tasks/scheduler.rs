//! The loop in which a worker gives each of its tasks a turn.

use super::{Awaits, Board, Task, first_value};
use crate::code::dispatch;
use crate::runtime::parcel::Parcel;
use crate::runtime::values;
use crate::runtime::{HasWorker, System, mutability, new_machine};
use angort_engine::error::Cause;
use angort_engine::heap::List;
use angort_engine::vm::{Budget, Fiber, Progress, Vm};
use angort_engine::{Error, Result, Value};
use angort_frontend::report;
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

/// A signal handler cannot wake the main worker, so it looks this often.
const LONGEST_SLEEP: Duration = Duration::from_millis(50);
const MAIN: usize = 0;

#[derive(Clone, Copy, PartialEq)]
pub enum Until {
    /// The call that the main task has started returns.
    MainReturns,
    /// The main task has run one instruction.
    MainSteps,
    /// No task on any worker can run again.
    AllAreDone,
}

/// Starts a task that performs a runnable.
pub fn spawn(vm: &mut Vm, runnable: &Value) -> Result<()> {
    mutability::check_parts(runnable)?;
    let runnable = match runnable.view_marked::<List>() {
        // A closure that assigns to its captures: the task gets one of its own.
        Some(captures)
            if values::runnable_with_tag(runnable.tag()).is_some() && runnable.flags() != 0 =>
        {
            vm.heap().list_of(captures.iter())?.retagged(runnable.tag())
        }
        _ => mutability::check_immutable(runnable).map(|()| runnable.clone())?,
    };
    if !vm.system().board.is_parallel() {
        adopt(vm, runnable);
        return Ok(());
    }
    vm.console.flush()?;
    let parcel = Parcel::pack(&runnable)?;
    let waiting = vm.system().board.notices().unstarted_bytes;
    vm.heap().check_room(waiting + parcel.bytes())?;
    Board::offer(vm.system(), parcel)
}

fn adopt(vm: &mut Vm, runnable: Value) {
    let fiber = Fiber::new(vm);
    let tasks = &mut vm.worker_mut().tasks;
    let slot = tasks.free_slots.pop().unwrap_or_else(|| {
        tasks.slots.push(None);
        tasks.slots.len() - 1
    });
    let mut task = Task::new(tasks.worker, slot, Some(runnable));
    task.fiber = Some(fiber);
    tasks.slots[slot] = Some(task);
    tasks.ready.push_back(slot);
}

/// The life of any worker but the first.
pub(super) fn work(system: &Arc<System>, number: usize) {
    /// Without it, a panic here would leave the other workers waiting.
    struct EndOnExit<'a>(&'a Board);
    impl Drop for EndOnExit<'_> {
        fn drop(&mut self) {
            self.0.end(1);
        }
    }
    let _guard = EndOnExit(&system.board);
    let mut vm = new_machine(system, number);
    system.board.notices().desks[number].alarm = Some(vm.alarm().clone());
    let ending = run(&mut vm, Until::AllAreDone);
    _ = vm.console.flush();
    let Err(error) = ending else { return };
    match error.cause {
        Cause::Exit(status) => system.board.end(status),
        Cause::Interrupted => {}
        // An error cannot cross threads, so the main worker learns only the status.
        _ => _ = report_error(&mut vm, &error),
    }
}

fn report_error(vm: &mut Vm, error: &Error) -> Result<()> {
    vm.console.write_error(report::render(error, report::wants_colour()).as_bytes())
}

/// For an error that the program outlives, but which makes its final status 1.
pub fn report_failure(vm: &mut Vm, error: &Error) -> Result<()> {
    vm.system().board.note_failed_task();
    report_error(vm, error)
}

pub fn stop_for_debugger(vm: &mut Vm) -> Result<()> {
    let can_stop = vm.can_suspend() && vm.has_debugger;
    let tasks = &mut vm.worker_mut().tasks;
    if can_stop && tasks.current.signal.slot == MAIN {
        tasks.is_at_breakpoint = true;
        vm.pause();
    }
    Ok(())
}

/// Runs tasks. Afterwards the main task has the machine, and no call in progress unless it is
/// suspended for the debugger.
pub fn run(vm: &mut Vm, until: Until) -> Result<Progress> {
    let system = vm.system().clone();
    if until != Until::AllAreDone {
        vm.worker_mut().tasks.ready.push_front(MAIN);
    }
    let outcome = take_turns(vm, &system.board, until);
    switch_to(vm, MAIN);
    let is_at_breakpoint = std::mem::take(&mut vm.worker_mut().tasks.is_at_breakpoint);
    if let Ok(Progress::Suspended) = outcome {
        // This is how the debugger tells a breakpoint from a step.
        is_at_breakpoint.then(|| vm.pause());
        return outcome;
    }
    vm.abandon();
    let tasks = &mut vm.worker_mut().tasks;
    tasks.current.waker().claim();
    tasks.unpark(MAIN);
    tasks.current.deadline = None;
    tasks.ready.retain(|slot| *slot != MAIN);
    outcome
}

fn take_turns(vm: &mut Vm, board: &Board, until: Until) -> Result<Progress> {
    loop {
        let Some(slot) = next_task(vm, board)? else {
            if until == Until::AllAreDone {
                return Ok(Progress::Finished);
            }
            switch_to(vm, MAIN);
            let tasks = &mut vm.worker_mut().tasks;
            tasks.current.is_deadlocked = true;
            tasks.current.waker().claim();
            tasks.unpark(MAIN);
            continue;
        };
        switch_to(vm, slot);
        dispatch::catch_up(vm);
        let is_stepping = slot == MAIN && until == Until::MainSteps;
        let progress = take_turn(vm, is_stepping);
        if board.is_parallel() {
            vm.console.flush()?;
        }
        match progress {
            Ok(Progress::Suspended) => {
                let tasks = &mut vm.worker_mut().tasks;
                match tasks.current.awaits {
                    Awaits::Nothing if is_stepping || tasks.is_at_breakpoint => return progress,
                    Awaits::Nothing => tasks.ready.push_back(slot),
                    _ => {}
                }
            }
            _ if slot == MAIN => return progress,
            _ => retire(vm, slot, progress.err())?,
        }
    }
}

fn take_turn(vm: &mut Vm, single_instruction: bool) -> Result<Progress> {
    if let Some(runnable) = vm.worker_mut().tasks.current.runnable.take() {
        let performer = dispatch::performer(vm)?;
        vm.stack.push(runnable);
        vm.start(performer)?;
    }
    let steps = Some(vm.system().options.steps_per_turn);
    let progress = vm.resume(&mut Budget { steps, single_instruction, ..Budget::default() });
    vm.take_pause();
    progress
}

/// Removes the current task, and reports the error that ended it.
fn retire(vm: &mut Vm, slot: usize, error: Option<Error>) -> Result<()> {
    vm.worker_mut().tasks.unpark(slot);
    switch_to(vm, MAIN);
    let tasks = &mut vm.worker_mut().tasks;
    if error.is_some() {
        tasks.ready.retain(|other| *other != slot);
    }
    tasks.free_slots.push(slot);
    tasks.slots[slot].take().inspect(|task| _ = task.waker().claim());
    // A runaway task must not cost the user at a prompt their definitions.
    let is_runaway = |error: &Error| !matches!(error.cause, Cause::Exit(_) | Cause::Interrupted);
    let has_prompt = vm.system().options.has_prompt;
    match error {
        Some(error) if error.is_catchable() || (has_prompt && is_runaway(&error)) => {
            report_failure(vm, &error)
        }
        other => other.map_or(Ok(()), Err),
    }
}

fn switch_to(vm: &mut Vm, slot: usize) {
    let Some(mut task) = vm.worker_mut().tasks.slots[slot].take() else { return };
    let mut fiber = task.fiber.take().expect("a task that is put aside has a fiber");
    vm.swap_fiber(&mut fiber);
    let tasks = &mut vm.worker_mut().tasks;
    let mut values = std::mem::take(&mut task.variables);
    values.extend(tasks.variables[values.len()..].iter().map(|(word, _)| first_value(*word)));
    for ((_, cell), value) in tasks.variables.iter().zip(&mut values) {
        cell.set(std::mem::replace(value, cell.get()));
    }
    let mut previous = std::mem::replace(&mut tasks.current, task);
    (previous.fiber, previous.variables) = (Some(fiber), values);
    let slot = previous.signal.slot;
    tasks.slots[slot] = Some(previous);
}

/// Waits for a task that can run. `None`, on the main worker only, if none ever will.
fn next_task(vm: &mut Vm, board: &Board) -> Result<Option<usize>> {
    let mut has_flushed = false;
    loop {
        let next_timer = fire_timers(vm);
        let tasks = &mut vm.worker_mut().tasks;
        let (me, mut notices) = (tasks.worker, board.notices());
        if let Some(status) = notices.ending {
            return Err(Error::exit(status));
        }
        notices.desks[me].mail.drain(..).for_each(|slot| tasks.unpark(slot));
        let load = tasks.ready.len();
        notices.desks[me].load = load;
        let takers = &notices.desks[board.first_taker.min(notices.desks.len())..];
        if me >= board.first_taker
            && takers.iter().all(|desk| load <= desk.load)
            && let Some(parcel) = notices.unstarted.pop_front()
        {
            notices.desks[me].load += 1;
            notices.unstarted_bytes -= parcel.bytes();
            drop(notices);
            let runnable = parcel.unpack(vm)?;
            adopt(vm, runnable);
            return Ok(vm.worker_mut().tasks.ready.pop_front());
        }
        if let Some(slot) = tasks.ready.pop_front() {
            return Ok(Some(slot));
        }
        let is_stuck = tasks.timers.is_empty() && tasks.outside_waits == 0;
        if !std::mem::replace(&mut has_flushed, true) {
            drop(notices);
            vm.console.flush()?;
            vm.check_interrupt()?;
            continue;
        }
        notices.desks[me].is_stuck = is_stuck;
        if notices.is_stalled() && me == MAIN {
            notices.desks[me].is_stuck = false;
            return Ok(None);
        } else if notices.is_stalled() {
            board.bells[MAIN].notify_one();
        }
        notices.desks[me].is_asleep = true;
        let sleep = next_timer.map_or(LONGEST_SLEEP, |wait| wait.min(LONGEST_SLEEP));
        let woken = board.bells[me].wait_timeout(notices, sleep);
        let desk = &mut woken.unwrap_or_else(PoisonError::into_inner).0.desks[me];
        (desk.is_asleep, desk.is_stuck, has_flushed) = (false, false, false);
    }
}

/// Wakes the tasks whose time has come, and tells how long it is until the next.
fn fire_timers(vm: &mut Vm) -> Option<Duration> {
    loop {
        let timer = vm.worker_mut().tasks.timers.first_entry()?;
        let wait = timer.key().0.saturating_duration_since(Instant::now());
        if !wait.is_zero() {
            return Some(wait);
        }
        timer.remove().wake(vm);
    }
}
