//! The loop in which a worker gives each of its tasks a turn.

use super::main_task::{abandon_main, wake_main};
use super::spawning::adopt;
use super::{Awaits, MAIN, Pool, Task, Tasks, first_value};
use crate::runtime::{HasWorker, System, lock, methods, new_machine};
use angort_engine::error::Cause;
use angort_engine::vm::{Budget, Progress, Vm};
use angort_engine::{Error, Result};
use angort_frontend::report;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A signal handler cannot wake the main worker, so it looks this often.
const LONGEST_SLEEP: Duration = Duration::from_millis(50);
/// The calls and loop repeats after which a task is pre-empted.
const STEPS_PER_TURN: u64 = 100_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Until {
    /// The call that the main task has started returns.
    MainReturns,
    /// No task on any worker can run again.
    AllAreDone,
}

/// The life of any worker but the first.
pub(super) fn work(system: &Arc<System>, number: usize) {
    /// Without it, a panic here would leave the other workers waiting.
    struct EndOnExit<'a>(&'a Pool);
    impl Drop for EndOnExit<'_> {
        fn drop(&mut self) {
            self.0.end(1);
        }
    }
    let _guard = EndOnExit(&system.pool);
    let mut vm = new_machine(system, number);
    system.pool.state().workers[number].alarm = Some(vm.alarm().clone());
    let ending = run(&mut vm, Until::AllAreDone, &mut Budget::default());
    _ = vm.console.flush();
    let Err(error) = ending else { return };
    match error.cause {
        Cause::Exit(status) => system.pool.end(status),
        Cause::Interrupted => {}
        // An error cannot cross threads, so the main worker learns only the status.
        _ => _ = report_error(&mut vm, &error),
    }
}

fn report_error(vm: &mut Vm, error: &Error) -> Result<()> {
    let colour = vm.system().config.colours_errors();
    vm.console.write_error(report::render(error, colour).as_bytes())
}

/// For an error that the program outlives, but which makes its final status 1.
pub fn report_failure(vm: &mut Vm, error: &Error) -> Result<()> {
    vm.system().pool.note_failed_task();
    vm.worker_mut().tasks.first_failure.get_or_insert_with(|| error.clone());
    report_error(vm, error)
}

/// Ends the current task's turn.
pub fn give_way(vm: &mut Vm) -> Result<()> {
    if vm.can_suspend() {
        vm.worker_mut().tasks.gives_way = true;
        vm.pause();
    }
    Ok(())
}

/// Ends this worker's tasks, except the main one and those that only another task can wake.
pub fn discard_busy(vm: &mut Vm) {
    let tasks = &mut vm.worker_mut().tasks;
    for slot in 0..tasks.slots.len() {
        let is_busy = |task: &Task| task.awaits != Awaits::Task || task.deadline.is_some();
        if tasks.slots[slot].as_deref().is_some_and(is_busy) {
            remove(tasks, slot);
        }
    }
    tasks.ready.retain(|slot| *slot == MAIN);
}

/// Runs tasks, and takes the steps that they use from the budget. A budget of a single instruction
/// is for the main task. Afterwards that task has the machine.
pub fn run(vm: &mut Vm, until: Until, budget: &mut Budget) -> Result<Progress> {
    let system = vm.system().clone();
    let outcome = take_turns(vm, &system.pool, until, budget);
    switch_to(vm, MAIN);
    if outcome.is_err() {
        abandon_main(vm);
    }
    outcome
}

fn take_turns(vm: &mut Vm, pool: &Pool, until: Until, budget: &mut Budget) -> Result<Progress> {
    loop {
        let slot = match next_task(vm, pool, budget)? {
            Next::Task(slot) => slot,
            Next::NotWithinBudget => return Ok(Progress::Suspended),
            Next::Never if until == Until::AllAreDone => return Ok(Progress::Finished),
            Next::Interrupt if until == Until::AllAreDone => {
                vm.check_interrupt()?;
                continue;
            }
            // The main task takes these itself, so that they have a place in the program.
            next @ (Next::Never | Next::Interrupt) => {
                switch_to(vm, MAIN);
                let tasks = &mut vm.worker_mut().tasks;
                wake_main(tasks);
                tasks.current.is_deadlocked = next == Next::Never;
                vm.alarm().ring();
                continue;
            }
        };
        switch_to(vm, slot);
        methods::refresh(vm);
        let ending = take_turn(vm, budget, slot == MAIN && budget.single_instruction);
        if pool.is_parallel() {
            vm.console.flush()?;
        }
        let tasks = &mut vm.worker_mut().tasks;
        match ending {
            Ok(Turn::Waits) => {}
            Ok(Turn::Over) => tasks.ready.push_back(slot),
            Ok(Turn::Stepped | Turn::Paused) => tasks.ready.push_front(slot),
            Ok(Turn::Returned) if slot == MAIN => return Ok(Progress::Finished),
            Ok(Turn::Returned) => retire(vm, slot, None)?,
            Err(error) if slot == MAIN => return Err(error),
            Err(ref error) => retire(vm, slot, Some(error.clone()))?,
        }
        if let Ok(Turn::Paused) = ending {
            // This is how the debugger tells a breakpoint from a step.
            vm.pause();
            return Ok(Progress::Suspended);
        }
        // A wait is one instruction, however many attempts it takes.
        let has_stepped =
            slot == MAIN && budget.single_instruction && !vm.worker().tasks.current.is_retrying;
        if has_stepped || budget.is_spent() {
            return Ok(Progress::Suspended);
        }
    }
}

