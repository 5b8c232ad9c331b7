//! When code is compiled to machine code, and when that code is thrown away.
//!
//! Each function entry and each loop is a [`Site`] with a countdown. At zero the interpreter
//! observes for a while, then has the site compiled in the background, and from then on enters the
//! machine code. A guard that keeps failing has the site compiled again with what was learnt.

use super::abi::{Entry, Unit};
use super::characters::ASCII_CODES;
use super::{MAX_CALL_DEPTH, Vm, jit_log, rust_stack};
use crate::Value;
use crate::alarm::Alarm;
use crate::code::Code;
use crate::heap::{Function, Heap};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;

/// Machine frames are not counted, so the interpreter runs the last calls before the limit, and
/// reports it at the same depth. A machine frame takes at least 32 bytes and stands for at most 8.
const UNCOUNTED_FRAMES: usize = rust_stack::MOST_BYTES / 32 * 8;
/// After this many attempts a site stops betting that unseen code will not run.
const OPTIMISTIC_ATTEMPTS: u32 = 6;
const MOST_ATTEMPTS: u32 = 24;
/// While a site waits for the compiler.
const RUNS_BETWEEN_LOOKS: i32 = 50;
const OBSERVED_INSTRUCTIONS: u32 = 5_000;

/// A compiler to machine code.
///
/// # Safety
/// The job that it gives is for the request that it was given, since the engine runs the job's
/// unit in place of those instructions.
#[allow(unsafe_code)]
pub unsafe trait Tier {
    /// The error says why it declines.
    fn compile(&mut self, request: Request<'_>) -> Result<Box<dyn Job>, &'static str>;

    /// Whether it has so much to do that requests should wait.
    fn is_busy(&self) -> bool;
}

pub struct Request<'a> {
    pub code: &'a Rc<Code>,
    pub heap: &'a Heap,
    /// Its address is that of the fuel.
    pub alarm: &'a Arc<Alarm>,
    /// The string for each ASCII code.
    pub characters: &'a Rc<[Value; ASCII_CODES]>,
    /// The `Repeat` that ends the loop to compile; `None` for the whole function.
    pub repeat: Option<u32>,
    /// Leave instructions that were never seen to run to the interpreter.
    pub skip_unseen: bool,
    pub in_background: bool,
    /// Poll before each return and inlined call.
    pub for_profiling: bool,
}

/// # Safety
/// Any unit that it gives was compiled for the request that the job was made for.
#[allow(unsafe_code)]
pub unsafe trait Job {
    /// Ready with `None` if compilation failed.
    fn poll(&mut self) -> Poll<Option<Unit>>;
}

#[derive(Clone, Copy, Debug)]
pub struct Policy {
    /// Calls or repeats before a site is observed.
    pub warm_up: i32,
    /// Calls or repeats from then until it is compiled; 0 compiles without observing.
    pub observed_runs: i32,
    /// Failures of one guard before its code is compiled again.
    pub failures: u32,
    pub in_background: bool,
}

impl Policy {
    pub const DEFAULT: Policy =
        Policy { warm_up: 400, observed_runs: 100, failures: 30, in_background: true };
    /// The default's stages, within a short script and the same on every run.
    pub const EARLY: Policy =
        Policy { warm_up: 2, observed_runs: 3, in_background: false, ..Policy::DEFAULT };
    /// Compiles everything at first use, which exercises the general paths.
    pub const ALWAYS: Policy =
        Policy { warm_up: 0, observed_runs: 0, failures: 2, in_background: false };
    /// Compiles on the thinnest evidence, which exercises speculation and its failure.
    pub const HASTY: Policy =
        Policy { warm_up: 0, observed_runs: 1, failures: 2, in_background: false };
}

#[derive(Default)]
enum Stage {
    #[default]
    New,
    Warming,
    Observed,
    Compiling(Box<dyn Job>),
    Compiled(Unit),
}

#[derive(Default)]
#[repr(C)]
pub struct Site {
    /// First, because machine code calls through it.
    entry: Cell<Option<Entry>>,
    /// The fast interpreter counts this down, and asks for a decision at zero.
    pub(super) countdown: Cell<i32>,
    attempts: Cell<u32>,
    stage: RefCell<Stage>,
}

#[derive(Default)]
pub(super) struct Tiers {
    native: Option<(Box<dyn Tier>, Policy)>,
    /// Instructions still to be observed.
    pub(super) observing: u32,
    /// Discarded code, kept until none of it can still be running.
    pub(super) retired: Vec<Unit>,
    compiled: usize,
    pub(super) log: Option<jit_log::Log>,
}

