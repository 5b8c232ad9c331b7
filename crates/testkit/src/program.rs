//! A program, and what comes of running it.

use crate::Mode;
use std::path::PathBuf;

/// Its source can opt out in two ways, each in a comment that goes on to give the reason:
///
/// - `No collector stress:` if what it prints depends on when cycles are collected. The stressed
///   modes then only suspend it.
/// - `Skip mode 'NAME':` if that mode would take minutes.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub name: String,
    pub source: String,
    /// Run from here if set, so that it finds the files beside it.
    pub path: Option<PathBuf>,
    /// Standard input.
    pub input: Vec<u8>,
    /// More texts for the same interpreter. Each starts when the last has finished without error.
    pub sequels: Vec<String>,
}

impl Program {
    pub fn new(name: impl Into<String>, source: impl Into<String>) -> Program {
        Program { name: name.into(), source: source.into(), ..Program::default() }
    }

    pub(crate) fn allows_collector_stress(&self) -> bool {
        !self.source.contains("No collector stress:")
    }

    pub(crate) fn allows(&self, mode: &Mode) -> bool {
        !self.source.contains(&format!("Skip mode '{}':", mode.name))
    }

    pub(crate) fn mentions(&self, text: &str) -> bool {
        self.source.contains(text) || self.sequels.iter().any(|sequel| sequel.contains(text))
    }
}

/// All that must be the same in every mode.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outcome {
    pub output: String,
    pub error_output: String,
    /// The error that ended the program.
    pub failure: Option<Failure>,
    /// The status that it asked to exit with, or that `Frontend::finish` gave it.
    pub exit: Option<i32>,
    pub stack_depth: usize,
    /// The top of the stack, or all of a shallow one, with the top last.
    pub stack: Vec<String>,
    /// What is alive once the stack is emptied and cycles are collected.
    pub live_objects: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    pub message: String,
    /// With its source line and call trace.
    pub report: String,
}

impl Outcome {
    /// The output, and then a line for any error, failing status or values left on the stack.
    pub fn summary(&self) -> String {
        let ending = match (&self.failure, self.exit) {
            (Some(failure), _) => format!("\nerror: {}", failure.message),
            (None, Some(0)) => String::new(),
            (None, Some(status)) => format!("\nexit status: {status}"),
            (None, None) if self.stack_depth == 0 => String::new(),
            (None, None) => format!("\nleft on the stack: {}", self.stack_depth),
        };
        self.output.clone() + &ending
    }

    /// The first line in which two outcomes differ, from each.
    pub(crate) fn difference(&self, other: &Outcome) -> Option<(String, String)> {
        if self == other {
            return None;
        }
        let [ours, theirs] = [self, other].map(|it| format!("{it:#?}").replace("\\n", "\\n\n"));
        let mut pairs = (1..).zip(ours.lines().zip(theirs.lines()));
        let (number, (ours, theirs)) = pairs.find(|(_, (a, b))| a != b)?;
        Some((format!("{} (line {number})", ours.trim()), theirs.trim().into()))
    }
}
