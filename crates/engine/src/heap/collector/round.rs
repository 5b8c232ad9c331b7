//! One search for cycles among the old objects, done in slices while the program runs.
//!
//! Counting and marking only pick out suspects. The program changes objects meanwhile with no
//! barrier, which can make a live object a suspect; garbage cannot change, so none is missed. Each
//! group of suspects is then checked without a pause, and freed only if it accounts for every
//! reference to its members.

use super::Generation::Old;
use super::trace::{self, WHOLE};
use crate::heap::{Header, Heap};
use crate::value::{Tag, Value};

/// The work of reaching an object, which may miss the cache. Passing over a slot is 1.
const OBJECT_WORK: usize = 8;
/// A larger collection is traced a part at a time.
const PART: usize = 512;

// An object's balance is its count less the references seen to it. These values stand apart.
const SUSPECT: i32 = 0;
/// Too high for references to bring it down to zero.
const KEPT: i32 = 1 << 30;
const MARKED: i32 = i32::MIN;
const IN_GROUP: i32 = i32::MIN + 1;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Clear,
    Count,
    Mark,
    Reap,
    /// A group takes in every suspect that it reaches, so only later groups can refer to it. Going
    /// back over the groups that failed therefore frees chains of cycles.
    Retry,
}

pub(super) struct Round {
    phase: Phase,
    /// The next slot for this phase to scan, and the first that is not in the round.
    cursor: usize,
    end: usize,
    balances: Vec<i32>,
    /// Slots to trace before the scan goes on, each from some position in its object.
    pending: Vec<(u32, u32)>,
    group: Vec<Value>,
    /// The slots of failed groups, and where each group starts.
    failed: Vec<u32>,
    failed_starts: Vec<usize>,
    bytes_at_start: usize,
    bytes_freed: usize,
}

impl Round {
    pub(super) fn new(heap: &Heap) -> Round {
        let end = heap.collector.old.end();
        Round {
            phase: Phase::Clear,
            cursor: 0,
            end,
            balances: Vec::with_capacity(end),
            pending: Vec::new(),
            group: Vec::new(),
            failed: Vec::new(),
            failed_starts: Vec::new(),
            bytes_at_start: heap.bytes(),
            bytes_freed: 0,
        }
    }

    /// Treats an old object, and all that it holds, as live.
    pub(super) fn keep(&mut self, object: &Header) {
        let slot = object.slot.get();
        if let Some(balance) = self.balances.get_mut(slot as usize) {
            let is_passed = self.phase == Phase::Mark && (slot as usize) < self.cursor;
            if std::mem::replace(balance, KEPT) != KEPT && is_passed {
                self.pending.push((slot, 0));
            }
        }
    }

    /// What outlives an object that held it has moved elsewhere, as when a program walks down a
    /// list. Without this the rest of the list would be one suspect group, and a long pause.
    pub(super) fn note_free(&mut self, heap: &Heap, object: &Header) {
        // A host's `trace` may panic, which a free must not.
        if matches!(self.phase, Phase::Count | Phase::Mark)
            && Tag(object.tag.into()) != Tag::FOREIGN
        {
            let object = std::mem::ManuallyDrop::new(trace::hold(object));
            trace::children(heap, &object, WHOLE, Old, |child| {
                if child.count.get() > 1 && !self.has_balance(child, MARKED) {
                    self.keep(child);
                }
            });
        }
    }

    #[inline(always)]
    fn balance(&mut self, object: &Header) -> Option<&mut i32> {
        self.balances.get_mut(object.slot.get() as usize)
    }

    #[inline(always)]
    fn has_balance(&self, object: &Header, balance: i32) -> bool {
        self.balances.get(object.slot.get() as usize) == Some(&balance)
    }

    pub(super) fn has_freed(&self) -> bool {
        self.bytes_freed > 0
    }

    /// Does about that much work. At the end, gives the bytes that were live at the start.
    pub(super) fn advance(&mut self, heap: &Heap, most: usize) -> Option<usize> {
        let (before, mut work) = (heap.bytes(), 0);
        while work < most && (self.phase != Phase::Retry || !self.failed_starts.is_empty()) {
            work += self.step(heap);
        }
        self.bytes_freed += before.saturating_sub(heap.bytes());
        let surviving = self.bytes_at_start.saturating_sub(self.bytes_freed);
        (work < most).then_some(if self.bytes_freed == 0 { heap.bytes() } else { surviving })
    }

