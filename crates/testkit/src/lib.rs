//! The test runner that every language shares. It names no language: a language's tests describe
//! theirs in a [`Suite`], and ask for the checks that they want.
//!
//! ```no_run
//! use angort_testkit::{Exemptions, Notation, Program, Suite, Tally, files, grammar};
//! # fn all(language: &'static angort_frontend::Descriptor, make: fn(u64) -> Program) {
//!
//! let suite = Suite { process_words: &["open"], ..Suite::new(language) };
//! let notation = Notation { marker: "#>", ..Notation::PLAIN };
//!
//! let scripts: Vec<_> = files("tests/name", "ext").iter().map(|path| notation.file(path)).collect();
//! let tally: Tally = suite.check_scripts(&notation, &scripts);
//! tally.assert_compiled(angort_testkit::Mode::EARLY, 30);
//!
//! suite.check_scripts(&notation, &notation.fenced(&files("docs", "md"), "name"));
//! suite.check_generated(grammar::seeds(12), |seed| Some(make(seed)));
//! suite.check_examples(&notation);
//! suite.check_pages();
//! suite.check_effects(&Exemptions { never_return: &["quit"], ..Exemptions::NONE });
//! suite.check_tokens();
//! angort_testkit::check_layers("crates/name/src/lib.rs", &["syntax", "runtime", "words"]);
//! # }
//! ```
//!
//! Each `check_` function shares its work among the cores, and panics with every fault that it
//! found. [`Suite::run`] and [`Suite::compare`] serve tests of a single program. Angort's use of
//! all this is in `crates/cli/tests/suite/runner.rs` and the files beside it. [`trials`] tries to
//! crash a language.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `SEEDS=0..500` | Which programs to generate |
//! | `UPDATE_DOCS=1` | Rewrite the reference pages |

mod captured;
mod effects;
mod faults;
mod generated;
pub mod grammar;
mod layers;
mod mode;
mod program;
mod reference;
mod repository;
mod script;
mod suite;
mod tally;
mod tokens;
pub mod trials;

pub use captured::Captured;
pub use effects::Exemptions;
pub use faults::check_each;
pub use layers::check_layers;
pub use mode::{Mode, New};
pub use program::{Failure, Outcome, Program};
pub use repository::{files, repository};
pub use script::{Notation, Script, Spacing};
pub use suite::{Agreement, Suite};
pub use tally::Tally;
