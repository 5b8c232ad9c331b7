//! Values in globals, captured variables, fields and fixed items, which are loaded and checked only once.

use super::state::{Hold, Place, Type, Val};
use super::{Translator, VALUE_BYTES};
use angort_engine::code::Global;
use angort_engine::heap::{Items, List, Table, Variable};
use angort_engine::{Tag, Value};
use cranelift_codegen::ir::{self, InstBuilder, types::I64};

impl Translator<'_> {
    pub fn recall_or(&mut self, place: Place, load: impl FnOnce(&mut Self) -> Val) -> Val {
        self.state.recall(place).unwrap_or_else(|| {
            let val = load(self);
            self.state.remember(place, val);
            val
        })
    }

    fn locate(&mut self, place: Place) -> (ir::Value, i32) {
        match place {
            Place::Global(address) => (self.constant(address as i64), 0),
            Place::Variable(variable) => (variable, Variable::VALUE_OFFSET),
            Place::Field(table, position) => {
                let first = self.load(I64, table, Table::ENTRIES_OFFSET + Items::FIRST_OFFSET);
                (first, position as i32 * VALUE_BYTES)
            }
            Place::Item(list, index) => {
                let first = self.load(I64, list, List::ITEMS_OFFSET + Items::FIRST_OFFSET);
                (first, index as i32 * VALUE_BYTES)
            }
            Place::Capture(..) | Place::Shape(_) | Place::Flags(_) => {
                unreachable!("these hold no script value")
            }
        }
    }

    pub fn read(&mut self, place: Place) -> Val {
        self.recall_or(place, |t| {
            let (address, offset) = t.locate(place);
            t.load_value(address, offset, Hold::Heap)
        })
    }

    pub fn global(&mut self, global: &Global) -> Val {
        self.read(Place::Global(global as *const Global as usize))
    }

    /// Moves the operand at `depth` into a place, leaving none.
    pub fn write(&mut self, place: Place, depth: usize) {
        self.build_operand(depth);
        let (old, (address, offset)) = (self.read(place), self.locate(place));
        let old = self.bet_on_scalar(old);
        // Two registers may hold the same object.
        self.state.forget(|other| match (place, other) {
            (Place::Variable(_), Place::Variable(_)) => true,
            (Place::Field(_, a), Place::Field(_, b)) | (Place::Item(_, a), Place::Item(_, b)) => {
                a == b
            }
            _ => false,
        });
        self.state.remember(place, self.peek(depth));
        self.replace(old, address, offset, depth);
    }

    /// As [`Self::write`], for memory that is not a [`Place`].
    pub fn overwrite(&mut self, address: ir::Value, offset: i32, depth: usize) {
        let old = self.load_value(address, offset, Hold::Heap);
        let old = self.bet_on_scalar(old);
        self.replace(old, address, offset, depth);
    }

    /// Releasing an object would cost every borrowed value a count, and much that is remembered.
    fn bet_on_scalar(&mut self, old: Val) -> Val {
        match old.ty {
            Type::Any(tag) if self.feedback().replaces_only_scalars() && self.may_speculate() => {
                let is_counted = self.cursor.ins().band_imm_u(tag, i64::from(Tag::COUNTED_BIT));
                self.guard_not(is_counted);
                self.none()
            }
            _ => old,
        }
    }

    fn replace(&mut self, old: Val, address: ir::Value, offset: i32, depth: usize) {
        self.lift(depth);
        let val = self.pop_owned();
        if val.tag() == old.tag()
            && val.tag().is_some_and(|tag| tag == Tag::DOUBLE || tag == Tag::LONG)
        {
            self.store(val.data, address, offset + Value::BITS_OFFSET);
        } else {
            self.store_value(val, address, offset);
        }
        self.release(Val { hold: Hold::Owned, ..old });
    }
}
