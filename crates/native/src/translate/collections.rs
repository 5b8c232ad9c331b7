//! Primitives on collections, and on lists through the layout that the engine publishes.

use super::state::{Hold, Place, Val};
use super::values::{At, TypeGuard};
use super::{Flow, Translator, VALUE_BYTES};
use angort_engine::Tag;
use angort_engine::code::{Inst, Operand, Primitive};
use angort_engine::heap::{Items, List};
use angort_engine::vm::abi;
use angort_engine::vm::primitive::is_plain_key;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, condcodes::IntCC};

const FIRST: i32 = List::ITEMS_OFFSET + Items::FIRST_OFFSET;
const LEN: i32 = List::ITEMS_OFFSET + Items::LEN_OFFSET;
const CAPACITY: i32 = List::ITEMS_OFFSET + Items::CAPACITY_OFFSET;
const FRONT: i32 = List::ITEMS_OFFSET + Items::FRONT_OFFSET;

/// A none in memory, to load in place of a missing item.
static NONE: [u64; 2] = [0; 2];

/// The tags of one operand that let a primitive avoid the engine.
pub fn accepted_tags(op: Primitive, operand: usize) -> Option<fn(Tag) -> bool> {
    use Primitive::*;
    match (op, op.inputs() - 1 - operand) {
        (Get, 0) => Some(|tag| tag == Tag::LIST || tag == Tag::TABLE || tag == Tag::TEXT),
        (Set, 0) => Some(|tag| tag == Tag::LIST || tag == Tag::TABLE),
        (Get | Set, 1) => Some(is_plain_key),
        (Flags | ChangeFlags { .. }, 0) => Some(Tag::is_counted),
        (Range, _) => Some(|tag| tag == Tag::INT),
        (Length, 0) => Some(|tag| tag == Tag::LIST || tag == Tag::TEXT),
        (Nth(_) | Push | Pop | Shift, 0) => Some(|tag| tag == Tag::LIST),
        (Field(_) | SetField(_), 0) => Some(|tag| tag == Tag::TABLE),
        _ => None,
    }
}

