//! Collection of reference cycles, by trial deletion: what is examined, and when.
//!
//! Within any set of objects, one whose count exceeds the references from inside the set is held
//! from outside, so the collector needs no roots. It empties what such objects cannot reach and
//! lets the counts do the freeing; a wrong `trace` can therefore lose data but not corrupt memory.
//!
//! It works only at a poll or on request, and in short slices that follow allocation. New objects
//! are examined in small batches, and then are old. Each time the heap doubles, a [`Round`] goes
//! through the old ones, and hurries if old garbage is piling up. Everything is examined at once only if a few huge allocations outrun the
//! round, or the heap nears its limit.

mod register;
mod round;
#[cfg(test)]
mod tests;
mod trace;
mod young;

use super::{Handle, Header, Heap, Kind};
use crate::error::Result;
use crate::value::Value;
use register::Register;
use round::Round;
use std::cell::Cell;

/// The most new objects examined together: they stay in cache, and take tens of microseconds.
const BATCH: usize = 600;
/// A program whose new objects are seldom garbage has one batch in this many objects examined.
const LONGEST_INTERVAL: usize = 16_384;
const SMALLEST_ROUND_BYTES: usize = 4 << 20;
// A slice takes about 0.1 ms, and a round ends before the heap has grown by half. Rerun `cycles`
// and `--pauses` in the benchmark after changing these.
const SLICE_WORK: usize = 12_000;
const BYTES_BETWEEN_SLICES: usize = 16 << 10;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Generation {
    /// Cannot be part of a cycle.
    Untracked,
    Young,
    Old,
}

pub(super) struct Collector {
    young: young::Nursery,
    old: Register,
    /// Taken out while it works, so that the objects it frees do not call back into it.
    round: Cell<Option<Box<Round>>>,
    young_limit: Cell<usize>,
    /// The ceiling of `young_limit`; `None` turns automatic collection off.
    interval: Cell<Option<usize>>,
    slice_at_bytes: Cell<usize>,
    full_at_bytes: Cell<usize>,
    /// The size at which the round was due, if the one before it found garbage.
    hurry_at_bytes: Cell<Option<usize>>,
}

impl Default for Collector {
    fn default() -> Collector {
        Collector {
            young: Default::default(),
            old: Default::default(),
            round: Cell::default(),
            young_limit: Cell::new(BATCH),
            interval: Cell::new(Some(LONGEST_INTERVAL)),
            slice_at_bytes: Cell::new(SMALLEST_ROUND_BYTES),
            full_at_bytes: Cell::new(usize::MAX),
            hurry_at_bytes: Cell::new(None),
        }
    }
}

impl Value {
    /// Whether it could be part of a cycle.
    pub(crate) fn is_tracked(&self) -> bool {
        self.header().is_some_and(|header| header.generation.get() != Generation::Untracked)
    }
}

impl Heap {
    #[inline(always)]
    pub(super) fn track<T: Kind>(&self, object: Handle<T>) -> Handle<T> {
        if let Some(header) = object.value().header()
            && self.collector.young.add(header) > self.collector.young_limit.get()
        {
            self.ring();
        }
        object
    }

    /// For an object that is about to be freed.
    #[inline(always)]
    pub(super) fn untrack(&self, header: &Header) {
        match header.generation.get() {
            Generation::Untracked => {}
            Generation::Young => self.collector.young.remove(header),
            Generation::Old => self.untrack_old(header),
        }
    }

    #[inline(never)]
    fn untrack_old(&self, header: &Header) {
        self.collector.old.remove(header);
        self.with_round(|round| round.note_free(self, header));
    }

    #[inline(always)]
    fn with_round(&self, visit: impl FnOnce(&mut Round)) {
        if let Some(mut round) = self.collector.round.take() {
            visit(&mut round);
            self.collector.round.set(Some(round));
        }
    }

    /// How many objects there are, other than strings and plain functions.
    pub fn tracked_objects(&self) -> usize {
        let watched = self.collector.young.len() + self.collector.old.len();
        // One that waits to be freed is no longer watched.
        watched.saturating_sub(self.plain_functions.get())
    }

