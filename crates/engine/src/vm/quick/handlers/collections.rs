//! Lists and tables.

use super::{Machine, assign, mode, require};
use crate::heap::Table;
use crate::value::{Tag, Value};
use crate::vm::primitive;
use std::cell::Cell;

impl Machine<'_> {
    #[inline(always)]
    pub(super) unsafe fn new_list(&mut self) -> Option<()> {
        self.room()?;
        let list = self.vm.heap.list_for(self.immediate() as usize);
        self.finish(list.into(), 0, self.mode(2))
    }

    #[inline(always)]
    pub(super) unsafe fn new_table(&mut self) -> Option<()> {
        self.room()?;
        let table = self.vm.heap.table_for(self.immediate() as usize);
        self.finish(table.into(), 0, self.mode(2))
    }

    #[inline(always)]
    pub(super) unsafe fn length(&mut self) -> Option<()> {
        let len = self.first().as_list()?.len();
        self.room()?;
        self.give(Value::int(len as i32))
    }

    #[inline(always)]
    pub(super) unsafe fn nth(&mut self) -> Option<()> {
        self.room()?;
        self.give(self.first().as_list()?.get(self.immediate() as usize)?)
    }

    #[inline(always)]
    pub(super) unsafe fn get(&mut self, modes: (u8, u8)) -> Option<()> {
        let (key, collection, pops) = self.pair(modes);
        if pops == 0 {
            self.room()?;
        }
        let item = (*item_address(key, collection)?).clone();
        self.finish(item, pops, self.mode(2))
    }

    #[inline(always)]
    pub(super) unsafe fn field(&mut self, mode: u8) -> Option<()> {
        let table = self.operand(mode, (*self.ip).a).as_table()?;
        if mode != mode::STACK {
            self.room()?;
        }
        let value = (*self.field_address(table, (*self.ip).b)?).clone();
        self.finish(value, (mode == mode::STACK).into(), self.mode(2))
    }

    /// Also does an update, which skips the store that follows it.
    #[inline(always)]
    pub(super) unsafe fn set(&mut self) -> Option<()> {
        let collection = self.operand(self.mode(2), (*self.ip).c);
        let (slot, skips) = (item_address(self.second(), collection)?, (*self.ip).detail.get());
        self.overwrite(slot)?;
        self.ip = self.ip.add(skips.into());
        Some(())
    }

    #[inline(always)]
    pub(super) unsafe fn set_field(&mut self) -> Option<()> {
        let slot = self.field_address(self.second().as_table()?, (*self.ip).c)?;
        self.overwrite(slot)
    }

    #[inline(always)]
    pub(super) unsafe fn push_item(&mut self) -> Option<()> {
        let (item, list) = (self.first(), self.second().as_list()?);
        require(item.tag() != Tag::GAP && list.has_room())?;
        list.push_unchecked(item.clone());
        self.discard(self.pops());
        self.advance()
    }

    #[inline(always)]
    pub(super) unsafe fn remove(&mut self) -> Option<()> {
        let list = self.first().as_list()?;
        self.room()?;
        let is_shift = self.immediate() != 0;
        self.give(if is_shift { list.remove(0) } else { list.pop() }?)
    }

    #[inline(always)]
    pub(super) unsafe fn append(&mut self, mode: u8) -> Option<()> {
        let under = self.top.sub(if mode == mode::STACK { 2 } else { 1 });
        let Some(list) = (*under).as_list() else {
            let item = self.operand(mode, (*self.ip).a);
            require(item.tag() != Tag::GAP && add_field(&*under.sub(1), &*under, item))?;
            self.discard(1 + u8::from(mode == mode::STACK));
            return self.advance();
        };
        require(list.has_room())?;
        list.push_unchecked(self.take(mode, (*self.ip).a)?);
        self.advance()
    }

    /// Stores the first operand.
    #[inline(always)]
    unsafe fn overwrite(&mut self, slot: *mut Value) -> Option<()> {
        let (value, pops) = (self.first(), self.pops());
        require(value.tag() != Tag::GAP)?;
        assign(slot, value.clone());
        self.discard(pops);
        self.advance()
    }

    #[inline(always)]
    unsafe fn field_address(&self, table: &Table, symbol: i32) -> Option<*mut Value> {
        let (cache, symbol) = (&(*self.ip).detail, u64::from(symbol as u32));
        match table.entries().address(cache.get().into()) {
            Some(key) if (*key).tag() == Tag::SYMBOL && (*key).bits() == symbol => Some(key.add(1)),
            _ => refill(table, symbol, cache),
        }
    }
}

#[inline(always)]
fn item_address(key: &Value, collection: &Value) -> Option<*mut Value> {
    match collection.as_list() {
        Some(list) => list.address(key.as_integer()? as usize),
        None => entry_address(key, collection.as_table()?),
    }
}

#[inline(never)]
fn entry_address(key: &Value, table: &Table) -> Option<*mut Value> {
    require(primitive::is_plain_key(key.tag()))?;
    table.entries().address(table.position(key)? + 1)
}

#[inline(never)]
fn add_field(table: &Value, key: &Value, value: &Value) -> bool {
    table.as_table().is_some_and(|table| table.add_field(key, value))
}

#[inline(never)]
fn refill(table: &Table, symbol: u64, cache: &Cell<u16>) -> Option<*mut Value> {
    let position = table.position(&Value::scalar(Tag::SYMBOL, symbol))?;
    // Keys are at even positions, and truncation keeps them even.
    cache.set(position as u16);
    table.entries().address(position + 1)
}
