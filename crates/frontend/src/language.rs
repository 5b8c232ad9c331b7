//! What a language is to the rest of the project.

use crate::Config;
use crate::calls::{self, Call, Position, Variable};
use crate::reference::Page;
use crate::token::Token;
use crate::word::{Probe, Word};
use angort_engine::vm::{Budget, Progress, Vm};
use angort_engine::{Result, Value};
use std::path::Path;

/// What is known of a language without an interpreter.
#[derive(Clone, Copy)]
pub struct Descriptor {
    /// Its command, and its folder in `tests/`.
    pub name: &'static str,
    /// Of its source files, without the dot.
    pub extension: &'static str,
    /// What `--version` prints.
    pub version: &'static str,
    /// The word that leaves the prompt.
    pub exit_word: &'static str,
    /// What `help` says of the language itself: a few lines to try, and where to read on.
    pub introduction: &'static str,
    pub new: fn(&Config) -> Box<dyn Frontend>,
    /// Every built-in word and keyword, as the manual lists them.
    pub reference: fn() -> Vec<Page>,
    /// Divides any text into tokens that cover all of it, as the compiler's own lexer does.
    pub tokens: fn(&str) -> Vec<Token>,
    pub is_name_char: fn(char) -> bool,
}

/// Who gave a name its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The language or its host, so there is no source to stop in.
    BuiltIn,
    Program,
}

/// An interpreter of some language. It has one *program*, which is started or fed and then
/// resumed, and it can run other code beside that.
pub trait Frontend {
    fn language(&self) -> &'static Descriptor;

    /// The machine that runs the program.
    fn vm(&mut self) -> &mut Vm;

    /// Makes source text the program, in place of any other. Errors give `name` as its file.
    fn start(&mut self, name: &str, source: &str) -> Result<()>;

    /// As [`Frontend::start`], for a file. The host may do this in a sandbox too.
    fn start_file(&mut self, path: &Path) -> Result<()>;

    /// Adds a line from standard input to the program; `None` is the end of that input.
    fn feed(&mut self, line: Option<&str>);

    /// Runs the program until it ends, needs another line, pauses or spends the budget, and then
    /// flushes the output. An error discards the rest of it. If a line that was fed cannot be
    /// compiled, the error says so and the stack is as it was before that line.
    fn resume(&mut self, budget: &mut Budget) -> Result<Progress>;

    /// Whether the program has been suspended, or has yet to be resumed.
    fn is_running(&mut self) -> bool;

    /// Discards what is running or half entered. Definitions and the stack remain.
    fn cancel(&mut self);

    /// Does what is left after a command's last program, such as waiting for tasks. If errors
    /// were reported along the way and survived, gives an exit with status 1.
    fn finish(&mut self) -> Result<()> {
        Ok(())
    }

    /// Runs source text to its end on the current stack, and leaves the program as it was. The
    /// text can read the variables as if they were its own locals.
    fn run_beside(&mut self, name: &str, source: &str, variables: &[Variable]) -> Result<()>;

    /// Whether the lines that were fed have left something open, such as a definition.
    fn is_unfinished(&mut self) -> bool;

    /// What to show at a terminal before the next line.
    fn prompt(&mut self) -> Result<String>;

    /// Every name that a program could use now, keywords included.
    fn names(&mut self) -> Vec<String>;

    /// What a program can load or import by name, whether it has or not.
    fn libraries(&mut self) -> Vec<String>;

    fn origin(&mut self, name: &str) -> Option<Origin>;

    /// The meanings of a name: a word, a keyword, a library, or a word of a library that is not
    /// loaded yet. A method has one for each class. Changes nothing.
    fn describe(&mut self, name: &str) -> Vec<Word>;

    /// A value in full.
    fn show(&mut self, value: &Value) -> Result<String>;

    /// Whether a conditional would take a value as true.
    fn is_true(&mut self, value: &Value) -> bool {
        value.is_true()
    }

    /// The data stack as the program sees it, the top last.
    fn stack(&mut self) -> &[Value] {
        self.vm().stack.values()
    }

    /// Where a suspended program will go on. A budget of a single instruction moves it by the
    /// least amount.
    fn position(&mut self) -> Option<Position> {
        calls::position(self.vm())
    }

    /// A suspended program's innermost calls, innermost first.
    fn calls(&mut self) -> Vec<Call> {
        calls::from_frames(self.vm().view_frames(false))
    }

    /// The calls as they were at the latest error that nothing caught, if they have not been
    /// taken yet. They are kept only while [`Vm::has_debugger`] is set.
    fn take_failed_calls(&mut self) -> Vec<Call> {
        calls::from_frames(self.vm().take_frames_at_error())
    }

    /// Has source that is compiled from now on show its stack to `probe` around each use of a
    /// built-in word. The tests check stack effects with it.
    fn probe(&mut self, word: &Word, probe: Probe);
}
