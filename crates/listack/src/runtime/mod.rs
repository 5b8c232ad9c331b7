//! The state of one Listack interpreter.

pub mod builtin;
pub mod cache;
pub mod dictionary;
pub mod dispatch;
pub mod display;
pub mod effect;
pub mod errors;
pub mod host;
pub mod inspect;
pub mod loans;
pub mod log;
pub mod queue;
pub mod source;
pub mod unit;
pub mod variables;

use crate::data::word::Word;
use angort_engine::symbols::Symbol;
use angort_engine::vm::Vm;
use angort_frontend::word::Probe;
use cache::Cache;
use queue::Queue;
use std::time::Instant;

/// How much of the queue the evaluator may run.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Pace {
    #[default]
    Full,
    OneStep,
    Stopped,
}

/// What is written to standard error as the queue runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tracing {
    /// Nothing.
    #[default]
    Off,
    /// Each item as it is taken.
    Items,
    /// The stack too.
    Stack,
}

#[derive(Default)]
pub struct Runtime {
    pub queue: Queue,
    /// The word that the queue is running, for the sake of errors.
    pub current: Word,
    pub dictionary: dictionary::Dictionary,
    pub scopes: variables::Scopes,
    pub loans: loans::Loans,
    pub log: log::Log,
    pub cache: Cache,
    pub tracing: Tracing,
    pub pace: Pace,
    /// The program has been set aside for other code.
    pub is_beside: bool,
    pub timer: Option<Instant>,
    pub random: Option<angort_frontend::random::Generator>,
    pub is_queue_only: bool,
    /// Is shown the stack around each use of a built-in word.
    pub probe: Option<(Symbol, Probe)>,
    pub config: angort_frontend::Config,
    /// The user types each line, and so has seen its errors.
    pub is_at_prompt: bool,
    pub colours_output: bool,
    pub colours_errors: bool,
}

impl Runtime {
    /// What the program ends with, unless it gives a status itself.
    pub fn exit_status(&self) -> i32 {
        i32::from(!self.log.entries.is_empty() && !self.is_at_prompt)
    }

    pub fn compiles(&self) -> bool {
        !self.is_queue_only && self.tracing == Tracing::Off && self.pace == Pace::Full
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        self.cache.clear();
    }
}

pub trait HasRuntime {
    fn runtime(&self) -> &Runtime;
    fn runtime_mut(&mut self) -> &mut Runtime;
}

impl HasRuntime for Vm {
    #[inline]
    fn runtime(&self) -> &Runtime {
        self.state()
    }

    #[inline]
    fn runtime_mut(&mut self) -> &mut Runtime {
        self.state_mut()
    }
}
