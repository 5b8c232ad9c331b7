//! How many programs reached machine code. Modes that compile nothing agree for no good reason.

use crate::{Agreement, Mode};

/// The programs that passed a check.
#[derive(Debug)]
pub struct Tally(pub Vec<Agreement>);

impl Tally {
    /// Asserts that `mode` made machine code for at least `percent` of the programs, in a build
    /// that can. Prints the count, for `--nocapture`.
    pub fn assert_compiled(&self, mode: Mode, percent: usize) {
        if !mode.is_available() {
            return;
        }
        let compiled = self.0.iter().filter(|it| it.compiled_in.contains(&mode.name)).count();
        let share = format!("{}: {compiled} of {} programs compiled", mode.name, self.0.len());
        println!("{share}");
        assert!(compiled * 100 >= self.0.len() * percent, "{share}, which is under {percent}%");
    }
}