    /// Returns the work done.
    #[inline(always)]
    fn step(&mut self, heap: &Heap) -> usize {
        if let Some((slot, from)) = self.pending.pop() {
            return self.trace(heap, slot as usize, from as usize);
        }
        let slot = self.cursor;
        self.cursor += 1;
        match self.phase {
            Phase::Retry => self.retry(heap),
            Phase::Clear if slot < self.end => {
                self.cursor = self.end.min(slot + PART);
                self.balances.resize(self.cursor, SUSPECT);
                OBJECT_WORK
            }
            Phase::Count if slot < self.end => {
                heap.collector.old.prefetch_after(slot);
                self.trace(heap, slot, 0)
            }
            Phase::Mark if slot < self.end => match self.balances[slot] {
                SUSPECT | MARKED => 1,
                _ => self.trace(heap, slot, 0),
            },
            Phase::Reap if slot < self.end => match self.balances[slot] {
                SUSPECT => {
                    heap.collector.old.prefetch_after(slot);
                    self.reap(heap, slot)
                }
                _ => 1,
            },
            Phase::Clear => self.begin(Phase::Count),
            Phase::Count => self.begin(Phase::Mark),
            Phase::Mark => self.begin(Phase::Reap),
            Phase::Reap => self.begin(Phase::Retry),
        }
    }

    fn begin(&mut self, phase: Phase) -> usize {
        self.phase = phase;
        self.cursor = 0;
        0
    }

    /// Counts or marks what an object holds, from that position.
    #[inline(always)]
    fn trace(&mut self, heap: &Heap, slot: usize, from: usize) -> usize {
        let Some(object) = heap.collector.old.get(slot) else { return 1 };
        let (part, mut reached) = (from..from + PART, 1);
        let slots = if self.phase == Phase::Count {
            if from == 0 {
                let count = (object.reference_count() - 1).min(KEPT as usize / 2);
                self.balances[slot] += count as i32;
            }
            trace::children(heap, &object, part, Old, |child| {
                reached += 1;
                if let Some(balance) = self.balance(child) {
                    *balance = (*balance - 1).max(-KEPT);
                }
            })
        } else {
            self.balances[slot] = MARKED;
            trace::children(heap, &object, part, Old, |child| {
                reached += 1;
                if self.has_balance(child, SUSPECT) {
                    self.keep(child);
                }
            })
        };
        if slots > from + PART {
            self.pending.push((slot as u32, (from + PART) as u32));
        }
        reached * OBJECT_WORK + slots.saturating_sub(from).min(PART)
    }

    fn reap(&mut self, heap: &Heap, slot: usize) -> usize {
        self.enlist(heap, slot);
        let work = self.check_group(heap);
        if !self.group.is_empty() {
            self.failed_starts.push(self.failed.len());
            self.failed.extend(self.group.iter().flat_map(Value::header).map(|h| h.slot.get()));
            self.group.clear();
        }
        work
    }

    fn retry(&mut self, heap: &Heap) -> usize {
        let start = self.failed_starts.pop().unwrap_or(0);
        while self.failed.len() > start
            && let Some(slot) = self.failed.pop()
        {
            // A newcomer to the slot has been kept.
            if self.balances[slot as usize] == MARKED {
                self.enlist(heap, slot as usize);
            }
        }
        let work = self.check_group(heap);
        self.group.clear();
        work
    }

    fn enlist(&mut self, heap: &Heap, slot: usize) {
        if let Some(object) = heap.collector.old.get(slot) {
            self.balances[slot] = IN_GROUP;
            self.group.push(object);
        }
    }

    /// Adds every suspect that the group reaches, and frees it unless something else refers to it.
    fn check_group(&mut self, heap: &Heap) -> usize {
        let (mut traced, mut internal, mut work) = (0, 0, 1);
        while let Some(object) = self.group.get(traced).cloned() {
            let slots = trace::children(heap, &object, WHOLE, Old, |child| {
                let Some(balance @ (&mut SUSPECT | &mut IN_GROUP)) = self.balance(child) else {
                    return;
                };
                internal += 1;
                if std::mem::replace(balance, IN_GROUP) == SUSPECT {
                    heap.collector.old.prefetch_after(child.slot.get() as usize);
                    self.group.push(trace::hold(child));
                }
            });
            traced += 1;
            work += slots + 3 * OBJECT_WORK;
        }
        let mut references = 0;
        for member in self.group.iter().flat_map(Value::header) {
            references += member.count.get() - 1;
            self.balances[member.slot.get() as usize] = MARKED;
        }
        if references == internal {
            // Memory is reused in the order that it is freed, and in order it is far quicker.
            self.group.sort_unstable_by_key(|member| std::cmp::Reverse(member.bits()));
            self.group.iter().for_each(trace::empty);
            self.group.clear();
        }
        work
    }
}
