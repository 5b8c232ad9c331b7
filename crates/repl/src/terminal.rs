//! Reading lines: with editing, history and completion at a terminal, and plainly otherwise.

use crate::completion::Completions;
use angort_engine::error::Cause;
use angort_engine::vm::Vm;
use angort_engine::{Error, Fault, Result};
use angort_frontend::Frontend;
use rustyline::completion::Completer;
use rustyline::config::{Behavior, CompletionType, Config};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Editor, highlight::Highlighter, hint::Hinter, validate::Validator};
use std::io::IsTerminal;
use std::path::PathBuf;

const HISTORY_LINES: usize = 2_000;
const DEBUG_PROMPT: &str = "debug> ";
/// For these the editor would only write its prompt, and to standard output.
const PLAIN_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];

pub enum Input {
    Line(String),
    /// Ctrl-C.
    Cancelled,
    End,
}

type LineEditor = Editor<Completions, FileHistory>;

pub struct Terminal {
    is_present: bool,
    can_edit: bool,
    history: Option<PathBuf>,
    /// Each is made when first needed, and has its own history.
    code: Option<LineEditor>,
    commands: Option<LineEditor>,
}

/// Talks to the user. This is not the program's output, so it goes to standard error.
pub fn say(vm: &mut Vm, text: &str) -> Result<()> {
    vm.console.fresh_line()?;
    vm.console.write_error(text.as_bytes())
}

impl Terminal {
    pub fn new(is_present: bool, history: Option<PathBuf>) -> Terminal {
        let kind = std::env::var("TERM").unwrap_or_default().to_lowercase();
        let can_edit = is_present && !PLAIN_TERMINALS.contains(&kind.as_str());
        Terminal { is_present, can_edit, history, code: None, commands: None }
    }

    pub fn read_code(&mut self, language: &mut dyn Frontend, prompt: &str) -> Result<Input> {
        if !self.can_edit {
            return self.read_plainly(language.vm(), prompt);
        }
        let is_first = self.code.is_none();
        let editor = editor_in(&mut self.code)?;
        // History is a convenience: a missing or unwritable file must not get in the way.
        if let Some(path) = self.history.as_ref().filter(|_| is_first) {
            _ = editor.load_history(path);
        }
        let completions = Completions::new(language, &[]);
        let input = edit(editor, language.vm(), prompt, completions)?;
        if let Some(path) = &self.history {
            _ = editor.append_history(path);
        }
        Ok(input)
    }

    pub fn read_command(
        &mut self,
        language: &mut dyn Frontend,
        commands: &[&str],
    ) -> Result<Input> {
        if !self.can_edit {
            return self.read_plainly(language.vm(), DEBUG_PROMPT);
        }
        let completions = Completions::new(language, commands);
        edit(editor_in(&mut self.commands)?, language.vm(), DEBUG_PROMPT, completions)
    }

    fn read_plainly(&self, vm: &mut Vm, prompt: &str) -> Result<Input> {
        if self.is_present {
            say(vm, prompt)?;
        }
        match vm.read_line() {
            Err(error) if self.is_present && error.cause == Cause::Interrupted => {
                Ok(Input::Cancelled)
            }
            line => Ok(line?.map_or(Input::End, Input::Line)),
        }
    }
}

fn editor_in(slot: &mut Option<LineEditor>) -> Result<&mut LineEditor> {
    if let Some(editor) = slot {
        return Ok(editor);
    }
    // The prompt must not end up in redirected output.
    let behavior =
        if std::io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
    let config = Config::builder()
        .auto_add_history(true)
        .completion_type(CompletionType::List)
        .behavior(behavior);
    let editor = config
        .max_history_size(HISTORY_LINES)
        .and_then(|config| Editor::with_config(config.build()));
    Ok(slot.insert(editor.map_err(failure)?))
}

fn edit(
    editor: &mut LineEditor,
    vm: &mut Vm,
    prompt: &str,
    completions: Completions,
) -> Result<Input> {
    vm.console.fresh_line()?;
    vm.console.flush()?;
    editor.set_helper(Some(completions));
    let line = editor.readline(prompt);
    // A second Ctrl-C, meant for code that had already stopped.
    vm.alarm().take_interrupt();
    match line {
        Ok(line) => Ok(Input::Line(line)),
        Err(ReadlineError::Interrupted) => Ok(Input::Cancelled),
        Err(ReadlineError::Eof) => Ok(Input::End),
        Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
            say(vm, "that line was not UTF-8 text\n").map(|()| Input::Cancelled)
        }
        Err(error) => Err(failure(error)),
    }
}

fn failure(error: ReadlineError) -> Error {
    Error::fault(Fault::Console, format!("cannot read from the terminal: {error}"))
}

impl Completer for Completions {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(Completions::complete(self, &line[..cursor]))
    }
}

impl Hinter for Completions {
    type Hint = String;
}

impl Highlighter for Completions {}
impl Validator for Completions {}
impl rustyline::Helper for Completions {}
