//! A sandboxed interpreter of any of the languages, with limits and no streams.

use crate::Language;
use angort_engine::vm::Vm;
use angort_engine::{Result, source};
use angort_frontend::{Config, Jit, report};
use std::io;
use std::rc::Rc;
use std::time::Duration;

const MEMORY_LIMIT: usize = 4 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tier {
    Interpreter,
    /// Machine code from the first use, specialised on that use.
    Native,
}

impl Tier {
    pub const BOTH: [Tier; 2] = [Tier::Interpreter, Tier::Native];
}

pub enum Sandbox {
    Angort(Box<angort::Interpreter>),
    Oforth(angort_oforth::Interpreter),
    Listack(angort_listack::Interpreter),
}

impl Sandbox {
    pub fn new(language: Language, tier: Tier) -> Sandbox {
        let jit = if tier == Tier::Native { Jit::Hasty } else { Jit::Never };
        let config = Config { jit, is_sandboxed: true, ..Config::default() };
        let mut sandbox = match language {
            Language::Angort => {
                let mut angort = angort::Options::new().sandboxed().jit(jit).build();
                angort_libs::install(&mut angort);
                Sandbox::Angort(Box::new(angort))
            }
            Language::Oforth => {
                let options = angort_oforth::Options { config, ..Default::default() };
                Sandbox::Oforth(angort_oforth::Interpreter::new(options))
            }
            Language::Listack => {
                let options = angort_listack::Options { config, ..Default::default() };
                Sandbox::Listack(angort_listack::Interpreter::new(&options))
            }
        };
        let vm = sandbox.vm();
        vm.heap().set_limit(MEMORY_LIMIT);
        vm.console.set_input(Box::new(io::empty()));
        vm.console.set_output(Box::new(io::sink()));
        vm.console.set_errors(Box::new(io::sink()));
        sandbox
    }

    pub fn vm(&mut self) -> &mut Vm {
        match self {
            Sandbox::Angort(angort) => angort.vm(),
            Sandbox::Oforth(oforth) => oforth.vm(),
            Sandbox::Listack(listack) => listack.vm(),
        }
    }

    pub fn run(&mut self, source: &str, time_limit: Duration) -> Result<()> {
        self.vm().set_time_limit(Some(time_limit))?;
        match self {
            Sandbox::Angort(angort) => Ok(angort.run(source)?),
            Sandbox::Oforth(oforth) => oforth.run("trial", source),
            Sandbox::Listack(listack) => listack.run("trial", source),
        }
    }

    /// Tells whether a program ran to its end. If not, its error must be fit to report.
    pub fn attempt(&mut self, source: &str, time_limit: Duration) -> bool {
        let Err(error) = self.run(source, time_limit) else { return true };
        assert!(report::render(&error, false).starts_with("error"));
        false
    }

    /// Panics if any object outlives the interpreter.
    pub fn close(mut self) {
        let heap = Rc::downgrade(self.vm().heap());
        drop(self);
        assert_eq!(heap.strong_count(), 0, "objects outlive the interpreter");
    }
}

/// Runs a file's bytes in a new sandbox, uses the sandbox again, and checks that nothing leaks.
pub fn survive(language: Language, tier: Tier, file: &[u8], time_limit: Duration) {
    let mut sandbox = Sandbox::new(language, tier);
    sandbox.attempt(&source::decode(file), time_limit);
    sandbox.attempt("1 dup drop", time_limit);
    sandbox.close();
}
