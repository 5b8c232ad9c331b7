//! A look at running code, for tracing and the debugger.

use super::Vm;
use crate::code::{Code, Place};
use crate::error::Result;
use crate::source::Span;
use crate::value::Value;
use std::rc::Rc;

/// The most frames and stack values shown, counted from the top.
const SHOWN: usize = 64;

/// A call in progress.
pub struct FrameView {
    /// `None` at the top level.
    pub word: Option<String>,
    /// The outermost call is at 1.
    pub depth: usize,
    pub code: Rc<Code>,
    pub pc: u32,
    pub variables: Vec<(Rc<str>, Value)>,
}

impl FrameView {
    pub fn span(&self) -> Option<&Span> {
        self.code.spans[self.pc as usize].as_ref()
    }
}

impl Vm {
    pub fn call_depth(&self) -> usize {
        self.frames.len()
    }

    /// The code and instruction that will run next.
    pub fn next_instruction(&self) -> Option<(&Code, u32)> {
        self.frames.last().map(|frame| (frame.function.code(), frame.pc))
    }

    /// The innermost calls, innermost first. Unless `mid_instruction`, the first is between two.
    pub fn view_frames(&self, mid_instruction: bool) -> Vec<FrameView> {
        let shown = if self.views_every_frame { usize::MAX } else { SHOWN };
        let frames = self.frames.iter().rev().take(shown).enumerate();
        let views = frames.map(|(index, frame)| {
            let variables = frame.function.code().variables.iter().map(|variable| {
                let value = match variable.place {
                    Place::Local(slot) => self.locals.values()[frame.base + slot as usize].clone(),
                    Place::Shared(shared) => {
                        let shared = self.shared(&frame.function, frame.base, shared);
                        shared.as_variable().map(|variable| variable.get()).unwrap_or_default()
                    }
                };
                (variable.name.clone(), value)
            });
            FrameView {
                word: frame.word(),
                depth: self.frames.len() - index,
                code: frame.function.shared_code(),
                pc: frame.pc.saturating_sub((index > 0 || mid_instruction).into()),
                variables: variables.collect(),
            }
        });
        views.collect()
    }

    /// The frames of the latest uncaught error, if they are being kept. More will be.
    pub fn take_frames_at_error(&mut self) -> Vec<FrameView> {
        self.frames_at_error.as_mut().map(std::mem::take).unwrap_or_default()
    }

    pub(super) fn trace_instruction(&mut self) -> Result<()> {
        let Some((code, pc)) = self.next_instruction() else { return Ok(()) };
        let values = self.stack.values();
        let shown = &values[values.len().saturating_sub(SHOWN)..];
        let shown: Vec<_> = shown.iter().map(|value| self.brief(value)).collect();
        let line = format!("{}  [{}] {}\n", code.describe(self, pc), values.len(), shown.join(" "));
        self.console.write_output(line.as_bytes())
    }
}
