//! Files, for every language: waits can be interrupted, sizes count against the memory limit, the
//! sandbox is respected, and text is decoded in one way.
//!
//! Each language turns a [`Failure`] into an error of its own. What needs Unix is in `unix.rs`.

mod failure;
mod open_files;
mod outlet;
pub mod paths;
mod stream;
pub mod text;
mod unix;

pub use failure::{Failure, Refusal, Result, require_access};
pub use open_files::{OpenFiles, Watched};
pub use stream::{Buffering, Stream};
pub use unix::{any_ready, close};

use crate::waiting;
use angort_engine::vm::Vm;
use outlet::Outlet;
use std::fs::File;
use std::io::{self, Write};

/// How much is read at a time.
pub const CHUNK: usize = 64 << 10;

/// What a file is opened for.
#[derive(Clone, Copy, Default)]
pub struct Access {
    pub reads: bool,
    pub writes: bool,
    pub creates: bool,
    pub truncates: bool,
    pub appends: bool,
    /// Refuses a file that exists.
    pub is_exclusive: bool,
}

impl Access {
    const NONE: Access = Access {
        reads: false,
        writes: false,
        creates: false,
        truncates: false,
        appends: false,
        is_exclusive: false,
    };
    pub const READ: Access = Access { reads: true, ..Access::NONE };
    pub const WRITE: Access =
        Access { writes: true, creates: true, truncates: true, ..Access::NONE };
    pub const APPEND: Access =
        Access { writes: true, creates: true, appends: true, ..Access::NONE };
}

/// Opens a file on which no call blocks, so that the time limit can end any wait.
pub fn open(vm: &Vm, path: &str, access: Access) -> Result<io::Result<File>> {
    require_access(vm, "open files")?;
    Ok(open_patiently(vm, path, access)?)
}

/// Waits for a named pipe to have a reader.
fn open_patiently(vm: &Vm, path: &str, access: Access) -> angort_engine::Result<io::Result<File>> {
    loop {
        match waiting::unless_blocked(unix::open(path, access)).transpose() {
            Some(outcome) => return Ok(outcome),
            None => vm.check_interrupt()?,
        }
        std::thread::sleep(waiting::SLICE);
    }
}

/// Adds what comes next in the file to `bytes`, and tells whether there was anything.
fn read_more(vm: &Vm, file: &File, path: &str, bytes: &mut Vec<u8>) -> Result<bool> {
    vm.heap().check_room(bytes.len() * 2)?;
    bytes.reserve(CHUNK);
    loop {
        vm.check_interrupt()?;
        let count = waiting::unless_blocked(unix::read_within(file, bytes, waiting::SLICE));
        if let Some(count) = count.map_err(|error| Failure::new("read", path, error))? {
            return Ok(count > 0);
        }
    }
}

/// Opens a file, writes to it and closes it.
pub fn write(vm: &Vm, path: &str, access: Access, mut bytes: &[u8]) -> Result<()> {
    let failed = |error| Failure::new("write to", path, error);
    let outlet = Outlet::new(vm, open(vm, path, access)?.map_err(failed)?);
    outlet.write_attended(vm, path, &mut bytes)?;
    close(outlet.file).map_err(failed)
}

/// A new file for the console to write to.
pub fn create(vm: &Vm, path: &str) -> angort_engine::Result<io::Result<impl Write + use<>>> {
    if vm.is_sandboxed() {
        return Ok(Err(io::ErrorKind::PermissionDenied.into()));
    }
    Ok(open_patiently(vm, path, Access::WRITE)?.map(|file| Outlet::new(vm, file)))
}

/// A whole text file, or why it cannot be opened.
pub fn try_read_text(vm: &mut Vm, path: &str) -> Result<io::Result<String>> {
    // The script may have written this very file.
    vm.console.flush()?;
    let file = match open(vm, path, Access::READ)? {
        Ok(file) => file,
        Err(error) => return Ok(Err(error)),
    };
    let mut bytes = Vec::new();
    while read_more(vm, &file, path, &mut bytes)? {}
    text::decode_file(bytes, path).map(Ok)
}

pub fn read_text(vm: &mut Vm, path: &str) -> Result<String> {
    try_read_text(vm, path)?.map_err(|error| Failure::new("read", path, error))
}
