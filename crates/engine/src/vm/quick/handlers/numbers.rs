//! Arithmetic, comparisons and tests of type.

use super::{Machine, mode, require};
use crate::code::{Inst, Primitive};
use crate::number::{Arithmetic, Comparison};
use crate::value::{Tag, Value};
use crate::vm::primitive;

pub(super) const OPERATIONS: [Arithmetic; 5] = {
    use Arithmetic::*;
    [Add, Subtract, Multiply, Divide, Remainder]
};

impl Machine<'_> {
    #[inline(always)]
    pub(super) unsafe fn arithmetic(
        &mut self,
        op: Arithmetic,
        modes: (u8, u8),
        dest: u8,
    ) -> Option<()> {
        let (a, b, pops) = self.pair(modes);
        if pops == 0 && dest == mode::STACK {
            self.room()?;
        }
        let result = combine(op, a, b)?;
        self.top = self.top.sub(pops.into());
        self.finish(result, 0, dest)
    }

    #[inline(always)]
    pub(super) unsafe fn increment_local(&mut self) -> Option<()> {
        let slot = self.local((*self.ip).a);
        slot.write(combine(Arithmetic::Add, &*slot, &Value::int((*self.ip).b))?);
        self.advance()
    }

    #[inline(always)]
    pub(super) unsafe fn increment(&mut self) -> Option<()> {
        self.room()?;
        self.give_scalar(combine(Arithmetic::Add, self.first(), &Value::int((*self.ip).b))?)
    }

    #[inline(always)]
    pub(super) unsafe fn convert(&mut self) -> Option<()> {
        self.room()?;
        self.give_scalar(self.first().as_number()?.convert(Tag(self.immediate())).into())
    }

    #[inline(always)]
    pub(super) unsafe fn unary(&mut self) -> Option<()> {
        self.room()?;
        self.give_scalar(unary(self.primitive(self.immediate() as usize), self.first()))
    }

    #[inline(always)]
    pub(super) unsafe fn binary(&mut self) -> Option<()> {
        self.room()?;
        let op = self.primitive((*self.ip).detail.get().into());
        self.give_scalar(binary(op, self.first(), self.second()))
    }

    #[inline(always)]
    pub(super) unsafe fn compare(&mut self) -> Option<()> {
        self.room()?;
        self.give_scalar(Value::flag(self.passes(self.first(), self.second())?))
    }

    #[inline(always)]
    pub(super) unsafe fn compare_branch(&mut self, modes: (u8, u8)) -> Option<()> {
        let (a, b, pops) = self.pair(modes);
        let passes = self.passes(a, b)?;
        self.top = self.top.sub(pops.into());
        self.jump(passes)
    }

    #[inline(always)]
    pub(super) unsafe fn logic(&mut self) -> Option<()> {
        let (a, b) = (self.first(), self.second());
        require(a.tag().is_number() && b.tag().is_number())?;
        self.room()?;
        let truths = u16::from(a.is_true()) + u16::from(b.is_true());
        self.give_scalar(Value::flag(truths >= (*self.ip).detail.get()))
    }

    #[inline(always)]
    pub(super) unsafe fn not(&mut self) -> Option<()> {
        let value = self.first();
        require(value.tag() != Tag::GAP)?;
        self.room()?;
        self.give(Value::flag(!value.is_true()))
    }

    #[inline(always)]
    pub(super) unsafe fn is(&mut self) -> Option<()> {
        let tag = self.first().tag();
        require(tag != Tag::GAP)?;
        self.room()?;
        self.give(Value::flag(tag == Tag(self.immediate())))
    }

    #[inline(always)]
    pub(super) unsafe fn retag(&mut self) -> Option<()> {
        let (value, tag) = (self.first(), Tag(self.immediate()));
        require(value.tag().base() == tag.base())?;
        self.room()?;
        self.give(value.clone().retagged(tag))
    }

    #[inline(always)]
    pub(super) unsafe fn flags(&mut self) -> Option<()> {
        let value = self.first();
        require(value.tag() != Tag::GAP)?;
        self.room()?;
        self.give(Value::int(value.flags().into()))
    }

    /// Whether comparing two scalars has one of the instruction's outcomes.
    #[inline(always)]
    unsafe fn passes(&self, a: &Value, b: &Value) -> Option<bool> {
        let float = |value: &Value| f32::from_bits(value.bits() as u32);
        let outcome = if a.tag().is_integer() && b.tag().is_integer() {
            Comparison::outcome(Some((a.bits() as i64).cmp(&(b.bits() as i64))))
        } else if a.tag() == Tag::DOUBLE && b.tag() == Tag::DOUBLE {
            Comparison::outcome(f64::from_bits(a.bits()).partial_cmp(&f64::from_bits(b.bits())))
        } else if a.tag() == Tag::FLOAT && b.tag() == Tag::FLOAT {
            Comparison::outcome(float(a).partial_cmp(&float(b)))
        } else {
            mixed_outcome(a, b, (*self.ip).detail.get())?
        };
        Some((*self.ip).detail.get() & u16::from(outcome) != 0)
    }

    #[inline(always)]
    unsafe fn primitive<'f>(&self, pc: usize) -> &'f Primitive {
        match self.function().code().insts.get_unchecked(pc) {
            Inst::Apply { op, .. } => op,
            _ => std::hint::unreachable_unchecked(),
        }
    }
}

