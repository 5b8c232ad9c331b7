//! Long work inside one word, done so that an interrupt or the time limit can end it.

use crate::error::{Error, Fault, Result};
use crate::platform::threads;
use crate::value::Value;
use crate::vm::Vm;
use std::cmp::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// The most data that is sorted with no look at the alarm: a fraction of a second's work.
const UNBROKEN_SORT_BYTES: usize = 32 << 20;
const LOOK_INTERVAL: Duration = Duration::from_millis(10);

/// A stable sort, by a total order on the value that `key` finds in each item.
pub fn sort<T>(
    vm: &Vm,
    mut items: Vec<T>,
    key: impl Fn(&T) -> &Value + Copy,
    order: impl Fn(&Value, &Value) -> Ordering + Copy,
) -> Result<Vec<T>> {
    vm.check_interrupt()?;
    // A long string can be in the list many times over.
    let bytes = |item| size_of::<Value>() + key(item).as_text().map_or(0, |text| text.len());
    if items.len() < 2 || items.iter().map(bytes).sum::<usize>() <= UNBROKEN_SORT_BYTES {
        items.sort_by(|a, b| order(key(a), key(b)));
        return Ok(items);
    }
    let right = items.split_off(items.len() / 2);
    let (left, right) = (sort(vm, items, key, order)?, sort(vm, right, key, order)?);
    merge(left, right, |a, b| vm.check_interrupt().map(|()| order(key(a), key(b))))
}

/// Joins two sorted runs. Of equal items, the left's come first.
pub fn merge<T>(
    left: Vec<T>,
    right: Vec<T>,
    mut compare: impl FnMut(&T, &T) -> Result<Ordering>,
) -> Result<Vec<T>> {
    let mut merged = Vec::with_capacity(left.len() + right.len());
    let (mut left, mut right) = (left.into_iter().peekable(), right.into_iter().peekable());
    while let (Some(a), Some(b)) = (left.peek(), right.peek()) {
        merged.extend(if compare(a, b)?.is_gt() { right.next() } else { left.next() });
    }
    merged.extend(left.chain(right));
    Ok(merged)
}

/// Waits for work that cannot look at the alarm, such as a library's. If the program is stopped
/// first, the work goes on to its end on a thread of its own, and the result is dropped.
pub fn on_thread<T: Send + 'static>(
    vm: &Vm,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    vm.check_interrupt()?;
    let (reply, result) = mpsc::channel();
    threads::spawn_helper("long work", move || _ = reply.send(work()))
        .map_err(|error| Error::fault(Fault::Console, format!("cannot start a thread: {error}")))?;
    loop {
        match result.recv_timeout(LOOK_INTERVAL) {
            Err(RecvTimeoutError::Timeout) => vm.check_interrupt()?,
            result => return Ok(result.expect("the work does not panic")),
        }
    }
}
