//! Loops over iterables. `angort_engine::vm::iterate` has the rules.

use super::state::{Hold, Val};
use super::values::{At, Wish};
use super::{Flow, Translator, VALUE_BYTES};
use angort_engine::code::{Dest, Inst, LOOP_SLOTS, LoopPart};
use angort_engine::heap::Range;
use angort_engine::vm::iterate::is_source;
use angort_engine::{Tag, Value};
use cranelift_codegen::ir::{self, InstBuilder, condcodes::IntCC, types::I64};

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
        let wish = Wish { at: At::Stack(0), operand: 0, helps: is_source };
        self.specialise(&[wish], &|t| {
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
        let helps = |tag: Tag| tag.is_integer() || tag == Tag::LIST || tag == Tag::RANGE;
        self.specialise(&[Wish { at, operand: 0, helps }], &|t| {
            let source = t.get(at);
            let count = t.bits_of(t.state.slots[t.part(slot, LoopPart::Count)]);
            let Some(tag) = source.tag().filter(|tag| helps(*tag)) else {
                return t.next_by_engine(inst, slot, done, count);
            };
            if tag.is_integer() && t.may_speculate() {
                return t.next_number(source, slot, done, count);
            }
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

    fn remains(&mut self, tag: Tag, source: Val, count: ir::Value) -> ir::Value {
        let limit = match tag {
            Tag::LIST => return self.has_item(source.data, count),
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
