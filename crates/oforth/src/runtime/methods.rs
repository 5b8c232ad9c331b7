//! Keeping each worker's cached methods true, when any worker can define more.

use super::HasWorker;
use crate::runtime::dictionary::RoutineId;
use angort_engine::Tag;
use angort_engine::vm::Vm;
use std::rc::Weak;
use std::sync::atomic::Ordering;

/// What a lowered method is kept under.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum MethodKey {
    /// A built-in one has a copy for each combination of tags, and so is profiled separately.
    Routine(RoutineId, [Tag; 2]),
    /// Code that stands in for a method, and depends on what else is defined.
    Adapter(usize, [Tag; 2]),
}

/// Tells every worker that a send may now find another implementation.
pub fn invalidate(vm: &mut Vm) {
    vm.system().revision.fetch_add(1, Ordering::Release);
    refresh(vm);
}

/// Has this worker's sends find their methods afresh, if any worker has changed them.
pub fn refresh(vm: &mut Vm) {
    let revision = vm.system().revision.load(Ordering::Acquire);
    let worker = vm.worker_mut();
    if std::mem::replace(&mut worker.revision, revision) != revision {
        worker.methods.retain(|key, _| matches!(key, MethodKey::Routine(..)));
        worker.selectors.retain(|selector| selector.strong_count() > 0);
        for selector in worker.selectors.iter().filter_map(Weak::upgrade) {
            selector.forget();
        }
    }
}
