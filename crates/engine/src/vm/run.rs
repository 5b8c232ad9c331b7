//! Starting, running and suspending code.

use super::rust_stack::RustStack;
use super::{Frame, MAX_CALL_DEPTH, MAX_STACK_DEPTH, Vm, quick};
use crate::error::{Cause, Error, Fault, Result};
use crate::heap::{Function, Handle};
use crate::platform::Instant;
use crate::platform::watchdog::Watchdog;
use crate::value::Value;
use std::time::Duration;

/// Calls and loop repeats between polls. Each poll takes machine code back to the interpreter.
const QUANTUM: u64 = 2_000_000;
/// Between looks at the clock: a few microseconds.
const TIMED_QUANTUM: u64 = 500;

/// Kept of the room that a runaway recursion took.
const SPARE_FRAMES: usize = 256;

/// How long to run before suspending. The default is to the end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    /// Calls and loop repeats left. Machine code does not count the calls that it inlines.
    pub steps: Option<u64>,
    pub deadline: Option<Instant>,
    /// Stop after one instruction.
    pub single_instruction: bool,
}

impl Budget {
    pub fn is_spent(&self) -> bool {
        self.steps == Some(0) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Finished,
    Suspended,
}

#[derive(Default)]
pub(super) struct RunState {
    budget: Budget,
    granted: i64,
    /// Runs in progress on the Rust stack.
    pub(super) depth: u32,
    pub(super) rust_stack: RustStack,
    pause_requested: bool,
    pauses_on_interrupt: bool,
    may_suspend: bool,
    time_limit: Duration,
    deadline: Option<Instant>,
    watchdog: Option<Watchdog>,
    tracing: bool,
    /// Every instruction must go through `step`.
    pub(super) watched: bool,
}

impl Vm {
    /// Makes a call for [`Vm::resume`] to run. No other may be in progress.
    pub fn start(&mut self, function: Value) -> Result<()> {
        match Handle::new(function) {
            Ok(function) => self.push_frame(function),
            Err(other) => self.language.call_value(self, &other),
        }
    }

    /// Whether a started call has yet to finish.
    pub fn is_running(&self) -> bool {
        !self.frames.is_empty()
    }

    /// Runs the started call, and takes the steps used from the budget.
    pub fn resume(&mut self, budget: &mut Budget) -> Result<Progress> {
        if self.frames.is_empty() {
            return Ok(Progress::Finished);
        }
        self.run.budget = *budget;
        self.refuel();
        let progress = self.drive(0, true);
        self.account_for_fuel();
        *budget = std::mem::take(&mut self.run.budget);
        progress
    }

    /// Forgets a suspended call.
    pub fn abandon(&mut self) {
        self.discard_frames(0);
    }

    /// Runs a function to its end on the current stack, above whatever is running or suspended.
    /// It can be interrupted but not suspended.
    #[inline]
    pub fn call(&mut self, function: &Value) -> Result<()> {
        if self.run.depth > 0 && !self.run.rust_stack.can_nest() {
            let message = "too many calls are nested inside built-in words";
            return Err(Error::fault(Fault::StackOverflow, message));
        }
        let base = self.frames.len();
        self.start(function.clone())?;
        self.drive(base, false).map(drop)
    }

    /// Calls a function on a stack of its own, and gives what it left on top.
    #[inline]
    pub fn call_isolated(
        &mut self,
        function: &Value,
        args: impl IntoIterator<Item = Value>,
    ) -> Result<Option<Value>> {
        self.stack.raise_floor();
        for arg in args {
            self.stack.push(arg);
        }
        let result = self.call(function).map(|()| self.stack.pop().ok());
        self.stack.lower_floor();
        result
    }

    /// Suspends the program after the current instruction. For a reflective word.
    pub fn pause(&mut self) {
        self.run.pause_requested = true;
        self.alarm.ring();
    }

    /// Whether [`Vm::pause`] would take effect at once: not inside a nested call.
    pub fn can_suspend(&self) -> bool {
        self.run.depth == 1 && self.run.may_suspend
    }

    /// Has an interrupt pause the program, where it can be suspended, and not end it.
    pub fn set_pause_on_interrupt(&mut self, on: bool) {
        self.run.pauses_on_interrupt = on;
    }

