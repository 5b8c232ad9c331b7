//! Collection of reference cycles, by trial deletion.
//!
//! Within any set of objects, one whose count exceeds the references from inside the set is held
//! from outside, so the collector needs no roots. It empties what such objects cannot reach and
//! lets the counts do the freeing; a wrong `trace` can therefore lose data but not corrupt memory.
//!
//! A collection starts only at a poll or on request. Its cost follows allocation: the young are
//! examined when enough of them have survived, and everything when the heap has doubled.

use super::{Handle, Header, Heap, Kind};
use crate::error::Result;
use crate::value::{Tag, Value};
use std::cell::{Cell, UnsafeCell};

/// Small enough to stay in cache, and to keep a pause well under a millisecond.
const FEWEST_YOUNG: usize = 2_000;
const DEFAULT_MOST_YOUNG: usize = 100_000;
const SMALLEST_FULL_COLLECTION: usize = 4 << 20;

#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub(super) enum Generation {
    Young,
    Old,
    /// Cannot be part of a cycle.
    Untracked,
}

pub(super) struct Collector {
    generations: [UnsafeCell<Vec<*const Header>>; 2],
    young_limit: Cell<usize>,
    /// The ceiling of `young_limit`; `None` turns automatic collection off.
    most_young: Cell<Option<usize>>,
    full_at_bytes: Cell<usize>,
}

impl Default for Collector {
    fn default() -> Collector {
        Collector {
            generations: Default::default(),
            young_limit: Cell::new(FEWEST_YOUNG),
            most_young: Cell::new(Some(DEFAULT_MOST_YOUNG)),
            full_at_bytes: Cell::new(SMALLEST_FULL_COLLECTION),
        }
    }
}

impl Heap {
    #[inline(always)]
    fn members<T>(&self, of: Generation, visit: impl FnOnce(&mut Vec<*const Header>) -> T) -> T {
        // SAFETY: no `visit` in this file allocates or frees an object, so none re-enters.
        visit(unsafe { &mut *self.collector.generations[of as usize & 1].get() })
    }

    #[inline(always)]
    fn enrol(&self, header: &Header, generation: Generation) -> usize {
        self.members(generation, |members| {
            header.generation.set(generation);
            header.slot.set(members.len() as u32);
            members.push(header);
            members.len()
        })
    }

    #[inline(always)]
    pub(super) fn track<T: Kind>(&self, object: Handle<T>) -> Handle<T> {
        if let Some(header) = object.value().header()
            && self.enrol(header, Generation::Young) > self.collector.young_limit.get()
        {
            self.ring();
        }
        object
    }

    #[inline(always)]
    pub(super) fn untrack(&self, header: &Header) {
        if header.generation.get() == Generation::Untracked {
            return;
        }
        self.members(header.generation.get(), |members| {
            let slot = header.slot.get();
            if let Some(last) = members.pop()
                && let Some(vacancy) = members.get_mut(slot as usize)
            {
                *vacancy = last;
                // SAFETY: members are live, since each is removed before it is freed.
                unsafe { (*last).slot.set(slot) };
            }
        });
    }

    /// How many objects the collector watches: all but strings and plain functions.
    pub fn tracked_objects(&self) -> usize {
        self.population(Generation::Young) + self.population(Generation::Old)
    }

    fn population(&self, of: Generation) -> usize {
        self.members(of, |members| members.len())
    }

    /// Sets the most new objects allowed between two collections; `None` stops automatic ones.
    pub fn set_collection_interval(&self, objects: Option<usize>) {
        self.collector.most_young.set(objects);
        self.collector.young_limit.set(objects.map_or(usize::MAX, |most| most.min(FEWEST_YOUNG)));
        self.place_watermark();
    }

    pub(super) fn place_watermark(&self) {
        let due = self.collector.most_young.get().map(|_| self.collector.full_at_bytes.get());
        self.watermark.set(due.unwrap_or(usize::MAX).min(self.limit.get()));
    }

    /// Runs whichever collection is due, then enforces the memory limit.
    pub(crate) fn maintain(&self) -> Result<()> {
        let collector = &self.collector;
        if self.bytes() > self.watermark.get() {
            self.collect();
        } else if self.population(Generation::Young) > collector.young_limit.get() {
            // A program that makes no cycles is examined less and less often.
            let fruitless = self.collect_young() == 0;
            let next = if fruitless { collector.young_limit.get() * 2 } else { FEWEST_YOUNG };
            collector.young_limit.set(next.min(collector.most_young.get().unwrap_or(usize::MAX)));
        }
        self.check_room(0)
    }

    /// Frees every unreachable cycle.
    pub fn collect(&self) {
        self.transfer(Generation::Old, Generation::Young);
        self.collect_young();
        self.collector.full_at_bytes.set((self.bytes() * 2).max(SMALLEST_FULL_COLLECTION));
        self.place_watermark();
    }

    fn transfer(&self, from: Generation, to: Generation) {
        while let Some(member) = self.members(from, Vec::pop) {
            // SAFETY: members are live.
            self.enrol(unsafe { &*member }, to);
        }
    }

    /// Returns how many objects were garbage.
    fn collect_young(&self) -> usize {
        // Held for the whole collection, so that a host's `trace` cannot disturb the slots.
        let young: Vec<Value> = self.members(Generation::Young, |members| {
            // SAFETY: members are live, and each new value is given a count of its own.
            let hold = |member: &*const Header| unsafe {
                let header = &**member;
                header.count.set(header.count.get() + 1);
                Value::from_parts(Tag(header.tag.into()), *member as u64)
            };
            members.iter().map(hold).collect()
        });
        let slot_of = |value: &Value| {
            let header = value.header().filter(|h| h.generation.get() == Generation::Young)?;
            let slot = header.slot.get() as usize;
            young.get(slot).is_some_and(|member| member.bits() == value.bits()).then_some(slot)
        };
        let mut outside: Vec<usize> = young.iter().map(|o| o.reference_count() - 1).collect();
        for object in &young {
            trace(object, |child| {
                if let Some(slot) = slot_of(child) {
                    outside[slot] = outside[slot].saturating_sub(1);
                }
            });
        }
        let mut reached: Vec<usize> = (0..young.len()).filter(|slot| outside[*slot] > 0).collect();
        while let Some(slot) = reached.pop() {
            trace(&young[slot], |child| {
                if let Some(slot) = slot_of(child).filter(|slot| outside[*slot] == 0) {
                    outside[slot] = 1;
                    reached.push(slot);
                }
            });
        }
        self.transfer(Generation::Young, Generation::Old);
        let garbage = young.iter().zip(&outside).filter(|(_, references)| **references == 0);
        garbage.map(|(object, _)| empty(object)).count()
    }
}

#[inline(always)]
fn trace(object: &Value, mut visit: impl FnMut(&Value)) {
    if let Some(list) = object.as_list() {
        list.items().trace(visit);
    } else if let Some(table) = object.as_table() {
        table.entries.trace(visit);
    } else if let Some(function) = object.as_function() {
        function.slots.trace(visit);
    } else if let Some(variable) = object.as_variable() {
        variable.trace(visit);
    } else if let Some(foreign) = object.as_foreign() {
        foreign.object().trace(&mut visit);
    }
}

fn empty(object: &Value) {
    if let Some(list) = object.as_list() {
        list.clear();
    } else if let Some(table) = object.as_table() {
        table.clear();
    } else if let Some(function) = object.as_function() {
        function.forget_progress();
    } else if let Some(variable) = object.as_variable() {
        variable.set(Value::NONE);
    } else if let Some(foreign) = object.as_foreign() {
        foreign.object().clear();
    }
}
