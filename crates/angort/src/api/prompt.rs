//! The interactive prompt, for any host.

use super::frontend::AngortFrontend;
use super::session::Session;
use crate::host::error::Result;
use angort_repl::{Program, ReadsInput, Settings};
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
        self.0.reads_input = if on { ReadsInput::AfterError } else { ReadsInput::Always };
        self
    }

    /// Finishes the program from [`Session::start`], if any, then runs lines from standard input
    /// until it ends.
    ///
    /// At a terminal an error is reported and the prompt goes on. Otherwise there is no prompt or
    /// banner, and the first error is returned. `quit` is returned as [`crate::ErrorKind::Exit`].
    pub fn run<H: ?Sized>(&self, session: &mut Session<'_, H>) -> Result<()> {
        Ok(angort_repl::run(&mut AngortFrontend::new(session), &[Program::Started], &self.0)?)
    }

    /// Whether standard error is a terminal that wants colour, for [`crate::Error::report`].
    pub fn wants_colour() -> bool {
        angort_frontend::report::wants_colour()
    }
}
