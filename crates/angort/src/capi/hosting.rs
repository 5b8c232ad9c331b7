//! Interpreters that a C host owns.
#![allow(unsafe_code)]

use super::API;
use super::bridge::{Bridge, attempt, even_if_failed, misuse};
use super::loader::find_plugin;
use super::text::{path, required, text};
use crate::{Budget, Interpreter, Interrupter, Jit, Options, Progress, Result};
use angort_abi::{self as abi, Api, CText, State};
use std::collections::BTreeMap;
use std::ffi::{c_int, c_void};
use std::io;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

static INSTALL_LIBRARIES: OnceLock<fn(&mut Interpreter)> = OnceLock::new();

/// The function table, for the crate that exports it and has the standard libraries.
pub fn table_for_hosts(install_libraries: fn(&mut Interpreter)) -> &'static Api {
    INSTALL_LIBRARIES.get_or_init(|| install_libraries);
    &API
}

fn interrupters() -> MutexGuard<'static, BTreeMap<State, Interrupter>> {
    static ALL: Mutex<BTreeMap<State, Interrupter>> = Mutex::new(BTreeMap::new());
    ALL.lock().unwrap_or_else(PoisonError::into_inner)
}

fn build(flags: u32, max_memory: usize) -> Option<State> {
    let has = |flag| flags & flag != 0;
    if has(!(abi::SANDBOX | abi::LIBRARIES | abi::NO_JIT | abi::CATCH_CTRL_C)) {
        return None;
    }
    let mut options = Options::new().jit(if has(abi::NO_JIT) { Jit::Never } else { Jit::Hot });
    if has(abi::SANDBOX) {
        options = options.sandboxed();
    }
    if max_memory > 0 {
        options = options.max_memory(max_memory);
    }
    let mut interpreter: Interpreter = options.build_with(Some(find_plugin));
    if has(abi::LIBRARIES) {
        INSTALL_LIBRARIES.get()?(&mut interpreter);
    }
    if has(abi::CATCH_CTRL_C) {
        interpreter.interrupt_on_ctrl_c().ok()?;
    }
    let bridge = Bridge::of(&mut interpreter.vm);
    interrupters().insert(bridge.state, interpreter.interrupter());
    // Each now keeps the other alive, until `destroy`.
    bridge.owned.replace(Some(interpreter));
    Some(bridge.state)
}

pub extern "C" fn create(flags: u32, max_memory: usize) -> State {
    std::panic::catch_unwind(|| build(flags, max_memory)).ok().flatten().unwrap_or_default()
}

pub extern "C" fn destroy(a: State) -> bool {
    even_if_failed(a, |bridge| {
        bridge.with_interpreter(|_| Ok(()))?;
        interrupters().remove(&a);
        // An uncaught exception may hold objects, which hold the bridge.
        bridge.pending.take();
        bridge.owned.take();
        Ok(true)
    })
}

pub extern "C" fn interrupt(a: State) -> bool {
    interrupters().get(&a).map(Interrupter::interrupt).is_some()
}

fn host(a: State, work: impl FnOnce(&mut Interpreter) -> Result<()>) -> bool {
    attempt(a, |bridge| bridge.with_interpreter(work).map(|()| true))
}

pub extern "C" fn set_timeout(a: State, microseconds: u64) -> bool {
    host(a, |angort| {
        angort.timeout = (microseconds > 0).then(|| Duration::from_micros(microseconds));
        Ok(())
    })
}

pub extern "C" fn add_search_folder(a: State, folder: CText) -> bool {
    host(a, |angort| path(folder).map(|folder| angort.add_search_folder(folder)))
}

/// A host's callback with its data.
struct Stream<F>(F, *mut c_void);

impl io::Write for Stream<abi::Write> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the function and its data were given together.
        let is_taken = unsafe { self.0(self.1, bytes.as_ptr().cast(), bytes.len()) };
        if is_taken { Ok(bytes.len()) } else { Err(io::Error::other("the host refused it")) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl io::Read for Stream<abi::Read> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the function and its data were given together.
        let count = unsafe { self.0(self.1, bytes.as_mut_ptr().cast(), bytes.len()) };
        let count = usize::try_from(count).ok().filter(|count| *count <= bytes.len());
        count.ok_or_else(|| io::Error::other("the host could not supply it"))
    }
}

pub unsafe extern "C" fn set_output(
    a: State,
    write: Option<abi::Write>,
    data: *mut c_void,
) -> bool {
    host(a, |angort| required(write).map(|write| angort.set_output(Stream(write, data))))
}

pub unsafe extern "C" fn set_error_output(
    a: State,
    write: Option<abi::Write>,
    data: *mut c_void,
) -> bool {
    host(a, |angort| required(write).map(|write| angort.set_error_output(Stream(write, data))))
}

pub unsafe extern "C" fn set_input(a: State, read: Option<abi::Read>, data: *mut c_void) -> bool {
    host(a, |angort| {
        required(read).map(|read| angort.set_input(io::BufReader::new(Stream(read, data))))
    })
}

pub extern "C" fn run(a: State, name: CText, source: CText) -> bool {
    host(a, |angort| angort.with(&mut ()).run_named(text(name)?, text(source)?))
}

pub extern "C" fn run_file(a: State, file: CText) -> bool {
    host(a, |angort| angort.with(&mut ()).run_file(path(file)?))
}

pub extern "C" fn start(a: State, name: CText, source: CText) -> bool {
    host(a, |angort| {
        angort.with(&mut ()).start(text(name)?, text(source)?);
        Ok(())
    })
}

pub extern "C" fn resume(a: State, steps: u64, microseconds: u64) -> c_int {
    attempt(a, |bridge| {
        let budget = match (steps, microseconds) {
            (0, 0) => Budget::Unlimited,
            (_, 0) => Budget::Steps(steps),
            (0, _) => Budget::Time(Duration::from_micros(microseconds)),
            _ => return Err(misuse("resume takes steps or a time, not both")),
        };
        let progress = bridge.with_interpreter(|angort| angort.with(&mut ()).resume(budget))?;
        Ok(if progress == Progress::Finished { abi::FINISHED } else { abi::SUSPENDED })
    })
}

pub extern "C" fn cancel(a: State) -> bool {
    host(a, |angort| {
        angort.with(&mut ()).cancel();
        Ok(())
    })
}

#[cfg(feature = "repl")]
pub extern "C" fn prompt(a: State, banner: CText) -> bool {
    host(a, |angort| {
        let mut prompt = crate::Prompt::new();
        if banner.get().is_some() {
            prompt = prompt.banner(text(banner)?);
        }
        prompt.run(&mut angort.with(&mut ()))
    })
}

#[cfg(not(feature = "repl"))]
pub extern "C" fn prompt(a: State, _: CText) -> bool {
    host(a, |_| Err(crate::Error::new("ex$notsup", "this program was built without the prompt")))
}
