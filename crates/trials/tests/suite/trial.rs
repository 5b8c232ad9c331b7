//! Runs many programs, and names those that panic or hang.

use angort_trials::{Language, Sandbox, Tier};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

/// Cuts short the many programs that would run for ever. Nothing depends on their finishing.
pub const MOMENT: Duration = Duration::from_millis(10);
/// Thousands of times a program's time limit.
const HANG: Duration = Duration::from_secs(60);

/// How many times the usual work to do, from `TRIALS`.
pub fn effort() -> usize {
    std::env::var("TRIALS").map_or(1, |times| times.parse().expect("TRIALS is a number"))
}

pub struct Trials {
    started: Sender<String>,
    count: usize,
    failures: Vec<String>,
}

impl Trials {
    pub fn new() -> Trials {
        let (started, programs) = mpsc::channel();
        std::thread::spawn(move || {
            let mut running = String::new();
            loop {
                match programs.recv_timeout(HANG) {
                    Ok(program) => running = program,
                    Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) => {
                        _ = writeln!(std::io::stderr(), "this program hangs:\n{running}");
                        std::process::exit(1);
                    }
                }
            }
        });
        Trials { started, count: 0, failures: Vec::new() }
    }

    /// Tells whether `work`, which runs `program`, returned.
    pub fn run(&mut self, program: &str, work: impl FnOnce()) -> bool {
        // With `--nocapture`, this names a program that ends the whole process.
        println!("{program}");
        self.started.send(program.into()).unwrap();
        self.count += 1;
        let has_returned = catch_unwind(AssertUnwindSafe(work)).is_ok();
        self.failures.extend((!has_returned).then(|| program.into()));
        has_returned
    }

    pub fn finish(self) {
        println!("{} trials", self.count);
        assert!(self.count > 0 && self.failures.is_empty(), "these panic: {:#?}", self.failures);
    }
}

#[test]
fn a_leak_is_noticed() {
    let mut sandbox = Sandbox::new(Language::Angort, Tier::Interpreter);
    let _outsider = sandbox.vm().heap().list();
    assert!(!Trials::new().run("a planted leak", || sandbox.close()));
}