#[inline(always)]
fn combine(op: Arithmetic, a: &Value, b: &Value) -> Option<Value> {
    if a.tag() == Tag::INT && b.tag() == Tag::INT {
        return op.on_ints(a.bits() as i32, b.bits() as i32).map(Value::int);
    }
    if a.tag() == Tag::DOUBLE && b.tag() == Tag::DOUBLE {
        return op
            .on_doubles(f64::from_bits(a.bits()), f64::from_bits(b.bits()))
            .map(Value::double);
    }
    if a.tag().is_integer() && b.tag().is_integer() {
        return op.on_longs(a.bits() as i64, b.bits() as i64).map(Value::long);
    }
    if a.tag() == Tag::FLOAT && b.tag() == Tag::FLOAT {
        return op
            .on_floats(f32::from_bits(a.bits() as u32), f32::from_bits(b.bits() as u32))
            .map(Value::float);
    }
    let result = match op {
        Arithmetic::Add => mixed::<0>(a, b),
        Arithmetic::Subtract => mixed::<1>(a, b),
        Arithmetic::Multiply => mixed::<2>(a, b),
        Arithmetic::Divide => mixed::<3>(a, b),
        Arithmetic::Remainder => mixed::<4>(a, b),
    };
    require(result.tag() != Tag::GAP).map(|()| result)
}

/// This and the next two give a gap, not `None`, so that the result stays in registers.
#[inline(never)]
fn mixed<const OPERATION: usize>(a: &Value, b: &Value) -> Value {
    let result = || OPERATIONS[OPERATION].apply(a.as_number()?, b.as_number()?);
    result().map_or(Value::GAP, Value::from)
}

#[inline(never)]
pub(super) fn unary(op: &Primitive, a: &Value) -> Value {
    let result = || match op {
        Primitive::Not => a.as_number().map(|_| Value::flag(!a.is_true())),
        _ => primitive::on_numbers(*op, &[a.as_number()?]),
    };
    result().unwrap_or(Value::GAP)
}

#[inline(never)]
pub(super) fn binary(op: &Primitive, a: &Value, b: &Value) -> Value {
    let (Some(x), Some(y)) = (a.as_number(), b.as_number()) else { return Value::GAP };
    match op {
        Primitive::And => Value::flag(a.is_true() && b.is_true()),
        Primitive::Or => Value::flag(a.is_true() || b.is_true()),
        _ => primitive::on_numbers(*op, &[x, y]).unwrap_or(Value::GAP),
    }
}

#[inline(never)]
fn mixed_outcome(a: &Value, b: &Value, jumps_on: u16) -> Option<u8> {
    if a.tag() == Tag::SYMBOL && b.tag() == Tag::SYMBOL {
        // Only equality can be told without the names.
        let is_equality =
            [Comparison::Equal as u16, Comparison::NotEqual as u16].contains(&jumps_on);
        return is_equality.then(|| Comparison::outcome(Some(a.bits().cmp(&b.bits()))));
    }
    Some(Comparison::outcome(a.as_number()?.compare(b.as_number()?)))
}
