//! Starting tasks, and giving way to them.

use super::{action, open, waiting};
use crate::runtime::code::{Body, Native};
use crate::runtime::dictionary::known;
use crate::runtime::tasks;
use crate::runtime::{HasWorker, numbers, values, wanted};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use std::time::Duration;

words! {
    ": &" "r --" "Starts a task that performs r, which may hold only immutable objects."
        "#[ 2 . ] & 50 sleep ==> 2" => action(1, |vm, a| start(vm, &a[0]));
    ": sched" "r n --" "As `&`. A task's stack grows as needed, so its size n has no effect."
        "#[ 2 . ] 10 sched 50 sleep ==> 2"
        => action(2, |vm, a| values::size(vm, &a[1]).and_then(|_| start(vm, &a[0])));
    ": sleep" "n --" "Has this task wait for n milliseconds." "1 sleep 1 . ==> 1" => waiting(sleep);
    ": yield" "--" "Lets the other tasks on this worker run."
        "#[ 1 . ] & yield 2 . ==> 1 2" => Body::Native(Native::Reflective(tasks::give_way));
    ": bye" "--" "Ends the program and all its tasks." "1 . bye 2 . ==> 1" => open(|_| Err(Error::exit(0)));
}

fn start(vm: &mut Vm, runnable: &Value) -> Result<()> {
    if vm.dictionary().implementation(runnable.tag(), known::PERFORM).is_none() {
        return Err(wanted(vm, "something to perform", runnable));
    }
    tasks::spawn(vm, runnable)
}

fn sleep(vm: &mut Vm) -> Result<bool> {
    let seconds = numbers::float(vm, vm.stack.peek(0)?)?.max(0.0) / 1000.0;
    let is_over =
        tasks::has_timed_out(vm, Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    if is_over {
        vm.stack.pop()?;
    }
    Ok(is_over)
}
