//! Primitives on numbers and truth values, unboxed. `angort_engine::number` has the rules.

use super::Translator;
use super::state::{Val, machine_type};
use angort_engine::Tag;
use angort_engine::code::{Primitive, Rounding};
use angort_engine::number::{Arithmetic, Bitwise, Comparison, Number};
use angort_engine::vm::primitive;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, InstructionData, Opcode};

/// The tags that let a primitive avoid the engine.
pub fn accepted_tags(op: Primitive) -> Option<fn(Tag) -> bool> {
    use Primitive::*;
    match op {
        Compare(Comparison::Equal | Comparison::NotEqual) => {
            Some(|tag| tag.is_number() || tag == Tag::SYMBOL || tag == Tag::TEXT)
        }
        Arithmetic(self::Arithmetic::Add) | Compare(_) | Order => {
            Some(|tag| tag.is_number() || tag == Tag::TEXT)
        }
        Arithmetic(_) | Bitwise(_) => Some(Tag::is_number),
        CodePoint => Some(|tag| tag == Tag::TEXT),
        Increment(_) | Negate | Magnitude | SquareRoot | Round(_) | Convert(_) => {
            Some(Tag::is_number)
        }
        Checked(_) | CompareAsLong(_) | Math(_) => Some(Tag::is_number),
        And | Or | Not | Character => Some(Tag::is_integer),
        _ => None,
    }
}

