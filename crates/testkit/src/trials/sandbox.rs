//! An interpreter on trial, with small limits and no streams.

use super::{MOMENT, section};
use crate::Captured;
use angort_engine::vm::{Budget, Progress};
use angort_engine::{Result, source};
use angort_frontend::{Config, Descriptor, Frontend, Jit, Sink, report};
use std::io;
use std::rc::Rc;
use std::time::Duration;

const MEMORY_LIMIT: usize = 4 << 20;

pub struct Subject {
    pub frontend: Box<dyn Frontend>,
    errors: Captured,
}

impl Subject {
    pub fn sandboxed(language: &Descriptor, jit: Jit) -> Subject {
        Subject::new(language, Config { jit, is_sandboxed: true, ..Config::default() })
    }

    /// Give it only code that is known to be harmless.
    pub(super) fn unconfined(language: &Descriptor) -> Subject {
        Subject::new(language, Config { jit: Jit::Never, ..Config::default() })
    }

    fn new(language: &Descriptor, config: Config) -> Subject {
        let errors = Captured::default();
        let mut frontend = (language.new)(&Config {
            max_memory: Some(MEMORY_LIMIT),
            output: Some(Sink::new(io::sink())),
            errors: Some(Sink::new(errors.clone())),
            ..config
        });
        frontend.vm().console.set_input(Box::new(io::empty()));
        Subject { frontend, errors }
    }

    pub fn run(&mut self, source: &str, time_limit: Duration) -> Result<()> {
        self.frontend.vm().set_time_limit(Some(time_limit))?;
        self.frontend.start("trial", source)?;
        while self.frontend.resume(&mut Budget::default())? == Progress::Suspended {}
        Ok(())
    }

    /// Runs a program on an empty stack. Gives the report of its error, after any that it logged
    /// and survived, or else nothing.
    pub fn complaints(&mut self, source: &str, time_limit: Duration) -> String {
        self.frontend.vm().stack.truncate(0);
        let ending = self.run(source, time_limit).err().map(|error| report::render(&error, false));
        assert!(ending.as_ref().is_none_or(|report| report.starts_with("error")));
        self.errors.take() + &ending.unwrap_or_default()
    }

    /// Panics unless each piece of code pushes just one value.
    pub(super) fn check_values(&mut self, values: &[String]) {
        for value in values {
            self.frontend.vm().stack.truncate(0);
            self.run(value, Duration::MAX).unwrap_or_else(|error| panic!("{value}: {error}"));
            assert_eq!(self.frontend.stack().len(), 1, "{value} is not one value");
        }
    }

    /// Panics if any object outlives the interpreter.
    pub fn close(mut self) {
        let heap = Rc::downgrade(self.frontend.vm().heap());
        drop(self);
        assert!(heap.strong_count() == 0, "objects outlive the interpreter");
    }
}

/// Runs a file's bytes in a new sandbox, uses the sandbox again, and checks that nothing leaks.
pub fn survive(language: &Descriptor, jit: Jit, file: &[u8], time_limit: Duration) {
    let mut subject = Subject::sandboxed(language, jit);
    subject.complaints(&source::decode(file), time_limit);
    subject.complaints("1 dup drop", time_limit);
    subject.close();
}

/// Each limit stops a program, on each tier, and the interpreter can still be used.
pub fn check_limits(language: &Descriptor) {
    for jit in [Jit::Never, Jit::Hasty] {
        for (kind, time, bytes, limit) in [
            ("endless", MOMENT, 4 << 20, "time limit"),
            ("greedy", Duration::MAX, 4 << 20, "memory limit"),
            ("recursive", Duration::MAX, 4 << 20, "memory limit"),
            ("recursive", Duration::MAX, 1 << 30, "calls are in progress"),
        ] {
            let mut subject = Subject::sandboxed(language, jit);
            subject.frontend.vm().heap().set_limit(bytes);
            let program = section(language, "awkward.txt", kind).join("\n");
            let message = subject.run(&program, time).unwrap_err().message.clone();
            assert!(message.contains(limit), "{program}: {message}");
            subject.run("7 dup drop", Duration::MAX).unwrap();
            assert_eq!(subject.frontend.vm().stack.pop().unwrap().as_integer(), Some(7));
            subject.close();
        }
    }
}
