//! Files, and the two standard streams, which even a sandbox has.

use super::{action, fixed};
use crate::runtime::code::Body;
use crate::runtime::dictionary::known;
use crate::runtime::values::{self, NULL, boolean, or_null};
use crate::runtime::{HasWorker, buffers, fail, lock, mutability, wanted};
use angort_engine::raw_bytes;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use angort_frontend::files::{self, Failure, Stream};
use std::sync::{Arc, Mutex};

/// The numbers that `files.of` names.
const BINARY: i64 = 1;
const UTF8: i64 = 3;

enum Target {
    Output,
    Errors,
    /// `None` while it is closed.
    Disk(Arc<Mutex<Option<Stream>>>),
}

struct File {
    /// Its name and mode.
    identity: Mutex<(String, i64)>,
    target: Target,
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
    "const: System.Out" "-- f" "Standard output."
        "System.Out 1 << drop ==> 1" => Body::Constant(|vm| Ok(standard(vm, "stdout", Target::Output)));
    "const: System.Err" "-- f" "Standard error."
        "System.Err name . ==> stderr" => Body::Constant(|vm| Ok(standard(vm, "stderr", Target::Errors)));
    "File virtual: addBufferFormat" "buf f --" "Writes a string or a buffer."
        "\"a\" System.Out addBufferFormat ==> a"
        => action(2, |vm, a| buffers::with_outgoing(vm, &a[0], |vm, bytes| write(vm, &a[1], bytes)));
    "File virtual: addChar" "c f --" "Writes a character, or a byte unless the file is UTF-8."
        "'a' System.Out addChar ==> a" => action(2, add_char);
    "File virtual: add" => action(2, add_char);
    "File virtual: flush" "f --" "Writes out what is buffered."
        "1 . System.Out flush ==> 1" => action(1, flush);
    "File virtual: name" "f -- s" "The file's name."
        "System.Out name . ==> stdout" => fixed(1, |vm, a| vm.heap().text(&file(vm, &a[0])?.name()));
    "File virtual: open?" "f -- b" "Whether it is open."
        "System.Out open? . ==> 1"
        => fixed(1, |vm, a| Ok(boolean(!matches!(&file(vm, &a[0])?.target, Target::Disk(stream) if lock(stream).is_none()))));
    "File virtual: close" "f --" "Closes it, if it is open. A standard stream is only flushed."
        "System.Out close 1 . ==> 1" => action(1, close);
}

fn standard(vm: &Vm, name: &str, target: Target) -> Value {
    let file = File { identity: Mutex::new((name.into(), UTF8)), target };
    values::share(vm, known::FILE, Arc::new(file))
}

fn file<'a>(vm: &Vm, value: &'a Value) -> Result<&'a File> {
    mutability::check_live(value)?;
    values::shared(value).ok_or_else(|| wanted(vm, "a file", value))
}

/// Also sets `System.lastError`.
#[cold]
pub fn exception(vm: &mut Vm, failure: Failure) -> Error {
    match failure {
        Failure::Stopped(error) => error,
        Failure::Sandboxed(what) => fail(format!("a sandboxed interpreter cannot {what}")),
        Failure::Refused(refusal) => {
            vm.worker_mut().last_error = refusal.cause.raw_os_error().unwrap_or(0);
            fail(refusal.message_with_number())
        }
    }
}

/// Works on a file on disk. `work` gives `None` if the file is not open in the way that it needs.
fn with_stream<T>(
    vm: &mut Vm,
    value: &Value,
    verb: &str,
    work: impl FnOnce(&Vm, &mut Option<Stream>) -> Option<files::Result<T>>,
) -> Result<T> {
    let file = file(vm, value)?;
    let outcome = match &file.target {
        Target::Disk(stream) => work(vm, &mut lock(stream)),
        _ => None,
    };
    let failure = match outcome {
        Some(Ok(result)) => return Ok(result),
        Some(Err(Failure::Refused(refusal))) => Failure::new(verb, &file.name(), refusal.cause),
        Some(Err(failure)) => failure,
        None => Failure::because(verb, &file.name(), "it is not open for that"),
    };
    Err(exception(vm, failure))
}

fn writable(stream: &mut Option<Stream>) -> Option<&mut Stream> {
    stream.as_mut().filter(|stream| stream.access.writes)
}

fn write(vm: &mut Vm, value: &Value, bytes: &[u8]) -> Result<()> {
    match file(vm, value)?.target {
        Target::Output => vm.console.write_output(bytes),
        Target::Errors => vm.console.write_error(bytes),
        Target::Disk(_) => with_stream(vm, value, "write to", |vm, stream| {
            Some(writable(stream)?.write(vm, bytes))
        }),
    }
}

fn add_char(vm: &mut Vm, args: &[Value]) -> Result<()> {
    if file(vm, &args[1])?.mode() == UTF8 {
        return write(
            vm,
            &args[1],
            &raw_bytes::encode(values::character(vm, &args[0])?.encode_utf8(&mut [0; 4])),
        );
    }
    let byte = args[0].as_integer().and_then(|n| u8::try_from(n).ok());
    write(vm, &args[1], &[byte.ok_or_else(|| wanted(vm, "a byte from 0 to 255", &args[0]))?])
}

fn flush(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let Target::Disk(_) = file(vm, &args[0])?.target else { return vm.console.flush() };
    with_stream(vm, &args[0], "flush", |vm, stream| Some(writable(stream)?.flush(vm)))
}

fn close(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let Target::Disk(_) = file(vm, &args[0])?.target else { return vm.console.flush() };
    with_stream(vm, &args[0], "close", |vm, stream| {
        Some(stream.take().map_or(Ok(()), |mut stream| stream.close(vm)))
    })
}

pub mod disk;
