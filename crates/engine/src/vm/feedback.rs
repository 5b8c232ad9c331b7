//! What the interpreter has seen at each instruction, for the native tier to specialise on.
//!
//! It is recorded only in short windows, when code turns hot or machine code meets a surprise, so
//! the fast interpreter pays nothing for it.

use super::Vm;
use crate::code::{Code, Inst, Operand, Primitive};
use crate::value::{Tag, Value};
use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

/// More callees than this are not worth telling apart.
pub const MAX_CALLEES: usize = 3;

#[derive(Default)]
pub struct Feedback {
    /// Goes up with each new fact; zero means that the instruction was never seen to run.
    revision: Cell<u32>,
    /// Speculation failed here for a reason that the record does not show.
    unstable: Cell<bool>,
    /// A bit for each tag seen in each operand.
    tags: [Cell<u32>; 3],
    /// Where a field was last found in its table.
    position: Cell<Option<u32>>,
    /// Holds one more than [`MAX_CALLEES`] when there are too many.
    callees: RefCell<Vec<Weak<Code>>>,
}

impl Feedback {
    pub fn revision(&self) -> u32 {
        self.revision.get()
    }

    pub fn is_unstable(&self) -> bool {
        self.unstable.get()
    }

    pub(super) fn mark_unstable(&self) {
        self.unstable.set(true);
    }

    pub fn tags(&self, operand: usize) -> Vec<Tag> {
        (0..u32::BITS).filter(|bit| self.tags[operand].get() >> bit & 1 != 0).map(Tag).collect()
    }

    pub fn position(&self) -> Option<u32> {
        self.position.get()
    }

    /// The functions called here that still exist; none if there were too many.
    pub fn callees(&self) -> Vec<Rc<Code>> {
        let callees = self.callees.borrow();
        let few = callees.iter().filter(|_| callees.len() <= MAX_CALLEES);
        few.filter_map(Weak::upgrade).collect()
    }

    fn revise(&self) {
        self.revision.set(self.revision.get().saturating_add(1));
    }

    fn note(&self, operand: usize, value: &Value) {
        let seen = self.tags[operand].get();
        self.tags[operand].set(seen | 1 << (value.tag().0 % u32::BITS));
        if self.tags[operand].get() != seen {
            self.revise();
        }
    }

    fn note_callee(&self, value: &Value) {
        self.note(0, value);
        let Some(function) = value.as_function() else { return };
        let mut callees = self.callees.borrow_mut();
        let known = callees.iter().any(|callee| std::ptr::eq(callee.as_ptr(), function.code()));
        if !known && callees.len() <= MAX_CALLEES {
            callees.push(Rc::downgrade(&function.shared_code()));
            self.revise();
        }
    }
}

impl Code {
    pub fn feedback(&self, pc: u32) -> &Feedback {
        let all =
            self.feedback.get_or_init(|| self.insts.iter().map(|_| Feedback::default()).collect());
        &all[pc as usize]
    }
}

impl Vm {
    /// Records the operands of the instruction that is about to run.
    pub(super) fn observe(&self) {
        let Some(frame) = self.frames.last() else { return };
        let code = frame.function.code();
        let (inst, feedback) = (&code.insts[frame.pc as usize], code.feedback(frame.pc));
        if feedback.revision() == 0 {
            feedback.revise();
        }
        let local = |slot: u32| &self.locals.values()[frame.base + slot as usize];
        let on_stack = inst.stack_operands();
        let mut last = None;
        for (index, operand) in inst.operands().iter().enumerate() {
            last = match *operand {
                Operand::Stack => self.stack.peek(on_stack - 1 - index).ok(),
                Operand::Local(slot) => Some(local(slot)),
                Operand::Const(index) => Some(&code.constants[index as usize]),
            };
            last.into_iter().for_each(|value| feedback.note(index, value));
        }
        match (inst, last) {
            (Inst::Call(_), Some(callee)) => feedback.note_callee(callee),
            (Inst::RunGlobal(global), _) => feedback.note_callee(&global.get()),
            (Inst::Next { slot, .. }, _) => feedback.note(0, local(*slot)),
            (Inst::Append(_), _) => {
                self.stack.peek(on_stack).into_iter().for_each(|target| feedback.note(1, target));
            }
            (
                Inst::Apply { op: Primitive::Field(key) | Primitive::SetField(key), .. },
                Some(table),
            ) => {
                let position = table.as_table().and_then(|t| t.position(&Value::symbol(*key)));
                feedback.position.set(position.map(|at| at as u32).or(feedback.position()));
            }
            _ => {}
        }
    }
}
