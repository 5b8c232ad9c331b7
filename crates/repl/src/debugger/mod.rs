//! The debugger: runs a program an instruction at a time while there is something to watch for.

mod commands;
mod views;

pub use views::wreckage_note;

use crate::Interactive;
use crate::terminal::Terminal;
use angort_engine::Result;
use angort_engine::code::Role;
use angort_engine::source::Line;
use angort_engine::vm::{Budget, FrameView, Progress, Vm};
use std::fmt;
use std::path::Path;
use std::rc::Rc;

#[derive(Clone, PartialEq)]
enum Breakpoint {
    Word(String),
    Line { file: Option<String>, number: u32 },
}

/// When to stop next, breakpoints aside.
#[derive(Default)]
enum Goal {
    #[default]
    Never,
    Instruction,
    /// Any other line, at no more than this call depth.
    OtherLine {
        line: Option<Rc<Line>>,
        depth: usize,
        deepest: usize,
    },
    Return {
        depth: usize,
    },
}

#[derive(Default)]
pub struct Debugger {
    /// A deleted one leaves a gap, so that the others keep their numbers.
    breakpoints: Vec<Option<Breakpoint>>,
    goal: Goal,
    /// The line and instruction last run at each call depth.
    positions: Vec<Option<(Rc<Line>, u32)>>,
    last_command: String,
    /// The frames of the last error, until they have been looked at or another line has succeeded.
    pub wreckage: Vec<FrameView>,
}

impl Debugger {
    /// Runs the program to its end, talking to the user whenever it stops.
    pub fn run(&mut self, language: &mut dyn Interactive, terminal: &mut Terminal) -> Result<()> {
        self.goal = Goal::Never;
        // A pause asked for where the last program could not be suspended.
        language.vm().take_pause();
        loop {
            let is_watching =
                !matches!(self.goal, Goal::Never) || self.breakpoints.iter().any(Option::is_some);
            let mut budget = Budget { single_instruction: is_watching, ..Budget::default() };
            if language.resume(&mut budget)? == Progress::Finished {
                return Ok(());
            }
            let was_paused = language.vm().take_pause();
            let reason = self.reason_to_stop(language.vm());
            if let Some(reason) = reason.or(was_paused.then(|| "Paused".into())) {
                self.converse(language, terminal, &reason, was_paused)?;
            }
        }
    }

    /// Looks at the instruction that is about to run.
    fn reason_to_stop(&mut self, vm: &Vm) -> Option<String> {
        let ((code, pc), depth) = (vm.next_instruction()?, vm.call_depth());
        // A new call has no position yet.
        self.positions.truncate(if pc == 0 { depth - 1 } else { depth });
        self.positions.resize(depth, None);
        if let Goal::Instruction = self.goal {
            return Some("Stopped".into());
        }
        let line = &code.spans[pc as usize].as_ref()?.line;
        let previous = self.positions[depth - 1].replace((line.clone(), pc));
        let is_first = previous.is_none() && code.spans[..pc as usize].iter().all(Option::is_none);
        let enters_line =
            previous.is_none_or(|(last, last_pc)| !Rc::ptr_eq(&last, line) || pc <= last_pc);
        let hit = self.breakpoints.iter().position(|breakpoint| match (breakpoint, &code.role) {
            (Some(Breakpoint::Word(wanted)), Role::Word(name)) => {
                is_first && bare(wanted) == bare(name)
            }
            (Some(Breakpoint::Line { file, number }), _) => {
                let in_file =
                    file.as_ref().is_none_or(|file| Path::new(&*line.file).ends_with(file));
                enters_line && *number == line.number && in_file
            }
            _ => false,
        });
        let is_reached = match &self.goal {
            Goal::Never => false,
            Goal::Instruction => true,
            Goal::OtherLine { line: from, depth: from_depth, deepest } => {
                let has_moved = depth != *from_depth
                    || from.as_ref().is_none_or(|from| !Rc::ptr_eq(from, line));
                has_moved && depth <= *deepest
            }
            Goal::Return { depth: from_depth } => depth < *from_depth,
        };
        hit.map(|index| format!("Breakpoint {}", index + 1))
            .or(is_reached.then(|| "Stopped".into()))
    }
}

/// A word's name without its namespace.
fn bare(name: &str) -> &str {
    name.rsplit('$').next().unwrap_or(name)
}

impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Breakpoint::Word(name) => write!(f, "the word {name}"),
            Breakpoint::Line { file: Some(file), number } => write!(f, "{file}:{number}"),
            Breakpoint::Line { file: None, number } => write!(f, "line {number}"),
        }
    }
}