impl Translator<'_> {
    /// The result of a primitive on the top of the stack, if its types allow inline code.
    pub fn on_scalars(&mut self, op: Primitive) -> Option<Val> {
        let operand = |depth| (depth < op.inputs()).then(|| self.peek(depth));
        let (last, first) = (operand(0)?, operand(1));
        if let Some(folded) = self.fold(op) {
            return Some(folded);
        }
        let condition = match (op, first) {
            (Primitive::Is(tag), _) => self.has_tag(last, tag),
            (Primitive::Not, _) => {
                let truth = self.truth(last);
                self.cursor.ins().icmp_imm_u(IntCC::Equal, truth, 0)
            }
            (Primitive::And | Primitive::Or, Some(first)) => {
                let (a, b) = (self.truth(first), self.truth(last));
                let ins = self.cursor.ins();
                if op == Primitive::And { ins.band(a, b) } else { ins.bor(a, b) }
            }
            (
                Primitive::Compare(test @ (Comparison::Equal | Comparison::NotEqual)),
                Some(first),
            ) if first.tag() == Some(Tag::SYMBOL) && last.tag() == Some(Tag::SYMBOL) => {
                self.compare(test, Tag::LONG, first.data, last.data)
            }
            (Primitive::Math(math), _) => {
                let mut double =
                    |val: Val| val.tag()?.is_number().then(|| self.convert(val, Tag::DOUBLE));
                let args = [double(first.unwrap_or(last))?, double(last)?];
                let result = self.call_engine(math.function() as *const (), &args, Some(F64));
                return Some(Val::scalar(Tag::DOUBLE, result));
            }
            (_, Some(first)) => return self.on_two_numbers(op, first, last),
            (_, None) => return self.on_number(op, last),
        };
        Some(self.flag(condition))
    }

    /// Settles the tests that inlining leaves on constants, so that their dead branches cost nothing.
    fn fold(&mut self, op: Primitive) -> Option<Val> {
        use Primitive::{Bitwise, Compare, CompareAsLong, Convert};
        if !matches!(op, Compare(_) | CompareAsLong(_) | Bitwise(_) | Convert(Tag::LONG)) {
            return None;
        }
        let known = |val: Val| {
            let tag = val.tag().filter(|tag| tag.is_integer())?;
            Some(Number::Long(self.known_integer(val.data)?).convert(tag))
        };
        let args: Option<Vec<_>> = (0..op.inputs()).rev().map(|at| known(self.peek(at))).collect();
        let result = primitive::on_numbers(op, &args?)?;
        Some(match result.tag() {
            Tag::INT => self.integer(result.bits() as i32),
            tag => Val::scalar(tag, self.constant(result.bits() as i64)),
        })
    }

    fn on_number(&mut self, op: Primitive, val: Val) -> Option<Val> {
        let tag = val.tag().filter(|tag| tag.is_number())?;
        let is_integer = tag.is_integer();
        let (tag, data) = match op {
            Primitive::Convert(to) => (to, self.convert(val, to)),
            Primitive::Increment(by) => {
                let by = self.integer(by.into());
                return self.on_two_numbers(Primitive::Arithmetic(Arithmetic::Add), val, by);
            }
            Primitive::Negate if is_integer => (tag, self.cursor.ins().ineg(val.data)),
            Primitive::Negate => (tag, self.cursor.ins().fneg(val.data)),
            Primitive::Magnitude if is_integer => (tag, self.cursor.ins().iabs(val.data)),
            Primitive::Magnitude => (tag, self.cursor.ins().fabs(val.data)),
            Primitive::SquareRoot | Primitive::Round(_) => {
                let x = self.convert(val, Tag::DOUBLE);
                let data = match op {
                    Primitive::Round(Rounding::Down) => self.cursor.ins().floor(x),
                    Primitive::Round(Rounding::Up) => self.cursor.ins().ceil(x),
                    _ => self.cursor.ins().sqrt(x),
                };
                (Tag::DOUBLE, data)
            }
            _ => return None,
        };
        Some(Val::scalar(tag, data))
    }

    fn on_two_numbers(&mut self, op: Primitive, a: Val, b: Val) -> Option<Val> {
        let number = |val: Val| val.tag().filter(|tag| tag.is_number());
        let common = Number::common_tag(number(a)?, number(b)?);
        let tag = if let Primitive::Bitwise(_) = op { Tag::LONG } else { common };
        let (x, y) = (self.convert(a, tag), self.convert(b, tag));
        match op {
            Primitive::Checked(op) if tag == Tag::LONG => {
                Some(Val::scalar(tag, self.checked_arithmetic(op, x, y)?))
            }
            Primitive::Checked(op) => self.on_two_numbers(Primitive::Arithmetic(op), a, b),
            Primitive::CompareAsLong(test) => {
                let holds = self.compare(test, tag, x, y);
                Some(Val::scalar(Tag::LONG, self.cursor.ins().uextend(I64, holds)))
            }
            Primitive::Arithmetic(op) if tag.is_integer() => {
                Some(Val::scalar(tag, self.integer_arithmetic(op, x, y)?))
            }
            Primitive::Arithmetic(op) => {
                Some(Val::scalar(tag, self.real_arithmetic(op, tag, x, y)?))
            }
            Primitive::Bitwise(op) => Some(Val::scalar(tag, self.bitwise(op, x, y)?)),
            Primitive::Compare(test) => {
                let holds = self.compare(test, tag, x, y);
                Some(self.flag(holds))
            }
            Primitive::Order => {
                let [above, below] = [Comparison::Greater, Comparison::Less].map(|test| {
                    let holds = self.compare(test, tag, x, y);
                    self.flag(holds).data
                });
                Some(Val::scalar(Tag::INT, self.cursor.ins().isub(above, below)))
            }
            _ => None,
        }
    }

    pub fn convert(&mut self, val: Val, to: Tag) -> ir::Value {
        let (from, ty) = (val.tag().unwrap_or(to), machine_type(Some(to)));
        let known = self.known_integer(val.data);
        let ins = self.cursor.ins();
        match (from, to, known) {
            _ if from == to => val.data,
            (Tag::INT, Tag::LONG, Some(n)) => ins.iconst(ty, n),
            (Tag::INT, Tag::LONG, _) => ins.sextend(ty, val.data),
            (Tag::LONG, Tag::INT, _) => ins.ireduce(ty, val.data),
            (Tag::INT | Tag::LONG, Tag::DOUBLE, Some(n)) => ins.f64const(n as f64),
            (Tag::INT | Tag::LONG, ..) => ins.fcvt_from_sint(ty, val.data),
            (_, Tag::INT | Tag::LONG, _) => ins.fcvt_to_sint_sat(ty, val.data),
            (_, Tag::DOUBLE, _) => ins.fpromote(ty, val.data),
            _ => ins.fdemote(ty, val.data),
        }
    }

    pub fn known_integer(&self, value: ir::Value) -> Option<i64> {
        let dfg = &self.cursor.func.dfg;
        match dfg.insts[dfg.value_def(value).inst()?] {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => {
                Some(if dfg.value_type(value) == I32 {
                    (imm.bits() as i32).into()
                } else {
                    imm.bits()
                })
            }
            _ => None,
        }
    }

    /// Guards a condition that the engine would otherwise deal with; `None` if that is ruled out.
    pub fn bet_on(&mut self, condition: ir::Value) -> Option<()> {
        self.may_speculate().then(|| self.guard(condition))
    }

    fn integer_arithmetic(
        &mut self,
        op: Arithmetic,
        a: ir::Value,
        b: ir::Value,
    ) -> Option<ir::Value> {
        let is_division = matches!(op, Arithmetic::Divide | Arithmetic::Remainder);
        if is_division && self.known_integer(b).is_none_or(|divisor| divisor == 0 || divisor == -1)
        {
            // The processor traps on both of these.
            let above = self.cursor.ins().iadd_imm_s(b, 1);
            let is_safe = self.cursor.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, above, 1);
            self.bet_on(is_safe)?;
        }
        let ins = self.cursor.ins();
        Some(match op {
            Arithmetic::Add => ins.iadd(a, b),
            Arithmetic::Subtract => ins.isub(a, b),
            Arithmetic::Multiply => ins.imul(a, b),
            Arithmetic::Divide => ins.sdiv(a, b),
            Arithmetic::Remainder => ins.srem(a, b),
        })
    }

    fn checked_arithmetic(
        &mut self,
        op: Arithmetic,
        a: ir::Value,
        b: ir::Value,
    ) -> Option<ir::Value> {
        let (result, overflowed) = match op {
            Arithmetic::Add => self.cursor.ins().sadd_overflow(a, b),
            Arithmetic::Subtract => self.cursor.ins().ssub_overflow(a, b),
            Arithmetic::Multiply => self.cursor.ins().smul_overflow(a, b),
            // Only a divisor of -1 can overflow, and that is left to the engine anyway.
            Arithmetic::Divide | Arithmetic::Remainder => return self.integer_arithmetic(op, a, b),
        };
        self.may_speculate().then(|| self.guard_not(overflowed)).map(|()| result)
    }

    fn real_arithmetic(
        &mut self,
        op: Arithmetic,
        tag: Tag,
        a: ir::Value,
        b: ir::Value,
    ) -> Option<ir::Value> {
        Some(match op {
            Arithmetic::Add => self.cursor.ins().fadd(a, b),
            Arithmetic::Subtract => self.cursor.ins().fsub(a, b),
            Arithmetic::Multiply => self.cursor.ins().fmul(a, b),
            Arithmetic::Divide => {
                let ins = self.cursor.ins();
                let zero = if tag == Tag::FLOAT { ins.f32const(0.0) } else { ins.f64const(0.0) };
                let is_safe = self.compare(Comparison::NotEqual, tag, b, zero);
                self.bet_on(is_safe)?;
                self.cursor.ins().fdiv(a, b)
            }
            Arithmetic::Remainder => return None,
        })
    }

    fn bitwise(&mut self, op: Bitwise, a: ir::Value, b: ir::Value) -> Option<ir::Value> {
        let is_shift = matches!(op, Bitwise::ShiftLeft | Bitwise::ShiftRight);
        if is_shift && self.known_integer(b).is_none_or(|distance| !(0..64).contains(&distance)) {
            let is_plain = self.cursor.ins().icmp_imm_u(IntCC::UnsignedLessThan, b, 64);
            self.bet_on(is_plain)?;
        }
        let ins = self.cursor.ins();
        Some(match op {
            Bitwise::And => ins.band(a, b),
            Bitwise::Or => ins.bor(a, b),
            Bitwise::Xor => ins.bxor(a, b),
            Bitwise::ShiftLeft => ins.ishl(a, b),
            Bitwise::ShiftRight => ins.sshr(a, b),
        })
    }

    pub fn compare(&mut self, test: Comparison, tag: Tag, a: ir::Value, b: ir::Value) -> ir::Value {
        let (integer, real) = match test {
            Comparison::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
            Comparison::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Comparison::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            Comparison::GreaterOrEqual => {
                (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual)
            }
            Comparison::Equal => (IntCC::Equal, FloatCC::Equal),
            Comparison::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
        };
        let ins = self.cursor.ins();
        if tag.is_integer() { ins.icmp(integer, a, b) } else { ins.fcmp(real, a, b) }
    }

    /// Whether an integer is not zero, as the comparison that it came from if there is one.
    pub fn is_nonzero(&mut self, value: ir::Value) -> ir::Value {
        if let Some(known) = self.known_integer(value) {
            return self.cursor.ins().iconst(I8, i64::from(known != 0));
        }
        let dfg = &self.cursor.func.dfg;
        match dfg.value_def(value).inst().map(|inst| dfg.insts[inst]) {
            Some(InstructionData::Unary { opcode: Opcode::Uextend, arg })
                if dfg.value_type(arg) == I8 =>
            {
                arg
            }
            _ => self.cursor.ins().icmp_imm_s(IntCC::NotEqual, value, 0),
        }
    }
}
