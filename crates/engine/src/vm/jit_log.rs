//! Telling a user what the native tier did with their code, and why.

use super::Vm;
use super::tiering::Tiers;
use crate::code::{Code, Inst, Role};
use crate::platform::Instant;
use std::fmt::Display;

pub(super) struct Log {
    began: Instant,
    /// Lines wait here while the machine is borrowed.
    unwritten: String,
}

/// The source nearest to an instruction.
fn place(code: &Code, pc: u32) -> String {
    let span = code.spans[pc as usize..].iter().flatten().next();
    span.map_or("a built-in word".into(), |span| format!("'{}' at {}", span.text(), span.locate()))
}

/// A function, or the loop that ends at `repeat`.
pub(super) fn subject(code: &Code, repeat: Option<u32>) -> String {
    let span = code.spans[repeat.unwrap_or(0) as usize..].iter().flatten().next();
    let line =
        span.map_or(String::new(), |span| format!(" ({}:{})", span.line.file, span.line.number));
    let name = match &code.role {
        Role::Word(name) | Role::Builtin(name) => name,
        Role::TopLevel => "the top level",
        Role::Anonymous => "an anonymous function",
    };
    format!("{}{name}{line}", if repeat.is_some() { "a loop in " } else { "" })
}

/// A guard in `code`, which `root` runs or inlines, has failed too often.
pub(super) fn discard(root: &Code, code: &Code, pc: u32, revision: u32) -> String {
    let why = match code.feedback(pc).revision() {
        _ if revision == 0 => "had not run before",
        now if now == revision => "keeps needing its general case",
        _ => "meets new types or functions",
    };
    format!("discarding code for {}: {} {why}", subject(root, None), place(code, pc))
}

pub(super) fn fallback(code: &Code, pc: u32) -> String {
    let why = match code.insts[pc as usize] {
        Inst::Builtin(_) => "needs the interpreter",
        Inst::CallersLoop { .. } => "refers to a loop in a calling function",
        Inst::Call(_) | Inst::RunGlobal(_) | Inst::Send(_) => {
            "calls something that is not compiled"
        }
        _ => "keeps failing",
    };
    format!("falling back often: {} {why}", place(code, pc))
}

impl Log {
    pub(super) fn note(&mut self, event: impl Display) {
        let elapsed = self.began.elapsed().as_secs_f64() * 1e3;
        self.unwritten += &format!("jit {elapsed:9.1} ms: {event}\n");
    }
}

impl Tiers {
    #[inline]
    pub(super) fn note(&mut self, event: impl FnOnce() -> String) {
        if let Some(log) = &mut self.log {
            log.note(event());
        }
    }
}

impl Vm {
    /// Reports the native tier's decisions on standard error.
    pub fn start_jit_log(&mut self) {
        self.tiers.log = Some(Log { began: Instant::now(), unwritten: String::new() });
    }

    #[inline]
    pub(super) fn write_jit_log(&mut self) {
        if let Some(log) = self.tiers.log.as_mut().filter(|log| !log.unwritten.is_empty()) {
            // A log that cannot be written is no reason to stop the program.
            _ = self.console.write_error(std::mem::take(&mut log.unwritten).as_bytes());
        }
    }
}
