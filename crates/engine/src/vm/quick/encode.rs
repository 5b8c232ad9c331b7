//! Packs instructions for the fast interpreter.

use super::{Quick, Single, mode, opcode};
use crate::code::{Code, Dest, Inst, Operand, Primitive, VarRef};
use crate::value::Value;
use std::rc::Rc;

const WIDTH: i32 = size_of::<Value>() as i32;

/// The result points into `code`'s sites, globals and instructions, which must stay where they are.
pub(crate) fn encode(code: &Code) -> Box<[Quick]> {
    // Byte offsets would overflow.
    let oversized = (code.insts.len() + code.constants.len()).max(code.locals) >= 1 << 26;
    let insts = (0..).zip(&code.insts).map(|(pc, inst)| {
        let packer = Packer { code, inst, pc };
        packer.pack().filter(|_| !oversized).unwrap_or(single(Single::Slow))
    });
    let constants = code.constants.iter().map(|value| {
        let [opcode, modes, low, high] = value.tag().0.to_ne_bytes();
        let detail = u16::from_ne_bytes([low, high]).into();
        with_word(Quick { opcode, modes, detail, ..single(Single::Slow) }, value.bits())
    });
    insts.chain(constants).collect()
}

fn single(which: Single) -> Quick {
    Quick { opcode: which as u8, modes: 0, detail: 0.into(), c: 0, a: 0, b: 0 }
}

fn with_word(quick: Quick, word: u64) -> Quick {
    let [a0, a1, a2, a3, b0, b1, b2, b3] = word.to_ne_bytes();
    Quick {
        a: i32::from_ne_bytes([a0, a1, a2, a3]),
        b: i32::from_ne_bytes([b0, b1, b2, b3]),
        ..quick
    }
}

fn local(slot: u32) -> i32 {
    (slot as i32).wrapping_mul(WIDTH)
}

struct Packer<'a> {
    code: &'a Code,
    inst: &'a Inst,
    pc: i32,
}

