//! Listack, as the shared runner is to test it.

use angort_engine::Result;
use angort_engine::vm::{Budget, Progress};
use angort_frontend::{Config, Frontend, Sink};
use angort_listack::{LANGUAGE, Listack, Settings};
use angort_testkit::{Captured, Mode, Outcome, Program, Suite};

const QUEUE_ONLY: Settings =
    Settings { is_queue_only: true, tracing: angort_listack::Tracing::Off };

/// The plain queue evaluator, which judges the other modes.
pub const QUEUE: Mode = Mode {
    name: "queue",
    new: Some(|config, _| Box::new(Listack::with_settings(config, QUEUE_ONLY))),
    ..Mode::INTERPRETER
};

pub const INTERPRETED: &[Mode] = &[Mode::INTERPRETER, Mode::STRESSED];

pub fn suite(modes: &[Mode]) -> Suite {
    Suite {
        modes: [&[QUEUE], modes].concat(),
        process_words: &["write_file", "append_file", "make_folder"],
        // Compiled code holds its literals, and this word discards it.
        cleanup: "debug_off",
        ..Suite::new(&LANGUAGE)
    }
}

/// Also runs each script inside a definition, where all of it is compiled.
pub fn wrapping_suite(modes: &[Mode]) -> Suite {
    Suite { wrap: Some(|source| format!("def: 'main' [] {{{source}\n}} main")), ..suite(modes) }
}

/// What every mode gives.
pub fn agreed(name: &str, source: &str) -> Outcome {
    let agreement = suite(&Mode::ALL).compare(&Program::new(name, source));
    agreement.unwrap_or_else(|fault| panic!("{source}\n{fault}")).outcome
}

/// The queue, the interpreter and machine code.
pub fn each_tier() -> impl Iterator<Item = Mode> {
    [QUEUE, Mode::INTERPRETER, Mode::ALWAYS, Mode::HASTY].into_iter().filter(Mode::is_available)
}

/// The output and then the stack, spelt as in source.
pub fn brief(outcome: &Outcome) -> String {
    let all = format!("{} {}", outcome.output, outcome.stack.join(" "));
    let all = all.replace('"', "'").replace(", ", " ");
    let all = all.split_whitespace().collect::<Vec<_>>().join(" ");
    let brackets = [("[ ", "["), (" ]", "]"), ("{ ", "{"), (" }", "}"), ("( ", "("), (" )", ")")];
    brackets.iter().fold(all, |all, (loose, tight)| all.replace(loose, tight))
}

/// An interpreter for a test to drive, with no input.
pub struct Subject {
    pub listack: Listack,
    pub output: Captured,
    pub errors: Captured,
}

impl Subject {
    pub fn new(mode: Mode) -> Subject {
        Subject::with(mode, Config::default())
    }

    pub fn with(mode: Mode, config: Config) -> Subject {
        let (output, errors) = (Captured::default(), Captured::default());
        let config = Config {
            jit: mode.jit,
            output: Some(Sink::new(output.clone())),
            errors: Some(Sink::new(errors.clone())),
            ..config
        };
        let settings = if mode.name == QUEUE.name { QUEUE_ONLY } else { Settings::default() };
        let mut listack = Listack::with_settings(&config, settings);
        listack.vm().console.set_input(Box::new(std::io::empty()));
        Subject { listack, output, errors }
    }

    pub fn within(mode: Mode, bytes: usize) -> Subject {
        Subject::with(mode, Config { max_memory: Some(bytes), ..Config::default() })
    }

    pub fn run(&mut self, source: &str) -> Result<()> {
        self.listack.start("test", source)?;
        self.listack.resume(&mut Budget::default()).map(drop)
    }

    /// Starts a program, and runs it for so many calls and loop repeats.
    pub fn run_for(&mut self, steps: u64, source: &str) -> Result<Progress> {
        self.listack.start("test", source).unwrap_or_else(|error| panic!("{error}\n{source}"));
        self.listack.resume(&mut Budget { steps: Some(steps), ..Budget::default() })
    }

    pub fn stack(&mut self) -> Vec<String> {
        let values = self.listack.stack().to_vec();
        values.iter().map(|value| self.listack.show(value).unwrap()).collect()
    }
}

/// A generated program, if the queue evaluator finishes it in so many steps and in little room.
pub fn if_modest(steps: u64, source: String) -> Option<Program> {
    let mut judge = Subject::within(QUEUE, 1 << 20);
    let is_finished = matches!(judge.run_for(steps, &source), Ok(Progress::Finished));
    let values = judge.listack.stack().to_vec();
    if !is_finished || values.iter().any(|value| judge.listack.show(value).is_err()) {
        return None;
    }
    Some(Program::new("test", source))
}

/// Compiled code that the queue takes over from at every suspension still agrees with the judge.
pub fn check_handing_back(
    seeds: std::ops::Range<u64>,
    make: impl Fn(u64) -> Option<Program> + Sync,
) {
    let check = |seed: &u64| {
        let Some(Program { source, .. }) = make(*seed) else { return Ok(false) };
        let mode = if seed.is_multiple_of(8) { Mode::HASTY } else { Mode::INTERPRETER };
        let (mut judge, mut subject) = (Subject::new(QUEUE), Subject::new(mode));
        judge.run(&source).unwrap();
        subject.listack.start("test", &source).unwrap();
        let budget = Budget { steps: Some(2 + seed % 5), ..Budget::default() };
        while subject.listack.resume(&mut budget.clone()).unwrap() == Progress::Suspended {
            subject.listack.calls();
        }
        let [wanted, got] =
            [judge, subject].map(|mut it| (it.stack(), it.output.text(), it.errors.text()));
        if got == wanted {
            Ok(true)
        } else {
            Err(format!("{source}\ngives {got:?}\nand not {wanted:?}"))
        }
    };
    let seeds: Vec<_> = seeds.collect();
    let compared = angort_testkit::check_each(&seeds, |seed| format!("seed {seed}"), check);
    assert!(compared.iter().filter(|it| **it).count() * 2 >= seeds.len());
}
