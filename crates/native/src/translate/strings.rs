//! The primitives on strings, through the layout that the engine publishes.

use super::state::{Hold, Val};
use super::{Translator, VALUE_BYTES};
use angort_engine::code::Primitive;
use angort_engine::heap::Text;
use angort_engine::number::{Arithmetic, Comparison};
use angort_engine::vm::abi;
use angort_engine::{Tag, Value};
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, condcodes::IntCC};

impl Translator<'_> {
    /// The result of a primitive that takes or makes a string, if its types allow inline code.
    pub fn on_text(&mut self, op: Primitive) -> Option<Val> {
        let operand = |depth| (depth < op.inputs()).then(|| self.peek(depth));
        let (last, first) = (operand(0)?, operand(1));
        Some(match (op, first.and_then(|first| first.tag()), last.tag()?) {
            (Primitive::Length, _, Tag::TEXT) => {
                Val::scalar(Tag::INT, self.load(I32, last.data, Text::CHARS_OFFSET))
            }
            (Primitive::Compare(test), Some(Tag::TEXT), Tag::TEXT) => {
                let holds = self.compare_texts(test, first?.data, last.data);
                self.flag(holds)
            }
            (Primitive::Order, Some(Tag::TEXT), Tag::TEXT) => {
                Val::scalar(Tag::INT, self.order_texts(first?.data, last.data))
            }
            _ if !self.may_speculate() => return None,
            (Primitive::Get, Some(Tag::INT | Tag::LONG), Tag::TEXT) => {
                let index = self.convert(first?, Tag::LONG);
                self.character(last.data, index)
            }
            (Primitive::CodePoint, _, Tag::TEXT) => {
                let code = self.ascii_code(last.data, self.zero);
                Val::scalar(Tag::INT, self.cursor.ins().ireduce(I32, code))
            }
            (Primitive::Character, _, Tag::INT | Tag::LONG) => {
                let code = self.convert(last, Tag::LONG);
                let after_nul = self.cursor.ins().iadd_imm_s(code, -1);
                let codes = self.request.characters.len() as i64 - 1;
                let is_ascii =
                    self.cursor.ins().icmp_imm_u(IntCC::UnsignedLessThan, after_nul, codes);
                self.guard(is_ascii);
                self.ascii_text(code)
            }
            (Primitive::Arithmetic(Arithmetic::Add), Some(Tag::TEXT), Tag::TEXT) => {
                self.concatenate(abi::append_text as *const (), first?, last)
            }
            (Primitive::Arithmetic(Arithmetic::Add), Some(Tag::TEXT), Tag::INT | Tag::LONG) => {
                self.concatenate(abi::append_integer as *const (), first?, last)
            }
            _ => return None,
        })
    }

    /// Bets that memory allows it.
    fn concatenate(&mut self, append: *const (), left: Val, right: Val) -> Val {
        let args = [self.vm, left.data, self.bits_of(right)];
        let joined = self.call_engine(append, &args, Some(I64));
        self.guard(joined);
        Val::known(Tag::TEXT, joined, Hold::Owned)
    }

    /// Bets that the string is ASCII and has this position.
    pub fn character(&mut self, text: ir::Value, index: ir::Value) -> Val {
        let code = self.ascii_code(text, index);
        self.ascii_text(code)
    }

    fn ascii_code(&mut self, text: ir::Value, index: ir::Value) -> ir::Value {
        let ([bytes, word], chars) = (self.outline(text), self.load(I32, text, Text::CHARS_OFFSET));
        let is_ascii = self.cursor.ins().icmp(IntCC::Equal, bytes, chars);
        self.guard(is_ascii);
        let len = self.cursor.ins().uextend(I64, bytes);
        let exists = self.cursor.ins().icmp(IntCC::UnsignedLessThan, index, len);
        self.guard(exists);
        let is_short = self.is_at_most(bytes, Text::LONGEST_SHORT);
        let tail = self.cursor.ins().iadd_imm_s(text, i64::from(Text::TAIL_OFFSET));
        let start = self.cursor.ins().select(is_short, tail, word);
        let address = self.cursor.ins().iadd(start, index);
        let code = self.load(I8, address, 0);
        self.cursor.ins().uextend(I64, code)
    }

    fn ascii_text(&mut self, code: ir::Value) -> Val {
        let all = self.address_of(&**self.request.characters);
        let offset = self.cursor.ins().imul_imm_s(code, i64::from(VALUE_BYTES));
        let address = self.cursor.ins().iadd(all, offset);
        Val::known(Tag::TEXT, self.load(I64, address, Value::BITS_OFFSET), Hold::Stable)
    }

    /// A string's length in bytes, and the first word of its tail.
    fn outline(&mut self, text: ir::Value) -> [ir::Value; 2] {
        [self.load(I32, text, Text::BYTES_OFFSET), self.load(I64, text, Text::TAIL_OFFSET)]
    }

    fn is_at_most(&mut self, bytes: ir::Value, most: usize) -> ir::Value {
        self.cursor.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, bytes, most as i64)
    }

    fn compare_texts(&mut self, test: Comparison, a: ir::Value, b: ir::Value) -> ir::Value {
        if !matches!(test, Comparison::Equal | Comparison::NotEqual) {
            let (order, zero) = (self.order_texts(a, b), self.integer(0));
            return self.compare(test, Tag::INT, order, zero.data);
        }
        let ([a_bytes, a_word], [b_bytes, b_word]) = (self.outline(a), self.outline(b));
        let is_one_word = self.is_at_most(a_bytes, size_of::<u64>());
        let inline = |t: &mut Self| {
            let same_length = t.cursor.ins().icmp(IntCC::Equal, a_bytes, b_bytes);
            let same_word = t.cursor.ins().icmp(IntCC::Equal, a_word, b_word);
            t.cursor.ins().band(same_length, same_word)
        };
        let call = |t: &mut Self| t.call_engine(abi::same_text as *const (), &[a, b], Some(I8));
        let same = self.choose(is_one_word, inline, call);
        self.cursor.ins().bxor_imm_u(same, i64::from(test == Comparison::NotEqual))
    }

    fn order_texts(&mut self, a: ir::Value, b: ir::Value) -> ir::Value {
        let ([a_bytes, a_word], [b_bytes, b_word]) = (self.outline(a), self.outline(b));
        let longest = self.cursor.ins().umax(a_bytes, b_bytes);
        let are_one_word = self.is_at_most(longest, size_of::<u64>());
        let inline = |t: &mut Self| {
            let [x, y] = [a_word, b_word].map(|word| {
                if cfg!(target_endian = "little") { t.cursor.ins().bswap(word) } else { word }
            });
            // The padding is zeros, so the words tie only if the longer string ends in NULs.
            let [by_content, by_length] = [(x, y), (a_bytes, b_bytes)].map(|(x, y)| {
                let above = t.cursor.ins().icmp(IntCC::UnsignedGreaterThan, x, y);
                let below = t.cursor.ins().icmp(IntCC::UnsignedLessThan, x, y);
                t.cursor.ins().isub(above, below)
            });
            let order = t.cursor.ins().select(by_content, by_content, by_length);
            t.cursor.ins().sextend(I32, order)
        };
        let call = |t: &mut Self| t.call_engine(abi::order_texts as *const (), &[a, b], Some(I32));
        self.choose(are_one_word, inline, call)
    }
}
