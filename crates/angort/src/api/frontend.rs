//! Angort as the prompt, the commands and the tests see it.

use super::interpreter::Interpreter;
use super::options::Options;
use super::session::{Session, run_to_end};
use crate::Progress;
use crate::compile::{Source, Unfinished};
use crate::runtime::namespaces::Binding;
use crate::runtime::probe::ProbedWord;
use crate::runtime::{FULL_VERSION, HasRuntime, display, help, structure};
use crate::syntax::{keywords, lexer, tokens};
use angort_engine::vm::{self, Vm};
use angort_engine::{Result as EngineResult, Value as Raw};
use angort_frontend::calls::Variable;
use angort_frontend::word::{Probe, Word};
use angort_frontend::{Descriptor, Frontend, Origin};
use std::path::Path;

pub static WITHOUT_PLUGINS: Descriptor = Descriptor {
    name: "angort",
    extension: "ang",
    version: FULL_VERSION,
    exit_word: "quit",
    introduction: "",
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

impl HasSession for (Interpreter, ()) {
    type Host = ();

    fn session(&mut self) -> Session<'_> {
        self.0.with(&mut self.1)
    }
}

impl Interpreter {
    /// For this project's commands and tests.
    #[doc(hidden)]
    pub fn into_frontend(self) -> Box<dyn Frontend> {
        Box::new(Conversation::new((self, ())))
    }
}

pub(super) struct Conversation<S>(S, bool);

impl<S> Conversation<S> {
    pub fn new(session: S) -> Conversation<S> {
        Conversation(session, false)
    }
}

impl<S: HasSession> Frontend for Conversation<S> {
    fn language(&self) -> &'static Descriptor {
        &WITHOUT_PLUGINS
    }

    fn vm(&mut self) -> &mut Vm {
        &mut self.0.session().interpreter.vm
    }

    fn start(&mut self, name: &str, source: &str) -> EngineResult<()> {
        self.0.session().start(name, source);
        Ok(())
    }

    fn start_file(&mut self, path: &Path) -> EngineResult<()> {
        Ok(self.0.session().start_file(path)?)
    }

    fn feed(&mut self, line: Option<&str>) {
        if !std::mem::replace(&mut self.1, true) {
            // Someone who types an assertion wants to see it pass.
            self.vm().runtime_mut().assertions.verbose = true;
        }
        let compiler = &mut self.0.session().interpreter.compiler;
        match line {
            Some(line) => compiler.feed("<stdin>", line),
            None => compiler.end_feed(),
        }
    }

    fn resume(&mut self, budget: &mut vm::Budget) -> EngineResult<vm::Progress> {
        Ok(match self.0.session().resume_within(budget)? {
            Progress::Finished => vm::Progress::Finished,
            Progress::Suspended => vm::Progress::Suspended,
        })
    }

    fn is_running(&mut self) -> bool {
        self.vm().is_running() || self.0.session().interpreter.compiler.has_input()
    }

    fn cancel(&mut self) {
        self.0.session().cancel();
    }

    fn run_beside(&mut self, name: &str, source: &str, _: &[Variable]) -> EngineResult<()> {
        Ok(self.0.session().lent(|vm, _| run_to_end(vm, Source::new(name, source)))?)
    }

    fn is_unfinished(&mut self) -> bool {
        self.0.session().interpreter.compiler.unfinished() != Unfinished::Nothing
    }

    fn prompt(&mut self) -> EngineResult<String> {
        let mark = match self.0.session().interpreter.compiler.unfinished() {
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
        let result: crate::Value =
            self.0.session().call_value(&function, (objects, depth, mark))?;
        self.vm().runtime_mut().prompt = function.0;
        // Scripts put these around escape sequences; the editor finds those by itself.
        Ok(display::plain(self.vm(), &result.0)?.replace(['\x01', '\x02'], ""))
    }

    fn names(&mut self) -> Vec<String> {
        help::known_names(self.vm())
    }

    fn libraries(&mut self) -> Vec<String> {
        self.vm().runtime().libraries.iter().map(|library| library.name.clone()).collect()
    }

    fn origin(&mut self, name: &str) -> Option<Origin> {
        if keywords::find(name).is_some() {
            return Some(Origin::BuiltIn);
        }
        let entry = self.vm().runtime().names.meaning_of(name)?;
        Some(match entry.binding {
            Binding::Global(_) => Origin::Program,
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