    /// Sets the most new objects allowed between two collections; `None` stops automatic ones.
    pub fn set_collection_interval(&self, objects: Option<usize>) {
        self.collector.interval.set(objects);
        self.collector.young_limit.set(objects.map_or(usize::MAX, |most| most.min(BATCH)));
        self.place_watermark();
    }

    pub(super) fn place_watermark(&self) {
        let collector = &self.collector;
        let due = collector.slice_at_bytes.get().min(collector.full_at_bytes.get());
        let due = collector.interval.get().map_or(usize::MAX, |_| due);
        self.watermark.set(due.min(self.ceiling.get()));
    }

    /// Does whatever collecting is due, then enforces the memory limit.
    pub(crate) fn maintain(&self) -> Result<()> {
        let collector = &self.collector;
        if self.bytes() > self.watermark.get() {
            if self.bytes() > collector.full_at_bytes.get().min(self.ceiling.get()) {
                self.collect();
            } else {
                self.advance_round(SLICE_WORK);
            }
        }
        if collector.young.len() > collector.young_limit.get() {
            self.collect_young();
        }
        if self.bytes() + super::ROOM_TO_RECOVER <= self.limit.get()
            && self.ceiling.get() != self.limit.get()
        {
            self.set_limit(self.limit.get());
        }
        self.check_room(0)
    }

    /// Frees every unreachable cycle.
    pub fn collect(&self) {
        self.collector.round.take();
        self.advance_round(usize::MAX);
    }

    fn collect_young(&self) {
        let collector = &self.collector;
        let found = young::free_cycles(self, BATCH);
        self.promote_young();
        let doubled = collector.young_limit.get().saturating_mul(2).min(LONGEST_INTERVAL);
        let next = if found > BATCH / 8 { BATCH } else { doubled };
        let Some(interval) = collector.interval.get() else { return };
        collector.young_limit.set(next.min(interval));
        // Whoever asks for so short an interval wants old garbage found soon too.
        if interval < BATCH {
            self.advance_round(interval * SLICE_WORK / BATCH);
        }
    }

    fn promote_young(&self) {
        let mut round = self.collector.round.take();
        self.collector.young.drain(|header| {
            self.collector.old.add(header);
            if let Some(round) = round.as_mut() {
                round.keep(header);
            }
        });
        self.collector.round.set(round);
    }

    /// Starts a round if there is none.
    fn advance_round(&self, work: usize) {
        let collector = &self.collector;
        let mut round = collector.round.take().unwrap_or_else(|| {
            self.promote_young();
            Box::new(Round::new(self))
        });
        if let Some(surviving_bytes) = round.advance(self, work) {
            self.schedule_round(surviving_bytes);
            let due = collector.slice_at_bytes.get();
            return collector.hurry_at_bytes.set(round.has_freed().then_some(due));
        }
        collector.round.set(Some(round));
        collector.slice_at_bytes.set(self.bytes() + self.bytes_between_slices());
        self.place_watermark();
    }

    /// What dies during a round is left for the next. At a steady pace each round could leave more
    /// than the last, so the pace rises steeply with the heap's size.
    fn bytes_between_slices(&self) -> usize {
        let Some(due) = self.collector.hurry_at_bytes.get() else { return BYTES_BETWEEN_SLICES };
        let share = (due as f64 / self.bytes() as f64).clamp(0.5, 1.0);
        (BYTES_BETWEEN_SLICES as f64 * share.powi(3)) as usize
    }

    /// For when that many bytes have doubled. A word that finds no room cannot stop to collect, so
    /// garbage must not take the last of it: a full collection comes half way to the limit.
    pub(super) fn schedule_round(&self, live_bytes: usize) {
        let (bytes, start) = (self.bytes(), (live_bytes * 2).max(SMALLEST_ROUND_BYTES));
        let step = (self.limit.get().saturating_sub(bytes) / 2).max(bytes / 32);
        self.collector.slice_at_bytes.set(start);
        self.collector.full_at_bytes.set((start.max(bytes) * 3).min(bytes + step));
        self.place_watermark();
    }
}
