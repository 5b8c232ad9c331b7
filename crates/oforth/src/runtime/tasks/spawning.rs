//! Starting tasks.

use super::{Pool, Task, abandoned};
use crate::runtime::parcel::Parcel;
use crate::runtime::{HasWorker, mutability, values};
use angort_engine::heap::List;
use angort_engine::vm::{Fiber, Vm};
use angort_engine::{Result, Value};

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
    if !vm.system().pool.is_parallel() {
        adopt(vm, runnable);
        return Ok(());
    }
    vm.console.flush()?;
    let parcel = Parcel::pack(&runnable)?;
    let waiting = vm.system().pool.state().unstarted_bytes;
    vm.heap().check_room(waiting + parcel.bytes())?;
    Pool::offer(vm.system(), parcel)
}

/// Makes it a task of this worker's.
pub(super) fn adopt(vm: &mut Vm, runnable: Value) {
    abandoned::discard_if_due(vm);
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
