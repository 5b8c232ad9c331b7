//! Lock files. Scripts hold them as descriptors, and can reach only those that they made.

use crate::files::{exception, failure};
use angort::{Context, Error, Library, Result};
use angort_frontend::files::{self, Access};
use std::cell::RefCell;
use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::os::fd::AsRawFd;
use std::rc::Rc;
use std::time::Duration;

const RETRY: Duration = Duration::from_millis(5);
const EXAMPLE: &str = "'run.lock' io$createfd !L ?L io$lock 'mine' . ?L io$unlock ?L io$closefd";

type Descriptors = Rc<RefCell<HashMap<i32, (File, String)>>>;

pub fn declare(lib: &mut Library) {
    let descriptors = Descriptors::default();
    let made = descriptors.clone();
    lib.word(
        "createfd",
        "(path -- descriptor) Makes or empties a file to use as a lock. Gives -1 if it cannot.",
        move |cx: &mut Context, path: &str| -> Result<i32> {
            let access = Access { reads: true, ..Access::WRITE };
            let Ok(file) = files::open(cx.vm(), path, access).map_err(exception)? else {
                return Ok(-1);
            };
            let number = file.as_raw_fd();
            made.borrow_mut().insert(number, (file, path.into()));
            Ok(number)
        },
    )
    .example(EXAMPLE, "mine");
    let made = descriptors.clone();
    lib.word(
        "lock",
        "(descriptor --) Waits until nobody else has the file locked, and locks it.",
        move |cx: &mut Context, number: i32| {
            let made = made.borrow();
            let (file, path) = made.get(&number).ok_or_else(|| unknown(number))?;
            cx.flush()?;
            loop {
                match file.try_lock() {
                    Err(TryLockError::WouldBlock) => cx.check_interrupt()?,
                    outcome => return outcome.map_err(|error| failure("lock", path, error)),
                }
                std::thread::sleep(RETRY);
            }
        },
    )
    .example(EXAMPLE, "mine");
    let made = descriptors.clone();
    lib.word(
        "unlock",
        "(descriptor --) Flushes every file, and gives up the lock.",
        move |cx: &mut Context, number: i32| {
            let made = made.borrow();
            let (file, path) = made.get(&number).ok_or_else(|| unknown(number))?;
            cx.flush().and(file.unlock().map_err(|error| failure("unlock", path, error)))
        },
    )
    .example(EXAMPLE, "mine");
    lib.word(
        "closefd",
        "(descriptor --) Closes a file from createfd, which also unlocks it.",
        move |cx: &mut Context, number: i32| {
            let (file, path) =
                descriptors.borrow_mut().remove(&number).ok_or_else(|| unknown(number))?;
            cx.flush().and(files::close(file).map_err(|error| failure("close", &path, error)))
        },
    )
    .example(EXAMPLE, "mine");
}

fn unknown(number: i32) -> Error {
    Error::new("ex$badparam", format!("{number} is not an open descriptor from io$createfd"))
}
