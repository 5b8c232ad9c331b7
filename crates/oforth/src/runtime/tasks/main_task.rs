//! What a host and the debugger do to the main task, which has the machine between runs.

use super::{MAIN, Tasks};
use crate::runtime::{HasWorker, methods};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

pub fn stop_for_debugger(vm: &mut Vm) -> Result<()> {
    let tasks = &vm.worker().tasks;
    if vm.can_suspend() && vm.has_debugger && tasks.current.wake_state.slot == MAIN {
        vm.pause();
    }
    Ok(())
}

/// Gives the main task, which must be idle, a call to make. It has the next turn.
pub fn start_main(vm: &mut Vm, function: Value) -> Result<()> {
    vm.start(function)?;
    vm.worker_mut().tasks.ready.push_front(MAIN);
    Ok(())
}

/// Ends the main task's call, and any wait that it is in.
pub fn abandon_main(vm: &mut Vm) {
    vm.abandon();
    let tasks = &mut vm.worker_mut().tasks;
    wake_main(tasks);
    tasks.current.deadline = None;
    tasks.current.is_retrying = false;
    tasks.ready.retain(|slot| *slot != MAIN);
}

/// Ends any wait of the main task's, which must have the machine. It will try again.
pub(super) fn wake_main(tasks: &mut Tasks) {
    tasks.current.is_deadlocked = false;
    tasks.current.waker().claim();
    tasks.unpark(MAIN);
}

/// Calls a function above whatever the main task is in the middle of. No other task runs meanwhile.
pub fn call_beside(vm: &mut Vm, function: &Value) -> Result<()> {
    // The function's own attempts would overwrite the state of a wait.
    let tasks = &mut vm.worker_mut().tasks;
    wake_main(tasks);
    let deadline = tasks.current.deadline.take();
    let is_retrying = tasks.current.is_retrying;
    methods::refresh(vm);
    let outcome = vm.call(function);
    let main = &mut vm.worker_mut().tasks.current;
    main.deadline = deadline;
    main.is_retrying = is_retrying;
    outcome
}
