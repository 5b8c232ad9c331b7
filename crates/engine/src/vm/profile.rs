//! Where a program spends its time, by sampling at polls.
//!
//! A thread rings the alarm at a steady rate. While profiling, both tiers also poll before each
//! return and inlined call, so that a word with no loop of its own is seen too.

use super::{Frame, Vm};
use crate::code::Role;
use crate::platform::{Instant, threads};
use foldhash::{HashMap, HashSet};
use std::fmt::Write;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

const INTERVAL: Duration = Duration::from_micros(500);
/// A sample looks at no more calls than this, counted from the innermost.
const DEEPEST_SAMPLE: usize = 1_000;

#[derive(Clone, Copy, Default)]
struct Times {
    own: Duration,
    with_callees: Duration,
}

/// A row of the report. Words of one name, in several packages or classes, differ in their place.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Subject {
    name: Rc<str>,
    /// The file, the line and the byte at which its code starts.
    place: Option<(Rc<str>, u32, usize)>,
}

pub(super) struct Profiler {
    words: HashMap<Subject, Times>,
    last_sample: Instant,
    /// The thread ends once this is dropped.
    _running: Arc<()>,
}

impl Frame {
    /// A built-in word's time goes to its caller.
    fn subject(&self) -> Option<Subject> {
        let code = self.function.code();
        let start = code.spans.iter().flatten().next();
        let place = start.map(|span| (span.line.file.clone(), span.line.number, span.bytes.start));
        match &code.role {
            Role::Builtin(_) => None,
            Role::Word(name) => Some(Subject { name: name.clone(), place }),
            Role::TopLevel => Some(Subject { name: "(top level)".into(), place: None }),
            Role::Anonymous => {
                let (file, line, _) = place?;
                Some(Subject { name: format!("(function at {file}:{line})").into(), place: None })
            }
        }
    }
}

impl Vm {
    /// Call it before any code runs.
    pub fn start_profiling(&mut self) -> std::io::Result<()> {
        let running = Arc::new(());
        let (still_running, alarm) = (Arc::downgrade(&running), self.alarm.clone());
        threads::spawn_helper("profiler", move || {
            while still_running.strong_count() > 0 {
                threads::sleep(INTERVAL);
                alarm.ring();
            }
        })?;
        self.profiler = Some(Box::new(Profiler {
            words: HashMap::default(),
            last_sample: Instant::now(),
            _running: running,
        }));
        Ok(())
    }

    /// Time between runs, as at a prompt, is nobody's.
    pub(super) fn restart_sample(&mut self) {
        if let Some(profiler) = &mut self.profiler {
            profiler.last_sample = Instant::now();
        }
    }

    pub(super) fn take_sample(&mut self) {
        let Some(profiler) = &mut self.profiler else { return };
        let elapsed = std::mem::replace(&mut profiler.last_sample, Instant::now()).elapsed();
        // A call that has only just begun has had none of the time.
        let is_new = self.frames.len() > 1 && self.frames.last().is_some_and(|frame| frame.pc <= 1);
        let frames = self.frames.iter().rev().skip(is_new.into()).take(DEEPEST_SAMPLE);
        let mut counted = HashSet::default();
        for (depth, subject) in frames.filter_map(Frame::subject).enumerate() {
            let times = profiler.words.entry(subject.clone()).or_default();
            times.own += if depth == 0 { elapsed } else { Duration::ZERO };
            times.with_callees += if counted.insert(subject) { elapsed } else { Duration::ZERO };
        }
    }

    /// A table of the time so far by word, the greatest first; `None` unless profiling.
    pub fn profile_report(&self) -> Option<String> {
        let mut words: Vec<_> = self.profiler.as_ref()?.words.iter().collect();
        words.sort_by_key(|(name, times)| {
            (std::cmp::Reverse((times.own, times.with_callees)), *name)
        });
        let total =
            words.iter().map(|(_, times)| times.own).sum::<Duration>().max(Duration::from_nanos(1));
        let mut report = String::from("  own ms   own %  with calls ms  word\n");
        let mut rows_by_name = HashMap::<&str, usize>::default();
        for (subject, _) in &words {
            *rows_by_name.entry(&subject.name).or_default() += 1;
        }
        for (Subject { name, place }, Times { own, with_callees }) in words {
            let name = match place {
                Some((file, line, _)) if rows_by_name[&**name] > 1 => {
                    format!("{name} at {file}:{line}")
                }
                _ => name.to_string(),
            };
            let [own_ms, all_ms] = [own, with_callees].map(|time| time.as_secs_f64() * 1e3);
            _ = writeln!(
                report,
                "{own_ms:8.1} {:7.1} {all_ms:14.1}  {name}",
                own.div_duration_f64(total) * 100.0
            );
        }
        Some(report)
    }
}
