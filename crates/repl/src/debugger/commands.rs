//! What the user can say to a stopped program.

use super::{Breakpoint, Debugger, Goal, bare, views};
use crate::Interactive;
use crate::terminal::{Input, Terminal, say};
use angort_engine::error::{Cause, suggest};
use angort_engine::vm::FrameView;
use angort_engine::{Error, Result};
use angort_frontend::report;

/// Name, short name, argument and help.
const COMMANDS: &[(&str, &str, &str, &str)] = &[
    ("step", "s", "", "run to the next line, going into calls"),
    ("next", "n", "", "run to the next line, going over calls"),
    ("stepi", "si", "", "run one instruction"),
    ("finish", "", "", "run until this call returns"),
    ("continue", "c", "", "run on; also quit and Ctrl-D"),
    ("break", "b", "[WHERE]", "stop at a WORD, LINE or FILE:LINE; alone, list the breakpoints"),
    ("delete", "d", "[N]", "remove a breakpoint, or all of them"),
    ("backtrace", "bt", "", "list the calls in progress"),
    ("frame", "f", "[N]", "look at one of those calls; also up and down"),
    ("locals", "l", "", "show its variables"),
    ("disasm", "", "", "show its instructions"),
    ("stack", "", "", "show the data stack"),
    ("print", "p", "CODE", "show a variable in full, or run code and show its result; also ?name"),
    ("abort", "", "", "stop the program"),
    ("terminate", "", "", "leave altogether"),
    ("help", "h", "", "show this list; an empty line repeats the last command"),
];

/// A stopped program, or the remains of a failed one.
struct Stop<'a> {
    language: &'a mut dyn Interactive,
    frames: Vec<FrameView>,
    selected: usize,
    has_failed: bool,
}

enum Outcome {
    Reply(String),
    Resume(Goal),
}

impl Debugger {
    pub(super) fn converse(
        &mut self,
        language: &mut dyn Interactive,
        terminal: &mut Terminal,
        reason: &str,
        is_pause: bool,
    ) -> Result<()> {
        let has_failed = is_pause && language.vm().call_depth() == 1 && !self.wreckage.is_empty();
        let frames = if has_failed {
            std::mem::take(&mut self.wreckage)
        } else {
            language.vm().view_frames(false)
        };
        let selected = frames.iter().position(|frame| frame.span().is_some()).unwrap_or(0);
        let mut stop = Stop { language, frames, selected, has_failed };
        let mut reply = views::position(if has_failed { "Failed" } else { reason }, stop.frame());
        if is_pause {
            reply.push_str("Type help for the debugger's commands.\n");
        }
        loop {
            say(stop.language.vm(), &reply)?;
            let names = COMMANDS
                .iter()
                .map(|(name, ..)| name.to_string())
                .chain(stop.language.names())
                .collect();
            match terminal.read_command(stop.language.vm(), "debug> ", names)? {
                Input::Line(line) if line.trim().is_empty() => {}
                Input::Line(line) => self.last_command = line.trim().into(),
                Input::Cancelled => self.last_command.clear(),
                Input::End => self.last_command = "continue".into(),
            }
            match self.obey(&mut stop, &self.last_command.clone())? {
                Outcome::Reply(text) => reply = text,
                Outcome::Resume(goal) => {
                    self.goal = goal;
                    return Ok(());
                }
            }
        }
    }