impl Tiers {
    pub(super) fn failures_allowed(&self) -> u32 {
        self.native.as_ref().map_or(0, |(_, policy)| policy.failures)
    }

    pub(super) fn retire(&mut self, site: &Site) {
        if site.entry.take().is_some()
            && let Stage::Compiled(unit) = site.stage.replace(Stage::Warming)
        {
            self.retired.push(unit);
        }
    }
}

impl Vm {
    /// Call it before any code runs.
    pub fn set_native_tier(&mut self, tier: Option<(Box<dyn Tier>, Policy)>) {
        self.tiers.native = tier;
    }

    /// How many functions and loops have been compiled to machine code.
    pub fn compiled_units(&self) -> usize {
        self.tiers.compiled
    }

    /// Machine code for a function, or for one of its loops, given by site and `Repeat`.
    #[inline]
    pub(super) fn machine_code(
        &mut self,
        function: &Function,
        part: Option<(u32, u32)>,
    ) -> Option<Entry> {
        let code = function.code();
        let site = part.map_or(&code.entry, |(index, _)| &code.loop_sites[index as usize]);
        if site.entry.get().is_none() {
            if site.countdown.get() > 0 {
                site.countdown.set(site.countdown.get() - 1);
                return None;
            }
            self.advance_site(function, site, part.map(|(_, repeat)| repeat));
        }
        let may_enter = !self.run.watched && self.frames.len() < MAX_CALL_DEPTH - UNCOUNTED_FRAMES;
        site.entry.get().filter(|_| may_enter)
    }

    #[cold]
    fn advance_site(&mut self, function: &Function, site: &Site, repeat: Option<u32>) {
        let Some((_, policy)) = self.tiers.native else {
            return site.countdown.set(i32::MAX);
        };
        let subject = || jit_log::subject(function.code(), repeat);
        let mut stage = site.stage.take();
        let mut countdown = 0;
        while countdown == 0 {
            (stage, countdown) = match stage {
                Stage::New => (Stage::Warming, policy.warm_up),
                Stage::Warming => {
                    if policy.observed_runs > 0 {
                        self.tiers.observing = OBSERVED_INSTRUCTIONS;
                    }
                    (Stage::Observed, policy.observed_runs)
                }
                Stage::Observed if self.must_wait_to_compile() => {
                    (Stage::Observed, RUNS_BETWEEN_LOOKS)
                }
                Stage::Observed => match self.request_code(function, site, repeat, policy) {
                    Ok(job) => {
                        self.tiers.note(|| format!("compiling {}", subject()));
                        (Stage::Compiling(job), 0)
                    }
                    Err(why) => {
                        self.tiers.note(|| format!("giving up on {}: {why}", subject()));
                        (Stage::New, i32::MAX)
                    }
                },
                Stage::Compiling(mut job) => match job.poll() {
                    Poll::Pending => (Stage::Compiling(job), RUNS_BETWEEN_LOOKS),
                    Poll::Ready(None) => {
                        self.tiers.note(|| {
                            format!("giving up on {}: no code could be generated", subject())
                        });
                        (Stage::New, i32::MAX)
                    }
                    Poll::Ready(Some(unit)) => {
                        self.tiers.note(|| format!("compiled {}", subject()));
                        self.tiers.compiled += 1;
                        (Stage::Compiled(unit), 0)
                    }
                },
                Stage::Compiled(ref unit) => {
                    site.entry.set(Some(unit.entry()));
                    break;
                }
            };
        }
        site.countdown.set((countdown - 1).max(0));
        site.stage.replace(stage);
        self.write_jit_log();
    }

    fn must_wait_to_compile(&self) -> bool {
        let is_busy = self.tiers.native.as_ref().is_some_and(|(tier, _)| tier.is_busy());
        is_busy || !self.run.rust_stack.can_compile()
    }

    fn request_code(
        &mut self,
        function: &Function,
        site: &Site,
        repeat: Option<u32>,
        policy: Policy,
    ) -> Result<Box<dyn Job>, &'static str> {
        let attempts = site.attempts.replace(site.attempts.get() + 1);
        let request = Request {
            code: &function.shared_code(),
            heap: &self.heap,
            alarm: &self.alarm,
            characters: self.characters.all(&self.heap),
            repeat,
            skip_unseen: policy.observed_runs > 0 && attempts < OPTIMISTIC_ATTEMPTS,
            in_background: policy.in_background,
            for_profiling: self.profiler.is_some(),
        };
        match &mut self.tiers.native {
            Some((tier, _)) if attempts < MOST_ATTEMPTS => tier.compile(request),
            _ => Err("it has been compiled too many times, and keeps changing"),
        }
    }
}
