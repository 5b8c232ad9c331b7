//! Runs a program in each of the ways that must agree.

use angort_engine::error::Cause;
use angort_frontend::Jit;
use angort_oforth::{Capture, Interpreter, Options};
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub const POLICIES: &[Jit] = &[
    Jit::Never,
    #[cfg(feature = "native")]
    Jit::Always,
    #[cfg(feature = "native")]
    Jit::Hasty,
];

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The files with this extension in a folder of the repository, in order.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(repository().join(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|actual| actual == extension));
    assert!(!paths.is_empty(), "there are no .{extension} files in {folder}");
    paths.sort();
    paths
}

/// What a program prints, then any error, then any count of objects left on the stack.
pub fn run(source: &str, options: Options) -> String {
    let capture = Capture::default();
    let is_stressed = options.steps_per_turn == 1;
    let mut oforth = Interpreter::new(Options { capture: Some(capture.clone()), ..options });
    if is_stressed {
        oforth.vm().heap().set_collection_interval(Some(1));
    }
    let ending = match oforth.run("test", source).and_then(|()| oforth.finish()) {
        Err(error) if error.cause == Cause::Exit(0) => String::new(),
        Err(error) => format!("\nerror: {}", error.message),
        Ok(()) if oforth.vm().stack.is_empty() => String::new(),
        Ok(()) => format!("\nleft on the stack: {}", oforth.vm().stack.len()),
    };
    let heap = Rc::downgrade(oforth.vm().heap());
    drop(oforth);
    assert_eq!(heap.strong_count(), 0, "objects outlive the interpreter in:\n{source}");
    capture.take() + &ending
}

/// Text without regard to how it is spaced.
pub fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