impl Translator<'_> {
    /// Translates a primitive, through to `finish`, if its types allow inline code.
    pub fn on_collection(
        &mut self,
        inst: &Inst,
        op: Primitive,
        finish: &dyn Fn(&mut Self) -> Flow,
    ) -> Option<Flow> {
        let result = if let Primitive::NewList(items) = op {
            Val::known(Tag::LIST, self.new_collection(abi::new_list, items.into()), Hold::Owned)
        } else if let Primitive::NewTable(entries) = op {
            Val::known(Tag::TABLE, self.new_collection(abi::new_table, entries.into()), Hold::Owned)
        } else {
            let collection = (op.inputs() > 0).then(|| self.peek(0))?;
            match (collection.tag()?, op) {
                (Tag::LIST, _) => self.on_list(op, collection.data)?,
                (Tag::TABLE, Primitive::Field(_) | Primitive::SetField(_))
                    if let Some(field) = self.shaped_field(collection.data) =>
                {
                    if op.has_output() {
                        self.read(field)
                    } else {
                        self.write(field, 1);
                        self.none()
                    }
                }
                (Tag::TABLE, Primitive::SetField(_))
                    if let Some(growth) =
                        self.feedback().growth().filter(|_| self.may_speculate()) =>
                {
                    self.add_field(collection.data, growth, 1);
                    self.none()
                }
                (Tag::TABLE, Primitive::Set | Primitive::SetField(_)) => {
                    let address = self.find(op, collection.data)?;
                    return Some(self.set_entry(inst, op, address, finish));
                }
                (Tag::TABLE, Primitive::Get | Primitive::Field(_)) => {
                    let (address, may_be_null) = self.find(op, collection.data)?;
                    self.load_or_none(may_be_null.then_some(address), address)
                }
                _ => return None,
            }
        };
        self.replace_operands(op.inputs(), result);
        Some(finish(self))
    }

    fn on_list(&mut self, op: Primitive, list: ir::Value) -> Option<Val> {
        Some(match op {
            Primitive::Length => Val::scalar(Tag::INT, self.load(I32, list, LEN)),
            Primitive::Get | Primitive::Set => {
                let key =
                    Some(self.peek(1)).filter(|key| key.tag().is_some_and(Tag::is_integer))?;
                let index = self.convert(key, Tag::LONG);
                let fixed = self.known_integer(index).and_then(|index| u8::try_from(index).ok());
                let place = fixed.map(|index| Place::Item(list, index.into()));
                if place.is_none_or(|place| self.state.recall(place).is_none()) {
                    let exists = self.has_item(list, index);
                    self.bet_on(exists)?;
                }
                if let Some(place) = place {
                    if op == Primitive::Get {
                        return Some(self.read(place));
                    }
                    self.write(place, 2);
                    return Some(self.none());
                }
                let address = self.item_address(list, index);
                if op == Primitive::Get {
                    return Some(self.load_value(address, 0, Hold::Heap));
                }
                self.forget_items();
                self.overwrite(address, 0, 2);
                self.none()
            }
            Primitive::Nth(index)
                if let Some(item) = self.state.recall(Place::Item(list, index)) =>
            {
                item
            }
            Primitive::Nth(index) => {
                let index = self.constant(index.into());
                let (exists, address) =
                    (self.has_item(list, index), self.item_address(list, index));
                self.load_or_none(Some(exists), address)
            }
            Primitive::Push => {
                self.push_item(list, 1);
                self.none()
            }
            Primitive::Pop | Primitive::Shift => {
                let len = self.load(I32, list, LEN);
                self.bet_on(len)?;
                self.forget_items();
                self.remove_end(list, op == Primitive::Shift)
            }
            _ => return None,
        })
    }

    fn forget_items(&mut self) {
        self.state.forget(|place| matches!(place, Place::Item(..)));
    }

    /// Moves an operand to the top of the stack, leaving none in its place.
    pub fn lift(&mut self, depth: usize) {
        let (index, none) = (self.state.stack.len() - 1 - depth, self.none());
        let val = std::mem::replace(&mut self.state.stack[index], none);
        self.push(val);
    }

    /// Loads from an address if `exists` is absent or true.
    fn load_or_none(&mut self, exists: Option<ir::Value>, address: ir::Value) -> Val {
        let address = exists.map_or(address, |exists| {
            let none = self.address_of(&NONE);
            self.cursor.ins().select(exists, address, none)
        });
        self.load_value(address, 0, Hold::Heap)
    }

    pub fn has_item(&mut self, list: ir::Value, index: ir::Value) -> ir::Value {
        let len = self.load(I32, list, LEN);
        let len = self.cursor.ins().uextend(I64, len);
        self.cursor.ins().icmp(IntCC::UnsignedLessThan, index, len)
    }

    pub fn item_address(&mut self, list: ir::Value, index: ir::Value) -> ir::Value {
        let first = self.load(I64, list, FIRST);
        let offset = self.cursor.ins().imul_imm_s(index, i64::from(VALUE_BYTES));
        self.cursor.ins().iadd(first, offset)
    }

    fn add_to_field(
        &mut self,
        ty: ir::Type,
        list: ir::Value,
        field: i32,
        change: i32,
    ) -> ir::Value {
        let value = self.load(ty, list, field);
        let value = self.cursor.ins().iadd_imm_s(value, i64::from(change));
        self.store(value, list, field);
        value
    }

    fn remove_end(&mut self, list: ir::Value, first: bool) -> Val {
        let len = self.add_to_field(I32, list, LEN, -1);
        if first {
            self.add_to_field(I32, list, CAPACITY, -1);
            self.add_to_field(I32, list, FRONT, 1);
            let second = self.add_to_field(I64, list, FIRST, VALUE_BYTES);
            return self.load_value(second, -VALUE_BYTES, Hold::Owned);
        }
        let index = self.cursor.ins().uextend(I64, len);
        let address = self.item_address(list, index);
        self.load_value(address, 0, Hold::Owned)
    }

    /// Moves the operand at `depth` to the end of a list, leaving none in its place.
    fn push_item(&mut self, list: ir::Value, depth: usize) {
        let len = self.load(I32, list, LEN);
        let compare_with_capacity = |t: &mut Self, test| {
            let capacity = t.load(I32, list, CAPACITY);
            t.cursor.ins().icmp(test, len, capacity)
        };
        let (is_full, exit) = (compare_with_capacity(self, IntCC::Equal), self.fallback_exit());
        self.when(is_full, true, |t| {
            t.call_preserving(t.backend.make_room.as_ptr(), list);
            let has_room = compare_with_capacity(t, IntCC::NotEqual);
            t.exit_unless(has_room, exit);
        });
        self.lift(depth);
        let (item, index) = (self.pop_owned(), self.cursor.ins().uextend(I64, len));
        let address = self.item_address(list, index);
        self.store_value(item, address, 0);
        let len = self.cursor.ins().iadd_imm_s(len, 1);
        self.store(len, list, LEN);
    }

    pub fn append(&mut self, inst: &Inst) -> Flow {
        // Looking under the item needs it to be the last thing pushed.
        let item = (inst.operands() != [Operand::Stack]).then(|| self.pop());
        self.pull(2 - usize::from(item.is_some()));
        if let Some(item) = item {
            self.push_surplus(item);
        }
        let guard = TypeGuard { at: At::Stack(1), operand: 1, accepts: |tag| tag == Tag::LIST };
        self.specialise(&[guard], &|t| {
            if let Some(flow) = t.append_to_unbuilt() {
                return flow;
            }
            let is_list = t.peek(1).tag() == Some(Tag::LIST);
            t.build_operands(if is_list { 2 } else { t.state.stack.len().min(3) });
            let under = t.peek(1);
            let is_entry = under.tag().is_some_and(is_plain_key)
                && t.state.stack.len() > 2
                && t.peek(2).tag() == Some(Tag::TABLE);
            if is_list {
                t.push_item(under.data, 0);
                t.pop();
            } else if let Some(growth) = t.feedback().growth()
                && is_entry
                && t.may_speculate()
                && under.tag() == Some(Tag::SYMBOL)
                && t.known_integer(under.data) == Some(growth.key.0.into())
            {
                t.add_field(t.peek(2).data, growth, 0);
                t.discard(2);
            } else if is_entry {
                t.execute_keeping(inst, 3, 2);
                t.pop();
            } else {
                t.execute_on_stack(inst, 1);
            }
            Flow::Continues
        })
    }
}
