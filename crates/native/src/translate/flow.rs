//! The order of translation: blocks, branches and loops.
//!
//! Instructions are taken in order, so every forward edge into a block is known before the block
//! is translated. A loop is translated again until its back edges fit the shape of its start.

use super::shape::Shape;
use super::state::State;
use super::{Flow, Translator};
use angort_engine::code::{Code, Inst};
use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::{self, InstBuilder};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::rc::Rc;

/// A longer loop is not copied for the sake of its types.
const LARGEST_PEELED: usize = 300;

/// An unfinished block, which will adapt its state to its target's shape once that is known.
pub struct Edge {
    pub block: ir::Block,
    pub state: State,
}

/// How much had been translated before an attempt at a loop, which may be abandoned.
struct Checkpoint {
    size: usize,
    exits: usize,
    returns: usize,
    loops_begun: usize,
}

/// The function being compiled, or a call inlined in it.
pub struct Frame {
    pub code: Rc<Code>,
    /// The slot of its function, which its locals follow.
    pub base: usize,
    pub pc: u32,
    pub pending: BTreeMap<u32, Vec<Edge>>,
    pub returns: Vec<Edge>,
    /// The last instruction of each loop, by its first.
    loop_ends: BTreeMap<u32, u32>,
    /// Loops being translated, with their back edges.
    open_loops: Vec<(u32, Vec<Edge>)>,
}

impl Frame {
    pub fn new(code: Rc<Code>, base: usize) -> Frame {
        let loop_ends = (0..).zip(&code.insts).filter_map(|(pc, inst)| match inst {
            Inst::Repeat { target, .. } => Some((*target, pc)),
            _ => None,
        });
        Frame {
            loop_ends: loop_ends.collect(),
            code,
            base,
            pc: 0,
            pending: BTreeMap::new(),
            returns: Vec::new(),
            open_loops: Vec::new(),
        }
    }
}

impl Translator<'_> {
    pub fn frame(&self) -> &Frame {
        self.frames.last().expect("the outermost frame is never popped")
    }

    pub fn frame_mut(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the outermost frame is never popped")
    }

    pub fn switch_to(&mut self, block: ir::Block, state: State) {
        self.cursor.goto_bottom(block);
        self.state = state;
        self.guard_exit = None;
        self.surplus = 0;
    }

    /// Sets the current block aside.
    pub fn edge(&mut self) -> Edge {
        let block = self.cursor.current_block().expect("a block is being filled");
        self.copied_values += self.state.slots.len() + self.state.stack.len();
        Edge { block, state: self.state.clone() }
    }

    pub fn go_to(&mut self, target: u32) -> Flow {
        let edge = self.edge();
        let frame = self.frame_mut();
        match frame.open_loops.iter_mut().rfind(|(start, _)| *start == target) {
            Some((_, back_edges)) => back_edges.push(edge),
            None => frame.pending.entry(target).or_default().push(edge),
        }
        Flow::Ended
    }

    /// Translates two ways for the current instruction to go on. They meet at the next.
    pub fn fork(
        &mut self,
        condition: ir::Value,
        then: impl FnOnce(&mut Self) -> Flow,
        otherwise: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        match self.known_integer(condition) {
            Some(0) => return otherwise(self),
            Some(_) => return then(self),
            None => {}
        }
        let (yes, no) = (self.block(), self.block());
        self.cursor.ins().brif(condition, yes, &[], no, &[]);
        let before = (self.state.clone(), self.surplus, self.frame().pc);
        self.arm(yes, before.clone(), then);
        self.arm(no, before, otherwise);
        Flow::Ended
    }

    fn arm(
        &mut self,
        block: ir::Block,
        before: (State, usize, u32),
        body: impl FnOnce(&mut Self) -> Flow,
    ) {
        let (state, surplus, pc) = before;
        self.switch_to(block, state);
        self.surplus = surplus;
        self.frame_mut().pc = pc;
        if body(self) == Flow::Continues {
            self.go_to(pc + 1);
        }
    }

    /// Translates whatever the pending edges in a range lead to.
    pub fn translate_range(&mut self, range: RangeInclusive<u32>) {
        while !self.gave_up
            && let Some((&pc, _)) = self.frame().pending.range(range.clone()).next()
        {
            let frame = self.frame_mut();
            let edges = frame.pending.remove(&pc).unwrap_or_default();
            frame.pc = pc;
            match frame.loop_ends.get(&pc) {
                Some(&end) => self.translate_loop(pc, end, edges),
                None => {
                    self.join(edges);
                    self.translate_block(pc);
                }
            }
        }
    }

    fn translate_block(&mut self, mut pc: u32) {
        loop {
            self.size += 1;
            self.work += 1;
            self.gave_up |= self.is_too_large();
            self.frame_mut().pc = pc;
            self.guard_exit = None;
            self.surplus = 0;
            if self.gave_up || self.translate_inst() == Flow::Ended {
                return;
            }
            pc += 1;
            if self.frame().pending.contains_key(&pc) || self.frame().loop_ends.contains_key(&pc) {
                self.go_to(pc);
                return;
            }
        }
    }

    /// An innermost loop that learns types in its first pass keeps that pass as a separate copy,
    /// so that the loop proper starts with its guards already passed.
    pub fn translate_loop(&mut self, start: u32, end: u32, mut entries: Vec<Edge>) {
        self.loops_begun += 1;
        let mut outer = std::mem::take(&mut self.frame_mut().pending);
        let (mut shape, mut may_peel) = (Shape::of(&entries), true);
        while !self.gave_up {
            let before = Checkpoint {
                size: self.size,
                exits: self.exits.len(),
                returns: self.frame().returns.len(),
                loops_begun: self.loops_begun,
            };
            let (header, initial) = self.block_for(&shape);
            let back_edges = self.translate_body(header, initial.clone(), start, end);
            let is_small_and_innermost =
                self.size - before.size <= LARGEST_PEELED && self.loops_begun == before.loops_begun;
            let peels = std::mem::take(&mut may_peel)
                && is_small_and_innermost
                && !back_edges.is_empty()
                && Shape::of(&back_edges).beats(&initial);
            if !peels && shape.absorb(&back_edges) {
                self.size = before.size;
                self.exits.truncate(before.exits);
                self.frame_mut().returns.truncate(before.returns);
                self.frame_mut().pending.clear();
                continue;
            }
            self.frame_mut().pc = start;
            self.connect(entries, &shape, header);
            for (pc, edges) in std::mem::take(&mut self.frame_mut().pending) {
                outer.entry(pc).or_default().extend(edges);
            }
            if !peels {
                self.connect(back_edges, &shape, header);
                break;
            }
            shape = Shape::of(&back_edges);
            shape.vary_from(&initial);
            entries = back_edges;
        }
        self.frame_mut().pending = outer;
    }

    /// Returns the back edges.
    fn translate_body(
        &mut self,
        header: ir::Block,
        state: State,
        start: u32,
        end: u32,
    ) -> Vec<Edge> {
        self.frame_mut().open_loops.push((start, Vec::new()));
        self.switch_to(header, state);
        self.translate_block(start);
        self.translate_range(start..=end);
        self.frame_mut().open_loops.pop().map(|(_, edges)| edges).unwrap_or_default()
    }
}
