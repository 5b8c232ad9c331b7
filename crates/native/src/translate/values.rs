//! Moving values between registers and memory, and keeping their counts.

use super::state::{Hold, Place, Type, Val};
use super::{Flow, Translator, VALUE_BYTES};
use angort_engine::code::{Dest, Operand, Primitive};
use angort_engine::heap::Header;
use angort_engine::vm::abi;
use angort_engine::{Tag, Value};
use cranelift_codegen::ir::types::{F32, F64, I8, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, condcodes::IntCC};

/// The most tags for which one operand gets separate code.
const MOST_CASES: usize = 3;

/// Where the flags of a scalar are read from.
static BLANK_HEADER: [u8; size_of::<Header>()] = [0; _];

/// Where a value is in the state.
#[derive(Clone, Copy)]
pub enum At {
    Slot(usize),
    /// So many under the top.
    Stack(usize),
}

/// An operand worth specialising on, if the feedback shows only tags that `accepts` accepts.
#[derive(Clone, Copy)]
pub struct TypeGuard {
    pub at: At,
    pub operand: usize,
    pub accepts: fn(Tag) -> bool,
}

impl Translator<'_> {
    pub fn none(&self) -> Val {
        Val::scalar(Tag::NONE, self.zero)
    }

    pub fn integer(&mut self, n: i32) -> Val {
        Val::scalar(Tag::INT, self.cursor.ins().iconst(I32, i64::from(n as u32)))
    }

    pub fn flag(&mut self, condition: ir::Value) -> Val {
        if let Some(known) = self.known_integer(condition) {
            return self.integer(known as i32);
        }
        Val::scalar(Tag::INT, self.cursor.ins().uextend(I32, condition))
    }

    pub fn tag_of(&mut self, val: Val) -> ir::Value {
        match val.ty {
            Type::Known(tag) => self.cursor.ins().iconst(I32, i64::from(tag.0)),
            Type::Any(tag) => tag,
        }
    }

    pub fn bits_of(&mut self, val: Val) -> ir::Value {
        match val.tag() {
            Some(Tag::INT) => self.cursor.ins().sextend(I64, val.data),
            Some(Tag::DOUBLE) => self.cursor.ins().bitcast(I64, MemFlagsData::new(), val.data),
            Some(Tag::FLOAT) => {
                let bits = self.cursor.ins().bitcast(I32, MemFlagsData::new(), val.data);
                self.cursor.ins().uextend(I64, bits)
            }
            _ => val.data,
        }
    }

    pub fn unbox(&mut self, tag: Tag, bits: ir::Value) -> ir::Value {
        match tag {
            Tag::NONE => self.zero,
            Tag::INT => self.cursor.ins().ireduce(I32, bits),
            Tag::DOUBLE => self.cursor.ins().bitcast(F64, MemFlagsData::new(), bits),
            Tag::FLOAT => {
                let bits = self.cursor.ins().ireduce(I32, bits);
                self.cursor.ins().bitcast(F32, MemFlagsData::new(), bits)
            }
            _ => bits,
        }
    }

    pub fn has_tag(&mut self, val: Val, tag: Tag) -> ir::Value {
        match val.ty {
            Type::Known(actual) => self.cursor.ins().iconst(I8, i64::from(actual == tag)),
            Type::Any(actual) => {
                self.cursor.ins().icmp_imm_u(IntCC::Equal, actual, i64::from(tag.0))
            }
        }
    }

    pub fn truth(&mut self, val: Val) -> ir::Value {
        match val.ty {
            Type::Known(Tag::INT | Tag::LONG) => self.is_nonzero(val.data),
            Type::Known(tag) => self.cursor.ins().iconst(I8, i64::from(tag != Tag::NONE)),
            Type::Any(tag) => {
                let always = self.cursor.ins().icmp_imm_u(
                    IntCC::UnsignedGreaterThan,
                    tag,
                    i64::from(Tag::LONG.0),
                );
                let nonzero = self.cursor.ins().icmp_imm_s(IntCC::NotEqual, val.data, 0);
                self.cursor.ins().bor(always, nonzero)
            }
        }
    }

    pub fn load_value(&mut self, address: ir::Value, offset: i32, hold: Hold) -> Val {
        let tag = self.load(I32, address, offset);
        let data = self.load(I64, address, offset + Value::BITS_OFFSET);
        Val { ty: Type::Any(tag), data, hold, code: None }
    }

    /// Writes a value without touching any count.
    pub fn store_value(&mut self, val: Val, address: ir::Value, offset: i32) {
        assert!(!matches!(val.hold, Hold::Unbuilt(_)), "an object is built before it is stored");
        let tag = self.tag_of(val);
        let bits = if val.tag() == Some(Tag::DOUBLE) { val.data } else { self.bits_of(val) };
        self.store(tag, address, offset);
        self.store(bits, address, offset + Value::BITS_OFFSET);
    }

    fn if_counted(&mut self, val: Val, body: impl FnOnce(&mut Self)) {
        match val.ty {
            Type::Known(tag) if tag.is_counted() => body(self),
            Type::Known(_) => {}
            Type::Any(tag) => {
                let counted = self.cursor.ins().band_imm_u(tag, i64::from(Tag::COUNTED_BIT));
                self.when(counted, false, body);
            }
        }
    }

    fn add_to_count(&mut self, object: ir::Value, change: i64) -> ir::Value {
        let count = self.load(I64, object, 0);
        let count = self.cursor.ins().iadd_imm_s(count, change);
        self.store(count, object, 0);
        count
    }

    pub fn retain(&mut self, val: Val) {
        self.guard_exit = None;
        self.if_counted(val, |t| _ = t.add_to_count(val.data, 1));
    }

    /// Gives up a value that is no longer in the state.
    pub fn release(&mut self, val: Val) {
        self.release_unbuilt(val);
        if val.hold != Hold::Owned || !val.may_be_counted() {
            return;
        }
        self.guard_exit = None;
        let is_heir = |heir: &&mut Val| heir.hold == Hold::Heap && heir.is_copy_of(&val);
        if let Some(heir) = self.state.held().find(is_heir) {
            heir.hold = Hold::Owned;
            return;
        }
        self.own_borrowed(|hold| hold == Hold::Heap);
        // A host object's destructor can change a collection.
        self.state
            .forget(|place| matches!(place, Place::Shape(_) | Place::Field(..) | Place::Item(..)));
        self.if_counted(val, |t| {
            let count = t.add_to_count(val.data, -1);
            let is_dead = t.cursor.ins().icmp_imm_s(IntCC::Equal, count, 0);
            t.when(is_dead, true, |t| t.call_preserving(t.backend.free.as_ptr(), val.data));
        });
    }

    /// Gives a count of its own to every value that is held in a certain way.
    pub fn own_borrowed(&mut self, selects: impl Fn(Hold) -> bool) {
        let borrowed = self.state.held().filter(|val| selects(val.hold) && val.may_be_counted());
        let borrowed: Vec<Val> =
            borrowed.map(|val| std::mem::replace(val, Val { hold: Hold::Owned, ..*val })).collect();
        for val in borrowed {
            self.retain(val);
        }
    }

    pub fn own_operand(&mut self, depth: usize) {
        self.build_operand(depth);
        let (index, val) = (self.state.stack.len() - 1 - depth, self.peek(depth));
        if val.hold != Hold::Owned && val.may_be_counted() {
            self.retain(val);
            self.state.stack[index].hold = Hold::Owned;
        }
    }

    /// The primitives that take a value of any type and look only at its tag or header.
    pub fn on_header(&mut self, op: Primitive) -> Option<Val> {
        match op {
            Primitive::Retag(tag) => {
                let val = self.peek(0);
                if let Type::Any(actual) = val.ty {
                    let base = self.cursor.ins().band_imm_u(actual, i64::from(Tag::BASE_MASK));
                    let matches =
                        self.cursor.ins().icmp_imm_u(IntCC::Equal, base, i64::from(tag.base().0));
                    self.bet_on(matches)?;
                } else if val.tag()?.base() != tag.base() {
                    return None;
                }
                let bits = self.bits_of(val);
                let result =
                    Val { code: val.code, ..Val::known(tag, self.unbox(tag, bits), val.hold) };
                // The result takes the operand's place, and its count with it.
                let (top, none) = (self.state.stack.len() - 1, self.none());
                self.state.stack[top] = none;
                Some(result)
            }
            Primitive::Flags => {
                let val = self.peek(0);
                let header = match val.ty {
                    Type::Known(tag) if !tag.is_counted() => return Some(self.integer(0)),
                    Type::Known(_) => {
                        return Some(
                            self.recall_or(Place::Flags(val.data), |t| t.load_flags(val.data)),
                        );
                    }
                    Type::Any(tag) => {
                        let counted =
                            self.cursor.ins().band_imm_u(tag, i64::from(Tag::COUNTED_BIT));
                        let blank = self.address_of(&BLANK_HEADER);
                        self.cursor.ins().select(counted, val.data, blank)
                    }
                };
                Some(self.load_flags(header))
            }
            Primitive::ChangeFlags { keep, add } if self.peek(0).tag()?.is_counted() => {
                let flags = self.load(I8, self.peek(0).data, Header::FLAGS_OFFSET);
                let kept = self.cursor.ins().band_imm_u(flags, i64::from(keep));
                let flags = self.cursor.ins().bor_imm_u(kept, i64::from(add));
                self.store(flags, self.peek(0).data, Header::FLAGS_OFFSET);
                self.state.forget(|place| matches!(place, Place::Flags(_)));
                Some(self.none())
            }
            _ => None,
        }
    }

    fn load_flags(&mut self, header: ir::Value) -> Val {
        let flags = self.load(I8, header, Header::FLAGS_OFFSET);
        Val::scalar(Tag::INT, self.cursor.ins().uextend(I32, flags))
    }

    pub fn get(&self, at: At) -> Val {
        match at {
            At::Slot(slot) => self.state.slots[slot],
            At::Stack(depth) => self.peek(depth),
        }
    }

    pub fn peek(&self, depth: usize) -> Val {
        self.state.stack[self.state.stack.len() - 1 - depth]
    }

    pub fn push(&mut self, val: Val) {
        self.guard_exit = None;
        self.state.stack.push(val);
    }

    pub fn pop(&mut self) -> Val {
        self.guard_exit = None;
        self.surplus = self.surplus.saturating_sub(1);
        self.state.stack.pop().expect("operands were pulled first")
    }

    pub fn pop_owned(&mut self) -> Val {
        self.build_operand(0);
        let val = self.pop();
        if val.hold != Hold::Owned {
            self.retain(val);
        }
        val
    }

    pub fn discard(&mut self, count: usize) {
        for _ in 0..count {
            let val = self.pop();
            self.release(val);
        }
    }

    /// Puts a result, which may be borrowed from them, in place of the operands.
    pub fn replace_operands(&mut self, count: usize, result: Val) -> Flow {
        self.state.stack.insert(self.state.stack.len() - count, result);
        self.discard(count);
        Flow::Continues
    }

    /// Brings values from the real stack into registers until there are `count`.
    pub fn pull(&mut self, count: usize) {
        while self.state.stack.len() < count {
            let val = self.load_value(self.state.top, -VALUE_BYTES, Hold::Owned);
            let tag = self.tag_of(val);
            let exists = self.cursor.ins().icmp_imm_u(IntCC::NotEqual, tag, i64::from(Tag::GAP.0));
            self.guard(exists);
            self.state.top = self.cursor.ins().iadd_imm_s(self.state.top, i64::from(-VALUE_BYTES));
            self.state.room += 1;
            self.state.stack.insert(0, val);
        }
    }

    /// Guards that the real stack can take this many more values.
    pub fn require_room(&mut self, count: usize) {
        if count > self.state.room {
            let limit = self.load(I64, self.vm, abi::STACK_LIMIT);
            let end =
                self.cursor.ins().iadd_imm_s(self.state.top, count as i64 * i64::from(VALUE_BYTES));
            let fits = self.cursor.ins().icmp(IntCC::UnsignedLessThanOrEqual, end, limit);
            self.guard(fits);
            self.state.room = count;
            self.headroom = self.headroom.max(count);
        }
    }

    /// Pushes all but the top `keep` values on the real stack.
    pub fn flush(&mut self, keep: usize) {
        let count = self.state.stack.len() - keep;
        if count == 0 {
            return;
        }
        self.require_room(count);
        self.guard_exit = None;
        (keep..keep + count).for_each(|depth| self.build_operand(depth));
        let values: Vec<Val> = self.state.stack.drain(..count).collect();
        for (index, val) in (0..).zip(values) {
            if val.hold != Hold::Owned {
                self.retain(val);
            }
            self.store_value(val, self.state.top, index * VALUE_BYTES);
        }
        self.state.top =
            self.cursor.ins().iadd_imm_s(self.state.top, count as i64 * i64::from(VALUE_BYTES));
        self.state.room -= count;
    }

    pub fn slot_of(&self, local: u32) -> usize {
        self.frame().base + 1 + local as usize
    }

    pub fn borrow_slot(&self, slot: usize) -> Val {
        self.state.slots[slot].lent_by(Hold::Slot(slot))
    }

    pub fn set_slot(&mut self, slot: usize, val: Val) {
        self.guard_exit = None;
        let old = std::mem::replace(&mut self.state.slots[slot], val);
        for dependent in self.state.held().filter(|val| val.hold == Hold::Slot(slot)) {
            dependent.hold = if let Hold::Slot(_) = old.hold { old.hold } else { Hold::Heap };
        }
        self.release(old);
    }

    pub fn pop_to(&mut self, dest: Dest) {
        match dest {
            Dest::Stack => {}
            Dest::Nowhere => self.discard(1),
            Dest::Local(local) => {
                let val = self.pop();
                self.set_slot(self.slot_of(local), val);
            }
        }
    }

    /// Gets all of an instruction's operands on top of the stack.
    pub fn gather(&mut self, operands: &[Operand]) {
        self.pull(operands.iter().filter(|operand| **operand == Operand::Stack).count());
        for operand in operands {
            let val = match *operand {
                Operand::Stack => continue,
                Operand::Local(local) => self.borrow_slot(self.slot_of(local)),
                Operand::Const(index) => self.constant_val(index),
            };
            self.push_surplus(val);
        }
    }

    /// Pushes a borrowed operand that the interpreter would find elsewhere.
    pub fn push_surplus(&mut self, val: Val) {
        self.state.stack.push(val);
        self.surplus += 1;
    }

    fn constant_val(&mut self, index: u32) -> Val {
        let (code, base) = (self.frame().code.clone(), self.frame().base);
        let value = &code.constants[index as usize];
        let data = match value.tag() {
            Tag::NONE => self.zero,
            Tag::INT => self.cursor.ins().iconst(I32, i64::from(value.bits() as u32)),
            Tag::FLOAT => self.cursor.ins().f32const(f32::from_bits(value.bits() as u32)),
            Tag::DOUBLE => self.cursor.ins().f64const(f64::from_bits(value.bits())),
            _ => self.constant(value.bits() as i64),
        };
        let code = value.as_function().and_then(|function| self.identify(&function.shared_code()));
        Val { code, ..Val::known(value.tag(), data, self.borrow_slot(base).hold) }
    }

    /// Records a tag that has been checked, for every copy of the value.
    pub fn refine(&mut self, val: Val, tag: Tag) {
        if val.tag().is_none() {
            let data = self.unbox(tag, val.data);
            for copy in self.state.all().filter(|copy| copy.is_copy_of(&val)) {
                *copy = Val::known(tag, data, copy.hold);
            }
        }
    }

    /// Translates `body` once for each combination of tags that the feedback shows.
    pub fn specialise(&mut self, guards: &[TypeGuard], body: &dyn Fn(&mut Self) -> Flow) -> Flow {
        let Some((guard, rest)) = guards.split_first() else { return body(self) };
        let tags = self.feedback().tags(guard.operand);
        let is_useful =
            (1..=MOST_CASES).contains(&tags.len()) && tags.iter().all(|t| (guard.accepts)(*t));
        if self.get(guard.at).tag().is_some() || !is_useful || !self.may_speculate() {
            return self.specialise(rest, body);
        }
        self.cases(guard.at, &tags, &|t| t.specialise(rest, body))
    }

    fn cases(&mut self, at: At, tags: &[Tag], body: &dyn Fn(&mut Self) -> Flow) -> Flow {
        let (val, tag) = (self.get(at), tags[0]);
        let matches = self.has_tag(val, tag);
        let case = |t: &mut Self| {
            t.refine(val, tag);
            body(t)
        };
        if tags.len() > 1 {
            return self.fork(matches, case, |t| t.cases(at, &tags[1..], body));
        }
        self.guard(matches);
        case(self)
    }
}
