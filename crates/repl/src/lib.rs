//! The prompt and the debugger behind the `angort` crate, for any language on the engine.
//!
//! **This crate is internal.** Its interface changes with any release; hosts use `angort`.

mod debugger;
pub mod modes;
mod terminal;

use angort_engine::error::Cause;
use angort_engine::platform::signals::Trap;
use angort_engine::vm::{Budget, Progress, Vm};
use angort_engine::{Error, Result, Value};
use angort_frontend::report;
use debugger::Debugger;
use std::path::PathBuf;
use terminal::{Input, Terminal};

/// A language's side of a conversation.
pub trait Interactive {
    fn vm(&mut self) -> &mut Vm;

    /// Adds lines to the program; `None` is the end of input.
    fn feed(&mut self, lines: Option<&str>);

    /// Runs the program until it needs more lines. An error discards the rest of it.
    fn resume(&mut self, budget: &mut Budget) -> Result<Progress>;

    /// Discards what is running or half entered.
    fn cancel(&mut self);

    fn prompt(&mut self) -> Result<String>;

    /// Everything worth completing.
    fn names(&mut self) -> Vec<String>;

    /// Whether a name stands for something that has no source to stop in.
    fn is_built_in(&mut self, name: &str) -> bool;

    fn is_name_char(&self) -> fn(char) -> bool;

    /// Runs code beside the paused program, on an empty stack, and gives its top value.
    fn evaluate(&mut self, source: &str) -> Result<Value>;

    /// A value in full.
    fn show(&mut self, value: &Value) -> Result<String>;

    /// Tells the language whether its breakpoint word should pause.
    fn set_debugging(&mut self, on: bool);
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub banner: Option<String>,
    pub history: Option<PathBuf>,
    /// Ctrl-C opens the debugger, which also works without a terminal.
    pub debugs: bool,
    /// End with the started program, unless it fails at a terminal.
    pub ends_with_program: bool,
}

/// Finishes the started program, then runs what standard input supplies. At a terminal, errors
/// are reported and the prompt goes on; otherwise the first is returned.
pub fn run(language: &mut dyn Interactive, settings: &Settings) -> Result<()> {
    let is_terminal = language.vm().console.is_interactive();
    // Without it, Ctrl-C would end the process; that is no reason not to start.
    let _ctrl_c =
        (is_terminal || settings.debugs).then(|| Trap::interrupting(language.vm().alarm()));
    language.set_debugging(is_terminal || settings.debugs);
    language.vm().set_pause_on_interrupt(settings.debugs);
    language.vm().frames_at_error = is_terminal.then(Vec::new);
    let terminal = Terminal::new(is_terminal, settings.history.clone());
    let result =
        Repl { language, terminal, debugger: Debugger::default(), is_terminal }.converse(settings);
    language.set_debugging(false);
    language.vm().set_pause_on_interrupt(false);
    language.vm().frames_at_error = None;
    result
}

struct Repl<'a> {
    language: &'a mut dyn Interactive,
    terminal: Terminal,
    debugger: Debugger,
    is_terminal: bool,
}

impl Repl<'_> {
    fn converse(&mut self, settings: &Settings) -> Result<()> {
        if self.run_program()? && settings.ends_with_program {
            return Ok(());
        }
        if let Some(banner) = settings.banner.as_ref().filter(|_| self.is_terminal) {
            self.say(&format!("{banner}\n"))?;
        }
        loop {
            let prompt = if self.is_terminal { self.prompt()? } else { String::new() };
            let input = self.terminal.read_code(self.language, &prompt)?;
            let is_blank = !matches!(&input, Input::Line(line) if !line.trim().is_empty());
            match input {
                Input::Line(line) => self.language.feed(Some(&line)),
                Input::Cancelled => self.language.cancel(),
                Input::End => {
                    self.language.feed(None);
                    return self.run_program().map(drop);
                }
            }
            if self.run_program()? && !is_blank {
                self.debugger.wreckage.clear();
            }
        }
    }

    fn prompt(&mut self) -> Result<String> {
        match self.language.prompt() {
            Ok(prompt) => Ok(prompt),
            Err(error) => self.report(error).and_then(|()| self.language.prompt()),
        }
    }

    /// False if it failed, and that has been reported.
    fn run_program(&mut self) -> Result<bool> {
        let result = self.debugger.run(self.language, &mut self.terminal);
        let frames =
            self.language.vm().frames_at_error.as_mut().map(std::mem::take).unwrap_or_default();
        let Err(error) = result else { return Ok(true) };
        // A failure at the top level leaves no call to look at.
        let is_in_call = frames.iter().any(|frame| frame.word.is_some() && frame.span().is_some());
        self.report(error)?;
        if is_in_call {
            let note = debugger::wreckage_note(self.language.vm(), &frames);
            self.debugger.wreckage = frames;
            self.say(&note)?;
        }
        Ok(false)
    }

    fn report(&mut self, error: Error) -> Result<()> {
        let is_out_of_time = self.language.vm().alarm().has_expired();
        if !self.is_terminal || is_out_of_time || matches!(error.cause, Cause::Exit(_)) {
            return Err(error);
        }
        self.language.vm().stack.truncate(0);
        // The terminal has echoed ^C.
        let gap = if error.cause == Cause::Interrupted { "\n" } else { "" };
        self.say(&[gap, &report::render(&error, report::wants_colour())].concat())
    }

    fn say(&mut self, text: &str) -> Result<()> {
        terminal::say(self.language.vm(), text)
    }
}
