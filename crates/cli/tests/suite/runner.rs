//! How the shared runner runs Angort.

use angort_frontend::{Config, Frontend};
use angort_testkit::{Mode, Notation, Outcome, Suite};

/// A script's output is in `NAME.out`, or else in `#> line` comments. One that must fail has
/// `#error: text` comments, each of which the report must contain.
pub const NOTATION: Notation =
    Notation { marker: "#>", error_marker: "#error:", result, ..Notation::PLAIN };

/// A script cannot state its exit status, so any will do.
fn result(outcome: &Outcome) -> String {
    if outcome.exit.is_some() { outcome.output.clone() } else { outcome.summary() }
}

pub fn suite() -> Suite {
    Suite {
        new: Some(interpreter),
        process_words: &["redir", "signal", "library"],
        tidy: without_addresses,
        ..Suite::new(&angort_libs::LANGUAGE)
    }
}

fn interpreter(config: &Config, _: &Mode) -> Box<dyn Frontend> {
    let mut angort = angort::Options::from(config.clone()).build();
    angort_libs::install(&mut angort);
    angort.set_arguments(&["test".into()], &[]).unwrap();
    angort.into_frontend()
}

/// Addresses differ from run to run. So may the sign of a sum of two NaNs, as in C.
fn without_addresses(text: &str) -> String {
    let text = text.replace("-nan", "nan");
    let mut parts = text.split(":0x");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |all, part| {
        all + ":0x" + part.trim_start_matches(|c: char| c.is_ascii_hexdigit())
    })
}
