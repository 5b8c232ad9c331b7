//! Files, and the two standard streams, which even a sandbox has.

use super::{action, fixed};
use crate::code::Body;
use crate::dictionary::known;
use crate::runtime::values::{self, NULL, boolean, or_null};
use crate::runtime::{HasWorker, buffers, fail, lock, mutability, wanted};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use std::fs;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex};

/// The numbers that `files.of` names.
const BINARY: i64 = 1;
const UTF8: i64 = 3;

enum Stream {
    Output,
    Errors,
    Disk(Mutex<Access>),
}

enum Access {
    Closed,
    Reading(BufReader<fs::File>),
    Writing(BufWriter<fs::File>),
}

struct File {
    /// Its name and mode.
    identity: Mutex<(String, i64)>,
    stream: Stream,
    unclosed: Arc<unclosed::Unclosed>,
}

impl File {
    fn name(&self) -> String {
        lock(&self.identity).0.clone()
    }

    fn mode(&self) -> i64 {
        lock(&self.identity).1
    }
}

words! {
    "const: System.Out" "-- f  Standard output."
        "System.Out 1 << drop ==> 1" => Body::Constant(|vm| Ok(standard(vm, "stdout", Stream::Output)));
    "const: System.Err" "-- f  Standard error."
        "System.Err name . ==> stderr" => Body::Constant(|vm| Ok(standard(vm, "stderr", Stream::Errors)));
    "File virtual: addBufferFormat" "buf f --  Writes a string or a buffer."
        "\"a\" System.Out addBufferFormat ==> a"
        => action(2, |vm, a| write(vm, &a[1], &buffers::bytes(vm, &a[0])?));
    "File virtual: addChar" "c f --  Writes a character, or a byte unless the file is UTF-8."
        "'a' System.Out addChar ==> a" => action(2, add_char);
    "File virtual: add" => action(2, add_char);
    "File virtual: flush" "f --  Writes out what is buffered."
        "1 . System.Out flush ==> 1" => action(1, flush);
    "File virtual: name" "f -- s  The file's name."
        "System.Out name . ==> stdout" => fixed(1, |vm, a| vm.heap().text(&file(vm, &a[0])?.name()));
    "File virtual: open?" "f -- b  Whether it is open."
        "System.Out open? . ==> 1"
        => fixed(1, |vm, a| Ok(boolean(!matches!(&file(vm, &a[0])?.stream, Stream::Disk(access) if matches!(*lock(access), Access::Closed)))));
    "File virtual: close" "f --  Closes it, if it is open. A standard stream is only flushed."
        "System.Out close 1 . ==> 1" => action(1, close);
}

fn standard(vm: &Vm, name: &str, stream: Stream) -> Value {
    values::share(
        vm,
        known::FILE,
        Arc::new(File {
            identity: Mutex::new((name.into(), UTF8)),
            stream,
            unclosed: Arc::default(),
        }),
    )
}

fn file<'a>(vm: &Vm, value: &'a Value) -> Result<&'a File> {
    mutability::check_live(value)?;
    values::shared(value).ok_or_else(|| wanted(vm, "a file", value))
}

fn failure(vm: &mut Vm, verb: &str, file: &File, error: io::Error) -> Error {
    vm.worker_mut().last_error = error.raw_os_error().unwrap_or(0);
    fail(format!("cannot {verb} {}: {error}", file.name()))
}

/// Works on a file on disk. `work` gives `None` if the file is not open in the way that it needs.
fn with_access<T>(
    vm: &mut Vm,
    value: &Value,
    verb: &str,
    work: impl FnOnce(&mut Access) -> Option<io::Result<T>>,
) -> Result<T> {
    let file = file(vm, value)?;
    let outcome =
        if let Stream::Disk(access) = &file.stream { work(&mut lock(access)) } else { None };
    let outcome = outcome.unwrap_or_else(|| Err(io::Error::other("it is not open for that")));
    outcome.map_err(|error| failure(vm, verb, file, error))
}

fn write(vm: &mut Vm, value: &Value, bytes: &[u8]) -> Result<()> {
    match file(vm, value)?.stream {
        Stream::Output => vm.console.write_output(bytes),
        Stream::Errors => vm.console.write_error(bytes),
        Stream::Disk(_) => with_access(vm, value, "write to", |access| match access {
            Access::Writing(writer) => Some(writer.write_all(bytes)),
            _ => None,
        }),
    }
}

fn add_char(vm: &mut Vm, args: &[Value]) -> Result<()> {
    if file(vm, &args[1])?.mode() == UTF8 {
        return write(
            vm,
            &args[1],
            values::character(vm, &args[0])?.encode_utf8(&mut [0; 4]).as_bytes(),
        );
    }
    let byte = args[0].as_integer().and_then(|n| u8::try_from(n).ok());
    write(vm, &args[1], &[byte.ok_or_else(|| wanted(vm, "a byte from 0 to 255", &args[0]))?])
}

fn flush(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let Stream::Disk(_) = file(vm, &args[0])?.stream else { return vm.console.flush() };
    with_access(vm, &args[0], "flush", |access| {
        if let Access::Writing(writer) = access { Some(writer.flush()) } else { None }
    })
}

fn close(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let Stream::Disk(_) = file(vm, &args[0])?.stream else { return vm.console.flush() };
    with_access(vm, &args[0], "close", |access| match std::mem::replace(access, Access::Closed) {
        Access::Writing(mut writer) => Some(writer.flush()),
        _ => Some(Ok(())),
    })
}

pub mod disk;
pub mod unclosed;
