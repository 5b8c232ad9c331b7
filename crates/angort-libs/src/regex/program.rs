//! A pattern as instructions on whole characters.
//!
//! The automata of `regex-automata` work on bytes, so that each copy of `[[:alpha:]]` takes
//! hundreds of states. Here it is one instruction.

use super::Refusal;
use angort_engine::vm::Vm;
use regex_automata::util::look::Look;
use regex_syntax::hir::{self, Hir, HirKind};

const MOST_INSTRUCTIONS: usize = 1 << 20;

/// Distances are counted from the instruction, so that a repeated part can be copied as it is.
#[derive(Clone, Copy)]
pub enum Inst {
    Char(char),
    Class(u32),
    Look(Look),
    /// Records the position in a slot. Group `n` has `2n` and the next.
    Save(u32),
    /// Goes on, or failing that goes forward.
    Fork(u32),
    /// Goes back, or failing that goes on.
    Repeat(u32),
    Jump(u32),
    Match,
}

pub struct Class {
    ascii: u128,
    ranges: Vec<(char, char)>,
}

impl Class {
    fn new(class: &hir::Class) -> Class {
        let ranges: Vec<(char, char)> = match class {
            hir::Class::Unicode(class) => class.iter().map(|it| (it.start(), it.end())).collect(),
            hir::Class::Bytes(class) => {
                class.iter().map(|it| (it.start().into(), it.end().into())).collect()
            }
        };
        let codes = ranges.iter().flat_map(|(a, b)| u32::from(*a)..=u32::from(*b).min(127));
        Class { ascii: codes.fold(0, |bits, code| bits | 1 << code), ranges }
    }

    #[inline]
    pub fn contains(&self, c: char) -> bool {
        if c.is_ascii() {
            return self.ascii >> u32::from(c) & 1 == 1;
        }
        let at = self.ranges.partition_point(|(_, last)| *last < c);
        self.ranges.get(at).is_some_and(|(first, _)| *first <= c)
    }
}

pub struct Program {
    pub insts: Vec<Inst>,
    pub classes: Vec<Class>,
    /// With the whole match as the first.
    pub groups: usize,
}

impl Program {
    pub fn new(vm: &Vm, pattern: &Hir) -> Result<Program, Refusal> {
        let mut program = Program { insts: Vec::new(), classes: Vec::new(), groups: 1 };
        program.add(vm, pattern)?;
        program.insts.push(Inst::Match);
        program.insts.shrink_to_fit();
        Ok(program)
    }

    pub fn bytes(&self) -> usize {
        let class = |class: &Class| size_of::<Class>() + size_of_val(&class.ranges[..]);
        size_of_val(&self.insts[..]) + self.classes.iter().map(class).sum::<usize>()
    }

    fn add(&mut self, vm: &Vm, part: &Hir) -> Result<(), Refusal> {
        vm.check_interrupt()?;
        match part.kind() {
            HirKind::Empty => {}
            HirKind::Literal(text) => {
                self.insts.extend(String::from_utf8_lossy(&text.0).chars().map(Inst::Char));
            }
            HirKind::Class(class) => {
                self.insts.push(Inst::Class(self.classes.len() as u32));
                self.classes.push(Class::new(class));
            }
            HirKind::Look(look) => {
                let look = Look::from_repr(look.as_repr());
                self.insts.push(Inst::Look(look.ok_or("it has an unknown assertion")?));
            }
            HirKind::Capture(group) => {
                self.groups = self.groups.max(group.index as usize + 1);
                self.insts.push(Inst::Save(group.index * 2));
                self.add(vm, &group.sub)?;
                self.insts.push(Inst::Save(group.index * 2 + 1));
            }
            HirKind::Concat(parts) => parts.iter().try_for_each(|part| self.add(vm, part))?,
            HirKind::Alternation(choices) => self.add_choices(vm, choices)?,
            HirKind::Repetition(repetition) => self.add_repetition(vm, repetition)?,
        }
        Ok(())
    }

    fn distance_from(&self, place: usize) -> u32 {
        (self.insts.len() - place) as u32
    }

    fn add_choices(&mut self, vm: &Vm, choices: &[Hir]) -> Result<(), Refusal> {
        let Some((last, others)) = choices.split_last() else { return Ok(()) };
        let mut jumps = Vec::new();
        for choice in others {
            let fork = self.insts.len();
            self.insts.push(Inst::Fork(0));
            self.add(vm, choice)?;
            jumps.push(self.insts.len());
            self.insts.push(Inst::Jump(0));
            self.insts[fork] = Inst::Fork(self.distance_from(fork));
        }
        self.add(vm, last)?;
        for jump in jumps {
            self.insts[jump] = Inst::Jump(self.distance_from(jump));
        }
        Ok(())
    }

    fn add_repetition(&mut self, vm: &Vm, repetition: &hir::Repetition) -> Result<(), Refusal> {
        let least = repetition.min as usize;
        let copies = repetition.max.map_or(least.max(1), |most| most as usize);
        if !repetition.greedy && repetition.max != Some(repetition.min) {
            return Err("the longest match always wins, so a repetition cannot be lazy; \
                        in place of .*? before a comma, write [^,]*"
                .into());
        }
        let start = self.insts.len();
        self.add(vm, &repetition.sub)?;
        let body = self.insts.split_off(start);
        let end = start + copies * body.len() + copies - least;
        if end > MOST_INSTRUCTIONS {
            return Err(super::TOO_LARGE.into());
        }
        vm.heap().check_room(end * size_of::<Inst>())?;
        let is_endless = repetition.max.is_none();
        for copy in 0..copies {
            if copy >= least {
                let distance = end + usize::from(is_endless) - self.insts.len();
                self.insts.push(Inst::Fork(distance as u32));
            }
            self.insts.extend(&body);
        }
        self.insts.extend(is_endless.then_some(Inst::Repeat(body.len() as u32)));
        Ok(())
    }
}
