//! Loops over iterables. `angort_engine::vm::iterate` has the rules.

use super::state::{Hold, Val};
use super::values::{At, TypeGuard};
use super::{Flow, Translator, VALUE_BYTES};
use angort_engine::code::{Dest, Inst, LOOP_SLOTS, LoopPart};
use angort_engine::heap::{FloatRange, Items, Range, Table, Text};
use angort_engine::vm::iterate::is_source;
use angort_engine::{Tag, Value};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

impl Translator<'_> {
    fn part(&self, slot: u32, part: LoopPart) -> usize {
        self.slot_of(slot + part as u32)
    }

    /// These two parts are never counted, whatever the state says of them.
    fn set_position(&mut self, slot: u32, part: LoopPart, val: Val) {
        let slot = self.part(slot, part);
        self.state.slots[slot].hold = Hold::Stable;
        self.set_slot(slot, val);
    }

    pub fn start_loop(&mut self, inst: &Inst, slot: u32) -> Flow {
        let guard = TypeGuard { at: At::Stack(0), operand: 0, accepts: is_source };
        self.specialise(&[guard], &|t| {
            if t.peek(0).tag() != Some(Tag::RANGE) {
                t.build_operand(0);
            }
            if !t.peek(0).tag().is_some_and(is_source) {
                t.execute(inst, 1);
            }
            t.pop_to(Dest::Local(slot));
            t.set_position(slot, LoopPart::Count, Val::scalar(Tag::LONG, t.zero));
            t.set_position(slot, LoopPart::Cursor, Val::scalar(Tag::LONG, t.zero));
            t.set_slot(t.part(slot, LoopPart::Item), t.none());
            Flow::Continues
        })
    }

    pub fn end_loop(&mut self, slot: u32) {
        self.set_slot(self.part(slot, LoopPart::Item), self.none());
        self.set_slot(self.part(slot, LoopPart::Source), self.none());
        self.set_position(slot, LoopPart::Count, self.none());
        self.set_position(slot, LoopPart::Cursor, self.none());
    }

    pub fn next(&mut self, inst: &Inst, slot: u32, done: u32) -> Flow {
        let at = At::Slot(self.part(slot, LoopPart::Source));
        self.specialise(&[TypeGuard { at, operand: 0, accepts: is_source }], &|t| {
            let source = t.get(at);
            let count = t.bits_of(t.state.slots[t.part(slot, LoopPart::Count)]);
            let tag = match (source.tag(), t.may_speculate()) {
                (Some(Tag::INT | Tag::LONG), true) => {
                    return t.next_number(source, slot, done, count);
                }
                (Some(Tag::TEXT), true) => return t.next_character(source.data, slot, done, count),
                (Some(Tag::TABLE), true) => return t.next_key(source.data, slot, done, count),
                (Some(Tag::FLOAT_RANGE), true) => {
                    return t.next_float(source.data, slot, done, count);
                }
                (Some(tag @ (Tag::INT | Tag::LONG | Tag::LIST | Tag::RANGE)), _) => tag,
                _ => return t.next_by_engine(inst, slot, done, count),
            };
            let remains = t.remains(tag, source, count);
            let take = |t: &mut Self| {
                let item = t.item(tag, source, count);
                t.take(slot, count, item)
            };
            t.fork(remains, take, |t| t.go_to(done))
        })
    }

    /// Bets that the number is not negative, which need only be checked when the loop ends.
    fn next_number(&mut self, source: Val, slot: u32, done: u32, count: ir::Value) -> Flow {
        let (limit, tag) = (self.convert(source, Tag::LONG), source.tag().unwrap_or(Tag::LONG));
        let remains = self.cursor.ins().icmp(IntCC::SignedLessThan, count, limit);
        let take = |t: &mut Self| {
            let item = t.convert(Val::scalar(Tag::LONG, count), tag);
            t.take(slot, count, Val::scalar(tag, item))
        };
        self.fork(remains, take, |t| {
            let counts_up = t.cursor.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, limit, 0);
            t.guard(counts_up);
            t.go_to(done)
        })
    }

    /// Bets that the string is ASCII, so that the cursor is the count.
    fn next_character(&mut self, text: ir::Value, slot: u32, done: u32, count: ir::Value) -> Flow {
        let len = self.load(I32, text, Text::CHARS_OFFSET);
        let len = self.cursor.ins().uextend(I64, len);
        let remains = self.cursor.ins().icmp(IntCC::UnsignedLessThan, count, len);
        let take = |t: &mut Self| {
            let (item, cursor) = (t.character(text, count), t.cursor.ins().iadd_imm_s(count, 1));
            t.set_position(slot, LoopPart::Cursor, Val::scalar(Tag::LONG, cursor));
            t.take(slot, count, item)
        };
        self.fork(remains, take, |t| t.go_to(done))
    }

    /// Bets that the table has no gaps and has gained no key, so that the count gives the position.
    fn next_key(&mut self, table: ir::Value, slot: u32, done: u32, count: ir::Value) -> Flow {
        let cursor = self.bits_of(self.state.slots[self.part(slot, LoopPart::Cursor)]);
        let [stamp, len] = [Table::INSERTIONS_OFFSET, Table::ENTRIES_OFFSET + Items::LEN_OFFSET]
            .map(|offset| {
                let field = self.load(I32, table, offset);
                self.cursor.ins().uextend(I64, field)
            });
        let (stamp, position) =
            (self.cursor.ins().ishl_imm_u(stamp, 32), self.cursor.ins().iadd(count, count));
        let expected = self.cursor.ins().bor(stamp, position);
        let expected_so_far = self.cursor.ins().select(count, expected, self.zero);
        let is_expected = self.cursor.ins().icmp(IntCC::Equal, cursor, expected_so_far);
        self.guard(is_expected);
        let remains = self.cursor.ins().icmp(IntCC::UnsignedLessThan, position, len);
        let take = |t: &mut Self| {
            let first = t.load(I64, table, Table::ENTRIES_OFFSET + Items::FIRST_OFFSET);
            let offset = t.cursor.ins().imul_imm_s(position, i64::from(VALUE_BYTES));
            let address = t.cursor.ins().iadd(first, offset);
            let key = t.load_value(address, 0, Hold::Heap);
            let is_gap = t.has_tag(key, Tag::GAP);
            t.guard_not(is_gap);
            let cursor = t.cursor.ins().iadd_imm_s(expected, 2);
            t.set_position(slot, LoopPart::Cursor, Val::scalar(Tag::LONG, cursor));
            t.take(slot, count, key)
        };
        self.fork(remains, take, |t| t.go_to(done))
    }

    /// Bets that the step is not lost in rounding.
    fn next_float(&mut self, range: ir::Value, slot: u32, done: u32, count: ir::Value) -> Flow {
        let [start, end, step] = FloatRange::OFFSETS.map(|at| self.load(F32, range, at as i32));
        let last = self.state.slots[self.part(slot, LoopPart::Item)];
        let next = if last.tag() == Some(Tag::NONE) {
            start
        } else {
            let bits = self.bits_of(last);
            let last = if last.tag() == Some(Tag::FLOAT) {
                last.data
            } else {
                self.unbox(Tag::FLOAT, bits)
            };
            let next = self.cursor.ins().fadd(last, step);
            let is_stuck = self.cursor.ins().fcmp(FloatCC::Equal, next, last);
            self.guard_not(is_stuck);
            self.cursor.ins().select(count, next, start)
        };
        let zero = self.cursor.ins().f32const(0.0);
        let [descends, is_above, is_below] = [(step, zero), (end, next), (next, end)]
            .map(|(a, b)| self.cursor.ins().fcmp(FloatCC::LessThan, a, b));
        let remains = self.cursor.ins().select(descends, is_above, is_below);
        self.fork(
            remains,
            |t| t.take(slot, count, Val::scalar(Tag::FLOAT, next)),
            |t| t.go_to(done),
        )
    }

    /// Of an unbuilt range, as longs.
    fn bounds(&mut self, range: Val) -> Option<[ir::Value; 2]> {
        let bounds: [Val; 2] = self.unbuilt(range)?.parts[..].try_into().ok()?;
        Some(bounds.map(|bound| self.convert(bound, Tag::LONG)))
    }

    fn remains(&mut self, tag: Tag, source: Val, count: ir::Value) -> ir::Value {
        let limit = match tag {
            Tag::LIST => return self.has_item(source.data, count),
            Tag::RANGE if let Some([start, end]) = self.bounds(source) => {
                self.cursor.ins().isub(end, start)
            }
            Tag::RANGE => self.load(I64, source.data, Range::LEN_OFFSET),
            _ => {
                let limit = self.convert(source, Tag::LONG);
                self.cursor.ins().iabs(limit)
            }
        };
        self.cursor.ins().icmp(IntCC::UnsignedLessThan, count, limit)
    }

    fn item(&mut self, tag: Tag, source: Val, count: ir::Value) -> Val {
        let (number, tag) = match tag {
            Tag::LIST => {
                let address = self.item_address(source.data, count);
                return self.load_value(address, 0, Hold::Heap);
            }
            Tag::RANGE if let Some([start, _]) = self.bounds(source) => {
                (self.cursor.ins().iadd(start, count), Tag::INT)
            }
            Tag::RANGE => {
                let start = self.load(I64, source.data, Range::START_OFFSET);
                let step = self.load(I64, source.data, Range::STEP_OFFSET);
                let distance = self.cursor.ins().imul(count, step);
                (self.cursor.ins().iadd(start, distance), Tag::INT)
            }
            _ => {
                // Negates the count when the limit is negative.
                let limit = self.convert(source, Tag::LONG);
                let sign = self.cursor.ins().sshr_imm_u(limit, 63);
                let flipped = self.cursor.ins().bxor(count, sign);
                (self.cursor.ins().isub(flipped, sign), tag)
            }
        };
        Val::scalar(tag, self.convert(Val::scalar(Tag::LONG, number), tag))
    }

    fn take(&mut self, slot: u32, count: ir::Value, item: Val) -> Flow {
        self.set_slot(self.part(slot, LoopPart::Item), item);
        let count = self.cursor.ins().iadd_imm_s(count, 1);
        self.set_position(slot, LoopPart::Count, Val::scalar(Tag::LONG, count));
        Flow::Continues
    }

    fn next_by_engine(&mut self, inst: &Inst, slot: u32, done: u32, count: ir::Value) -> Flow {
        for part in 0..LOOP_SLOTS {
            self.push_surplus(self.borrow_slot(self.slot_of(slot + part)));
        }
        let state = self.execute_keeping(inst, LOOP_SLOTS as usize, LOOP_SLOTS as usize);
        let item = self.pop();
        let is_done = self.has_tag(item, Tag::GAP);
        let take = |t: &mut Self| {
            let cursor =
                t.load(I64, state, LoopPart::Cursor as i32 * VALUE_BYTES + Value::BITS_OFFSET);
            t.set_position(slot, LoopPart::Cursor, Val::scalar(Tag::LONG, cursor));
            t.take(slot, count, item)
        };
        self.fork(is_done, |t| t.go_to(done), take)
    }

    /// Finds the loop among the inlined calls, or leaves the search to the interpreter.
    pub fn callers_loop(&mut self, depth: u32, part: LoopPart) -> Flow {
        let slots = self.frames.iter().rev().skip(1).flat_map(|frame| {
            frame.code.visible_loops(frame.pc).map(|extent| frame.base + 1 + extent.slot as usize)
        });
        let Some(slot) = { slots }.nth(depth as usize) else { return self.leave_to_interpreter() };
        self.push(self.borrow_slot(slot + part as usize));
        Flow::Continues
    }
}
