//! The primitives on strings.

use super::Translator;
use super::state::{Hold, Val};
use angort_engine::Tag;
use angort_engine::code::Primitive;
use angort_engine::heap::Text;
use angort_engine::number::{Arithmetic, Comparison};
use angort_engine::vm::abi;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

impl Translator<'_> {
    /// The result of a primitive whose last operand is this string.
    pub fn on_text(&mut self, op: Primitive, text: ir::Value) -> Option<Val> {
        match op {
            Primitive::Length => {
                Some(Val::scalar(Tag::INT, self.load(I32, text, Text::CHARS_OFFSET)))
            }
            Primitive::Get if self.may_speculate() && self.peek(1).tag()?.is_integer() => {
                let index = self.convert(self.peek(1), Tag::LONG);
                Some(self.character(text, index))
            }
            Primitive::Compare(test @ (Comparison::Equal | Comparison::NotEqual))
                if self.peek(1).tag()? == Tag::TEXT =>
            {
                let args = [self.peek(1).data, text];
                let same = self.call_engine(abi::same_text as *const (), &args, Some(I8));
                let flip = i64::from(test == Comparison::NotEqual);
                let holds = self.cursor.ins().bxor_imm_u(same, flip);
                Some(self.flag(holds))
            }
            _ => None,
        }
    }

    /// Bets that memory allows it.
    pub fn concatenate(&mut self, op: Primitive) -> Option<Val> {
        let may_append = op == Primitive::Arithmetic(Arithmetic::Add) && self.may_speculate();
        let left = may_append.then(|| self.peek(1)).filter(|left| left.tag() == Some(Tag::TEXT))?;
        let right = self.peek(0);
        let (append, right) = match right.tag()? {
            Tag::TEXT => (abi::append_text as *const (), right.data),
            Tag::INT | Tag::LONG => (abi::append_integer as *const (), self.bits_of(right)),
            _ => return None,
        };
        let joined = self.call_engine(append, &[self.vm, left.data, right], Some(I64));
        self.guard(joined);
        Some(Val::known(Tag::TEXT, joined, Hold::Owned))
    }

    /// Bets that the string is ASCII and has this position.
    pub fn character(&mut self, text: ir::Value, index: ir::Value) -> Val {
        let found =
            self.call_engine(abi::character as *const (), &[self.vm, text, index], Some(I64));
        self.guard(found);
        Val::known(Tag::TEXT, found, Hold::Stable)
    }
}
