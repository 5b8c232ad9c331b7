//! Checks many things at once, and reports all that fail.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Checks the items on every core, and gives their results in order. Panics with all the faults,
/// each under its item's name. A panic in `check` is a fault too.
pub fn check_each<T: Sync, R: Send>(
    items: &[T],
    name: impl Fn(&T) -> String,
    check: impl Fn(&T) -> Result<R, String> + Sync,
) -> Vec<R> {
    assert!(!items.is_empty(), "there is nothing to check");
    let next = AtomicUsize::new(0);
    let results = Mutex::new(Vec::new());
    let work = || {
        loop {
            let index = next.fetch_add(1, Relaxed);
            let Some(item) = items.get(index) else { return };
            let result = catching_panics(|| check(item));
            results.lock().unwrap().push((index, result));
        }
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| {
        for _ in 0..cores {
            scope.spawn(work);
        }
    });
    let mut results = results.into_inner().unwrap();
    results.sort_by_key(|(index, _)| *index);
    let (mut passed, mut faults) = (Vec::new(), Vec::new());
    for (index, result) in results {
        match result {
            Ok(value) => passed.push(value),
            Err(fault) => faults.push(format!("{}: {fault}", name(&items[index]))),
        }
    }
    assert!(faults.is_empty(), "{} failed:\n\n{}", faults.len(), faults.join("\n\n"));
    passed
}

pub(crate) fn catching_panics<R>(work: impl FnOnce() -> Result<R, String>) -> Result<R, String> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or_else(|| panic.downcast_ref::<&str>().copied());
        Err(format!("panicked: {}", message.unwrap_or_default()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order() {
        let numbers: Vec<_> = (0..100).collect();
        assert_eq!(check_each(&numbers, i32::to_string, |n| Ok(*n)), numbers);
    }

    #[test]
    #[should_panic = "2 failed:\n\n1: wrong\n\n3: panicked: worse"]
    fn every_fault_is_reported() {
        check_each(&[1, 2, 3], i32::to_string, |n| match n {
            1 => Err("wrong".into()),
            2 => Ok(()),
            _ => panic!("worse"),
        });
    }
}
