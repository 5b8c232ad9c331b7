//! Suspending and stopping a program.

use angort_engine::alarm::Alarm;
use angort_engine::vm::{self, Vm};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long `resume` may run. It is checked at calls and loop repeats, so one slow built-in word
/// can overrun it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Budget {
    /// To the end.
    Unlimited,
    /// About this long.
    Time(Duration),
    /// This many calls and loop repeats. Machine code does not count the calls that it inlines.
    Steps(u64),
}

/// How `resume` ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Progress {
    /// The program has ended, or there was none.
    Finished,
    /// The budget ran out.
    Suspended,
}

/// Stops an interpreter's running code from any thread.
#[derive(Clone)]
pub struct Interrupter(Arc<Alarm>);

impl Interrupter {
    #[doc(hidden)]
    pub fn of(vm: &Vm) -> Interrupter {
        Interrupter(vm.alarm().clone())
    }

    /// Ends the code that is running, or the next to run, with an error that it cannot catch.
    pub fn interrupt(&self) {
        self.0.interrupt();
    }
}

#[doc(hidden)]
impl From<Budget> for vm::Budget {
    fn from(budget: Budget) -> vm::Budget {
        let unlimited = vm::Budget::default();
        match budget {
            Budget::Unlimited => unlimited,
            Budget::Time(time) => {
                vm::Budget { deadline: Instant::now().checked_add(time), ..unlimited }
            }
            Budget::Steps(steps) => vm::Budget { steps: Some(steps), ..unlimited },
        }
    }
}

#[doc(hidden)]
impl From<vm::Progress> for Progress {
    fn from(progress: vm::Progress) -> Progress {
        match progress {
            vm::Progress::Finished => Progress::Finished,
            vm::Progress::Suspended => Progress::Suspended,
        }
    }
}
