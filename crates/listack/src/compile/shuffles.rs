//! Code for the words that only rearrange the top of the stack.

use super::translate::{Cursor, Flow, Translator};
use crate::runtime::queue::control;
use crate::runtime::queue::step::Step;
use angort_engine::code::Op::{Drop, Dup, Over, Swap};

impl Translator<'_> {
    /// `order` has the indexes of the inputs that are left. The first instruction of each needs as
    /// many values as the word, and so fails if any does.
    pub fn shuffle(&mut self, inputs: usize, order: &[usize], cursor: Cursor) -> Flow {
        self.begin(cursor);
        let ops = match (inputs, order) {
            (0, []) => vec![],
            (1, []) => vec![Drop],
            (1, [0, 0]) => vec![Dup],
            (2, []) => vec![Swap, Drop, Drop],
            (2, [1]) => vec![Swap, Drop],
            (2, [1, 0]) => vec![Swap],
            (2, [0, 0, 1]) => vec![Over, Swap],
            (2, [0, 1, 0]) => vec![Over],
            (2, [1, 0, 1]) => vec![Swap, Over],
            (2, [0, 1, 0, 1]) => vec![Over, Over],
            (3, _) => return self.shuffle_three(order, cursor),
            _ => return Flow::Queue,
        };
        self.code.emit_all(ops);
        Flow::To(cursor.next)
    }

    /// Sets the top value aside, works on the two beneath it, and finishes with simpler words.
    fn shuffle_three(&mut self, order: &[usize], cursor: Cursor) -> Flow {
        let (beneath, afterwards): (_, &[_]) = match order {
            [2] => (vec![Swap, Drop, Drop], &[]),
            [1, 0, 2] => (vec![Swap], &[]),
            [1, 2, 0] => (vec![Swap], &["swap"]),
            [0, 1, 2, 0] => (vec![Over], &["swap"]),
            [0, 1, 2, 0, 1] => (vec![Over], &["swap", "pick"]),
            _ => return Flow::Queue,
        };
        let top = Step::Push(self.lift());
        let before = self.chain(vec![top.clone()], cursor.at);
        self.site(before, cursor.next);
        self.code.emit_all(beneath);
        let afterwards = afterwards.iter().map(|name| control::built_in(self.vm, self.word, name));
        let steps = [top].into_iter().chain(afterwards).collect();
        Flow::To(self.chain(steps, cursor.next))
    }
}
