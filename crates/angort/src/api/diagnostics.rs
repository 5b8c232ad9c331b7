//! Finding out why a script is slow.

use super::interpreter::Interpreter;

impl<H: ?Sized> Interpreter<H> {
    /// Reports on standard error what is compiled to machine code, what is not, and why.
    pub fn log_jit(&mut self) {
        self.vm.start_jit_log();
    }

    /// Starts sampling which word is running, which slows calls a little. Do it before any code
    /// runs. Fails if no thread can be started.
    pub fn start_profiling(&mut self) -> std::io::Result<()> {
        self.vm.start_profiling()
    }

    /// A table of the time spent by word; `None` unless profiling.
    pub fn profile(&self) -> Option<String> {
        self.vm.profile_report()
    }
}
