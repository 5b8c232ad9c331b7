//! Runs a program in each of the ways that must agree.

use angort_engine::error::Cause;
use angort_engine::vm::{Budget, Progress};
use angort_frontend::{Config, Jit};
use angort_listack::{Interpreter, Options};
use angort_testkit::Captured;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The files with this extension in a folder of the repository, with their text.
pub fn files(folder: &str, extension: &str) -> Vec<(PathBuf, String)> {
    let entries = std::fs::read_dir(repository().join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|actual| actual == extension));
    let found: Vec<_> =
        paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect();
    assert!(!found.is_empty(), "there are no .{extension} files in {folder}");
    found
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "native"), expect(dead_code))]
pub enum Mode {
    /// The plain queue evaluator, which judges the others.
    Queue,
    Compiled,
    /// Suspended at every call and loop repeat, with a search for cycles at every allocation.
    Stressed,
    Native(Jit),
    /// As `Stressed`, in machine code.
    StressedNative(Jit),
}

pub const INTERPRETED: &[Mode] = &[Mode::Compiled, Mode::Stressed];
pub const ALL: &[Mode] = &[
    Mode::Compiled,
    Mode::Stressed,
    #[cfg(feature = "native")]
    Mode::Native(Jit::Always),
    #[cfg(feature = "native")]
    Mode::Native(Jit::Hasty),
    #[cfg(feature = "native")]
    Mode::StressedNative(Jit::Hasty),
];

impl Mode {
    pub fn is_stressed(self) -> bool {
        matches!(self, Mode::Stressed | Mode::StressedNative(_))
    }

    pub fn options(self) -> Options {
        let jit = match self {
            Mode::Native(policy) | Mode::StressedNative(policy) => policy,
            _ => Jit::Never,
        };
        Options {
            config: Config { jit, ..Config::default() },
            is_queue_only: matches!(self, Mode::Queue),
            ..Options::default()
        }
    }
}

/// An interpreter with no input, and what it writes to its output and its errors.
pub fn interpreter(options: &Options) -> (Interpreter, Captured, Captured) {
    let (mut listack, output, errors) =
        (Interpreter::new(options), Captured::default(), Captured::default());
    listack.vm().console.set_output(Box::new(output.clone()));
    listack.vm().console.set_errors(Box::new(errors.clone()));
    listack.vm().console.set_input(Box::new(io::empty()));
    (listack, output, errors)
}

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub output: String,
    /// The reports of logged errors, with their positions.
    pub errors: String,
    pub stack: Vec<String>,
    /// The message of an error that ended the program.
    pub failure: Option<String>,
    /// What the stack, the variables and the definitions keep alive.
    pub live_objects: usize,
}

impl Outcome {
    /// The output and then the stack, spelt as in source.
    pub fn brief(&self) -> String {
        let all = format!("{} {}", self.output, self.stack.join(" "))
            .replace('"', "'")
            .replace(", ", " ");
        let all = all.split_whitespace().collect::<Vec<_>>().join(" ");
        let brackets =
            [("[ ", "["), (" ]", "]"), ("{ ", "{"), (" }", "}"), ("( ", "("), (" )", ")")];
        brackets.iter().fold(all, |all, (loose, tight)| all.replace(loose, tight))
    }

    /// Each logged message, and then the failure.
    pub fn messages(&self) -> Vec<&str> {
        let logged = self.errors.lines().filter_map(|line| line.strip_prefix("error: "));
        logged.chain(self.failure.as_deref()).collect()
    }
}

pub fn run(name: &str, source: &str, mode: Mode) -> Outcome {
    let (mut listack, output, errors) = interpreter(&mode.options());
    let steps = mode.is_stressed().then_some(1);
    steps.inspect(|_| listack.vm().heap().set_collection_interval(Some(1)));
    let result = listack.start(name, source).and_then(|()| {
        while listack.resume(&mut Budget { steps, ..Budget::default() })? == Progress::Suspended {}
        Ok(())
    });
    let failure = result
        .err()
        .filter(|error| error.cause != Cause::Exit(0))
        .map(|error| error.message.clone());
    let (stack, heap) = (listack.stack().unwrap(), Rc::downgrade(listack.vm().heap()));
    let (output, errors) = (output.text(), errors.text());
    // Compiled code holds its literals, and a definition discards it.
    listack.run("last", "debug_off 'last_word' [] {} .def").unwrap();
    listack.vm().heap().collect();
    let live_objects = listack.vm().heap().tracked_objects();
    drop(listack);
    assert_eq!(heap.strong_count(), 0, "{source}\nleaks in {mode:?}");
    Outcome { output, errors, stack, failure, live_objects }
}

/// The queue evaluator's outcome, or how another mode differs from it.
pub fn run_in(modes: &[Mode], name: &str, source: &str) -> Result<Outcome, String> {
    let judged = run(name, source, Mode::Queue);
    for mode in modes {
        let outcome = run(name, source, *mode);
        if outcome != judged {
            return Err(format!(
                "{source}\n{mode:?} gives {outcome:#?}\nbut the queue gives {judged:#?}"
            ));
        }
    }
    Ok(judged)
}

/// Whether the queue evaluator finishes the program in so many steps, and in little room.
fn is_modest(program: &str, steps: u64) -> bool {
    let (mut listack, ..) = interpreter(&Options {
        config: Config { max_memory: Some(1 << 20), ..Config::default() },
        ..Mode::Queue.options()
    });
    listack.start("random", program).unwrap_or_else(|error| panic!("{error}\n{program}"));
    let progress = listack.resume(&mut Budget { steps: Some(steps), ..Budget::default() });
    matches!(progress, Ok(Progress::Finished)) && listack.stack().is_ok()
}

/// Compares the modes on each seed's program, unless it runs away.
pub fn compare_generated(modes: &[Mode], seeds: Range<u64>, steps: u64, make: fn(u64) -> String) {
    let (count, mut compared) = (seeds.clone().count(), 0);
    for seed in seeds {
        let program = make(seed);
        if is_modest(&program, steps) {
            run_in(modes, "random", &program)
                .unwrap_or_else(|fault| panic!("seed {seed}:\n{fault}"));
            compared += 1;
        }
    }
    assert!(compared >= count / 2, "only {compared} of {count} programs finished");
}

/// Also runs the code inside a definition, where all of it is compiled.
pub fn run_both_ways(source: &str) -> Result<Outcome, String> {
    run_in(ALL, "example", &format!("def: 'main' [] {{{source}\n}} main"))?;
    run_in(&[Mode::Compiled], "example", source)
}

pub fn expect(what: &str, actual: &str, expected: &str) -> Result<(), String> {
    if actual == expected {
        Ok(())
    } else {
        Err(format!("{what}\n  gives {actual}\n  not   {expected}"))
    }
}

pub fn assert_no_faults(results: impl IntoIterator<Item = Result<(), String>>) {
    let faults: Vec<_> = results.into_iter().filter_map(Result::err).collect();
    assert!(faults.is_empty(), "{} failed:\n\n{}", faults.len(), faults.join("\n\n"));
}
