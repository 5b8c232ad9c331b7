//! The prompt and the debugger, for any language on the engine.
//!
//! **This crate is internal.** Its interface changes with any release; hosts use `angort`.

mod completion;
mod debugger;
mod help;
mod terminal;

use angort_engine::error::Cause;
use angort_engine::platform::signals::Trap;
use angort_engine::{Error, Result};
use angort_frontend::{Frontend, report};
use debugger::Debugger;
use std::path::PathBuf;
use terminal::{Input, Terminal};

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub banner: Option<String>,
    pub history: Option<PathBuf>,
    /// Ctrl-C and an error that ends the run open the debugger, which also works without a
    /// terminal.
    pub debugs: bool,
    pub reads_input: ReadsInput,
}

/// Whether the programs are followed by what standard input supplies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ReadsInput {
    #[default]
    Always,
    /// Only at a terminal.
    AfterError,
    Never,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Program {
    /// Whatever the interpreter has been given already.
    Started,
    File(PathBuf),
    /// From the command line.
    Text(String),
}

/// Runs the programs until one fails, and then standard input if the settings say so. At a prompt,
/// errors are reported and survived; otherwise the first is returned.
pub fn run(language: &mut dyn Frontend, programs: &[Program], settings: &Settings) -> Result<()> {
    let is_terminal = language.vm().console.is_interactive();
    let has_debugger = is_terminal || settings.debugs;
    // Without it, Ctrl-C would end the process; that is no reason not to start.
    let _ctrl_c = has_debugger.then(|| Trap::interrupting(language.vm().alarm()));
    attach_debugger(language, has_debugger, settings.debugs);
    let terminal = Terminal::new(is_terminal, settings.history.clone());
    let mut repl =
        Repl { language, settings, terminal, debugger: Debugger::default(), is_terminal };
    let result = repl.run(programs);
    attach_debugger(language, false, false);
    result
}

fn attach_debugger(language: &mut dyn Frontend, is_attached: bool, takes_ctrl_c: bool) {
    let vm = language.vm();
    vm.has_debugger = is_attached;
    vm.frames_at_error = is_attached.then(Vec::new);
    vm.set_pause_on_interrupt(takes_ctrl_c);
}

struct Repl<'a> {
    language: &'a mut dyn Frontend,
    settings: &'a Settings,
    terminal: Terminal,
    debugger: Debugger,
    is_terminal: bool,
}

impl Repl<'_> {
    fn run(&mut self, programs: &[Program]) -> Result<()> {
        let result = programs.iter().try_for_each(|program| self.run_program(program));
        let reads_input = match self.settings.reads_input {
            ReadsInput::Always => result.is_ok() || self.is_terminal,
            ReadsInput::AfterError => result.is_err() && self.is_terminal,
            ReadsInput::Never => false,
        };
        if reads_input {
            self.survive(result)?;
            self.converse()?;
        } else {
            self.inspect_failure(result)?;
        }
        // Whoever was at the prompt has seen its errors, and has asked to leave.
        if reads_input && self.is_terminal { Ok(()) } else { self.language.finish() }
    }

    fn run_program(&mut self, program: &Program) -> Result<()> {
        match program {
            Program::Started => {}
            Program::File(path) => self.language.start_file(path)?,
            Program::Text(source) => self.language.start("<command line>", source)?,
        }
        self.debugger.run(self.language, &mut self.terminal)
    }

    fn converse(&mut self) -> Result<()> {
        if let Some(banner) = self.settings.banner.as_ref().filter(|_| self.is_terminal) {
            self.say(&format!("{banner}\n"))?;
        }
        loop {
            let prompt = if self.is_terminal { self.prompt()? } else { String::new() };
            match self.terminal.read_code(self.language, &prompt)? {
                Input::Line(line) => self.run_line(&line)?,
                Input::Cancelled => self.language.cancel(),
                Input::End => {
                    self.language.feed(None);
                    let result = self.run_program(&Program::Started);
                    return self.survive(result);
                }
            }
        }
    }

    fn run_line(&mut self, mut line: &str) -> Result<()> {
        if let Some(answer) = help::answer(self.language, line) {
            self.language.vm().console.write_output(answer.as_bytes())?;
            // Later lines keep their numbers.
            line = "";
        }
        self.language.feed(Some(line));
        let result = self.run_program(&Program::Started);
        if result.is_ok() && !line.trim().is_empty() {
            self.debugger.forget_failure();
        }
        self.survive(result)
    }

    fn prompt(&mut self) -> Result<String> {
        match self.language.prompt() {
            Ok(prompt) => Ok(prompt),
            Err(error) => self.survive(Err(error)).and_then(|()| self.language.prompt()),
        }
    }

    /// At a terminal, reports any error and tells of the call that it was in.
    fn survive(&mut self, result: Result<()>) -> Result<()> {
        let failed_calls = self.language.take_failed_calls();
        if let Err(error) = result {
            self.report(error)?;
        }
        if self.is_terminal
            && let Some(note) = self.debugger.keep_failure(self.language.vm(), failed_calls)
        {
            self.say(&note)?;
        }
        Ok(())
    }

    /// For the programs' result, when there will be no prompt from which to look at an error.
    fn inspect_failure(&mut self, result: Result<()>) -> Result<()> {
        let failed_calls = self.language.take_failed_calls();
        let error = result.as_ref().err();
        // The user has asked for an interrupt, and no code can run after the time limit.
        let is_mistake = error.is_none_or(|error| error.is_catchable() && !error.is_compile_error);
        if self.settings.debugs && is_mistake && !failed_calls.is_empty() {
            let heading =
                error.map_or(String::new(), |error| format!("error: {}\n", error.message));
            self.say(&heading)?;
            let looked = self.debugger.inspect(self.language, &mut self.terminal, failed_calls);
            // However the user leaves, the program has still failed.
            if looked.as_ref().is_err_and(|error| !matches!(error.cause, Cause::Exit(_))) {
                return result.and(looked);
            }
        }
        result
    }

    fn report(&mut self, error: Error) -> Result<()> {
        let is_out_of_time = self.language.vm().alarm().has_expired();
        if !self.is_terminal || is_out_of_time || matches!(error.cause, Cause::Exit(_)) {
            return Err(error);
        }
        if !error.is_compile_error {
            self.language.vm().stack.truncate(0);
        }
        // The terminal has echoed ^C.
        let gap = if error.cause == Cause::Interrupted { "\n" } else { "" };
        self.say(&[gap, &report::render(&error, report::wants_colour())].concat())
    }

    fn say(&mut self, text: &str) -> Result<()> {
        terminal::say(self.language.vm(), text)
    }
}
