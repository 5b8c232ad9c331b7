//! From compiled calls that an error has ended, back to the queue that they stand for.

use super::{Operand, Site, Unit};
use crate::data::word::Word;
use crate::queue;
use crate::runtime::{HasRuntime, errors};
use angort_engine::error::Call;
use angort_engine::vm::{FrameView, Vm};
use angort_engine::{Error, Result};

/// A long trace keeps this many calls at each end.
const TRACE_END: usize = 8;

/// `None` for the queue's own driver.
fn locate<'a>(vm: &'a Vm, frame: &FrameView) -> Option<(&'a Unit, Site)> {
    let span = frame.span()?;
    let unit = &vm.runtime().cache.units[span.line.number as usize];
    Some((unit, unit.sites[span.bytes.start]))
}

/// Readies the queue to go on from where the frames were, unless the error ends the program.
pub fn recover(vm: &mut Vm, error: Error, frames: Vec<FrameView>) -> Result<()> {
    let is_redo = errors::is(&error, errors::REDO);
    let innermost = frames.first().and_then(|frame| locate(vm, frame));
    let Some((_, Site { word, .. })) = innermost.filter(|_| is_redo || errors::is_mild(&error))
    else {
        return Err(traced(vm, error, &frames));
    };
    for (depth, frame) in frames.into_iter().enumerate().rev() {
        let Some((unit, site)) = locate(vm, &frame) else { continue };
        let value = |operand| match operand {
            Operand::Const(value) => value,
            Operand::Local(index) => frame.variables[index].1.clone(),
        };
        let first = unit.cells.get(if is_redo && depth == 0 { site.before } else { site.after });
        let cells = std::iter::successors(first, |(_, next)| unit.cells.get(*next));
        let steps: Vec<_> = cells.map(|(step, _)| step.clone().map(value)).collect();
        queue::check_room(vm, steps.len())?;
        vm.runtime_mut().queue.prepend(steps);
    }
    let runtime = vm.runtime_mut();
    runtime.current = word;
    runtime.cache.fallbacks += 1;
    runtime.cache.clear_if_full();
    if is_redo { Ok(()) } else { errors::settle(vm, error, word) }
}

/// Replaces the engine's trace, whose spans are site numbers, by one in the program's terms.
fn traced(vm: &Vm, mut error: Error, frames: &[FrameView]) -> Error {
    let located = frames.iter().filter_map(|frame| locate(vm, frame));
    let mut calls: Vec<_> = located.map(|(unit, site)| (unit.name, site.word)).collect();
    calls.push((None, vm.runtime().current));
    let span = |word: Word| vm.runtime().dictionary.place(word).span.as_ref();
    calls.retain(|(_, word)| span(*word).is_some());
    calls.dedup_by(|outer, inner| outer.0.is_none() && inner.0.is_none());
    let omitted = calls.len().saturating_sub(2 * TRACE_END);
    error.omitted =
        (omitted > 0).then(|| (TRACE_END, calls.drain(TRACE_END..TRACE_END + omitted).len()));
    let calls = calls.into_iter().filter_map(|(name, word)| {
        let name = name.map(|name| vm.symbol_name(name.name()).to_string());
        Some(Call { word: name, location: span(word)?.locate() })
    });
    error.trace = calls.collect();
    error
}
