//! How Oforth uses the shared runner, and short cuts for tests of one program.

use angort_engine::vm::Budget;
use angort_frontend::{Config, Frontend, Sink};
use angort_oforth::{LANGUAGE, Oforth, Settings};
use angort_testkit::{Captured, Mode, Notation, Program, Spacing, Suite, repository};

pub const NOTATION: Notation =
    Notation { marker: "\\ ==>", spacing: Spacing::Loose, ..Notation::PLAIN };

pub const SEVERAL_WORKERS: Mode = Mode {
    name: "three workers",
    new: Some(|config, _| boxed(config, 3)),
    counts_objects: false,
    ..Mode::INTERPRETER
};

pub fn suite() -> Suite {
    Suite {
        new: Some(|config, _| boxed(config, 1)),
        process_words: &["File", "Logger", "System.run", "cmd", "\"system\""],
        joins_streams: true,
        tidy,
        ..Suite::new(&LANGUAGE)
    }
}

/// What `mem` prints depends on the tier.
fn tidy(text: &str) -> String {
    match text.strip_suffix(" KB in use\n") {
        Some(number) if number.parse::<u32>().is_ok() => "N KB in use".into(),
        _ => text.into(),
    }
}

/// Tasks are a part of the program, so a stressed mode's budget pre-empts them all to the end.
fn boxed(config: &Config, workers: usize) -> Box<dyn Frontend> {
    let paths = vec![repository().join("tests/oforth")];
    Box::new(Oforth::with_settings(
        config,
        Settings { owns_tasks: true, paths, ..with_workers(workers) },
    ))
}

/// An interpreter, and what it writes to both streams.
pub fn interpreter(config: Config, settings: Settings) -> (Oforth, Captured) {
    let printed = Captured::default();
    let sink = Some(Sink::new(printed.clone()));
    let config = Config { output: sink.clone(), errors: sink, ..config };
    (Oforth::with_settings(&config, settings), printed)
}

/// Runs the main task to its end, and leaves any others.
pub fn interpret(oforth: &mut Oforth, source: &str) -> angort_engine::Result<()> {
    oforth.start("test", source)?;
    oforth.resume(&mut Budget::default()).map(drop)
}

/// What a program prints, then any error, then any count of objects left on the stack.
pub fn run(source: &str) -> String {
    Suite::new(&LANGUAGE).run(&Program::new("test", source), Mode::HOT).summary()
}

/// What a program prints to both streams, and then any error.
pub fn run_with(source: &str, config: Config, settings: Settings) -> String {
    let (mut oforth, printed) = interpreter(config, settings);
    match interpret(&mut oforth, source).and_then(|()| oforth.finish()) {
        Ok(()) => printed.text(),
        Err(error) => format!("{}\nerror: {}", printed.text(), error.message),
    }
}

/// Text without regard to how it is spaced.
pub fn words(text: &str) -> String {
    Spacing::Loose.normalise(text)
}

pub fn sandboxed() -> Config {
    Config { is_sandboxed: true, ..Config::default() }
}

pub fn with_little_memory() -> Config {
    Config { max_memory: Some(2 << 20), ..Config::default() }
}

pub fn with_workers(workers: usize) -> Settings {
    Settings { workers, ..Settings::default() }
}
