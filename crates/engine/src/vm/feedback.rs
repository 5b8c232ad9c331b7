//! What the interpreter has seen at each instruction, for the native tier to specialise on.
//!
//! It is recorded only in short windows, when code turns hot or machine code meets a surprise, so
//! the fast interpreter pays nothing for it.

use super::Vm;
use crate::code::{Code, Inst, Key, Operand, Primitive, Selector, Target};
use crate::heap::{Growth, Shape, Table};
use crate::symbols::Symbol;
use crate::value::{Tag, Value};
use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

/// More types or callees than this are not worth telling apart.
const MAX_CASES: usize = 4;

#[derive(Default)]
pub struct Feedback {
    /// Goes up with each new fact; zero means that the instruction was never seen to run.
    revision: Cell<u32>,
    /// Speculation failed here for a reason that the record does not show.
    unstable: Cell<bool>,
    /// Each operand's index with a tag seen there, up to one more than [`MAX_CASES`] of each.
    tags: RefCell<Vec<(usize, Tag)>>,
    /// Likewise, the types seen by a send.
    keys: RefCell<Vec<Key>>,
    /// The first few places where a field has been in its table, or `None` for missing.
    positions: RefCell<Vec<Option<u32>>>,
    /// The shape of that table, for as long as it has had the field and always been the same.
    shape: Cell<Option<Shape>>,
    /// How an append or a store last added a field to a record.
    growth: Cell<Option<Growth>>,
    /// Whether a store has replaced a counted value, once one has been seen.
    replaced_object: Cell<Option<bool>>,
    /// Holds one more than [`MAX_CASES`] when there are too many.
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

    /// The tags seen in an operand; none if there were too many.
    pub fn tags(&self, operand: usize) -> Vec<Tag> {
        let tags = self.tags.borrow();
        few(tags.iter().filter(|(index, _)| *index == operand).map(|(_, tag)| *tag).collect())
    }

    pub fn keys(&self) -> Vec<Key> {
        few(self.keys.borrow().clone())
    }

    pub fn positions(&self) -> Vec<Option<u32>> {
        self.positions.borrow().clone()
    }

    pub fn shape(&self) -> Option<Shape> {
        self.shape.get()
    }

    pub fn growth(&self) -> Option<Growth> {
        self.growth.get()
    }

    pub fn replaces_only_scalars(&self) -> bool {
        self.replaced_object.get() == Some(false)
    }

    fn note_replaced(&self, old: Option<Value>) {
        let Some(old) = old.filter(|_| self.replaced_object.get() != Some(true)) else { return };
        let is_object = Some(old.tag().is_counted());
        if self.replaced_object.replace(is_object) != is_object {
            self.revise();
        }
    }

    fn note_field(&self, table: &Table, key: Symbol) {
        let position = table.position(&Value::symbol(key)).map(|at| at as u32);
        let mut positions = self.positions.borrow_mut();
        if positions.is_empty() && position.is_some() {
            self.shape.set(table.shape());
        } else if self.shape() != table.shape() && self.shape.take().is_some() {
            self.revise();
        }
        if positions.len() < MAX_CASES && !positions.contains(&position) {
            positions.push(position);
            self.revise();
        }
        let growth = table.growth(key).filter(|_| *positions == [None]);
        if self.growth.replace(growth).is_some() && growth.is_none() {
            self.revise();
        }
    }

    /// The functions called here that still exist; none if there were too many.
    pub fn callees(&self) -> Vec<Rc<Code>> {
        few(self.callees.borrow().clone()).iter().filter_map(Weak::upgrade).collect()
    }

    fn revise(&self) {
        self.revision.set(self.revision.get().saturating_add(1));
    }

    fn note(&self, operand: usize, value: &Value) {
        let mut tags = self.tags.borrow_mut();
        let seen = tags.iter().filter(|(index, _)| *index == operand).count();
        if seen <= MAX_CASES && !tags.contains(&(operand, value.tag())) {
            tags.push((operand, value.tag()));
            self.revise();
        }
    }

    fn note_send(&self, selector: &Selector, stack: &[Value]) {
        let (key, mut keys) = (selector.key(stack), self.keys.borrow_mut());
        if keys.len() <= MAX_CASES && !keys.contains(&key) {
            keys.push(key);
            self.revise();
        }
        if let Some(Target::Direct(inst)) = selector.target(&key).as_deref()
            && let Some(first) = stack.len().checked_sub(inst.operands().len())
        {
            stack[first..]
                .iter()
                .enumerate()
                .for_each(|(operand, value)| self.note(operand, value));
        }
    }

    fn note_callee(&self, value: &Value) {
        self.note(0, value);
        let Some(function) = value.as_function() else { return };
        let mut callees = self.callees.borrow_mut();
        let known = callees.iter().any(|callee| std::ptr::eq(callee.as_ptr(), function.code()));
        if !known && callees.len() <= MAX_CASES {
            callees.push(Rc::downgrade(&function.shared_code()));
            self.revise();
        }
    }
}

fn few<T>(cases: Vec<T>) -> Vec<T> {
    if cases.len() <= MAX_CASES { cases } else { Vec::new() }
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
        let (mut last, mut before_last) = (None, None);
        for (index, operand) in inst.operands().iter().enumerate() {
            before_last = last;
            last = match *operand {
                Operand::Stack => self.stack.peek(on_stack - 1 - index).ok(),
                Operand::Local(slot) => Some(local(slot)),
                Operand::Const(index) => Some(&code.constants[index as usize]),
            };
            if let Some(value) = last {
                feedback.note(index, value);
            }
        }
        match (inst, last) {
            (Inst::Call(_), Some(callee)) => feedback.note_callee(callee),
            (Inst::RunGlobal(global), _) => feedback.note_callee(&global.get()),
            (Inst::Send(selector), _) => feedback.note_send(selector, self.stack.values()),
            (Inst::Next { slot, .. }, _) => feedback.note(0, local(*slot)),
            (Inst::Append(_), _) => {
                if let Ok(target) = self.stack.peek(on_stack) {
                    feedback.note(1, target);
                }
                let key = self.stack.peek(on_stack).ok().and_then(Value::as_symbol);
                let table = self.stack.peek(on_stack + 1).ok().and_then(Value::as_table);
                feedback.growth.set(table.zip(key).and_then(|(table, key)| table.growth(key)));
            }
            (
                Inst::Apply { op: Primitive::Field(key) | Primitive::SetField(key), .. },
                Some(table),
            ) => {
                if let Some(table) = table.as_table() {
                    feedback.note_field(table, *key);
                    if let Inst::Apply { op: Primitive::SetField(_), .. } = inst {
                        feedback.note_replaced(table.get(&Value::symbol(*key)));
                    }
                }
            }
            (Inst::Apply { op: Primitive::Set, .. } | Inst::Update(_), Some(list)) => {
                let index = before_last.and_then(Value::as_integer);
                feedback.note_replaced(
                    list.as_list().zip(index).and_then(|(list, index)| list.get(index as usize)),
                );
            }
            (Inst::SetGlobal(global), _) => feedback.note_replaced(Some(global.get())),
            (Inst::SetVariable(variable), _) => {
                let variable = self.shared(&frame.function, frame.base, *variable);
                feedback.note_replaced(variable.as_variable().map(|variable| variable.get()));
            }
            _ => {}
        }
    }
}
