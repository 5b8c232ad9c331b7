//! An interpreter, and what a host can set up in it.

use super::documentation::{self, LibraryInfo};
use super::session::Session;
use crate::compile::Compiler;
use crate::host::context::Context;
use crate::host::convert::FromValue;
use crate::host::error::Result;
use crate::host::library::{self, Library};
use crate::host::stack::Stack;
use crate::host::word::{HostWords, Output};
use crate::runtime::libraries::Loadable;
use crate::runtime::{HasRuntime, search_path};
use angort_engine::platform::signals::Trap;
use angort_engine::raw_bytes;
use angort_engine::vm::Vm;
use angort_frontend::embed::Interrupter;
use std::io::{BufRead, Write};
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

/// One Angort program's definitions and data. `H` is the state that the host lends to its words.
pub struct Interpreter<H: ?Sized = ()> {
    // Before the machine, so that the values it holds are gone by the machine's last collection.
    pub(crate) compiler: Compiler,
    pub(crate) host_words: HostWords<H>,
    pub(crate) vm: Box<Vm>,
    pub(crate) timeout: Option<Duration>,
}

/// Short forms of [`Session`]'s methods, for a host with no state to lend.
impl Interpreter {
    /// See [`Session::run`].
    pub fn run(&mut self, source: &str) -> Result<()> {
        self.with(&mut ()).run(source)
    }

    /// See [`Session::eval`].
    pub fn eval<T: FromValue>(&mut self, source: &str) -> Result<T> {
        self.with(&mut ()).eval(source)
    }

    /// See [`Session::call`].
    pub fn call<T: FromValue>(&mut self, word: &str, args: impl Output) -> Result<T> {
        self.with(&mut ()).call(word, args)
    }
}

impl<H: ?Sized> Interpreter<H> {
    /// Lends the host's state, to run code with.
    pub fn with<'a>(&'a mut self, host: &'a mut H) -> Session<'a, H> {
        Session { interpreter: self, host }
    }

    /// Opens a namespace, new or not, to add words to. Those in `user` need no prefix.
    pub fn library(&mut self, name: &str) -> Library<'_, H> {
        let id = self.vm.runtime_mut().names.find_or_create(name.to_owned().into());
        Library { vm: &mut self.vm, id, host_words: &mut self.host_words }
    }

    /// Offers a library that is declared only if a script loads it with `library`. Its words
    /// cannot take the host's state.
    pub fn add_loadable(
        &mut self,
        name: &str,
        declare: impl Fn(&mut Library) -> Result<()> + 'static,
    ) {
        self.vm.runtime_mut().libraries.push(library::loadable(name, declare));
    }

    /// As [`Interpreter::add_loadable`], where `declare` does nothing but add words, so that help
    /// may call it on another interpreter. For this project's libraries.
    #[doc(hidden)]
    pub fn add_standard_library(&mut self, name: &str, declare: fn(&mut Library) -> Result<()>) {
        let library = Loadable { may_have_effects: false, ..library::loadable(name, declare) };
        self.vm.runtime_mut().libraries.push(library);
    }

    /// Offers a source file to `include` and `require`, even in a sandbox. A real file of that
    /// name comes first.
    pub fn add_source(&mut self, file_name: &str, source: &'static str) {
        self.vm.runtime_mut().bundled.push((file_name.into(), source));
    }

    /// Reaches globals, and makes and converts values.
    pub fn context(&mut self) -> Context<'_> {
        Context::new(&mut self.vm)
    }

    /// Reaches the data stack, which keeps whatever [`Session::run`] leaves on it.
    pub fn stack(&mut self) -> Stack<'_> {
        Stack::new(&mut self.vm)
    }

    /// Replaces the scripts' standard output. It is flushed whenever a session's method returns.
    pub fn set_output(&mut self, output: impl Write + 'static) {
        self.vm.console.set_output(Box::new(output));
    }

    /// Replaces the scripts' standard error.
    pub fn set_error_output(&mut self, errors: impl Write + 'static) {
        self.vm.console.set_errors(Box::new(errors));
    }

    /// Replaces the scripts' standard input.
    pub fn set_input(&mut self, input: impl BufRead + 'static) {
        self.vm.console.set_input(Box::new(input));
    }

    /// Sets what `args` and `rawargs` give.
    pub fn set_arguments(&mut self, args: &[String], raw_args: &[String]) -> Result<()> {
        Ok(crate::words::environment::set_arguments(&mut self.vm, args, raw_args)?)
    }

    /// The folders in which `include`, `require` and `library` look.
    pub fn search_folders(&self) -> Vec<PathBuf> {
        search_path::folders(&self.vm).collect()
    }

    /// Adds a folder to the end of the search path.
    pub fn add_search_folder(&mut self, folder: &std::path::Path) {
        self.vm.runtime_mut().search_path.extend([":", &raw_bytes::from_os(folder)]);
    }

    /// A handle with which another thread can stop this interpreter.
    ///
    /// ```
    /// let mut angort = angort::Interpreter::new();
    /// let interrupter = angort.interrupter();
    /// std::thread::spawn(move || interrupter.interrupt());
    /// assert_eq!(angort.run("{}").unwrap_err().kind(), angort::ErrorKind::Interrupted);
    /// ```
    pub fn interrupter(&self) -> Interrupter {
        Interrupter::of(&self.vm)
    }

    /// Has Ctrl-C interrupt this interpreter, and not end the process, for as long as it exists.
    pub fn interrupt_on_ctrl_c(&mut self) -> std::io::Result<()> {
        self.vm.runtime_mut().ctrl_c = Some(Trap::interrupting(self.vm.alarm())?);
        Ok(())
    }

    /// Prints source lines as they are read, tokens as they are compiled, and instructions as they
    /// run.
    pub fn set_echo(&mut self, lines: bool, tokens: bool, instructions: bool) {
        self.vm.set_tracing(instructions);
        let runtime = self.vm.runtime_mut();
        runtime.echo_lines = lines;
        runtime.trace_tokens = tokens;
    }

    /// The help and examples of every loaded namespace.
    pub fn documentation(&self) -> Vec<LibraryInfo> {
        documentation::of_namespaces(&self.vm)
    }

    /// The bytes that scripts' data is using.
    pub fn memory_used(&self) -> usize {
        self.vm.heap().bytes()
    }

    /// The engine, which is internal. For this project's commands.
    #[doc(hidden)]
    pub fn vm(&mut self) -> &mut Vm {
        &mut self.vm
    }

    /// Tells whether any of this interpreter's objects still exists. For testing this crate.
    #[doc(hidden)]
    pub fn leak_detector(&self) -> Box<dyn Fn() -> bool> {
        let heap = Rc::downgrade(self.vm.heap());
        Box::new(move || heap.strong_count() > 0)
    }

    /// How many functions and loops have been compiled to machine code. For testing this crate.
    #[doc(hidden)]
    pub fn compiled_units(&self) -> usize {
        self.vm.compiled_units()
    }
}