/// How a task's turn has ended.
enum Turn {
    Returned,
    Waits,
    /// It has given way, or been pre-empted.
    Over,
    /// It has run a single instruction, and has the rest of its turn to come.
    Stepped,
    /// For the debugger.
    Paused,
}

fn take_turn(vm: &mut Vm, budget: &mut Budget, single_instruction: bool) -> Result<Turn> {
    if let Some(runnable) = vm.worker_mut().tasks.current.runnable.take() {
        let performer = ((vm.system().hooks)().performer)(vm)?;
        vm.stack.push(runnable);
        vm.start(performer)?;
    }
    let granted = budget.steps.map_or(STEPS_PER_TURN, |steps| steps.min(STEPS_PER_TURN));
    let mut turn = Budget { steps: Some(granted), deadline: budget.deadline, single_instruction };
    let progress = vm.resume(&mut turn);
    // A turn costs a step even if it makes no call, so that any budget runs out.
    let used = (granted - turn.steps.unwrap_or(0)).max(1);
    budget.steps = budget.steps.map(|steps| steps.saturating_sub(used));
    let is_paused = vm.take_pause();
    let tasks = &mut vm.worker_mut().tasks;
    let gives_way = std::mem::take(&mut tasks.gives_way);
    Ok(match progress? {
        Progress::Finished => Turn::Returned,
        _ if tasks.current.awaits != Awaits::Nothing => Turn::Waits,
        _ if gives_way => Turn::Over,
        _ if is_paused => Turn::Paused,
        _ if single_instruction => {
            tasks.main_steps = (tasks.main_steps + 1) % STEPS_PER_TURN;
            if tasks.main_steps == 0 { Turn::Over } else { Turn::Stepped }
        }
        _ => Turn::Over,
    })
}

/// Forgets a task that has been put aside, but for its place among those that are ready.
pub(super) fn remove(tasks: &mut Tasks, slot: usize) {
    tasks.unpark(slot);
    if let Some(task) = tasks.slots[slot].take() {
        task.waker().claim();
    }
    tasks.free_slots.push(slot);
}

/// Removes the current task, and reports the error that ended it.
fn retire(vm: &mut Vm, slot: usize, error: Option<Error>) -> Result<()> {
    switch_to(vm, MAIN);
    let tasks = &mut vm.worker_mut().tasks;
    remove(tasks, slot);
    let Some(error) = error else { return Ok(()) };
    tasks.ready.retain(|other| *other != slot);
    // A runaway task must not cost the user at a prompt their definitions.
    let is_runaway = error.is_limit() && vm.system().settings.has_prompt;
    if error.is_catchable() || is_runaway { report_failure(vm, &error) } else { Err(error) }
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
    previous.fiber = Some(fiber);
    previous.variables = values;
    let slot = previous.wake_state.slot;
    tasks.slots[slot] = Some(previous);
}

#[derive(Clone, Copy, PartialEq)]
enum Next {
    Task(usize),
    /// No task will ever be able to run. Only the main worker is told so.
    Never,
    /// None can run yet, and the budget allows no more waiting.
    NotWithinBudget,
    /// None can run yet, and there is an interrupt or a signal to take.
    Interrupt,
}

/// Waits for a task that can run. A budget of steps pays for no waiting.
fn next_task(vm: &mut Vm, pool: &Pool, budget: &Budget) -> Result<Next> {
    let mut has_flushed = false;
    loop {
        let next_timer = fire_timers(vm);
        let tasks = &mut vm.worker_mut().tasks;
        let me = tasks.worker;
        let mut state = pool.state();
        if let Some(status) = state.ending {
            return Err(Error::exit(status));
        }
        for slot in state.workers[me].woken_tasks.drain(..) {
            tasks.unpark(slot);
        }
        state.workers[me].load = tasks.ready.len();
        if let Some(parcel) = state.take_unstarted(me, pool.first_task_worker) {
            drop(state);
            let runnable = parcel.unpack(vm)?;
            adopt(vm, runnable);
        } else if tasks.ready.is_empty() {
            let is_stuck = tasks.timers.is_empty() && tasks.outside_waits == 0;
            if !has_flushed {
                drop(state);
                if tasks.outside_waits > 0 {
                    lock(&vm.system().keyboard).renew_key_mode();
                }
                vm.console.flush()?;
                if vm.alarm().is_pending() {
                    return Ok(Next::Interrupt);
                }
                has_flushed = true;
                continue;
            }
            state.workers[me].is_stuck = is_stuck;
            let is_stalled = state.is_stalled();
            if me == MAIN && (is_stalled || budget.steps.is_some() || budget.is_spent()) {
                state.workers[me].is_stuck = false;
                return Ok(if is_stalled { Next::Never } else { Next::NotWithinBudget });
            }
            if is_stalled {
                pool.condvars[MAIN].notify_one();
            }
            let time_left = budget.deadline.map(|at| at.saturating_duration_since(Instant::now()));
            let limits = [next_timer, time_left].into_iter().flatten();
            pool.sleep(state, me, limits.fold(LONGEST_SLEEP, Duration::min));
            has_flushed = false;
        }
        if let Some(slot) = vm.worker_mut().tasks.ready.pop_front() {
            return Ok(Next::Task(slot));
        }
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
