//! The debugger: runs a program by the smallest steps while there is something to watch for.

mod breakpoints;
mod commands;
mod evaluation;
mod views;

use crate::terminal::Terminal;
use angort_engine::Result;
use angort_engine::source::Line;
use angort_engine::vm::{Budget, Progress, Vm};
use angort_frontend::Frontend;
use angort_frontend::calls::{Call, Position};
use breakpoints::{Arrival, Breakpoints};
use commands::Stop;
use std::rc::Rc;

const ADVICE: &str = "Type help for the debugger's commands.\n";

/// When to stop next, breakpoints aside.
#[derive(Default)]
enum Goal {
    #[default]
    Never,
    Instruction,
    /// Any other line, at no more than the `deepest` call depth.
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
    breakpoints: Breakpoints,
    goal: Goal,
    /// The line and offset last run at each call depth.
    visited: Vec<Option<(Rc<Line>, u32)>>,
    last_command: String,
    /// The calls of the last error, until they have been looked at or another line has succeeded.
    failed_calls: Vec<Call>,
}

impl Debugger {
    /// Runs the program to its end, talking to the user whenever it stops.
    pub fn run(&mut self, language: &mut dyn Frontend, terminal: &mut Terminal) -> Result<()> {
        self.goal = Goal::Never;
        self.visited.clear();
        // A pause asked for where the last program could not be suspended.
        language.vm().take_pause();
        loop {
            let is_watching = !matches!(self.goal, Goal::Never) || !self.breakpoints.is_empty();
            let mut budget = Budget { single_instruction: is_watching, ..Budget::default() };
            if language.resume(&mut budget)? == Progress::Finished {
                return Ok(());
            }
            let is_paused = language.vm().take_pause();
            let reason = self.reason_to_stop(language)?;
            if reason.is_none() && !is_paused {
                continue;
            }
            let calls = language.calls();
            let is_at_top_level = calls.iter().all(|call| call.word.is_none());
            if is_paused && is_at_top_level && !self.failed_calls.is_empty() {
                let failed_calls = std::mem::take(&mut self.failed_calls);
                self.inspect(language, terminal, failed_calls)?;
            } else {
                let greeting =
                    views::position(reason.as_deref().unwrap_or("Paused"), calls.first())
                        + if is_paused { ADVICE } else { "" };
                self.converse(Stop::new(language, calls, false), terminal, greeting)?;
            }
        }
    }

    /// Keeps an error's calls for `brk`, and says so. One at the top level leaves none to look at.
    pub fn keep_failure(&mut self, vm: &Vm, calls: Vec<Call>) -> Option<String> {
        if calls.iter().all(|call| call.word.is_none()) {
            return None;
        }
        self.failed_calls = calls;
        Some(views::failure_note(vm, &self.failed_calls[0]))
    }

    pub fn forget_failure(&mut self) {
        self.failed_calls.clear();
    }

    /// Lets the user look at the calls as they were at an error.
    pub fn inspect(
        &mut self,
        language: &mut dyn Frontend,
        terminal: &mut Terminal,
        calls: Vec<Call>,
    ) -> Result<()> {
        let greeting = views::position("Failed", calls.first()) + ADVICE;
        self.converse(Stop::new(language, calls, true), terminal, greeting)
    }

    /// Looks at what is about to run.
    fn reason_to_stop(&mut self, language: &mut dyn Frontend) -> Result<Option<String>> {
        let Some(position) = language.position() else { return Ok(None) };
        if let Some(arrival) = self.arrive_at(&position)
            && let Some(reason) = self.breakpoints.hit(language, &arrival)?
        {
            return Ok(Some(reason));
        }
        Ok(self.goal.is_reached_at(&position).then(|| "Stopped".into()))
    }

    /// Records a position, and tells how it differs from the last one in the same call.
    fn arrive_at<'a>(&mut self, position: &'a Position) -> Option<Arrival<'a>> {
        let Position { depth, offset, .. } = *position;
        self.visited.truncate(if offset == 0 { depth } else { depth + 1 });
        self.visited.resize(depth + 1, None);
        let line = &position.span.as_ref()?.line;
        let previous = self.visited[depth].replace((line.clone(), offset));
        Some(Arrival {
            line,
            entered_word: position.entered_word.as_deref().filter(|_| previous.is_none()),
            enters_line: previous.is_none_or(|(last_line, last_offset)| {
                !is_same_line(&last_line, line) || offset <= last_offset
            }),
        })
    }
}

impl Goal {
    fn is_reached_at(&self, position: &Position) -> bool {
        match (self, &position.span) {
            (Goal::Instruction, _) => true,
            (Goal::Never, _) | (_, None) => false,
            (Goal::OtherLine { line, depth, deepest }, Some(span)) => {
                let has_moved = position.depth != *depth
                    || line.as_ref().is_none_or(|line| !is_same_line(line, &span.line));
                has_moved && position.depth <= *deepest
            }
            (Goal::Return { depth }, Some(_)) => position.depth < *depth,
        }
    }
}

fn is_same_line(a: &Line, b: &Line) -> bool {
    a.number == b.number && a.file == b.file
}
