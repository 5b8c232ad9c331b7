//! What channels, sockets and the console have in common: waiting until they are ready.

use super::{action, fixed, tcp, waiting};
use crate::runtime::dictionary::known;
use crate::runtime::tasks::poller::Direction;
use crate::runtime::tasks::{channel, has_timed_out};
use crate::runtime::values::{self, NULL, boolean, is_null};
use crate::runtime::{HasWorker, keyboard, wanted};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use std::time::Duration;

words! {
    "Resource virtual: select" "mode res -- b" "Whether receiving (`Resource.READ`) or sending (`Resource.WRITE`) would go ahead without waiting, if only to fail."
        "Channel new dup select( Resource.READ ) . select( Resource.WRITE ) . ==> 0 1"
        => fixed(2, |vm, a| is_ready(vm, &a[1], direction(vm, &a[0])?, false).map(boolean));
    ": _selectAny" => waiting(select_any);
    ": _noteFailure" => action(0, |vm, _| { vm.system().pool.note_failed_task(); Ok(()) });
}

/// Ends an attempt, replacing its arguments by the results.
pub fn finish<const N: usize>(vm: &mut Vm, inputs: usize, results: [Value; N]) -> Result<bool> {
    vm.stack.require(inputs)?;
    vm.stack.truncate(vm.stack.len() - inputs);
    for result in results {
        vm.stack.push(result);
    }
    Ok(true)
}

/// Ends an attempt with a symbol and false.
pub fn refuse(vm: &mut Vm, inputs: usize, why: &str) -> Result<bool> {
    let why = values::symbol(vm, why)?;
    finish(vm, inputs, [why, boolean(false)])
}

/// Whether the time limit under the receiver allows more waiting.
pub fn may_wait(vm: &mut Vm) -> Result<bool> {
    let limit = vm.stack.peek(1)?;
    Ok(is_null(limit) || !has_timed_out(vm, Duration::from_micros(values::size(vm, limit)? as u64)))
}

fn direction(vm: &Vm, mode: &Value) -> Result<Direction> {
    match mode.as_integer() {
        Some(1) => Ok(Direction::Read),
        Some(2) => Ok(Direction::Write),
        _ => Err(wanted(vm, "Resource.READ or Resource.WRITE", mode)),
    }
}

/// If it is not, and the caller would wait, the task will be woken when that may have changed.
fn is_ready(vm: &mut Vm, resource: &Value, direction: Direction, would_wait: bool) -> Result<bool> {
    if channel::shared(resource).is_some() {
        channel::is_ready(vm, resource, direction, would_wait)
    } else if let Some(endpoint) = tcp::endpoint_in(resource) {
        endpoint.is_ready(vm, direction, would_wait)
    } else if values::is_kind_of(vm, resource, known::CONSOLE) {
        Ok(direction == Direction::Write || keyboard::has_key(vm, would_wait)?)
    } else {
        Err(wanted(vm, "a channel, a socket or the console", resource))
    }
}

/// `mode limit resources -- resource | null`
fn select_any(vm: &mut Vm) -> Result<bool> {
    let direction = direction(vm, vm.stack.peek(2)?)?;
    let may_wait = may_wait(vm)?;
    let resources = values::list(vm, vm.stack.peek(0)?)?.to_vec();
    for resource in &resources {
        if is_ready(vm, resource, direction, may_wait)? {
            return finish(vm, 3, [resource.clone()]);
        }
    }
    if may_wait && !resources.is_empty() { Ok(false) } else { finish(vm, 3, [NULL]) }
}
