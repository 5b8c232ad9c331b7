//! The interactive prompt, for any host.

use super::error::Result;
use super::session::{Progress, Session};
use crate::compile::{KEYWORDS, Unfinished, lexer};
use crate::runtime::namespaces::{Binding, SYNTAX};
use crate::runtime::{HasRuntime, display, structure};
use angort_engine::vm::{self, Vm};
use angort_engine::{Result as EngineResult, Value as Raw};
use angort_repl::{Interactive, Settings};
use std::path::PathBuf;

/// The prompt of the `angort` command: line editing, history, completion, help and the debugger,
/// all of which know the host's own words.
///
/// ```
/// let mut angort = angort::Interpreter::new();
/// angort.set_input(&b"6 7 * !Answer\n"[..]); // Leave this out to talk to the user.
/// angort::Prompt::new().banner("Rover ready.").run(&mut angort.with(&mut ()))?;
/// assert_eq!(angort.eval::<i32>("?Answer")?, 42);
/// # Ok::<(), angort::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Prompt(Settings);

impl Prompt {
    /// A prompt with no banner, whose history is forgotten when it ends.
    pub fn new() -> Prompt {
        Prompt::default()
    }

    /// Text to show at a terminal before the first prompt.
    pub fn banner(mut self, text: impl Into<String>) -> Prompt {
        self.0.banner = Some(text.into());
        self
    }

    /// A file that keeps the history between runs.
    pub fn history(mut self, path: impl Into<PathBuf>) -> Prompt {
        self.0.history = Some(path.into());
        self
    }

    /// Has Ctrl-C open the debugger, and `brk` open it even without a terminal.
    pub fn debugging(mut self, on: bool) -> Prompt {
        self.0.debugs = on;
        self
    }

    /// Ends with the started program, and prompts only if that fails at a terminal.
    pub fn only_on_error(mut self, on: bool) -> Prompt {
        self.0.ends_with_program = on;
        self
    }

    /// Finishes the program from [`Session::start`], if any, then runs lines from standard input
    /// until it ends.
    ///
    /// At a terminal an error is reported and the prompt goes on. Otherwise there is no prompt or
    /// banner, and the first error is returned. `quit` is returned as [`crate::ErrorKind::Exit`].
    pub fn run<H: ?Sized>(&self, session: &mut Session<'_, H>) -> Result<()> {
        Ok(angort_repl::run(&mut Conversation { session, has_prompted: false }, &self.0)?)
    }

    /// Whether standard error is a terminal that wants colour, for [`crate::Error::report`].
    pub fn wants_colour() -> bool {
        angort_frontend::report::wants_colour()
    }
}

struct Conversation<'a, 'b, H: ?Sized> {
    session: &'a mut Session<'b, H>,
    has_prompted: bool,
}

impl<H: ?Sized> Interactive for Conversation<'_, '_, H> {
    fn vm(&mut self) -> &mut Vm {
        &mut self.session.interpreter.vm
    }

    fn feed(&mut self, lines: Option<&str>) {
        if !std::mem::replace(&mut self.has_prompted, true) {
            // Someone who types an assertion wants to see it pass.
            self.vm().runtime_mut().assertions.verbose = true;
        }
        let compiler = &mut self.session.interpreter.compiler;
        match lines {
            Some(lines) => compiler.feed("<stdin>", lines),
            None => compiler.end_feed(),
        }
    }

    fn resume(&mut self, budget: &mut vm::Budget) -> EngineResult<vm::Progress> {
        Ok(match self.session.resume_within(budget)? {
            Progress::Finished => vm::Progress::Finished,
            Progress::Suspended => vm::Progress::Suspended,
        })
    }

    fn cancel(&mut self) {
        self.session.cancel();
    }

    fn prompt(&mut self) -> EngineResult<String> {
        let mark = match self.session.interpreter.compiler.unfinished() {
            Unfinished::Nothing => ">",
            Unfinished::Definition => ":",
            Unfinished::Other => "*",
        };
        let (objects, depth) = (self.vm().heap().tracked_objects(), self.vm().stack.len());
        // Taken for the call, so that a function that fails does so once.
        let function = crate::Value(std::mem::take(&mut self.vm().runtime_mut().prompt));
        if function.is_none() {
            return Ok(format!("{objects}|{depth} {mark} "));
        }
        let result: crate::Value = self.session.call_value(&function, (objects, depth, mark))?;
        self.vm().runtime_mut().prompt = function.0;
        // Scripts put these around escape sequences; the editor finds those by itself.
        Ok(display::plain(self.vm(), &result.0)?.replace(['\x01', '\x02'], ""))
    }

    fn names(&mut self) -> Vec<String> {
        let mut names = self.vm().runtime().names.visible_names();
        names.extend(KEYWORDS.iter().map(|keyword| keyword.to_string()));
        names.sort_unstable();
        names
    }

    fn is_built_in(&mut self, name: &str) -> bool {
        let names = &self.vm().runtime().names;
        let entry = names.space(SYNTAX).entries.get(name).or_else(|| names.resolve(name));
        KEYWORDS.contains(&name)
            || entry.is_some_and(|entry| !matches!(entry.binding, Binding::Global(_)))
    }

    fn is_name_char(&self) -> fn(char) -> bool {
        |c| lexer::is_name_char(c) && c != '"' && c != '\''
    }

    fn evaluate(&mut self, source: &str) -> EngineResult<Raw> {
        Ok(self.session.eval::<crate::Value>(source)?.0)
    }

    fn show(&mut self, value: &Raw) -> EngineResult<String> {
        structure::show(self.vm(), value)
    }

    fn set_debugging(&mut self, on: bool) {
        self.vm().runtime_mut().debugging = on;
    }
}
