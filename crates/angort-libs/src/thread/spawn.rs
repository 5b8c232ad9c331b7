//! Starting a thread, with an interpreter of its own.

use super::member::{Family, Thread};
use super::{Seat, parcel};
use crate::waiting::failure;
use angort::{Context, Error, ErrorKind, Interpreter, Options, Result, Snapshot, Value};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// An interpreter needs 1 MB; the rest is for unoptimised builds and native libraries.
const STACK_BYTES: usize = 8 << 20;

/// What a thread takes from the one that starts it.
struct Inheritance {
    options: Options,
    environment: Vec<(String, Option<String>)>,
    search_path: String,
    args: Vec<String>,
    /// The function and its argument, together so that what they share stays shared.
    values: Snapshot,
}

/// Returns once the thread has its function, so that the caller hears of what could not cross.
pub fn spawn(
    cx: &mut Context,
    family: &Arc<Family>,
    argument: Value,
    function: Value,
) -> Result<Arc<Thread>> {
    // It would be outside the sandbox's memory limit and budget.
    cx.require_access("start threads")?;
    if !function.is_function() {
        return Err(cx.wanted("a function", &function));
    }
    let args: Value = cx.global("cli$args")?;
    let args = cx.call::<Option<Vec<Value>>>(&args, ())?.unwrap_or_default();
    let args = crate::bytes::texts(cx, args)?;
    let (values, search_path) = (cx.value(vec![function, argument])?, cx.global("std$searchpath")?);
    let changes = cx.environment_changes();
    let inheritance = Inheritance {
        options: cx.options(),
        environment: changes.map(|(name, value)| (name.into(), value.map(Into::into))).collect(),
        search_path,
        args,
        values: parcel::pack(cx, &values)?,
    };
    let thread =
        Arc::new(Thread { id: family.last_id.fetch_add(1, Relaxed) + 1, ..Thread::default() });
    cx.flush()?;
    family.running.lock().insert(thread.id, thread.clone());
    let seat = Seat { me: thread.clone(), family: family.clone() };
    let builder = std::thread::Builder::new().name(format!("angort-{}", thread.id));
    if let Err(error) = builder.stack_size(STACK_BYTES).spawn(move || live(&seat, inheritance)) {
        family.running.lock().remove(&thread.id);
        return Err(failure("start a thread", error));
    }
    let start = thread.state.wait(cx, None, |state| match &state.outcome {
        _ if state.has_started => Some(Ok(())),
        outcome => outcome.clone().map(|outcome| outcome.map(drop)),
    });
    start.inspect_err(|_| thread.stop())?.transpose().map(|_| thread)
}

fn live(seat: &Seat, inheritance: Inheritance) {
    let outcome = catch_unwind(AssertUnwindSafe(|| run(seat, inheritance)));
    let outcome = outcome.unwrap_or_else(|_| Err(Error::new("ex$failed", "the thread panicked")));
    if let Err(error) = &outcome {
        seat.family.note_any_loss(seat.me.id, error);
    }
    seat.me.state.change(|state| {
        state.outcome = Some(outcome.map(Arc::new));
        // Unread messages may hold this thread's own handle.
        state.mailbox.clear();
    });
    seat.family.running.change(|running| running.remove(&seat.me.id));
}

fn run(seat: &Seat, inheritance: Inheritance) -> Result<Snapshot> {
    let mut angort: Interpreter = inheritance.options.build();
    let (function, argument) = prepare(&mut angort, seat, inheritance)?;
    seat.me.state.change(|state| {
        state.has_started = true;
        state.interrupter = Some(angort.interrupter());
        state.is_stopping.then(|| angort.interrupter().interrupt());
    });
    let result = angort.with(&mut ()).call_value(&function, argument);
    let result = result.or_else(|error| match error.kind() {
        ErrorKind::Exit(0) | ErrorKind::Interrupted => Ok(Value::NONE),
        _ => Err(error),
    });
    let mut cx = angort.context();
    result.and_then(|value| parcel::pack(&cx, &value)).inspect_err(|error| {
        // Said at once, since nothing may ever ask for the result.
        let report = format!("In thread {}:\n{}", seat.me.id, error.report(false));
        _ = cx.write_error(report.as_bytes());
    })
}

fn prepare(angort: &mut Interpreter, seat: &Seat, from: Inheritance) -> Result<(Value, Value)> {
    let seat = seat.clone();
    crate::offer(angort);
    angort.add_loadable("thread", move |lib| super::declare_for(lib, seat.clone()));
    super::load(angort);
    // Standard input stays the main thread's.
    angort.set_input(std::io::empty());
    for (name, value) in from.environment {
        match value {
            Some(value) => angort.call::<()>("env$setenv", (value, name))?,
            None => angort.call::<()>("env$unsetenv", name)?,
        }
    }
    angort.set_arguments(&from.args, &[])?;
    let mut cx = angort.context();
    cx.set_global("std$searchpath", from.search_path)?;
    let values = from.values.restore(&mut cx).and_then(|list| cx.get::<angort::List>(&list))?;
    Ok([0, 1].map(|at| values.get(at).unwrap_or_default()).into())
}
