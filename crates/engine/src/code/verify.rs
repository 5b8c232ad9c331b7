//! Checks a function's instructions before anything can run them.
//!
//! The fast loop and machine code use indexes and jump targets unchecked. Whatever operations a
//! front end gives to a [`Builder`](super::Builder), code that passes here keeps them in bounds,
//! and cannot loop without taking fuel.

use super::{Action, Body, Code, Dest, Inst, LOOP_SLOTS, MAX_ARITY, MAX_INPUTS};
use super::{Operand, Place, Primitive, VarRef};
use crate::heap::Heap;
use crate::value::Tag;
use std::ops::Range;

/// The error is the rule that was broken.
type Verdict = Result<(), &'static str>;

/// A front end that breaks a rule is at fault, not its script, so this panics.
pub(super) fn verify(code: &Code, heap: &Heap) {
    let verifier = Verifier::new(code);
    if let Err(rule) = verifier.outline(heap) {
        panic!("invalid code for {:?}: {rule}", code.role);
    }
    for (pc, inst) in (0..).zip(&code.insts) {
        if let Err(rule) = verifier.operands(inst).and_then(|()| verifier.instruction(pc, inst)) {
            panic!("invalid code for {:?} at instruction {pc}: {rule}", code.role);
        }
    }
}

fn require(holds: bool, rule: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(rule) }
}

struct Verifier<'a> {
    code: &'a Code,
    /// The instructions that make the shared variables. Nothing runs before them, except that a
    /// generator which resumes restores its variables instead.
    prologue: Range<u32>,
    /// The locals that hold those variables, in order.
    variable_slots: Vec<u32>,
}

