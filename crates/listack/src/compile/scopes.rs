//! Inline scopes, whose letters are variables of the engine's and whose floor is only a marker.
//!
//! A scope is inline if its count is a literal, it closes in the block that opened it, the height
//! of its stack is known throughout, and nothing that it calls can see its letters or its floor.

use super::translate::{Cursor, Flow, Translator};
use crate::data::{Datum, NONE};
use crate::runtime::queue::step::Step;
use crate::runtime::unit::{Operand, Scope};
use crate::runtime::variables::{FLOOR, LETTERS, members};
use angort_engine::Tag;
use angort_engine::code::Op;
use angort_engine::symbols::Symbol;

impl Translator<'_> {
    /// `None` if the scope must be a real one.
    pub fn open_scope(&mut self, cursor: Cursor) -> Option<Flow> {
        let count = self.held.last().filter(|count| count.tag() == Tag::LONG)?.to_int();
        let (number, taken) = (self.scope_count, count.unsigned_abs() as usize);
        self.scope_count += 1;
        if taken > LETTERS || self.code.plan.real_scopes.contains(&number) {
            return None;
        }
        let mut operands = Vec::from_iter(self.held.pop().map(Operand::Const));
        self.flush();
        let mut letters = Vec::new();
        for letter in (0..taken as u32).rev() {
            self.site_holding(&operands, cursor);
            let index = self.variable();
            self.store(index);
            operands.insert(0, Operand::Local(index));
            letters.push((Symbol(letter), index));
        }
        for letter in members(self.code.plan.letters.get(&number).copied().unwrap_or(0)) {
            let index = self.variable();
            self.assign(index, NONE);
            letters.push((Symbol(letter as u32), index));
        }
        self.code.emit(Op::Const(FLOOR));
        self.code.raise_floor(number);
        self.scopes.push(Scope { number, nesting: self.nesting, outer: self.scope, letters });
        self.scope = Some(self.scopes.len() - 1);
        if count > 0 {
            for argument in &operands[..taken] {
                self.load(argument);
            }
        }
        Some(Flow::To(cursor.next))
    }

    /// `None` unless it closes an inline scope.
    pub fn close_scope(&mut self, cursor: Cursor) -> Option<Flow> {
        let scope = self.scope_of_region()?;
        self.flush();
        for (_, index) in self.scopes[scope].letters.clone() {
            self.discard_letter(index);
        }
        self.scope = self.scopes[scope].outer;
        let mut results = Vec::new();
        match self.code.lower_floor() {
            1 => self.code.emit(Op::Swap),
            count => {
                for _ in 0..count {
                    results.insert(0, Step::Push(self.lift()));
                }
            }
        }
        self.code.emit(Op::Drop);
        Some(Flow::To(self.chain(results, cursor.next)))
    }

    fn scope_of_region(&self) -> Option<usize> {
        self.scope.filter(|scope| self.scopes[*scope].nesting == self.nesting)
    }

    /// Ends a region, which may have left scopes open.
    pub fn abandon_scopes(&mut self) {
        while let Some(scope) = self.scope_of_region() {
            self.code.lose_track();
            self.code.lower_floor();
            self.scope = self.scopes[scope].outer;
        }
    }

    /// The index of the variable that stands for a name, if it is a letter of an inline scope.
    pub fn inline_letter(&mut self, name: Symbol) -> Option<usize> {
        let scope = self.scope.filter(|_| crate::runtime::variables::is_letter(name))?;
        if let Some((_, index)) = self.scopes[scope].letters.iter().find(|it| it.0 == name) {
            return Some(*index);
        }
        *self.code.plan.letters.entry(self.scopes[scope].number).or_default() |= 1 << name.0;
        let index = self.variable();
        self.scopes[scope].letters.push((name, index));
        Some(index)
    }
}
