//! Pike's search, which follows every path through a program at once.
//!
//! It takes any pattern and finds groups, but is slower than an automaton. Unlike the one in
//! `regex-automata`, it can be stopped at any character and asks for its memory.

use super::program::{Inst, Program};
use angort_engine::Result;
use angort_engine::vm::Vm;
use regex_automata::Span;
use regex_automata::util::look::LookMatcher;

/// No string is this long.
const UNSET: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// Whether there is a match.
    Any,
    /// The longest of the matches that start first.
    Longest,
    /// The first so many groups of a match that starts where the search does.
    Groups(usize),
}

/// In order of preference, which puts those that started first at the front.
#[derive(Default)]
struct Threads {
    places: Vec<u32>,
    /// A row for each thread.
    slots: Vec<u32>,
}

enum Pending {
    Follow(u32),
    Restore { slot: u32, position: u32 },
}

#[derive(Default)]
pub struct Pike {
    current: Threads,
    next: Threads,
    /// For each instruction, the last step that reached it.
    reached: Vec<u64>,
    step: u64,
    pending: Vec<Pending>,
    /// Those of the thread being followed.
    slots: Vec<u32>,
    /// Those of the best match.
    best: Vec<u32>,
    looks: LookMatcher,
}

impl Pike {
    pub fn bytes(&self) -> usize {
        let [a, b] = [&self.current, &self.next];
        let lists = [&a.places, &a.slots, &b.places, &b.slots, &self.slots, &self.best];
        lists.iter().map(|list| list.capacity() * size_of::<u32>()).sum::<usize>()
            + self.reached.capacity() * size_of::<u64>()
            + self.pending.capacity() * size_of::<Pending>()
    }

    /// The groups of the last match, after the whole of it.
    pub fn groups(&self) -> impl Iterator<Item = Option<Span>> {
        self.best.chunks_exact(2).skip(1).map(|pair| {
            let span = Span { start: pair[0] as usize, end: pair[1] as usize };
            (!pair.contains(&UNSET)).then_some(span)
        })
    }

    pub fn search(
        &mut self,
        vm: &Vm,
        program: &Program,
        text: &str,
        within: Span,
        goal: Goal,
    ) -> Result<Option<Span>> {
        let (width, is_anchored) = match goal {
            Goal::Groups(count) => (count * 2, true),
            _ => (1, false),
        };
        self.reached.resize(program.insts.len(), 0);
        self.slots.resize(width, UNSET);
        self.pending.clear();
        self.start_step();
        let (mut at, mut found) = (within.start, None::<Span>);
        loop {
            vm.check_interrupt()?;
            if found.is_none() && (at == within.start || !is_anchored) {
                self.slots.fill(UNSET);
                self.slots[0] = at as u32;
                self.follow(vm, program, 0, text, at)?;
            } else if self.next.places.is_empty() {
                return Ok(found);
            }
            self.start_step();
            let c = text[at..within.end].chars().next();
            let after = at + c.map_or(0, char::len_utf8);
            for thread in 0..self.current.places.len() {
                let place = self.current.places[thread];
                let slots = &self.current.slots[thread * width..][..width];
                let start = slots[0] as usize;
                if found.is_some_and(|found| found.start < start) {
                    break;
                }
                let advances = match (program.insts[place as usize], c) {
                    (Inst::Char(wanted), Some(c)) => c == wanted,
                    (Inst::Class(class), Some(c)) => program.classes[class as usize].contains(c),
                    (Inst::Match, _) => {
                        found = Some(Span { start, end: at });
                        slots.clone_into(&mut self.best);
                        false
                    }
                    _ => false,
                };
                if advances {
                    self.slots.copy_from_slice(slots);
                    self.follow(vm, program, place + 1, text, after)?;
                }
            }
            if c.is_none() || (goal == Goal::Any && found.is_some()) {
                return Ok(found);
            }
            at = after;
        }
    }

    fn start_step(&mut self) {
        std::mem::swap(&mut self.current, &mut self.next);
        self.next.places.clear();
        self.next.slots.clear();
        self.step += 1;
    }

    /// Adds a thread for each way from `place` to an instruction that needs a character, or ends.
    #[inline]
    fn follow(
        &mut self,
        vm: &Vm,
        program: &Program,
        place: u32,
        text: &str,
        at: usize,
    ) -> Result<()> {
        self.follow_preferred(vm, program, place, text, at)?;
        while let Some(pending) = self.pending.pop() {
            match pending {
                Pending::Follow(place) => self.follow_preferred(vm, program, place, text, at)?,
                Pending::Restore { slot, position } => self.slots[slot as usize] = position,
            }
        }
        Ok(())
    }

    #[inline]
    fn follow_preferred(
        &mut self,
        vm: &Vm,
        program: &Program,
        mut place: u32,
        text: &str,
        at: usize,
    ) -> Result<()> {
        while std::mem::replace(&mut self.reached[place as usize], self.step) != self.step {
            match program.insts[place as usize] {
                Inst::Char(_) | Inst::Class(_) | Inst::Match => return self.add_thread(vm, place),
                Inst::Look(look) if self.looks.matches(look, text.as_bytes(), at) => place += 1,
                Inst::Look(_) => break,
                Inst::Save(slot) => {
                    if let Some(saved) = self.slots.get_mut(slot as usize) {
                        let position = std::mem::replace(saved, at as u32);
                        self.pending.push(Pending::Restore { slot, position });
                    }
                    place += 1;
                }
                Inst::Fork(distance) => {
                    self.pending.push(Pending::Follow(place + distance));
                    place += 1;
                }
                Inst::Repeat(distance) => {
                    self.pending.push(Pending::Follow(place + 1));
                    place -= distance;
                }
                Inst::Jump(distance) => place += distance,
            }
        }
        Ok(())
    }

    #[inline]
    fn add_thread(&mut self, vm: &Vm, place: u32) -> Result<()> {
        let needed = self.next.slots.len() + self.slots.len();
        if needed > self.next.slots.capacity() {
            vm.check_interrupt()?;
            vm.heap()
                .check_room((2 * needed + self.current.slots.capacity()) * size_of::<u32>())?;
        }
        self.next.places.push(place);
        self.next.slots.extend_from_slice(&self.slots);
        Ok(())
    }
}