impl<'a> Verifier<'a> {
    fn new(code: &'a Code) -> Verifier<'a> {
        let start = match code.insts[..] {
            [_, Inst::Restore, Inst::Branch { test: Operand::Local(_), when: true, .. }, ..] => 3,
            _ => 1,
        };
        let slots = code.insts.iter().skip(start as usize).map_while(|inst| match inst {
            Inst::NewVariable(slot) => Some(*slot),
            _ => None,
        });
        let mut variable_slots: Vec<u32> = slots.collect();
        variable_slots.sort_unstable();
        Verifier { code, prologue: start..start + variable_slots.len() as u32, variable_slots }
    }

    fn outline(&self, heap: &Heap) -> Verdict {
        let code = self.code;
        require(
            matches!(code.insts[..], [Inst::Enter, .., Inst::Return]),
            "a function starts by entering and ends by returning",
        )?;
        require(code.spans.len() == code.insts.len(), "each instruction has a span or none")?;
        require(code.params <= code.locals, "parameters are locals")?;
        for constant in &code.constants {
            require(constant.tag() != Tag::GAP, "a constant is not a gap")?;
            require(heap.owns(constant), "a constant is in the function's own heap")?;
        }
        for handler in &code.handlers {
            require(handler.covers.start >= self.prologue.end, "the prologue has no handler")?;
            if let Action::Catch { target, .. } = handler.action {
                self.forward(handler.covers.end.saturating_sub(1), target)?;
            }
        }
        for extent in &code.loops {
            self.loop_state(extent.slot)?;
        }
        code.variables.iter().try_for_each(|variable| match variable.place {
            Place::Local(slot) => self.local(slot),
            Place::Shared(shared) => self.shared(shared),
        })
    }

    fn operands(&self, inst: &Inst) -> Verdict {
        inst.operands()[inst.stack_operands()..].iter().try_for_each(|operand| match *operand {
            Operand::Stack => Err("stack operands come first"),
            Operand::Local(slot) => self.local(slot),
            Operand::Const(index) => {
                require((index as usize) < self.code.constants.len(), "a constant is in range")
            }
        })
    }

    fn instruction(&self, pc: u32, inst: &Inst) -> Verdict {
        match inst {
            Inst::Enter => require(pc == 0, "a function is entered once"),
            Inst::Move { to, .. } => self.destination(*to),
            Inst::Apply { op, to, .. } => {
                require(op.is_valid(), "a conversion is to a number")?;
                require(op.has_output() || *to == Dest::Nowhere, "only a result is stored")?;
                self.destination(*to)
            }
            Inst::Update(_) => self.update(pc),
            Inst::Builtin(builtin) => match builtin.body {
                Body::Fixed { inputs, .. } => {
                    require(inputs <= MAX_INPUTS, "a word has few inputs")
                }
                Body::Open(_) | Body::Reflective(_) => Ok(()),
            },
            Inst::NewVariable(slot) => {
                require(self.prologue.contains(&pc), "variables are made in the prologue")?;
                require(*slot as usize >= self.code.params, "a variable is not a parameter")?;
                self.local(*slot)
            }
            Inst::GetVariable(variable) | Inst::SetVariable(variable) => self.shared(*variable),
            Inst::Closure { code, captures } => {
                require(captures.len() == code.captures, "a closure gets all its captures")?;
                captures.iter().try_for_each(|variable| self.shared(*variable))
            }
            Inst::Send(selector) => require(selector.arity <= MAX_ARITY, "a send has few inputs"),
            Inst::Restore => require(pc == 1, "a generator restores its locals first"),
            Inst::Jump(target)
            | Inst::Branch { target, .. }
            | Inst::CompareBranch { target, .. } => self.forward(pc, *target),
            Inst::Repeat { target, site } => {
                require((self.prologue.end..=pc).contains(target), "a repeat goes back")?;
                require((*site as usize) < self.code.loop_sites.len(), "a loop has a site")
            }
            Inst::StartLoop { slot, .. } | Inst::EndLoop { slot } => self.loop_state(*slot),
            Inst::Next { slot, done } => self.loop_state(*slot).and(self.forward(pc, *done)),
            Inst::Dup | Inst::Swap | Inst::Over | Inst::Append(_) | Inst::This => Ok(()),
            Inst::GetGlobal(_) | Inst::SetGlobal(_) | Inst::RunGlobal(_) => Ok(()),
            Inst::Call(_) | Inst::Return | Inst::Save | Inst::CallersLoop { .. } => Ok(()),
        }
    }

    /// An update may skip the next instruction, which therefore must not be the last.
    fn update(&self, pc: u32) -> Verdict {
        let is_store = matches!(
            self.code.insts[pc as usize + 1],
            Inst::Move { from: Operand::Stack, to: Dest::Local(_) }
                | Inst::SetVariable(_)
                | Inst::SetGlobal(_)
        );
        require(is_store, "a store follows an update")
    }

    fn forward(&self, pc: u32, target: u32) -> Verdict {
        require(target > pc, "only a repeat goes back")?;
        require(target >= self.prologue.end, "nothing jumps into the prologue")?;
        require((target as usize) < self.code.insts.len(), "a target is in range")
    }

    fn local(&self, slot: u32) -> Verdict {
        require((slot as usize) < self.code.locals, "a local is in range")
    }

    fn holds_variable(&self, slot: u32) -> bool {
        self.variable_slots.binary_search(&slot).is_ok()
    }

    fn destination(&self, to: Dest) -> Verdict {
        let Dest::Local(slot) = to else { return Ok(()) };
        require(!self.holds_variable(slot), "a shared variable's local is never overwritten")?;
        self.local(slot)
    }

    fn loop_state(&self, slot: u32) -> Verdict {
        (0..LOOP_SLOTS)
            .try_for_each(|part| self.destination(Dest::Local(slot.saturating_add(part))))
    }

    fn shared(&self, variable: VarRef) -> Verdict {
        match variable {
            VarRef::Local(slot) => require(self.holds_variable(slot), "a variable has been made"),
            VarRef::Captured(index) => {
                require((index as usize) < self.code.captures, "a capture is in range")
            }
        }
    }
}

impl Primitive {
    /// Machine code would take the bits of a number for an object's address.
    pub(super) fn is_valid(self) -> bool {
        !matches!(self, Primitive::Convert(tag) if !tag.is_number())
    }
}
