//! An interpreter, and its one program.

mod beside;
mod embedding;
mod frontend;
mod input;

pub use frontend::LANGUAGE;

use crate::evaluate::{self, Evaluator};
use crate::runtime::{HasRuntime, Runtime, Tracing, dictionary, inspect, variables};
use crate::semantics::Semantics;
use crate::words;
use angort_engine::error::Cause;
use angort_engine::vm::{Budget, Progress, Vm};
use angort_engine::{Error, Result};
use angort_frontend::Config;
use angort_frontend::calls::Call;
use input::Input;

/// What the command and the tests can choose, besides a [`Config`].
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Compile nothing: run the plain queue evaluator, which defines the language.
    pub is_queue_only: bool,
    pub tracing: Tracing,
}

/// The language, as the first parameter of [`Interpreter`](crate::Interpreter) and
/// [`Session`](crate::Session).
pub struct Listack {
    evaluator: Evaluator,
    input: Input,
    /// Those of the latest error that ended a program.
    failed_calls: Vec<Call>,
    /// An error that ended the program while it was being looked at, for `resume` to give.
    untold_error: Option<Error>,
    /// Last, since the other fields hold its values.
    vm: Box<Vm>,
}

impl Listack {
    #[doc(hidden)]
    pub fn with_settings(config: &Config, settings: Settings) -> Listack {
        let mut vm = config.machine(&Semantics, Runtime::default());
        vm.views_every_frame = true;
        let runtime = vm.runtime_mut();
        runtime.is_queue_only = settings.is_queue_only;
        runtime.tracing = settings.tracing;
        runtime.config = config.clone();
        runtime.colours_output = config.colours_output();
        runtime.colours_errors = config.colours_errors();
        dictionary::declare_all(&mut vm, words::all());
        Listack {
            evaluator: Evaluator::default(),
            input: Input::default(),
            failed_calls: Vec::new(),
            untold_error: None,
            vm,
        }
    }

    /// How often compiled code has handed back to the queue.
    #[doc(hidden)]
    pub fn fallbacks(&self) -> usize {
        self.vm.runtime().cache.fallbacks
    }

    /// How many functions have been compiled.
    #[doc(hidden)]
    pub fn compilations(&self) -> usize {
        self.vm.runtime().cache.compiled
    }

    /// An error discards the rest of the queue.
    fn run_queue(&mut self, budget: &mut Budget) -> Result<Progress> {
        let progress = self.evaluator.resume(&mut self.vm, budget);
        let progress = progress.map_err(|error| self.fail(error));
        self.vm.console.flush_after(progress)
    }

    /// Has the queue take over from any suspended compiled code. Only then are the stack, the
    /// variables and the calls what the program takes them to be, and may definitions change.
    fn leave_compiled_code(&mut self) {
        if let Err(error) = evaluate::hand_back(&mut self.vm) {
            self.untold_error = Some(self.fail(error));
        }
    }

    /// Ends the program, and tells in the error where that was.
    fn fail(&mut self, mut error: Error) -> Error {
        if !matches!(error.cause, Cause::Exit(_)) {
            let (vm, word) = (&*self.vm, self.vm.runtime().current);
            // The engine's trace has only the compiled calls. An import's syntax error has a place.
            let kept = usize::from(error.is_compile_error);
            error.trace.truncate(kept);
            error.omitted = None;
            vm.runtime().queue.calls.trace(word).add_to(&mut error, vm);
            if vm.has_debugger {
                self.failed_calls = inspect::calls(vm, word);
            }
        }
        self.discard_program();
        error
    }

    /// With its open scopes and saved stacks.
    fn discard_program(&mut self) {
        self.vm.abandon();
        let runtime = self.vm.runtime_mut();
        runtime.queue.clear();
        runtime.log.default_result = None;
        variables::unwind(&mut self.vm);
    }
}
