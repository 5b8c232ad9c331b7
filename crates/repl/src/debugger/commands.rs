//! What the user can say to a stopped program.

use super::breakpoints::first_word;
use super::{Debugger, Goal, evaluation, views};
use crate::terminal::{Input, Terminal, say};
use angort_engine::error::{Cause, suggest};
use angort_engine::{Error, Result};
use angort_frontend::calls::Call;
use angort_frontend::{Frontend, help};

/// Name, short name, argument and help.
const COMMANDS: &[(&str, &str, &str, &str)] = &[
    ("step", "s", "", "run to the next line, going into calls"),
    ("next", "n", "", "run to the next line, going over calls"),
    ("stepi", "si", "", "run one instruction"),
    ("finish", "", "", "run until this call returns"),
    ("continue", "c", "", "run on; also quit and Ctrl-D"),
    (
        "break",
        "b",
        "[WHERE [if CODE]]",
        "stop at a WORD, LINE or FILE:LINE; alone, list breakpoints",
    ),
    ("condition", "", "N [CODE]", "stop at a breakpoint only when the code is true, or always"),
    ("delete", "d", "[N]", "remove a breakpoint, or all of them"),
    ("backtrace", "bt", "", "list the calls in progress"),
    ("frame", "f", "[N]", "look at one of those calls; also up and down"),
    ("locals", "l", "", "show its variables"),
    ("disasm", "", "", "show its instructions"),
    ("stack", "", "", "show the data stack"),
    ("print", "p", "CODE", "show a variable, or the result of code that uses them; also ?name"),
    ("abort", "", "", "stop the program"),
    ("terminate", "", "", "leave altogether"),
    ("help", "h", "", "show this list; an empty line repeats the last command"),
];

/// A stopped program, or the remains of a failed one.
pub struct Stop<'a> {
    language: &'a mut dyn Frontend,
    /// Innermost first.
    calls: Vec<Call>,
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
        mut stop: Stop,
        terminal: &mut Terminal,
        greeting: String,
    ) -> Result<()> {
        let names: Vec<_> = COMMANDS.iter().map(|(name, ..)| *name).collect();
        let mut reply = greeting;
        loop {
            say(stop.language.vm(), &reply)?;
            match terminal.read_command(stop.language, &names)? {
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
        let (typed, argument) = first_word(line);
        let named = COMMANDS.iter().find(|(_, short, ..)| *short == typed && !short.is_empty());
        let command = named.map_or(typed, |(name, ..)| name);
        Ok(Outcome::Reply(match command {
            "step" | "next" | "stepi" | "finish" if stop.has_failed => {
                "This call has failed and cannot go on; continue leaves the debugger.\n".into()
            }
            "step" => return Ok(Outcome::Resume(stop.other_line(true))),
            "next" => return Ok(Outcome::Resume(stop.other_line(false))),
            "stepi" => return Ok(Outcome::Resume(Goal::Instruction)),
            "finish" => {
                let depth = stop.call().map_or(0, |call| call.depth);
                return Ok(Outcome::Resume(Goal::Return { depth }));
            }
            "continue" | "quit" => return Ok(Outcome::Resume(Goal::Never)),
            "abort" => {
                stop.language.cancel();
                return Err(Error::new(Cause::Interrupted, "stopped in the debugger"));
            }
            "terminate" => return Err(Error::exit(0)),
            "break" if argument.is_empty() => self.breakpoints.list(),
            "break" => {
                let file = stop.call().map(|call| call.span.line.file.clone());
                // A name in angle brackets is not a file's.
                let file = file.as_deref().filter(|name| !name.starts_with('<'));
                self.breakpoints.add(stop.language, argument, file)
            }
            "condition" => self.breakpoints.set_condition(argument),
            "delete" => self.breakpoints.delete(argument),
            "backtrace" => views::backtrace(&stop.calls, stop.selected),
            "frame" if argument.is_empty() => stop.select(Some(stop.selected)),
            "frame" => stop.select(argument.parse().ok()),
            "up" => stop.select(Some(stop.selected + 1)),
            "down" => stop.select(stop.selected.checked_sub(1)),
            "locals" => views::locals(stop.language.vm(), stop.calls.get(stop.selected)),
            "disasm" => views::instructions(stop.language.vm(), stop.calls.get(stop.selected)),
            "stack" => views::stack(stop.language, stop.has_failed),
            "print" if argument.is_empty() => "print needs a variable, or code to run.\n".into(),
            "print" => stop.print(argument).or_else(evaluation::report)?,
            "help" => COMMANDS.iter().map(help_line).collect(),
            "" => String::new(),
            _ if let Some(name) = line.strip_prefix("??") => {
                let name = name.trim();
                help::explain(name, &stop.language.describe(name), || stop.language.names())
            }
            _ if command.starts_with('?') => stop.print(line).or_else(evaluation::report)?,
            _ => {
                let advice = suggest(command, COMMANDS.iter().map(|(name, ..)| *name));
                let advice = advice.as_deref().unwrap_or("help lists them.");
                format!("There is no command '{command}'; {advice}\n")
            }
        }))
    }
}

fn help_line((name, short, argument, help): &(&str, &str, &str, &str)) -> String {
    format!("{:<24} {short:<3} {help}\n", format!("{name} {argument}"))
}

impl<'a> Stop<'a> {
    pub fn new(language: &'a mut dyn Frontend, calls: Vec<Call>, has_failed: bool) -> Stop<'a> {
        Stop { language, calls, selected: 0, has_failed }
    }

    fn call(&self) -> Option<&Call> {
        self.calls.get(self.selected)
    }

    fn other_line(&self, enters_calls: bool) -> Goal {
        let Some(call) = self.calls.first() else {
            return Goal::OtherLine { line: None, depth: 0, deepest: usize::MAX };
        };
        let deepest = if enters_calls { usize::MAX } else { call.depth };
        Goal::OtherLine { line: Some(call.span.line.clone()), depth: call.depth, deepest }
    }

    fn select(&mut self, number: Option<usize>) -> String {
        let Some(number) = number.filter(|number| *number < self.calls.len()) else {
            return "There is no such frame; backtrace lists them.\n".into();
        };
        self.selected = number;
        views::position(&format!("Frame {number}"), self.call())
    }

    fn print(&mut self, code: &str) -> Result<String> {
        let name = code.strip_prefix('?').unwrap_or(code);
        let call = self.calls.get(self.selected);
        let variable = call.and_then(|call| call.variables.iter().find(|(it, _)| **it == *name));
        let value = match variable {
            Some((_, value)) => Some(value.clone()),
            None => evaluation::evaluate(self.language, code, call)?,
        };
        match value {
            Some(value) => Ok(self.language.show(&value)? + "\n"),
            None => Ok(String::new()),
        }
    }
}
