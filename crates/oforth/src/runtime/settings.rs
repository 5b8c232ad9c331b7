//! What the `oforth` command chooses, beyond what every language's host can.

use std::path::PathBuf;

/// Most are flags of the command, or follow from its flags.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The most threads that run tasks.
    pub workers: usize,
    /// Keeps tasks off the main thread, so that they go on while the user types.
    pub has_prompt: bool,
    /// An exception in redirected input ends only its line, as it does at a prompt.
    pub survives_errors: bool,
    /// A program is not over while any task can run, and its failure ends those that can. Otherwise
    /// tasks go on into the next program.
    pub owns_tasks: bool,
    /// `assert` can fail.
    pub checks_assertions: bool,
    /// `test:` blocks are performed.
    pub runs_tests: bool,
    /// Where packages and files are looked for, after the working folder.
    pub paths: Vec<PathBuf>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            workers: 1,
            has_prompt: false,
            survives_errors: false,
            owns_tasks: false,
            checks_assertions: false,
            runs_tests: false,
            paths: Vec::new(),
        }
    }
}

impl Settings {
    /// How many processors there are.
    pub fn cores() -> usize {
        std::thread::available_parallelism().map_or(1, usize::from)
    }
}
