//! The definitions whose steps are in the queue, for traces and the debugger.
//!
//! A call at the very end of a definition takes that definition's place, as it does in compiled
//! code. So a trace is the same whichever ran the program.

use crate::data::word::Word;
use crate::runtime::HasRuntime;
use angort_engine::symbols::Symbol;
use angort_engine::vm::Vm;
use angort_engine::{Error, error};

/// A long trace keeps this many calls at each end.
const TRACE_END: usize = 8;

struct Call {
    name: Symbol,
    /// The word that made this call, or the first one whose place it has taken.
    caller: Word,
    caller_offset: u32,
    /// It counts `tail_calls`, so that the debugger can step over those.
    depth: usize,
    /// Stops counting at its limit, since the debugger keeps a record for each depth.
    tail_calls: u8,
}

#[derive(Default)]
pub struct Calls {
    /// The innermost last.
    open: Vec<Call>,
    /// 0 where a call starts. It grows as the debugger steps, and goes back when a loop does.
    offset: u32,
}

/// A definition, or `None` for the top level, and the word that it is running.
pub type Place = (Option<Symbol>, Word);

/// Where a program was. It is small, and becomes text only when it is wanted.
pub struct Trace {
    /// Innermost first.
    places: Vec<Place>,
    /// From the middle.
    omitted: usize,
}

impl Calls {
    pub fn enter(&mut self, name: Symbol, caller: Word) {
        let (depth, caller_offset) = (self.depth() + 1, self.offset.max(1));
        self.open.push(Call { name, caller, caller_offset, depth, tail_calls: 0 });
        self.offset = 0;
    }

    /// For a tail call.
    pub fn replace(&mut self, name: Symbol) {
        let Some(call) = self.open.last_mut() else { return };
        call.name = name;
        if call.tail_calls < u8::MAX {
            call.tail_calls += 1;
            call.depth += 1;
        }
        self.offset = 0;
    }

    pub fn leave(&mut self) {
        if let Some(call) = self.open.pop() {
            self.offset = call.caller_offset;
        }
    }

    pub fn note_step(&mut self) {
        self.offset = self.offset.saturating_add(1);
    }

    /// A loop is going round.
    pub fn note_repeat(&mut self) {
        self.offset = 1;
    }

    pub fn offset(&self) -> u32 {
        self.offset
    }

    /// The top level is at 1.
    pub fn depth(&self) -> usize {
        self.depth_of(0)
    }

    /// `index` counts outwards, as it does for [`Calls::place`].
    pub fn depth_of(&self, index: usize) -> usize {
        self.call(index).map_or(1, |call| call.depth)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.open[..])
    }

    /// The top level counts as one.
    pub fn count(&self) -> usize {
        self.open.len() + 1
    }

    fn call(&self, index: usize) -> Option<&Call> {
        self.open.iter().rev().nth(index)
    }

    /// The innermost call's name, and the word that made it.
    pub fn innermost(&self) -> Option<(Symbol, Word)> {
        self.call(0).map(|call| (call.name, call.caller))
    }

    /// Of the call that is `index` out from the innermost, which is running `word`.
    pub fn place(&self, index: usize, word: Word) -> Place {
        let callee = index.checked_sub(1).and_then(|inner| self.call(inner));
        (self.call(index).map(|call| call.name), callee.map_or(word, |callee| callee.caller))
    }

    pub fn trace(&self, word: Word) -> Trace {
        let omitted = self.count().saturating_sub(2 * TRACE_END);
        let kept = (0..TRACE_END.min(self.count())).chain(TRACE_END + omitted..self.count());
        Trace { places: kept.map(|index| self.place(index, word)).collect(), omitted }
    }
}

impl Trace {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.places[..])
    }

    /// Leaves out the words that were made while the program ran, which have no source.
    pub fn add_to(&self, error: &mut Error, vm: &Vm) {
        for (index, (name, word)) in self.places.iter().enumerate() {
            if index == TRACE_END && self.omitted > 0 {
                error.omitted = Some((error.trace.len(), self.omitted));
            }
            if let Some(span) = vm.runtime().dictionary.span(*word) {
                let word = name.map(|name| vm.symbol_name(name).to_string());
                error.trace.push(error::Call { word, location: span.locate() });
            }
        }
    }
}