    /// Whether the last suspension came from [`Vm::pause`].
    pub fn take_pause(&mut self) -> bool {
        std::mem::take(&mut self.run.pause_requested)
    }

    /// Prints each instruction, and the stack, before it runs.
    pub fn set_tracing(&mut self, on: bool) {
        self.run.tracing = on;
        self.run.watched = on || self.run.budget.single_instruction;
    }

    /// From now on, whatever runs has this long in all; `None` lifts the limit.
    pub fn set_time_limit(&mut self, limit: Option<Duration>) -> Result<()> {
        self.run.time_limit = limit.unwrap_or_default();
        self.run.deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        self.keep_time_limit()
    }

    /// Makes sure that a thread is keeping the time limit. A word that forks calls this in the
    /// child, which has none of its parent's threads.
    pub fn keep_time_limit(&mut self) -> Result<()> {
        let deadline = self.run.deadline;
        self.run.watchdog.take_if(|watchdog| watchdog.is_lost());
        if deadline.is_some() && self.run.watchdog.is_none() {
            let failure = |error| {
                Error::fault(Fault::OutOfTime, format!("cannot keep a time limit: {error}"))
            };
            self.run.watchdog = Some(Watchdog::new(&self.alarm).map_err(failure)?);
        }
        match &self.run.watchdog {
            Some(watchdog) => watchdog.set(&self.alarm, deadline),
            None => self.alarm.set_expired(false),
        }
        Ok(())
    }

    /// Fails if the program has been interrupted or signalled, or is out of time. For words that
    /// wait or run long.
    #[inline]
    pub fn check_interrupt(&self) -> Result<()> {
        if self.alarm.is_pending() { self.take_interrupt() } else { Ok(()) }
    }

    #[cold]
    fn take_interrupt(&self) -> Result<()> {
        if self.alarm.has_expired() {
            self.alarm.ring();
            return Err(Error::out_of_time(self.run.time_limit));
        }
        if let Some(status) = self.alarm.demanded_exit() {
            self.alarm.ring();
            return Err(Error::exit(status));
        }
        if self.alarm.take_interrupt() {
            return Err(Error::new(Cause::Interrupted, "interrupted"));
        }
        self.alarm.take_signal().map_or(Ok(()), |number| Err(self.language.signal_error(number)))
    }

    #[inline]
    pub(super) fn push_frame(&mut self, function: Handle<Function>) -> Result<()> {
        if self.frames.len() >= MAX_CALL_DEPTH {
            let message = format!("more than {MAX_CALL_DEPTH} calls are in progress");
            let help = "look for a recursion that never reaches its base case".to_owned();
            return Err(Error::fault(Fault::StackOverflow, message).with_help(help));
        }
        if !self.heap.owns(function.value()) {
            return Err(foreign_function());
        }
        let base = self.locals.len();
        for _ in 0..function.code().locals {
            self.locals.push(Value::NONE);
        }
        self.add_frame(Frame::new(function, 0, base));
        Ok(())
    }

    #[inline]
    pub(super) fn add_frame(&mut self, frame: Frame) {
        let grows = self.frames.len() == self.frames.capacity();
        self.frames.push(frame);
        if grows {
            self.charge_for_frames();
        }
    }

    #[cold]
    fn charge_for_frames(&mut self) {
        self.frames_charge.set(self.frames.capacity() * size_of::<Frame>());
    }

    #[inline]
    pub(super) fn pop_frame(&mut self) -> Option<Frame> {
        let frame = self.frames.pop()?;
        self.locals.truncate(frame.base);
        Some(frame)
    }

    #[inline]
    fn drive(&mut self, base: usize, may_suspend: bool) -> Result<Progress> {
        let (outer_base, was_watched) = (self.run_base, self.run.watched);
        self.set_run_base(base);
        if self.run.depth == 0 {
            self.run.rust_stack.anchor_here();
            self.run.may_suspend = may_suspend;
            self.restart_sample();
        }
        self.run.depth += 1;
        let single = may_suspend && self.run.budget.single_instruction;
        self.run.watched = single || self.run.tracing;
        let progress = self.run_frames(may_suspend, single);
        self.run.depth -= 1;
        self.set_run_base(outer_base);
        self.run.watched = was_watched || self.run.tracing;
        match &progress {
            Err(error) if self.run.depth == 0 => self.recover_from(error),
            // A nested run could not pause, so the outer one must.
            Ok(Progress::Finished) if self.run.pause_requested => self.alarm.ring(),
            _ => {}
        }
        progress
    }

