//! Finding and adding a table's entries, through the layout that the engine publishes.

use super::state::{Place, Val};
use super::{Flow, Translator, VALUE_BYTES};
use angort_engine::code::{Inst, Primitive};
use angort_engine::heap::{Growth, Items, Shape, Table};
use angort_engine::symbols::Symbol;
use angort_engine::vm::abi;
use angort_engine::vm::primitive::is_plain_key;
use angort_engine::{Tag, Value};
use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, condcodes::IntCC};

impl Translator<'_> {
    /// The address of the value that a primitive names, and whether that may be null.
    pub fn find(&mut self, op: Primitive, table: ir::Value) -> Option<(ir::Value, bool)> {
        let (Primitive::Field(symbol) | Primitive::SetField(symbol)) = op else {
            let key = Some(self.peek(1)).filter(|key| key.tag().is_some_and(is_plain_key))?;
            return Some((self.search(table, key), true));
        };
        let positions = self.feedback().positions();
        if let [Some(position)] = positions[..]
            && self.may_speculate()
        {
            return Some((self.check_field(table, symbol, position, Self::guard), false));
        }
        let positions: Vec<_> = positions.into_iter().flatten().collect();
        Some((self.probe_fields(table, symbol, &positions), true))
    }

    fn search(&mut self, table: ir::Value, key: Val) -> ir::Value {
        let args = [table, self.tag_of(key), self.bits_of(key)];
        self.call_engine(abi::find as *const (), &args, Some(I64))
    }

    /// Tries each position where the field has been seen, and then searches.
    fn probe_fields(&mut self, table: ir::Value, symbol: Symbol, positions: &[u32]) -> ir::Value {
        let found = self.cursor.func.dfg.make_block();
        for position in positions {
            let miss = self.block();
            let address =
                self.check_field(table, symbol, *position, |t, holds| t.exit_unless(holds, miss));
            self.cursor.ins().jump(found, &[address.into()]);
            self.cursor.goto_bottom(miss);
        }
        let key = Val::scalar(Tag::SYMBOL, self.constant(symbol.0.into()));
        let address = self.search(table, key);
        self.cursor.ins().jump(found, &[address.into()]);
        self.cursor.func.layout.append_block(found);
        self.cursor.goto_bottom(found);
        self.cursor.func.dfg.append_block_param(found, I64)
    }

    /// The place of the current instruction's field, if its tables have all had one shape.
    pub fn shaped_field(&mut self, table: ir::Value) -> Option<Place> {
        let shape = self.feedback().shape().filter(|_| self.may_speculate())?;
        let position = self.feedback().positions().pop()??;
        self.guard_shape(table, shape);
        Some(Place::Field(table, position + 1))
    }

    fn guard_shape(&mut self, table: ir::Value, shape: Shape) {
        let known = self.state.recall(Place::Shape(table));
        if known.is_none_or(|known| self.known_integer(known.data) != Some((shape as i32).into())) {
            let (actual, wanted) =
                (self.load(I32, table, Table::SHAPE_OFFSET), self.integer(shape as i32));
            let matches = self.cursor.ins().icmp(IntCC::Equal, actual, wanted.data);
            self.guard(matches);
            self.state.remember(Place::Shape(table), wanted);
        }
    }

    /// Moves the operand at `depth` into a record as its next field, leaving none in its place.
    pub fn add_field(&mut self, table: ir::Value, growth: Growth, depth: usize) {
        let position = i64::from(growth.position);
        self.guard_shape(table, growth.before);
        let index = self.load(I64, table, Table::INDEX_OFFSET);
        self.guard_not(index);
        let capacity = self.load(I32, table, Table::ENTRIES_OFFSET + Items::CAPACITY_OFFSET);
        let fits = self.cursor.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, capacity, position + 1);
        self.guard(fits);
        let first = self.load(I64, table, Table::ENTRIES_OFFSET + Items::FIRST_OFFSET);
        self.lift(depth);
        let key = Val::scalar(Tag::SYMBOL, self.constant(growth.key.0.into()));
        for (slot, val) in (position..).zip([key, self.pop_owned()]) {
            self.store_value(val, first, slot as i32 * VALUE_BYTES);
        }
        let len = self.cursor.ins().iconst(I32, position + 2);
        self.store(len, table, Table::ENTRIES_OFFSET + Items::LEN_OFFSET);
        // Another register may hold the same table.
        self.state.forget(|place| matches!(place, Place::Shape(_)));
        self.set_shape(table, growth.after, position as usize / 2 + 1);
    }

    /// The address of a field's value, once each condition for it being there is `require`d.
    fn check_field(
        &mut self,
        table: ir::Value,
        symbol: Symbol,
        position: u32,
        require: impl Fn(&mut Self, ir::Value),
    ) -> ir::Value {
        let len = self.load(I32, table, Table::ENTRIES_OFFSET + Items::LEN_OFFSET);
        let exists =
            self.cursor.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, len, i64::from(position));
        require(self, exists);
        let first = self.load(I64, table, Table::ENTRIES_OFFSET + Items::FIRST_OFFSET);
        let entry =
            self.cursor.ins().iadd_imm_s(first, i64::from(position) * i64::from(VALUE_BYTES));
        for (ty, offset, wanted) in [(I32, 0, Tag::SYMBOL.0), (I64, Value::BITS_OFFSET, symbol.0)] {
            let actual = self.load(ty, entry, offset);
            let matches = self.cursor.ins().icmp_imm_u(IntCC::Equal, actual, i64::from(wanted));
            require(self, matches);
        }
        self.cursor.ins().iadd_imm_s(entry, i64::from(VALUE_BYTES))
    }

    pub fn set_entry(
        &mut self,
        inst: &Inst,
        op: Primitive,
        (address, may_be_null): (ir::Value, bool),
        finish: &dyn Fn(&mut Self) -> Flow,
    ) -> Flow {
        let replace = |t: &mut Self| {
            t.state.forget(|place| matches!(place, Place::Field(..)));
            t.overwrite(address, 0, op.inputs() - 1);
            t.replace_operands(op.inputs(), t.none());
            finish(t)
        };
        let insert = |t: &mut Self| {
            t.execute(inst, op.inputs());
            t.refine(t.peek(0), Tag::NONE);
            finish(t)
        };
        if may_be_null { self.fork(address, replace, insert) } else { replace(self) }
    }
}
