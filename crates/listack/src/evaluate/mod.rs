//! The queue evaluator, which defines the language.
//!
//! It is a built-in word that a small engine loop calls again and again, so a program can be
//! suspended or interrupted anywhere, and nothing recurses.

mod items;
mod steps;

use crate::compile::fallback;
use crate::runtime::{HasRuntime, Pace, log, queue};
use angort_engine::code::{Body, Builder, Builtin, Op, Role};
use angort_engine::vm::{Budget, Progress, Vm};
use angort_engine::{Result, Value};
use std::rc::Rc;

/// Steps between the engine's checks for interrupts and budgets.
const BATCH: usize = 64;

#[derive(Default)]
pub struct Evaluator {
    /// Made at first use.
    driver: Option<Value>,
}

impl Evaluator {
    /// Runs the queue. After an error it is only fit to be looked at.
    pub fn resume(&mut self, vm: &mut Vm, budget: &mut Budget) -> Result<Progress> {
        // The least that a program can move is a step of the queue, and not an instruction.
        let is_single = std::mem::take(&mut budget.single_instruction);
        let progress = self.run(vm, budget, if is_single { Pace::OneStep } else { Pace::Full });
        budget.single_instruction = is_single;
        progress?;
        if vm.take_pause() {
            hand_back(vm)?;
            vm.runtime_mut().queue.calls.note_step();
            vm.pause();
        }
        Ok(if is_running(vm) { Progress::Suspended } else { Progress::Finished })
    }

    fn run(&mut self, vm: &mut Vm, budget: &mut Budget, pace: Pace) -> Result<()> {
        if pace == Pace::OneStep {
            hand_back(vm)?;
        }
        vm.runtime_mut().pace = pace;
        while vm.is_running() || may_advance(vm) {
            if !vm.is_running() {
                let driver = self.driver.take().map_or_else(|| driver(vm), Ok)?;
                vm.start(self.driver.insert(driver).clone())?;
            }
            if run_engine(vm, budget)? == Progress::Suspended || budget.is_spent() {
                break;
            }
        }
        Ok(())
    }
}

pub fn is_running(vm: &Vm) -> bool {
    vm.is_running() || vm.runtime().queue.has_work()
}

fn may_advance(vm: &Vm) -> bool {
    vm.runtime().queue.has_work() && vm.runtime().pace != Pace::Stopped
}

/// Compiled code that falls back to the queue counts as finished.
fn run_engine(vm: &mut Vm, budget: &mut Budget) -> Result<Progress> {
    vm.frames_at_error = Some(Vec::new());
    let outcome = vm.resume(budget);
    let frames = vm.frames_at_error.take().unwrap_or_default();
    outcome.or_else(|error| fallback::recover(vm, error, frames).map(|()| Progress::Finished))
}

/// Puts all of a suspended program in the queue. Compiled code first runs on to its next word
/// that is not inline, or to the end of a loop's round.
pub fn hand_back(vm: &mut Vm) -> Result<()> {
    vm.runtime_mut().pace = Pace::Stopped;
    while vm.is_running() {
        fallback::try_to_take_over(vm)?;
        run_engine(vm, &mut Budget { single_instruction: true, ..Budget::default() })?;
    }
    Ok(())
}

/// The engine function that runs the queue for as long as it may.
fn driver(vm: &Vm) -> Result<Value> {
    let idle = Builder::new(vm.heap(), Role::TopLevel).finish()?;
    let body = Body::Open(Box::new(move |vm| {
        let next = match advance(vm)? {
            Some(function) => function,
            None if may_advance(vm) => idle.clone(),
            None => Value::NONE,
        };
        vm.stack.push(next);
        Ok(())
    }));
    let mut builder = Builder::new(vm.heap(), Role::TopLevel);
    builder.repeat(|builder, done| {
        builder.emit(Op::Builtin(Rc::new(Builtin { name: "queue".into(), body, recipe: None })));
        builder.emit_all([Op::Dup, Op::Branch { when: false, to: done }, Op::Call]);
    });
    builder.emit(Op::Drop);
    builder.finish()
}

/// Runs some steps, stopping early if there is compiled code to call.
fn advance(vm: &mut Vm) -> Result<Option<Value>> {
    queue::check_room(vm, 0)?;
    for _ in 0..BATCH {
        let runtime = vm.runtime_mut();
        match runtime.pace {
            Pace::Full => {}
            Pace::OneStep => {
                runtime.pace = Pace::Stopped;
                runtime.queue.calls.note_step();
            }
            Pace::Stopped => break,
        }
        let Some(step) = runtime.queue.pop() else { break };
        match steps::step(vm, step) {
            Ok(None) => {}
            Ok(function) => return Ok(function),
            Err(error) => log::settle(vm, error, vm.runtime().current)?,
        }
    }
    Ok(None)
}
