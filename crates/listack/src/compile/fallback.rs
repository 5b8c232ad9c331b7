//! From compiled calls that an error has ended, back to the queue that they stand for.

use super::tracker::Variable;
use super::{Operand, Site, Unit};
use crate::queue;
use crate::runtime::{HasRuntime, errors, loans, variables};
use angort_engine::error::Call;
use angort_engine::vm::{FrameView, Vm};
use angort_engine::{Error, Result};
use std::rc::Rc;

/// `None` for the queue's own driver.
fn locate<'a>(vm: &'a Vm, frame: &FrameView) -> Option<(&'a Unit, Site)> {
    let unit = vm.runtime().cache.units.get(&Rc::as_ptr(&frame.code))?;
    Some((unit, unit.sites[frame.pc as usize]?))
}

/// Readies the queue to go on from where the frames were, unless the error ends the program.
pub fn recover(vm: &mut Vm, error: Error, frames: Vec<FrameView>) -> Result<()> {
    let is_redo = errors::is(&error, errors::REDO);
    let innermost = frames.first().and_then(|frame| locate(vm, frame));
    let Some((_, Site { word, .. })) = innermost.filter(|_| is_redo || errors::is_mild(&error))
    else {
        return Err(traced(vm, error));
    };
    let (lent, mut scopes) = (loans::recall(vm)?, Vec::new());
    for (depth, frame) in frames.into_iter().enumerate().rev() {
        let Some((unit, site)) = locate(vm, &frame) else { continue };
        let value = |operand| match operand {
            Operand::Const(value) => value,
            Operand::Local(index) => frame.variables[index].1.clone(),
        };
        let letter = |&(name, index): &(_, usize)| {
            let ticket = unit.tickets.get(&Variable::Inline(index));
            let loan = ticket.and_then(|ticket| loans::place(&frame.variables[*ticket].1));
            (name, loan.map_or(&frame.variables[index].1, |place| &lent[place]).clone())
        };
        let open = unit.open_scopes(site.scope).into_iter();
        scopes.extend(open.map(|scope| scope.letters.iter().map(letter).collect()));
        let first = unit.cells.get(if is_redo && depth == 0 { site.before } else { site.after });
        let cells = std::iter::successors(first, |(_, next)| unit.cells.get(*next));
        let steps: Vec<_> = cells.map(|(step, _)| step.clone().map(value)).collect();
        queue::check_room(vm, steps.len())?;
        vm.runtime_mut().queue.prepend(steps);
    }
    variables::make_real(vm, scopes)?;
    let runtime = vm.runtime_mut();
    runtime.current = word;
    runtime.cache.fallbacks += 1;
    runtime.cache.clear_if_full();
    if is_redo { Ok(()) } else { errors::settle(vm, error, word) }
}

/// Ends the engine's trace with the word that the queue was running.
fn traced(vm: &Vm, mut error: Error) -> Error {
    let runtime = vm.runtime();
    if let Some(span) = &runtime.dictionary.place(runtime.current).span {
        error.trace.push(Call { word: None, location: span.locate() });
    }
    error
}
