//! Code for the steps that branch and loop.

use super::translate::{Cursor, OpenLoop, Translator};
use crate::runtime::cache::Purpose;
use crate::runtime::queue::step::{Cycle, Decide, Each, Manner, Phase, Step, Times};
use crate::runtime::unit::{Link, Operand};
use angort_engine::Value;
use angort_engine::code::{Label, Op, Primitive};
use angort_engine::number::Comparison;

type Steps = Vec<Step<Operand>>;

impl Translator<'_> {
    /// Takes a Bool from the stack.
    fn either(&mut self, yes: Steps, no: Steps, rest: Link) {
        let (otherwise, done) = (self.code.label(), self.code.label());
        self.code.emit(Op::Branch { when: false, to: otherwise });
        self.region(yes, rest);
        self.code.emit_all([Op::Jump(done), Op::Label(otherwise)]);
        self.region(no, rest);
        self.code.emit(Op::Label(done));
    }

    fn compare_with_zero(&mut self, number: &Operand, test: Comparison) {
        self.load(number);
        self.code.emit_all([Op::Const(Value::long(0)), Op::Apply(Primitive::Compare(test))]);
    }

    /// Leaves the step to the queue unless the top of the stack is a good Bool.
    fn expect_bool(&mut self, step: Link) {
        self.flush();
        self.site(step, step);
        self.expect(1, Purpose::ExpectBool);
    }

    pub fn branch(&mut self, test: &Operand, yes: Operand, no: Option<Operand>, cursor: Cursor) {
        self.load(test);
        self.either(vec![Step::Run(yes)], Vec::from_iter(no.map(Step::Run)), cursor.next);
    }

    pub fn sign(&mut self, number: &Operand, actions: [Operand; 3], cursor: Cursor) {
        let ([negative, zero, positive], done) = (actions, self.code.label());
        for (test, action) in [(Comparison::Less, negative), (Comparison::Greater, positive)] {
            let otherwise = self.code.label();
            self.compare_with_zero(number, test);
            self.code.emit(Op::Branch { when: false, to: otherwise });
            self.region(vec![Step::Run(action)], cursor.next);
            self.code.emit_all([Op::Jump(done), Op::Label(otherwise)]);
        }
        self.region(vec![Step::Run(zero)], cursor.next);
        self.code.emit(Op::Label(done));
    }

    pub fn decide(&mut self, decide: &Decide<Operand>, cursor: Cursor) {
        self.expect_bool(cursor.at);
        self.either(decide.steps(true), decide.steps(false), cursor.next);
    }

    /// Repeats what `round` writes, until that jumps to the label it is given. `whole` is the step
    /// that stands for the loop between two rounds.
    fn repeat(
        &mut self,
        whole: Step<Operand>,
        cursor: Cursor,
        round: impl FnOnce(&mut Self, Label),
    ) {
        let (start, done) = (self.code.label(), self.code.label());
        self.flush();
        // The jump keeps two loops from starting at one instruction.
        self.code.emit_all([Op::Jump(start), Op::Label(start)]);
        round(self, done);
        let between_rounds = self.chain(vec![whole], cursor.next);
        self.site(between_rounds, between_rounds);
        self.code.emit_all([Op::Repeat(start), Op::Label(done)]);
    }

    /// Translates steps inside a loop, of which `remainder` is what the queue would have left.
    fn inside(&mut self, steps: Steps, remainder: Step<Operand>, done: Label, cursor: Cursor) {
        let (cell, again) = (self.chain(vec![remainder], cursor.next), self.code.label());
        self.loops.push(OpenLoop { cell, again, done, scope: self.scope });
        self.region(steps, cell);
        self.loops.pop();
        self.code.emit(Op::Label(again));
    }

    pub fn cycle(&mut self, first: Phase, cycle: &Cycle<Operand>, cursor: Cursor) {
        self.repeat(Step::Cycle(first, cycle.clone()), cursor, |t, done| {
            for phase in std::iter::successors(Some(first), |phase| Some(phase.next())).take(4) {
                if let Some(action) = cycle.action(phase) {
                    let remainder = Step::Cycle(phase.next(), cycle.clone());
                    t.inside(vec![Step::Run(action)], remainder, done, cursor);
                } else if phase == Phase::Decide {
                    let step = t.chain(vec![Step::Cycle(phase, cycle.clone())], cursor.next);
                    t.expect_bool(step);
                    t.code.emit(Op::Branch { when: !cycle.goes_on_if, to: done });
                }
            }
        });
    }

    /// Replaces an operand with a new variable that starts as a copy, and gives its index.
    fn counter(&mut self, operand: &mut Operand) -> usize {
        let index = self.variable();
        self.load(operand);
        self.store(index);
        *operand = Operand::Local(index);
        index
    }

    fn load_plus(&mut self, counter: &Operand, change: i8) {
        self.load(counter);
        self.code.emit(Op::Apply(Primitive::Increment(change)));
    }

    pub fn times(&mut self, mut times: Times<Operand>, cursor: Cursor) {
        let left = self.counter(&mut times.left);
        self.repeat(Step::Times(times.clone()), cursor, |t, done| {
            t.compare_with_zero(&times.left, Comparison::Greater);
            t.code.emit(Op::Branch { when: false, to: done });
            if times.pushes_count {
                t.load(&times.left);
            }
            t.load_plus(&times.left, -1);
            t.store(left);
            t.inside(vec![Step::Run(times.body.clone())], Step::Times(times), done, cursor);
        });
    }

    /// Takes an index from the stack.
    fn lift_item(&mut self, list: &Operand) -> Operand {
        self.load(list);
        self.code.emit(Op::Apply(Primitive::Get));
        self.lift()
    }

    pub fn each(&mut self, mut each: Each<Operand>, cursor: Cursor) {
        let index = self.counter(&mut each.index);
        self.repeat(Step::Each(each.clone()), cursor, |t, done| {
            t.load(&each.index);
            t.load(&each.list);
            t.code
                .emit_all([Primitive::Length, Primitive::Compare(Comparison::Less)].map(Op::Apply));
            t.code.emit(Op::Branch { when: false, to: done });
            let previous = (each.manner == Manner::Pair).then(|| {
                t.load_plus(&each.index, -1);
                t.lift_item(&each.list)
            });
            t.load(&each.index);
            let item = t.lift_item(&each.list);
            t.load_plus(&each.index, 1);
            t.store(index);
            t.inside(each.round(t.vm, previous, item), Step::Each(each), done, cursor);
        });
    }
}
