//! The options that every command has.

use angort_engine::platform::threads;
use angort_engine::vm::Vm;
use angort_engine::{Error, Fault};
use angort_frontend::{Config, Jit, report};
use std::io::{IsTerminal, Write};
use std::time::Duration;

/// Their lines in a command's help.
pub const ENGINE_USAGE: &str = "\
Engine options:
  --sandbox          deny the program files, processes, the network and the environment
  --timeout SECONDS  stop the program after this long
  --max-memory MB    stop it if its data outgrows this (default: half of what the process may use)
  --profile          print the time spent by word
  --jit-log          say what is compiled to machine code, what is not, and why
  --no-jit           never compile to machine code
  --jit-always       compile everything at first use; slow, and meant for testing";

/// How long past its time a program has to stop by itself.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Debug, Default, PartialEq)]
pub struct EngineFlags {
    jit: Jit,
    pub is_sandboxed: bool,
    timeout: Option<Duration>,
    /// In bytes.
    pub max_memory: Option<usize>,
    logs_jit: bool,
    profiles: bool,
}

impl EngineFlags {
    /// Takes `word` if it is one of these options, with its value from after `=` or from `next`.
    pub fn take(
        &mut self,
        word: &str,
        next: impl FnOnce() -> Option<String>,
    ) -> Result<bool, String> {
        let (name, attached) = word.split_once('=').map_or((word, None), |(a, b)| (a, Some(b)));
        let amount = |unit: &str| {
            let text = attached.map(String::from).or_else(next);
            let text = text.ok_or_else(|| format!("{name} needs a number of {unit}"))?;
            let amount = text.parse().ok().filter(|x: &f64| *x > 0.0 && x.is_finite());
            amount.ok_or_else(|| format!("{name} needs a positive number of {unit}, not '{text}'"))
        };
        match (name, attached) {
            ("--timeout", _) => {
                let seconds = Duration::try_from_secs_f64(amount("seconds")?);
                self.timeout = Some(seconds.unwrap_or(Duration::MAX));
            }
            ("--max-memory", _) => {
                self.max_memory = Some((amount("megabytes")? * f64::from(1 << 20)) as usize);
            }
            ("--sandbox", None) => self.is_sandboxed = true,
            ("--profile", None) => self.profiles = true,
            ("--jit-log", None) => self.logs_jit = true,
            ("--no-jit", None) => self.jit = Jit::Never,
            ("--jit-always", None) => self.jit = Jit::Always,
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub fn config(&self, arguments: Vec<String>) -> Config {
        let EngineFlags { jit, is_sandboxed, max_memory, .. } = *self;
        Config { jit, is_sandboxed, max_memory, arguments, keeps_input: true, ..Config::default() }
    }

    /// Starts the clock, the log and the profiler, and arranges for SIGTERM and SIGHUP.
    pub fn start(&self, vm: &mut Vm) -> angort_engine::Result<()> {
        let no_thread =
            |error| Error::fault(Fault::Console, format!("cannot start a thread: {error}"));
        crate::termination::arrange(vm.alarm());
        if self.logs_jit {
            vm.start_jit_log();
        }
        if self.profiles {
            vm.start_profiling().map_err(no_thread)?;
        }
        vm.set_time_limit(self.timeout)?;
        // Ending the process under a line editor would leave the terminal in its raw mode.
        if let Some(limit) = self.timeout.filter(|_| !std::io::stdin().is_terminal()) {
            threads::spawn_helper("timeout", move || end_after(limit)).map_err(no_thread)?;
        }
        Ok(())
    }

    /// Prints the profile, if there is one.
    pub fn finish(vm: &Vm) {
        if let Some(report) = vm.profile_report() {
            _ = write!(std::io::stderr(), "{report}");
        }
    }
}

/// The engine cannot stop a program that is blocked on a standard stream or inside foreign code.
fn end_after(limit: Duration) {
    std::thread::sleep(limit.saturating_add(GRACE));
    _ = write!(std::io::stderr(), "{}", report::render(&Error::out_of_time(limit), false));
    std::process::exit(1);
}
