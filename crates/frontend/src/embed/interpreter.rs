//! Making and configuring an interpreter.

use super::word::{Body, HostWord, IntoWord};
use super::{Embeddable, FromScript, Interrupter, Output, Result, Session};
use crate::word::Word;
use crate::{Config, Jit, Sink};
use std::io::{BufRead, Write};
use std::time::Duration;

/// How to make an interpreter.
#[derive(Clone, Debug, Default)]
pub struct Options(Config);

impl Options {
    /// The defaults.
    pub fn new() -> Options {
        Options::default()
    }

    /// Chooses when to compile to machine code.
    pub fn jit(self, jit: Jit) -> Options {
        Options(Config { jit, ..self.0 })
    }

    /// Denies scripts files, processes, the network, the environment and native libraries. They
    /// have no standard input until the host supplies one.
    pub fn sandboxed(self) -> Options {
        Options(Config { is_sandboxed: true, ..self.0 })
    }

    /// Limits the bytes that scripts' data may use. The default is half of what the process
    /// may use.
    pub fn max_memory(self, bytes: usize) -> Options {
        Options(Config { max_memory: Some(bytes), ..self.0 })
    }

    /// Limits the time of each call that runs code. Past it, the call fails with an error that
    /// scripts cannot catch.
    pub fn timeout(self, limit: Duration) -> Options {
        Options(Config { timeout: Some(limit), ..self.0 })
    }

    /// Sets what a script gets when it asks for its arguments.
    pub fn arguments(self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Options {
        Options(Config { arguments: arguments.into_iter().map(Into::into).collect(), ..self.0 })
    }

    /// Replaces the scripts' standard output. It is flushed whenever a session's method returns.
    pub fn output(self, output: impl Write + Send + 'static) -> Options {
        Options(Config { output: Some(Sink::new(output)), ..self.0 })
    }

    /// Replaces the scripts' standard error.
    pub fn error_output(self, errors: impl Write + Send + 'static) -> Options {
        Options(Config { errors: Some(Sink::new(errors)), ..self.0 })
    }

    /// Makes an interpreter whose words can borrow an `H`.
    pub fn build<L: Embeddable, H: ?Sized>(&self) -> Interpreter<L, H> {
        Interpreter { language: L::new(&self.0), words: Vec::new(), timeout: self.0.timeout }
    }
}

/// One program's definitions and data. `H` is the state that the host lends to its words.
pub struct Interpreter<L, H: ?Sized = ()> {
    pub(super) language: L,
    pub(super) words: Vec<Box<dyn Body<H>>>,
    pub(super) timeout: Option<Duration>,
}

/// Short forms of [`Session`]'s methods, for a host with no state to lend.
impl<L: Embeddable> Interpreter<L> {
    /// An interpreter with the default [`Options`].
    pub fn new() -> Interpreter<L> {
        Interpreter::for_host()
    }

    /// See [`Session::run`].
    pub fn run(&mut self, source: &str) -> Result<()> {
        self.with(&mut ()).run(source)
    }

    /// See [`Session::eval`].
    pub fn eval<T: FromScript>(&mut self, source: &str) -> Result<T> {
        self.with(&mut ()).eval(source)
    }

    /// See [`Session::call`].
    pub fn call<T: FromScript>(&mut self, word: &str, args: impl Output) -> Result<T> {
        self.with(&mut ()).call(word, args)
    }
}

impl<L: Embeddable> Default for Interpreter<L> {
    fn default() -> Interpreter<L> {
        Interpreter::new()
    }
}

impl<L: Embeddable, H: ?Sized> Interpreter<L, H> {
    /// An interpreter with the default [`Options`], whose words can borrow an `H`.
    pub fn for_host() -> Interpreter<L, H> {
        Options::new().build()
    }

    /// Lends the host's state, to run code with.
    pub fn with<'a>(&'a mut self, host: &'a mut H) -> Session<'a, L, H> {
        Session { interpreter: self, host }
    }

    /// Declares a word. By custom its help starts with a stack picture:
    /// `(before -- after) what it does`. Fails for a name that the language does not allow.
    pub fn word<Marker, F>(&mut self, name: &str, help: &str, body: F) -> Result<()>
    where
        F: IntoWord<H, Marker>,
    {
        self.language.add_host_word(HostWord {
            description: Word::with_help(name, help),
            inputs: F::INPUTS,
            outputs: F::OUTPUTS,
            number: self.words.len(),
        })?;
        self.words.push(body.into_body());
        Ok(())
    }

    /// Replaces the scripts' standard input.
    pub fn set_input(&mut self, input: impl BufRead + 'static) {
        self.language.vm().console.set_input(Box::new(input));
    }

    /// A handle with which another thread can stop this interpreter.
    pub fn interrupter(&mut self) -> Interrupter {
        Interrupter::of(self.language.vm())
    }

    /// The bytes that scripts' data is using.
    pub fn memory_used(&mut self) -> usize {
        self.language.vm().heap().bytes()
    }
}
