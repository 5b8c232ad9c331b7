//! What a host chooses before it makes an interpreter.

use super::interpreter::Interpreter;
use crate::compile::Compiler;
use crate::host::context::Context;
use crate::runtime::libraries::PluginLoader;
use crate::runtime::{Angort, HasRuntime, Runtime, search_path};
use crate::words;
use angort_engine::heap::Charge;
use angort_engine::vm::Vm;
use angort_frontend::{Config, Jit};
use std::time::Duration;

/// How to make an [`Interpreter`].
///
/// ```
/// use angort::{Interpreter, Options};
///
/// let mut angort: Interpreter = Options::new().sandboxed().max_memory(16 << 20).build();
/// assert_eq!(angort.run("'x' redir").unwrap_err().exception(), Some("ex$notsup"));
/// assert_eq!(angort.run("'x' 99999999 *").unwrap_err().exception(), Some("ex$nomem"));
/// ```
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

    /// Denies scripts files, processes, the network, the environment, signals and native
    /// libraries. They have no standard input until the host supplies one.
    pub fn sandboxed(self) -> Options {
        Options(Config { is_sandboxed: true, ..self.0 })
    }

    /// Limits the bytes that scripts' data may use. The default is half of what the process
    /// may use.
    pub fn max_memory(self, bytes: usize) -> Options {
        Options(Config { max_memory: Some(bytes), ..self.0 })
    }

    /// Limits the time of each call that runs code, such as [`Session::run`](crate::Session::run). Past it, the call
    /// fails with `ex$timeout`, which scripts cannot catch.
    ///
    /// ```
    /// let limit = std::time::Duration::from_millis(20);
    /// let mut angort: angort::Interpreter = angort::Options::new().timeout(limit).build();
    /// assert_eq!(angort.run("{}").unwrap_err().exception(), Some("ex$timeout"));
    /// ```
    pub fn timeout(self, limit: Duration) -> Options {
        Options(Config { timeout: Some(limit), ..self.0 })
    }

    pub(crate) fn build_with<H: ?Sized>(&self, loader: Option<PluginLoader>) -> Interpreter<H> {
        Interpreter {
            vm: self.machine(loader),
            compiler: Compiler::default(),
            host_words: Vec::new(),
            timeout: self.0.timeout,
        }
    }

    fn machine(&self, plugin_loader: Option<PluginLoader>) -> Box<Vm> {
        let runtime = Runtime {
            config: self.0.clone(),
            unread_args: self.0.arguments.clone(),
            plugin_loader,
            ..Runtime::default()
        };
        let mut vm = self.0.machine(&Angort, runtime);
        vm.runtime_mut().search_path = search_path::initial(&vm);
        words::declare_all(&mut vm);
        vm.runtime_mut().names.charge = Some(Charge::unchecked(vm.heap(), 0));
        vm
    }
}

#[doc(hidden)]
impl From<Config> for Options {
    fn from(config: Config) -> Options {
        Options(config)
    }
}

impl Context<'_> {
    /// What this interpreter was made with, to make another like it.
    pub fn options(&self) -> Options {
        Options(Config { is_sandboxed: self.vm.is_sandboxed(), ..self.vm.runtime().config.clone() })
    }
}
