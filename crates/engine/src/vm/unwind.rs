//! Exceptions: finding a handler, or building the trace for an error that has none.

use super::{Frame, Vm};
use crate::code::{Action, Role};
use crate::error::{Call, Cause, Error, Result};
use crate::source::Span;
use crate::symbols::Symbol;
use crate::value::Value;
use foldhash::quality::RandomState;
use std::hash::BuildHasher;

/// A long trace keeps this many calls at each end.
const TRACE_END: usize = 8;

/// Each machine counts its throws from a random number, so that an error from one does not claim
/// another's data. It is small enough never to overflow.
pub(super) fn first_ticket() -> u64 {
    RandomState::default().hash_one(0) >> 1
}

impl Frame {
    /// The instruction that it is in the middle of.
    pub(super) fn current(&self) -> u32 {
        self.pc.saturating_sub(1)
    }

    fn span(&self) -> Option<&Span> {
        self.function.code().spans[self.current() as usize].as_ref()
    }

    fn actions(&self) -> impl Iterator<Item = &Action> {
        let handlers = self.function.code().handlers.iter();
        handlers.filter(|handler| handler.covers.contains(&self.current())).map(|h| &h.action)
    }

    fn handler_for(&self, thrown: Symbol) -> Option<u32> {
        self.actions().find_map(|action| match action {
            Action::Catch { exception, target } if exception.is_none_or(|e| e == thrown) => {
                Some(*target)
            }
            _ => None,
        })
    }

    pub(super) fn word(&self) -> Option<String> {
        match &self.function.code().role {
            Role::TopLevel => None,
            Role::Word(name) | Role::Builtin(name) => Some(name.to_string()),
            Role::Anonymous => Some("an anonymous function".into()),
        }
    }
}

impl Vm {
    /// The error for a script's own exception.
    pub fn throw(&mut self, exception: Symbol, data: Value) -> Error {
        self.thrown = (self.thrown.0 + 1, data);
        let mut error = Error::new(Cause::Thrown(exception), String::new());
        error.ticket = Some(self.thrown.0);
        error
    }

    /// Goes to the nearest handler in the current run, or ends that run with the error.
    #[cold]
    pub(super) fn unwind(&mut self, mut error: Error) -> Result<()> {
        self.name_subject(&mut error);
        let exception = match &error.cause {
            Cause::Thrown(symbol) => Some(*symbol),
            Cause::Fault(fault) => Some(self.symbol(self.language.exception_name(*fault))),
            Cause::Exception(name) => Some(self.symbol(name)),
            Cause::Exit(_) | Cause::Interrupted => None,
        };
        let handler = exception.filter(|_| error.is_catchable()).and_then(|exception| {
            let mut frames = self.frames.iter().enumerate().skip(self.run_base).rev();
            frames
                .find_map(|(depth, frame)| Some((depth, frame.handler_for(exception)?, exception)))
        });
        let Some((depth, target, exception)) = handler else {
            self.describe_uncaught(&mut error, exception);
            self.discard_frames(self.run_base);
            return Err(error);
        };
        if let Some(calls) = &mut self.calls_at_catch {
            let frames = self.frames[depth..].iter().rev();
            let located = frames.filter_map(|frame| Some((frame, frame.span()?)));
            calls.clear();
            for (frame, span) in located.take(TRACE_END) {
                calls.push((frame.function.code().role.clone(), span.clone()));
            }
        }
        // A nested run may have failed with this error.
        self.take_frames_at_error();
        self.discard_frames(depth + 1);
        self.end_loops_left_for(target);
        self.jump(target);
        let data = match error.ticket {
            Some(ticket) if ticket == self.thrown.0 => std::mem::take(&mut self.thrown.1),
            _ => self.heap.text(&error.message).unwrap_or_default(),
        };
        self.stack.push(data);
        self.stack.push(Value::symbol(exception));
        Ok(())
    }

    pub(super) fn discard_frames(&mut self, keep: usize) {
        while self.frames.len() > keep
            && let Some(frame) = self.pop_frame()
        {
            for _ in frame.actions().filter(|action| matches!(action, Action::LowerFloor)) {
                self.stack.lower_floor();
            }
        }
    }

    fn end_loops_left_for(&mut self, target: u32) {
        let Some(frame) = self.frames.last() else { return };
        let (function, base, pc) = (frame.function.clone(), frame.base, frame.current());
        for extent in &function.code().loops {
            if extent.covers.contains(&pc) && !extent.covers.contains(&target) {
                self.set_loop(base, extent.slot, Default::default());
            }
        }
    }

    fn name_subject(&self, error: &mut Error) {
        // A built-in word whose name starts so is another's helper, which no script has named.
        let is_helper = |role: &Role| matches!(role, Role::Builtin(name) if name.starts_with('_'));
        let named = self.frames.iter().rfind(|frame| !is_helper(&frame.function.code().role));
        let Some(frame) = named.filter(|_| error.lacks_subject) else { return };
        match (frame.span(), &frame.function.code().role) {
            (Some(span), _) => error.name_subject(span.text()),
            (_, Role::Word(name) | Role::Builtin(name)) => error.name_subject(name),
            _ => error.name_subject("(...)"),
        }
    }

    fn describe_uncaught(&mut self, error: &mut Error, exception: Option<Symbol>) {
        if let Cause::Exit(_) = error.cause {
            return;
        }
        if let Cause::Thrown(_) = error.cause {
            error.message = match self.thrown.1.as_text() {
                Some(text) => text.as_str().to_owned(),
                None => format!("thrown with {} and not caught", self.brief(&self.thrown.1)),
            };
        }
        if self.run.depth == 1 {
            self.thrown = (self.thrown.0 + 1, Value::NONE);
        }
        if let Some(exception) = exception {
            error.cause = Cause::Exception(self.symbol_name(exception).to_string().into());
        }
        // An error from a nested run has been through here with more of its frames.
        if self.frames_at_error.is_some() && error.trace.is_empty() {
            self.frames_at_error = Some(self.view_frames(true));
        }
        self.extend_trace(error);
    }

    fn extend_trace(&self, error: &mut Error) {
        let frames = self.frames[self.run_base..].iter().rev();
        let located: Vec<_> = frames.filter_map(|frame| Some((frame, frame.span()?))).collect();
        let skipped = located.len().saturating_sub(2 * TRACE_END);
        for (index, (frame, span)) in located.into_iter().enumerate() {
            if !(TRACE_END..TRACE_END + skipped).contains(&index) {
                error.trace.push(Call { word: frame.word(), location: span.locate() });
            }
        }
        let excess = error.trace.len().saturating_sub(2 * TRACE_END);
        if skipped + excess > 0 {
            error.trace.drain(TRACE_END..TRACE_END + excess);
            let earlier = error.omitted.map_or(0, |(_, count)| count);
            error.omitted = Some((TRACE_END, earlier + skipped + excess));
        }
    }
}
