//! A program's calls in progress, as the debugger sees them. A language whose calls are the
//! engine's frames gets these for nothing.

use angort_engine::Value;
use angort_engine::code::{Code, Role};
use angort_engine::source::Span;
use angort_engine::vm::{FrameView, Vm};
use std::rc::Rc;

/// A name and its value.
pub type Variable = (Rc<str>, Value);

pub struct Call {
    /// `None` at the top level.
    pub word: Option<String>,
    /// What it is doing.
    pub span: Span,
    /// As in [`Position`].
    pub depth: usize,
    pub variables: Vec<Variable>,
    /// Its instructions, if it has any, and the current one.
    pub code: Option<(Rc<Code>, u32)>,
}

/// What is about to run.
pub struct Position {
    /// Greater in a call than in its caller.
    pub depth: usize,
    /// `None` where the program's source has nothing to show.
    pub span: Option<Span>,
    /// 0 where a call begins. It then grows, unless a loop goes back.
    pub offset: u32,
    /// The word that has been called, if this is the first position in it that has a span.
    pub entered_word: Option<Rc<str>>,
}

pub fn position(vm: &Vm) -> Option<Position> {
    let (code, pc) = vm.next_instruction()?;
    let is_first = code.spans.iter().position(Option::is_some) == Some(pc as usize);
    let entered_word = match &code.role {
        Role::Word(name) if is_first => Some(name.clone()),
        _ => None,
    };
    let span = code.spans[pc as usize].clone();
    Some(Position { depth: vm.call_depth(), span, offset: pc, entered_word })
}

/// Leaves out the frames of built-in words, which have no source.
pub fn from_frames(frames: Vec<FrameView>) -> Vec<Call> {
    let call = |frame: FrameView| {
        Some(Call {
            span: frame.span()?.clone(),
            word: frame.word,
            depth: frame.depth,
            variables: frame.variables,
            code: Some((frame.code, frame.pc)),
        })
    };
    frames.into_iter().filter_map(call).collect()
}
