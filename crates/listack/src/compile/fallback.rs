//! From compiled calls back to the queue that they stand for.

use crate::data::word::Word;
use crate::runtime::inspect::SHOWN_CALLS;
use crate::runtime::queue::step::Step;
use crate::runtime::unit::{Ending, Link, Operand, Site, Unit, Variable};
use crate::runtime::variables::{self, Letters};
use crate::runtime::{HasRuntime, errors, loans, log, queue};
use angort_engine::code::{Code, Inst};
use angort_engine::vm::{FrameView, Vm};
use angort_engine::{Error, Result, Value};

/// Of a program that has ended, only so many frames are worth more than their names.
const DETAILED_FRAMES: usize = 2 * SHOWN_CALLS;

/// `None` for the queue's own driver.
fn locate<'a>(vm: &'a Vm, code: &Code, pc: u32) -> Option<(&'a Unit, Site)> {
    let unit = vm.runtime().cache.units.get(&std::ptr::from_ref(code))?;
    let site = match unit.marks[pc as usize] {
        Some(index) => unit.sites[index],
        None => {
            let start = unit.start.filter(|_| pc == 0)?;
            Site {
                word: Word::default(),
                before: start,
                after: start,
                scope: None,
                calls_host: false,
            }
        }
    };
    Some((unit, site))
}

/// Readies the queue to go on after an error in the frames. It is given back if it ends the
/// program, and then the queue is only fit to be looked at.
pub fn recover(vm: &mut Vm, error: Error, frames: Vec<FrameView>) -> Result<()> {
    let is_redo = errors::is(&error, errors::REDO);
    let is_compiled = frames.first().is_some_and(|it| locate(vm, &it.code, it.pc).is_some());
    if !is_compiled || !(is_redo || errors::is_mild(&error)) {
        record_for_trace(vm, &frames);
        return Err(error);
    }
    rebuild(vm, &frames, !is_redo)?;
    if is_redo { Ok(()) } else { log::settle(vm, error, vm.runtime().current) }
}

/// Has the queue take over from suspended code, if a site tells all about its next instruction.
pub fn try_to_take_over(vm: &mut Vm) -> Result<()> {
    let Some((code, pc)) = vm.next_instruction() else { return Ok(()) };
    let Some((unit, site)) = locate(vm, code, pc) else { return Ok(()) };
    let (pc, marks) = (pc as usize, &unit.marks);
    let earlier_in_site = (0..pc).rev().take_while(|earlier| marks[*earlier] == marks[pc]);
    let mut earlier = earlier_in_site.map(|at| &code.insts[at]);
    let is_exact = match code.insts[pc] {
        Inst::Enter | Inst::Repeat { .. } => true,
        // After a site's first check, a variable may have let go of its value.
        Inst::Send(_) => !earlier.any(|inst| matches!(inst, Inst::Send(_))),
        // It must not be run on the way, since the host's state may not be on loan.
        Inst::Builtin(_) => {
            site.calls_host && !earlier.any(|inst| matches!(inst, Inst::Builtin(_)))
        }
        _ => false,
    };
    if is_exact {
        let frames = vm.view_frames(false);
        vm.abandon();
        rebuild(vm, &frames, false)?;
    }
    Ok(())
}

/// `is_done` tells whether the innermost frame's word has done its work.
fn rebuild(vm: &mut Vm, frames: &[FrameView], is_done: bool) -> Result<()> {
    let (lent, mut scopes) = (loans::recall(vm)?, Vec::new());
    for (index, frame) in frames.iter().enumerate().rev() {
        scopes.extend(requeue(vm, frame, is_done || index > 0, &lent));
        queue::check_room(vm, 0)?;
    }
    variables::make_real(vm, scopes)?;
    let cache = &mut vm.runtime_mut().cache;
    cache.fallbacks += 1;
    cache.clear_if_full();
    Ok(())
}

/// As [`rebuild`], but it cannot fail, and does not use the stack, which may be in any state.
fn record_for_trace(vm: &mut Vm, frames: &[FrameView]) {
    let (inner, outer) = frames.split_at(frames.len().min(DETAILED_FRAMES));
    for frame in outer.iter().rev() {
        let Some((&Unit { ending, .. }, site)) = locate(vm, &frame.code, frame.pc) else {
            continue;
        };
        let runtime = vm.runtime_mut();
        if let Ending::Definition(name) = ending {
            runtime.queue.calls.enter(name, runtime.current);
        }
        runtime.current = site.word;
    }
    if !outer.is_empty() {
        // Or else the next call might seem to be a tail call.
        vm.runtime_mut().queue.push(Step::Fence);
    }
    let lent = loans::recall(vm).unwrap_or_default();
    // A call that has not started has nothing to show.
    for frame in inner.iter().rev().filter(|frame| frame.pc > 0) {
        for letters in requeue(vm, frame, true, &lent) {
            vm.runtime_mut().scopes.open_with(letters);
        }
    }
}

/// Puts what is left of a call at the front of the queue, and makes its word the current one.
/// Gives the letters of its inline scopes, the outermost first.
fn requeue(vm: &mut Vm, frame: &FrameView, is_done: bool, lent: &[Value]) -> Vec<Letters> {
    let Some((unit, site)) = locate(vm, &frame.code, frame.pc) else { return Vec::new() };
    let steps = steps(unit, frame, if is_done { site.after } else { site.before });
    let (scopes, ending) = (letters(unit, frame, site, lent), unit.ending);
    let runtime = vm.runtime_mut();
    for step in steps.into_iter().rev() {
        match (step, ending) {
            (Step::EndProc, Ending::Definition(name)) => runtime.queue.enter(name, runtime.current),
            (step, _) => runtime.queue.push(step),
        }
    }
    if site.word != Word::default() {
        runtime.current = site.word;
    }
    scopes
}

fn steps(unit: &Unit, frame: &FrameView, queue: Link) -> Vec<Step<Value>> {
    let value = |operand| match operand {
        Operand::Const(value) => value,
        Operand::Local(index) => frame.variables[index].1.clone(),
    };
    unit.steps(queue).map(|step| step.clone().map(value)).collect()
}

fn letters(unit: &Unit, frame: &FrameView, site: Site, lent: &[Value]) -> Vec<Letters> {
    let letter = |&(name, index): &(_, usize)| {
        let ticket = unit.tickets.get(&Variable::Inline(index));
        let loan = ticket.and_then(|ticket| lent.get(loans::place(&frame.variables[*ticket].1)?));
        (name, loan.unwrap_or(&frame.variables[index].1).clone())
    };
    let open = unit.open_scopes(site.scope).into_iter();
    open.map(|scope| scope.letters.iter().map(letter).collect()).collect()
}
