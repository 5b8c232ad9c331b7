//! Runs a program in each of the ways that must agree.

use crate::captured::Captured;
use angort::{Budget, ErrorKind, Interpreter, Jit, Options, Progress};
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// Every file with this extension under a folder of the repository, in order.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let (mut pending, mut found) = (vec![repository().join(folder)], Vec::new());
    while let Some(path) = pending.pop() {
        match std::fs::read_dir(&path) {
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) if path.extension().is_some_and(|actual| actual == extension) => {
                found.push(path)
            }
            Err(_) => {}
        }
    }
    assert!(!found.is_empty(), "there are no .{extension} files in {folder}");
    found.sort();
    found
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Tier(Jit),
    /// Suspended at every call and loop repeat, with a search for cycles at every allocation.
    Stressed(Jit),
}

/// The first is the judge of the others.
pub const MODES: &[Mode] = &[
    Mode::Tier(Jit::Never),
    Mode::Stressed(Jit::Never),
    #[cfg(feature = "native")]
    Mode::Tier(Jit::Hot),
    #[cfg(feature = "native")]
    Mode::Tier(Jit::Always),
    #[cfg(feature = "native")]
    Mode::Tier(Jit::Hasty),
    #[cfg(feature = "native")]
    Mode::Stressed(Jit::Hasty),
];

#[derive(Default)]
pub struct Program {
    pub name: String,
    pub source: String,
    /// Run from here if set, so that it finds the files beside it.
    pub path: Option<PathBuf>,
    pub input: Vec<u8>,
}

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub output: String,
    /// The whole report.
    pub error: Option<String>,
    /// What is left on the stack, top first, unless the program quit.
    pub stack: Vec<String>,
    pub live_objects: i64,
}

pub fn interpreter(jit: Jit) -> Interpreter {
    let mut angort = Options::new().jit(jit).build();
    angort_libs::install(&mut angort);
    angort
}

/// The working directory and signals belong to the process.
static PROCESS: Mutex<()> = Mutex::new(());

impl Program {
    pub fn run(&self, mode: Mode) -> Outcome {
        let needs_process =
            ["redir", "signal", "library"].iter().any(|word| self.source.contains(word));
        let _exclusive = needs_process.then(|| {
            let (lock, folder) = (
                PROCESS.lock().unwrap_or_else(PoisonError::into_inner),
                tempfile::tempdir().unwrap(),
            );
            std::env::set_current_dir(&folder).unwrap();
            (folder, lock)
        });
        let (Mode::Tier(jit) | Mode::Stressed(jit)) = mode;
        let mut angort = interpreter(jit);
        let (outcome, has_objects) = (self.run_in(&mut angort, mode), angort.leak_detector());
        drop(angort);
        assert!(!has_objects(), "{} leaks in {mode:?}", self.name);
        outcome
    }

    fn run_in(&self, angort: &mut Interpreter, mode: Mode) -> Outcome {
        let output = Captured::default();
        angort.set_output(output.clone());
        angort.set_error_output(std::io::sink());
        angort.set_input(Cursor::new(self.input.clone()));
        angort.set_arguments(&["test".into()], &[]).unwrap();
        let is_stressed = matches!(mode, Mode::Stressed(_));
        if is_stressed && !["autogc", "gccount"].iter().any(|word| self.source.contains(word)) {
            angort.run("1 !autogc").unwrap();
        }
        let error = self
            .finish(angort, if is_stressed { Budget::Steps(1) } else { Budget::Unlimited })
            .err();
        let has_quit =
            error.as_ref().is_some_and(|error| matches!(error.kind(), ErrorKind::Exit(_)));
        let mut stack = angort.stack();
        let left = std::iter::from_fn(|| stack.pop().ok().map(|value| stack.show(&value).unwrap()));
        let stack =
            left.take(if has_quit { 0 } else { 50 }).map(|text| without_addresses(&text)).collect();
        angort.run("std$clear").unwrap();
        Outcome {
            output: without_addresses(&output.text()),
            error: error.filter(|_| !has_quit).map(|error| error.report(false)),
            stack,
            live_objects: angort.eval("std$gc std$gccount").unwrap(),
        }
    }

    fn finish(&self, angort: &mut Interpreter, budget: Budget) -> angort::Result<()> {
        let mut host = ();
        let mut session = angort.with(&mut host);
        match &self.path {
            Some(path) => session.start_file(path)?,
            None => session.start(&self.name, &self.source),
        }
        while session.resume(budget)? == Progress::Suspended {}
        Ok(())
    }

    /// The interpreter's outcome, or how another mode differs from it.
    pub fn run_everywhere(&self) -> Result<Outcome, String> {
        let judged = self.run(MODES[0]);
        for mode in &MODES[1..] {
            let outcome = self.run(*mode);
            if outcome != judged {
                let (outcome, judged) = (format!("{outcome:#?}"), format!("{judged:#?}"));
                let lines = outcome.split("\\n").zip(judged.split("\\n"));
                let difference = (1..).zip(lines).find(|(_, (a, b))| a != b);
                return Err(format!("{mode:?} disagrees with the interpreter: {difference:?}"));
            }
        }
        Ok(judged)
    }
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

/// Fails with every fault, each under its program's name.
pub fn assert_no_faults(results: impl IntoIterator<Item = (String, Result<(), String>)>) {
    let faults: Vec<_> = results
        .into_iter()
        .filter_map(|(name, result)| Some(format!("{name}: {}", result.err()?)))
        .collect();
    assert!(faults.is_empty(), "{} failed:\n\n{}", faults.len(), faults.join("\n\n"));
}