    fn obey(&mut self, stop: &mut Stop, line: &str) -> Result<Outcome> {
        let (typed, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let named = COMMANDS.iter().find(|(_, short, ..)| *short == typed && !short.is_empty());
        let (command, argument) = (named.map_or(typed, |(name, ..)| name), argument.trim());
        let depth = stop.language.vm().call_depth();
        let other_line = |deepest| {
            let line = stop.frames.first().and_then(FrameView::span).map(|span| span.line.clone());
            Goal::OtherLine { line, depth, deepest }
        };
        Ok(Outcome::Reply(match command {
            "step" | "next" | "stepi" | "finish" if stop.has_failed => {
                "This program has failed and cannot go on; continue returns to the prompt.\n".into()
            }
            "step" => return Ok(Outcome::Resume(other_line(usize::MAX))),
            "next" => return Ok(Outcome::Resume(other_line(depth))),
            "stepi" => return Ok(Outcome::Resume(Goal::Instruction)),
            "finish" => {
                return Ok(Outcome::Resume(Goal::Return {
                    depth: depth.saturating_sub(stop.selected),
                }));
            }
            "continue" | "quit" => return Ok(Outcome::Resume(Goal::Never)),
            "abort" => {
                stop.language.cancel();
                return Err(Error::new(Cause::Interrupted, "stopped in the debugger"));
            }
            "terminate" => return Err(Error::exit(0)),
            "break" if argument.is_empty() => self.list_breakpoints(),
            "break" => self.add_breakpoint(stop, argument),
            "delete" => self.delete_breakpoints(argument),
            "backtrace" => views::backtrace(&stop.frames, stop.selected),
            "frame" if argument.is_empty() => stop.select(Some(stop.selected)),
            "frame" => stop.select(argument.parse().ok()),
            "up" => stop.select(Some(stop.selected + 1)),
            "down" => stop.select(stop.selected.checked_sub(1)),
            "locals" => views::locals(stop.language.vm(), stop.frames.get(stop.selected)),
            "disasm" => match stop.frames.get(stop.selected) {
                Some(frame) => frame.code.listing(stop.language.vm(), Some(frame.pc)),
                None => String::new(),
            },
            "stack" => views::stack(stop.language.vm(), stop.has_failed),
            "print" if argument.is_empty() => "print needs a variable, or code to run.\n".into(),
            "print" => stop.print(argument)?,
            "help" => COMMANDS.iter().map(help_line).collect(),
            "" => String::new(),
            _ if command.starts_with('?') => stop.print(line)?,
            _ => {
                let advice = suggest(command, COMMANDS.iter().map(|(name, ..)| *name));
                format!(
                    "There is no command '{command}'; {}\n",
                    advice.as_deref().unwrap_or("help lists them.")
                )
            }
        }))
    }

    fn list_breakpoints(&self) -> String {
        let numbered = (1..)
            .zip(&self.breakpoints)
            .filter_map(|(n, at)| Some(format!("{n}: {}\n", at.as_ref()?)));
        Some(numbered.collect::<String>())
            .filter(|list| !list.is_empty())
            .unwrap_or("There are no breakpoints.\n".into())
    }

    fn add_breakpoint(&mut self, stop: &mut Stop, place: &str) -> String {
        let (file, line) =
            place.rsplit_once(':').map_or((None, place), |(file, line)| (Some(file), line));
        let (breakpoint, note) = if file.is_some() || line.bytes().all(|c| c.is_ascii_digit()) {
            let Ok(number @ 1..) = line.parse::<u32>() else {
                return format!("'{line}' is not a line number.\n");
            };
            // A bare number is in the file being looked at, if that is a file.
            let current = stop.frame().and_then(FrameView::span).map(|span| &*span.line.file);
            let file = file.or(current.filter(|name| !name.starts_with('<'))).map(String::from);
            (Breakpoint::Line { file, number }, "")
        } else if stop.language.is_built_in(place) {
            return format!("'{place}' is built in; break at a line that uses it.\n");
        } else {
            let is_known = stop.language.names().iter().any(|name| bare(name) == bare(place));
            (
                Breakpoint::Word(place.into()),
                if is_known { "" } else { ", which is not defined yet" },
            )
        };
        let reply =
            format!("Breakpoint {} is at {breakpoint}{note}.\n", self.breakpoints.len() + 1);
        self.breakpoints.push(Some(breakpoint));
        reply
    }

    fn delete_breakpoints(&mut self, number: &str) -> String {
        if number.is_empty() {
            self.breakpoints.fill(None);
            return "All breakpoints are deleted.\n".into();
        }
        let slot = number
            .parse::<usize>()
            .ok()
            .and_then(|number| self.breakpoints.get_mut(number.checked_sub(1)?));
        match slot.and_then(Option::take) {
            Some(_) => format!("Breakpoint {number} is deleted.\n"),
            None => format!("There is no breakpoint {number}.\n"),
        }
    }
}

fn help_line((name, short, argument, help): &(&str, &str, &str, &str)) -> String {
    format!("{:<15} {short:<3} {help}\n", format!("{name} {argument}"))
}

impl Stop<'_> {
    fn frame(&self) -> Option<&FrameView> {
        self.frames.get(self.selected)
    }

    fn select(&mut self, frame: Option<usize>) -> String {
        let Some(frame) = frame.filter(|frame| *frame < self.frames.len()) else {
            return "There is no such frame; backtrace lists them.\n".into();
        };
        self.selected = frame;
        views::position(&format!("Frame {frame}"), self.frame())
    }

    fn print(&mut self, code: &str) -> Result<String> {
        let name = code.strip_prefix('?').unwrap_or(code);
        let variables = self.frame().into_iter().flat_map(|frame| &frame.variables);
        let local = { variables }
            .find(|(candidate, _)| **candidate == *name)
            .map(|(_, value)| value.clone());
        let value = local.map_or_else(|| self.language.evaluate(code), Ok);
        // The program is stopped already, so a breakpoint word in that code means nothing.
        self.language.vm().take_pause();
        match value.and_then(|value| self.language.show(&value)) {
            Ok(text) => Ok(text + "\n"),
            Err(error) if matches!(error.cause, Cause::Exit(_)) => Err(error),
            Err(error) => Ok(report::render(&error, report::wants_colour())),
        }
    }
}
