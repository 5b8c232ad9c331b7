//! Tries to make a language panic, hang or leak. The tests and the fuzzers in `fuzz/` share this.
//!
//! A language takes part through its [`Descriptor`] and two files in its folder under `tests/`:
//! `awkward.txt` and `outside.txt`. In each, `== name` starts a section, `# ` starts a line of
//! comment, and every other line is an entry.
//!
//! | Section of `awkward.txt` | Entries |
//! |---|---|
//! | `values` | Code that pushes one value: empty, negative, huge, NaN, cyclic, of each type |
//! | `endless`, `greedy`, `recursive` | Programs that pass the limits on time, memory and calls |
//!
//! [`sweep_outside`] describes the other. `TRIALS=25` does that many times the usual work.

mod mutation;
mod outside;
mod sandbox;
mod sweep;
mod watch;

pub use mutation::{Mutator, try_nonsense};
pub use outside::{check_outside_is_covered, sweep_outside};
pub use sandbox::{Subject, check_limits, survive};
pub use sweep::sweep;

use crate::repository::{read, repository};
use angort_frontend::Descriptor;
use std::time::Duration;

/// Cuts short the many programs that would run for ever. Nothing depends on their finishing.
const MOMENT: Duration = Duration::from_millis(10);

/// How many times the usual work to do.
fn effort() -> usize {
    std::env::var("TRIALS").map_or(1, |times| times.parse().expect("TRIALS is a number"))
}

/// The entries in a section of one of a language's files.
fn section(language: &Descriptor, file: &str, name: &str) -> Vec<String> {
    let text = read(&repository().join("tests").join(language.name).join(file));
    let mut lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with("# "));
    let is_found = lines.any(|line| line.strip_prefix("== ") == Some(name));
    assert!(is_found, "{}'s {file} has no section '{name}'", language.name);
    lines.take_while(|line| !line.starts_with("== ")).map(String::from).collect()
}

fn awkward_values(language: &Descriptor) -> Vec<String> {
    section(language, "awkward.txt", "values")
}