impl Packer<'_> {
    fn operand(&self, index: usize) -> (u8, i32) {
        match self.inst.operands().get(index) {
            Some(Operand::Stack) => {
                (mode::STACK, (index as i32 - self.inst.stack_operands() as i32) * WIDTH)
            }
            Some(Operand::Local(slot)) => (mode::LOCAL, local(*slot)),
            Some(Operand::Const(at)) => {
                (mode::CONST, self.offset(self.code.insts.len() as u32 + at))
            }
            None => (mode::STACK, 0),
        }
    }

    fn offset(&self, target: u32) -> i32 {
        (target as i32 - self.pc).wrapping_mul(WIDTH)
    }

    fn pair(&self) -> Option<u8> {
        let modes = (self.operand(0).0, self.operand(1).0);
        mode::PAIRS.iter().position(|pair| *pair == modes).map(|index| index as u8)
    }

    /// With its first two operands, and `c` as the third or the destination.
    fn general(&self, opcode: u8) -> Quick {
        let ((a_mode, a), (b_mode, b)) = (self.operand(0), self.operand(1));
        let (c_mode, c) = match self.inst {
            Inst::Apply { op: Primitive::Set, .. } | Inst::Update(_) => self.operand(2),
            Inst::Apply { to, .. } | Inst::Move { to, .. } => match to {
                Dest::Stack => (mode::STACK, 0),
                Dest::Local(slot) => (mode::LOCAL, local(*slot)),
                Dest::Nowhere => (mode::NOWHERE, 0),
            },
            _ => (mode::NOWHERE, 0),
        };
        let modes = a_mode | b_mode << 2 | c_mode << 4 | (self.inst.stack_operands() as u8) << 6;
        Quick { opcode, modes, detail: 0.into(), c, a, b }
    }

    fn plain(&self, which: Single) -> Quick {
        self.general(which as u8)
    }

    fn variable(which: Single, variable: VarRef) -> Quick {
        match variable {
            VarRef::Local(slot) => Quick { modes: mode::LOCAL, a: local(slot), ..single(which) },
            VarRef::Captured(index) => Quick { a: index as i32, ..single(which) },
        }
    }

    fn pack(&self) -> Option<Quick> {
        // Where a call returns to; a tail call does not.
        let after = if self.code.is_tail_call(self.pc as u32) { 0 } else { self.pc + 1 };
        Some(match self.inst {
            Inst::Move { from: Operand::Stack, to: Dest::Nowhere } => single(Single::Drop),
            Inst::Move { from: Operand::Stack, to: Dest::Stack } => return None,
            Inst::Move { to, .. } => {
                self.general(opcode::MOVE + self.operand(0).0 * 2 + dest_index(*to)?)
            }
            Inst::Dup => single(Single::Dup),
            Inst::Swap => single(Single::Swap),
            Inst::Over => single(Single::Over),
            Inst::Apply { op, args, to } => self.apply(*op, args[0], *to)?,
            Inst::Update(_) => Quick { detail: 1.into(), ..self.plain(Single::Set) },
            Inst::Append(_) => self.general(opcode::APPEND + self.operand(0).0),
            Inst::GetGlobal(global) => {
                with_word(single(Single::GetGlobal), Rc::as_ptr(global) as u64)
            }
            Inst::SetGlobal(global) => {
                with_word(single(Single::SetGlobal), Rc::as_ptr(global) as u64)
            }
            Inst::RunGlobal(global) => with_word(
                Quick { c: after, ..single(Single::RunGlobal) },
                Rc::as_ptr(global) as u64,
            ),
            Inst::GetVariable(variable) => Self::variable(Single::GetVariable, *variable),
            Inst::SetVariable(variable) => Self::variable(Single::SetVariable, *variable),
            Inst::This => single(Single::This),
            Inst::Call(_) => Quick { c: after, ..self.plain(Single::Call) },
            Inst::Send(selector) => {
                with_word(Quick { c: after, ..single(Single::Send) }, Rc::as_ptr(selector) as u64)
            }
            Inst::Return => single(Single::Return),
            Inst::Restore => single(Single::Restore),
            Inst::Save => single(Single::Save),
            Inst::Jump(target) => Quick { c: self.offset(*target), ..single(Single::Jump) },
            Inst::Repeat { target, site } => {
                let which = match self.code.insts[*target as usize] {
                    Inst::Next { .. } => Single::RepeatNext,
                    _ => Single::Repeat,
                };
                let countdown = &raw const self.code.loop_sites[*site as usize].countdown;
                with_word(Quick { c: self.offset(*target), ..single(which) }, countdown as u64)
            }
            Inst::Branch { when, target, .. } => {
                let quick = self.general(opcode::BRANCH + self.operand(0).0);
                Quick { detail: u16::from(*when).into(), c: self.offset(*target), ..quick }
            }
            Inst::CompareBranch { test, when, target, .. } => {
                let jumps_on = if *when { *test as u16 } else { !(*test as u16) & 0b1111 };
                let quick = self.general(opcode::COMPARE_BRANCH + self.pair()?);
                Quick { detail: jumps_on.into(), c: self.offset(*target), ..quick }
            }
            Inst::StartLoop { slot, .. } => {
                Quick { b: local(*slot), ..self.plain(Single::StartLoop) }
            }
            Inst::Next { slot, done } => {
                Quick { a: local(*slot), c: self.offset(*done), ..single(Single::Next) }
            }
            Inst::EndLoop { slot } => Quick { a: local(*slot), ..single(Single::EndLoop) },
            Inst::NewVariable(slot) => Quick { a: local(*slot), ..single(Single::NewVariable) },
            Inst::Closure { .. } => Quick { b: self.pc, ..single(Single::Closure) },
            Inst::Enter | Inst::Builtin(_) | Inst::CallersLoop { .. } => return None,
        })
    }

    fn apply(&self, op: Primitive, first: Operand, to: Dest) -> Option<Quick> {
        let with_b = |which, b: u32| Quick { b: b as i32, ..self.plain(which) };
        let with_detail = |which, detail: u16| Quick { detail: detail.into(), ..self.plain(which) };
        Some(match op {
            Primitive::Arithmetic(op) => {
                let variant = (op as u8 * 2 + dest_index(to)?) * mode::PAIRS.len() as u8;
                self.general(opcode::ARITHMETIC + variant + self.pair()?)
            }
            Primitive::Increment(by) => match (first, to) {
                (Operand::Local(from), Dest::Local(to)) if from == to => {
                    with_b(Single::IncrementLocal, by as u32)
                }
                _ => with_b(Single::Increment, by as u32),
            },
            Primitive::Convert(tag) => with_b(Single::Convert, tag.0),
            Primitive::Not => self.plain(Single::Not),
            Primitive::Compare(test) => with_detail(Single::Compare, test as u16),
            Primitive::And | Primitive::Or => {
                with_detail(Single::Logic, 1 + u16::from(op == Primitive::And))
            }
            Primitive::Math(math) if math.inputs() == 1 => {
                Quick { b: self.pc, ..self.plain(Single::Unary) }
            }
            Primitive::Negate
            | Primitive::Magnitude
            | Primitive::SquareRoot
            | Primitive::Round(_) => Quick { b: self.pc, ..self.plain(Single::Unary) },
            Primitive::CompareAsLong(_)
            | Primitive::Checked(_)
            | Primitive::Math(_)
            | Primitive::Order
            | Primitive::Bitwise(_) => with_detail(Single::Binary, u16::try_from(self.pc).ok()?),
            Primitive::Is(tag) => with_b(Single::Is, tag.0),
            Primitive::Retag(tag) => with_b(Single::Retag, tag.0),
            Primitive::NewList(items) => with_b(Single::NewList, items.into()),
            Primitive::NewTable(entries) => with_b(Single::NewTable, entries.into()),
            Primitive::Flags => self.plain(Single::Flags),
            Primitive::Pop | Primitive::Shift => {
                with_b(Single::Remove, (op == Primitive::Shift).into())
            }
            Primitive::Length => self.plain(Single::Length),
            Primitive::Nth(index) => with_b(Single::Nth, index),
            Primitive::Get => self.general(opcode::GET + self.pair()?),
            Primitive::Set => self.plain(Single::Set),
            Primitive::Field(_) if matches!(first, Operand::Const(_)) => return None,
            Primitive::Field(key) => {
                Quick { b: key.0 as i32, ..self.general(opcode::FIELD + self.operand(0).0) }
            }
            Primitive::SetField(key) => Quick { c: key.0 as i32, ..self.plain(Single::SetField) },
            Primitive::Push => self.plain(Single::Push),
            Primitive::Range
            | Primitive::ChangeFlags { .. }
            | Primitive::CodePoint
            | Primitive::Character => return None,
        })
    }
}

fn dest_index(dest: Dest) -> Option<u8> {
    match dest {
        Dest::Stack => Some(0),
        Dest::Local(_) => Some(1),
        Dest::Nowhere => None,
    }
}