    #[cold]
    fn recover_from(&mut self, error: &Error) {
        // What broke a limit may be on the stack.
        if error.is_limit() {
            self.stack.truncate(0);
        }
        self.stack.shrink();
        self.locals.shrink();
        self.frames.shrink_to(self.frames.len() * 2 + SPARE_FRAMES);
        self.charge_for_frames();
    }

    #[inline]
    fn set_run_base(&mut self, base: usize) {
        self.run_base = base;
        self.quick_return_depth = if self.profiler.is_some() { usize::MAX } else { base + 1 };
    }

    fn run_frames(&mut self, may_suspend: bool, single: bool) -> Result<Progress> {
        while self.frames.len() > self.run_base {
            let outcome = if self.alarm.is_due() {
                match self.poll() {
                    Ok(spent) if spent && may_suspend => return Ok(Progress::Suspended),
                    Ok(_) => continue,
                    Err(error) => {
                        // It counts as coming from the instruction that was about to run.
                        if let Some(frame) = self.frames.last_mut() {
                            frame.pc += 1;
                        }
                        Err(error)
                    }
                }
            } else if self.run.watched || self.tiers.observing > 0 {
                self.watched_step()
            } else {
                quick::run(self);
                if self.alarm.is_due() {
                    continue;
                }
                self.step()
            };
            if let Err(error) = outcome {
                self.unwind(error)?;
            }
            if single && self.frames.len() > self.run_base {
                return Ok(Progress::Suspended);
            }
        }
        Ok(Progress::Finished)
    }

    fn watched_step(&mut self) -> Result<()> {
        if self.run.tracing {
            self.trace_instruction()?;
        }
        if self.tiers.observing > 0 {
            self.tiers.observing -= 1;
            self.observe();
        }
        self.step()
    }

    fn account_for_fuel(&mut self) {
        let used = (std::mem::take(&mut self.run.granted) - self.alarm.fuel()).max(0) as u64;
        if let Some(steps) = &mut self.run.budget.steps {
            *steps = steps.saturating_sub(used);
        }
    }

    fn refuel(&mut self) {
        let Budget { steps, deadline, .. } = self.run.budget;
        let quantum = if deadline.is_some() { TIMED_QUANTUM } else { QUANTUM };
        // Fuel runs out below zero, and even a spent budget makes some progress.
        self.run.granted = steps.map_or(quantum, |steps| steps.clamp(1, quantum)) as i64 - 1;
        let rang = self.alarm.is_due() && self.alarm.fuel() >= 0;
        self.alarm.grant(self.run.granted);
        if rang {
            self.alarm.ring();
        }
    }

    /// Does what cannot wait, and tells whether the program should be suspended.
    #[cold]
    fn poll(&mut self) -> Result<bool> {
        self.account_for_fuel();
        self.take_sample();
        self.alarm.grant(0);
        self.refuel();
        if self.run.pauses_on_interrupt && self.can_suspend() && self.alarm.take_interrupt() {
            self.run.pause_requested = true;
        }
        self.check_interrupt()?;
        self.check_stack_depth()?;
        self.heap.maintain()?;
        Ok(self.run.pause_requested || self.run.budget.is_spent())
    }

    /// Pushes one of very many values.
    pub fn push_checked(&mut self, value: Value) -> Result<()> {
        if let bytes @ 1.. = self.stack.bytes_to_grow() {
            self.heap.check_room(bytes)?;
        }
        self.stack.push(value);
        self.check_stack_depth()
    }

    fn check_stack_depth(&mut self) -> Result<()> {
        if self.stack.is_too_deep() {
            self.stack.truncate(0);
            return Err(stack_overflow());
        }
        Ok(())
    }
}

#[cold]
fn foreign_function() -> Error {
    Error::fault(Fault::NoHost, "this function belongs to another interpreter")
}

fn stack_overflow() -> Error {
    let message = format!("the stack holds more than {MAX_STACK_DEPTH} values, and was emptied");
    let help = "look for a loop that leaves a value behind each time round".to_owned();
    Error::fault(Fault::StackOverflow, message).with_help(help)
}
