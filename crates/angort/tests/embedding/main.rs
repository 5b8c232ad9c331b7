//! The embedding API as a host uses it, in one binary so that it is linked once.

mod frontend;
mod host_types;
mod limits;
mod ownership;
#[cfg(feature = "serde")]
mod serde;
mod suspension;
mod words;

use angort::{FromValue, Interpreter, Jit, Options, Result};
use std::panic::{RefUnwindSafe, UnwindSafe};

const TIERS: &[Jit] = &[
    Jit::Never,
    #[cfg(feature = "native")]
    Jit::Hot,
    #[cfg(feature = "native")]
    Jit::Always,
    #[cfg(feature = "native")]
    Jit::Hasty,
];

/// A fresh interpreter for each tier. A failing test's output ends with the tier that it was on.
fn tiers_with<H: ?Sized>(options: Options) -> impl Iterator<Item = Interpreter<H>> {
    TIERS.iter().map(move |jit| {
        println!("on {jit:?}");
        options.clone().jit(*jit).build()
    })
}

fn tiers<H: ?Sized>() -> impl Iterator<Item = Interpreter<H>> {
    tiers_with(Options::new())
}

/// The exception and the message of a run that must fail.
#[track_caller]
fn failure<T>(result: Result<T>) -> String {
    let error = result.err().expect("it should fail");
    format!("{}: {}", error.exception().unwrap_or("no exception"), error.message())
}

#[track_caller]
fn assert_fails<T>(result: Result<T>, wanted: &str) {
    let failure = failure(result);
    assert!(failure.contains(wanted), "wanted {wanted:?} in {failure:?}");
}

#[track_caller]
fn value_of<T: FromValue>(angort: &mut Interpreter, source: &str) -> T {
    angort.eval(source).unwrap()
}

#[test]
fn public_types_keep_their_auto_traits() {
    fn shareable<T: Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    shareable::<Options>();
    shareable::<angort::Error>();
    shareable::<angort::LibraryInfo>();
}

#[test]
fn imports_run_one_way() {
    let order = ["syntax", "runtime", "host", "compile", "words", "api", "capi", "entry"];
    angort_testkit::check_layers("crates/angort/src/lib.rs", &order);
}
