//! Angort as the prompt, the commands and the tests see it.

use super::interpreter::Interpreter;
use super::options::Options;
use super::session::Session;
use crate::Progress;
use crate::compile::{Compiler, Source, Unfinished};
use crate::runtime::bindings::{Binding, is_declared_in_rust};
use crate::runtime::probe::ProbedWord;
use crate::runtime::{FULL_VERSION, HasRuntime, display, help, structure};
use crate::syntax::{keywords, lexer, tokens};
use angort_engine::vm::{self, Vm};
use angort_engine::{Result as EngineResult, Value as Raw};
use angort_frontend::calls::Variable;
use angort_frontend::word::{Probe, Word};
use angort_frontend::{Descriptor, Frontend, Origin};
use std::path::Path;

const INTRODUCTION: &str = "\
Angort is a stack language: values come first, and then the word that uses them. Try:
  6 7 * .                        # prints 42
  :square |n:| ?n ?n * ;         # defines a word
  [1,2,3] (square) map show .    # prints [1,4,9]
docs/tutorial.md is the place to start, and docs/words.md lists every word.";

pub static WITHOUT_PLUGINS: Descriptor = Descriptor {
    name: "angort",
    extension: "ang",
    version: FULL_VERSION,
    exit_word: "quit",
    introduction: INTRODUCTION,
    new: |config| Options::from(config.clone()).build_with(None).into_frontend(),
    reference: super::reference::pages,
    tokens: tokens::tokens,
    is_name_char: |c| lexer::is_name_char(c) && c != '"' && c != '\'',
};

/// An interpreter together with its host's state, owned or borrowed.
pub(super) trait HasSession {
    type Host: ?Sized;

    fn session(&mut self) -> Session<'_, Self::Host>;
}

impl<H: ?Sized> HasSession for &mut Session<'_, H> {
    type Host = H;

    fn session(&mut self) -> Session<'_, H> {
        self.interpreter.with(self.host)
    }
}

/// An interpreter whose host has no state to lend.
struct Standalone {
    interpreter: Interpreter,
    host: (),
}

impl HasSession for Standalone {
    type Host = ();

    fn session(&mut self) -> Session<'_> {
        self.interpreter.with(&mut self.host)
    }
}

impl Interpreter {
    /// For this project's commands and tests.
    #[doc(hidden)]
    pub fn into_frontend(self) -> Box<dyn Frontend> {
        Box::new(AngortFrontend::new(Standalone { interpreter: self, host: () }))
    }
}

pub(super) struct AngortFrontend<S> {
    owner: S,
    has_been_fed: bool,
}

impl<S: HasSession> AngortFrontend<S> {
    pub fn new(owner: S) -> AngortFrontend<S> {
        AngortFrontend { owner, has_been_fed: false }
    }

    fn compiler(&mut self) -> &mut Compiler {
        &mut self.owner.session().interpreter.compiler
    }
}

impl<S: HasSession> Frontend for AngortFrontend<S> {
    fn language(&self) -> &'static Descriptor {
        &WITHOUT_PLUGINS
    }

    fn vm(&mut self) -> &mut Vm {
        &mut self.owner.session().interpreter.vm
    }

    fn start(&mut self, name: &str, source: &str) -> EngineResult<()> {
        self.owner.session().start(name, source);
        Ok(())
    }

    fn start_file(&mut self, path: &Path) -> EngineResult<()> {
        Ok(self.owner.session().start_file(path)?)
    }

    fn feed(&mut self, line: Option<&str>) {
        if !std::mem::replace(&mut self.has_been_fed, true) {
            // Someone who types an assertion wants to see it pass.
            self.vm().runtime_mut().assertions.verbose = true;
        }
        match line {
            Some(line) => self.compiler().feed("<stdin>", line),
            None => self.compiler().end_feed(),
        }
    }

    fn resume(&mut self, budget: &mut vm::Budget) -> EngineResult<vm::Progress> {
        Ok(match self.owner.session().resume_within(budget)? {
            Progress::Finished => vm::Progress::Finished,
            Progress::Suspended => vm::Progress::Suspended,
        })
    }

    fn is_running(&mut self) -> bool {
        self.vm().is_running() || self.compiler().has_input()
    }

    fn cancel(&mut self) {
        self.owner.session().cancel();
    }

    fn run_beside(&mut self, name: &str, source: &str, variables: &[Variable]) -> EngineResult<()> {
        let mut compiler = Compiler::with_outer_variables(variables);
        compiler.load(Source::new(name, source));
        Ok(self.owner.session().lent(|vm, _| Ok(compiler.run_to_end(vm)?))?)
    }

    fn is_unfinished(&mut self) -> bool {
        self.compiler().unfinished() != Unfinished::Nothing
    }

    fn prompt(&mut self) -> EngineResult<String> {
        let mark = match self.compiler().unfinished() {
            Unfinished::Nothing => ">",
            Unfinished::Definition => ":",
            Unfinished::Other => "*",
        };
        let (objects, depth) = (self.vm().heap().tracked_objects(), self.vm().stack.len());
        // Taken for the call, so that a function that fails does so once.
        let function = crate::Value(std::mem::take(&mut self.vm().runtime_mut().prompt));
        if function.is_none() {
            return Ok(format!("{objects}|{depth} {mark} "));
        }
        let result = self.owner.session().call_value(&function, (objects, depth, mark));
        // Its failure is not that of the next line.
        self.take_failed_calls();
        let result: crate::Value = result?;
        self.vm().runtime_mut().prompt = function.0;
        // Scripts put these around escape sequences; the editor finds those by itself.
        Ok(display::plain(self.vm(), &result.0)?.replace(['\x01', '\x02'], ""))
    }

    fn names(&mut self) -> Vec<String> {
        help::known_names(self.vm())
    }

    fn libraries(&mut self) -> Vec<String> {
        let runtime = self.vm().runtime();
        let libraries = runtime.libraries.iter().map(|library| &library.name);
        libraries.chain(runtime.bundled.iter().map(|(file, _)| file)).cloned().collect()
    }

    fn origin(&mut self, name: &str) -> Option<Origin> {
        if keywords::find(name).is_some() {
            return Some(Origin::BuiltIn);
        }
        let entry = self.vm().runtime().names.meaning_of(name)?;
        Some(match &entry.binding {
            Binding::Global(global) if !is_declared_in_rust(global) => Origin::Program,
            _ => Origin::BuiltIn,
        })
    }

    fn describe(&mut self, name: &str) -> Vec<Word> {
        help::describe(self.vm(), name)
    }

    fn show(&mut self, value: &Raw) -> EngineResult<String> {
        structure::show(self.vm(), value)
    }

    fn probe(&mut self, word: &Word, probe: Probe) {
        let runtime = self.vm().runtime_mut();
        runtime.probed_word = Some(ProbedWord::new(&runtime.names, &word.name, probe));
    }
}
