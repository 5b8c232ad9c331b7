//! Hash tables that keep their insertion order.
//!
//! Keys and values alternate in one array, so that both tiers can cache a key's position and check
//! it with two loads; `indexmap` hides its layout and removes in linear time. A removed entry
//! leaves a gap until an insertion finds the array full. Tables used as records also have a shape,
//! a number for their sequence of symbol keys, so that one check places all their fields.

use super::{Handle, Header, Heap, Inline, Items, Kind};
use crate::error::Result;
use crate::symbols::Symbol;
use crate::value::{Tag, Value};
use hashbrown::HashTable;
use std::cell::{Cell, RefCell};
use std::hash::BuildHasher;
use std::rc::Rc;

/// Up to this many entries, scanning beats hashing and no index is kept.
const SCANNED: usize = 8;
/// Larger tables, and tables after this many shapes, have none.
const LARGEST_SHAPE: usize = 32;
const SHAPE_BITS: u32 = 14;

/// The shape that follows each shape and added key.
pub(super) type Shapes = foldhash::HashMap<(u64, u32), u64>;

/// How a record gains a field, for machine code to repeat. If the table has the shape `before` and
/// room, append the entry, set the shape to `after`, and set both counts to the number of entries.
#[derive(Clone, Copy, PartialEq)]
pub struct Growth {
    pub before: u64,
    pub key: Symbol,
    pub after: u64,
    /// Where the key goes.
    pub position: u32,
}

#[repr(C)]
pub struct Table {
    header: Header,
    pub(super) entries: Inline<8>,
    /// Zero for none.
    shape: Cell<u64>,
    live: Cell<u32>,
    insertions: Cell<u32>,
    /// Positions of live entries, once there have been more than [`SCANNED`].
    index: RefCell<Option<Box<HashTable<u32>>>>,
}

// SAFETY: it is `repr(C)`, starts with the header, and has private fields.
unsafe impl Kind for Table {
    const TAG: Tag = Tag::TABLE;
}

impl Heap {
    pub fn table(self: &Rc<Self>) -> Handle<Table> {
        let table = self.allocate(0, |header| Table {
            header,
            entries: Inline::unsettled(),
            shape: Cell::new(self.empty_shape()),
            live: Cell::new(0),
            insertions: Cell::new(0),
            index: RefCell::new(None),
        });
        table.entries.settle();
        self.track(table)
    }

    /// Includes the heap's address, so that a table from another heap matches none of ours.
    fn empty_shape(&self) -> u64 {
        (&raw const *self as u64) << SHAPE_BITS
    }

    /// Only for a step that some table has taken, which shows that the key is new.
    #[inline]
    fn known_shape(&self, before: u64, key: &Value) -> Option<u64> {
        let symbol = key.as_symbol().filter(|_| before != 0)?;
        self.shapes.borrow().get(&(before, symbol.0)).copied()
    }

    fn new_shape(&self, before: u64, key: &Value) -> Option<u64> {
        let (symbol, mut shapes) =
            (key.as_symbol().filter(|_| before != 0)?, self.shapes.borrow_mut());
        let number = Some(shapes.len() as u64 + 1).filter(|number| *number < 1 << SHAPE_BITS)?;
        Some(*shapes.entry((before, symbol.0)).or_insert(self.empty_shape() + number))
    }
}

impl Value {
    /// Whether two values are the same key: of one type, and equal as numbers, strings or ranges,
    /// or else the same object.
    #[inline(always)]
    pub fn same_key(&self, other: &Value) -> bool {
        self.tag() == other.tag() && (self.bits() == other.bits() || self.same_content(other))
    }

    #[inline(always)]
    fn same_content(&self, other: &Value) -> bool {
        match self.tag() {
            Tag::TEXT => self.as_text() == other.as_text(),
            Tag::FLOAT | Tag::DOUBLE => self.as_number() == other.as_number(),
            Tag::RANGE => self.as_range() == other.as_range(),
            Tag::FLOAT_RANGE => self.as_float_range() == other.as_float_range(),
            _ => false,
        }
    }
}

impl Table {
    pub const ENTRIES_OFFSET: i32 = std::mem::offset_of!(Table, entries) as i32;
    pub const SHAPE_OFFSET: i32 = std::mem::offset_of!(Table, shape) as i32;
    /// Of the number of entries, and of [`Table::insertions`].
    pub const COUNT_OFFSETS: [i32; 2] =
        [std::mem::offset_of!(Table, live) as i32, std::mem::offset_of!(Table, insertions) as i32];

    pub(crate) fn growth(&self, key: Symbol) -> Option<Growth> {
        let (before, position) = (self.shape.get(), self.entries.len());
        let after = self.header.heap.known_shape(before, &Value::symbol(key))?;
        let is_simple = position < SCANNED * 2 && self.entries.has_room();
        is_simple.then_some(Growth { before, key, after, position: position as u32 })
    }

    /// Tables with the same shape have the same keys in the same positions.
    pub fn shape(&self) -> Option<u64> {
        Some(self.shape.get()).filter(|shape| *shape != 0)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.live.get() as usize
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Changes whenever a key is added, which is also the only time that entries move.
    pub fn insertions(&self) -> u32 {
        self.insertions.get()
    }

    #[inline(always)]
    pub(crate) fn entries(&self) -> &Items {
        &self.entries
    }

    #[inline(always)]
    fn hash(&self, key: &Value) -> u64 {
        if let Some(text) = key.as_text() {
            // The index wants entropy at both ends of the word.
            return u64::from(text.hash()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
        self.header.heap.hasher.hash_one(match key.tag() {
            Tag::FLOAT | Tag::DOUBLE if key.as_number().is_some_and(|x| x.to_double() == 0.0) => 0,
            Tag::RANGE => key.as_range().map_or(0, |r| (r.start ^ r.end.rotate_left(32)) as u64),
            Tag::FLOAT_RANGE => key.as_float_range().map_or(0, |r| (r.end + 0.0).to_bits().into()),
            _ => key.bits(),
        })
    }

    /// Where a key is in the array; its value is one further on.
    #[inline]
    pub fn position(&self, key: &Value) -> Option<usize> {
        match key.tag() {
            Tag::SYMBOL | Tag::INT | Tag::LONG => self.search(key, |other| other.is(key)),
            _ => self.search(key, |other| other.same_key(key)),
        }
    }

    #[inline(always)]
    fn search(&self, key: &Value, matches: impl Fn(&Value) -> bool) -> Option<usize> {
        // SAFETY: hashing and comparing keys change no table.
        let entries = unsafe { self.entries.as_slice() };
        match &*self.index.borrow() {
            Some(index) => index
                .find(self.hash(key), |at| matches(&entries[*at as usize]))
                .map(|at| *at as usize),
            None => entries.chunks_exact(2).position(|entry| matches(&entry[0])).map(|n| n * 2),
        }
    }

    #[inline]
    pub fn get(&self, key: &Value) -> Option<Value> {
        self.entries.get(self.position(key)? + 1)
    }

    pub fn set(&self, key: &Value, value: Value) -> Result<()> {
        let shape = self.header.heap.known_shape(self.shape.get(), key);
        if shape.is_none()
            && let Some(position) = self.position(key)
        {
            _ = self.entries.replace(position + 1, value);
            return Ok(());
        }
        if !self.entries.has_room() && self.len() * 4 < self.entries.len() {
            self.close_gaps();
        }
        let (heap, position) = (&self.header.heap, self.entries.len());
        self.entries.reserve(heap, 2)?;
        // SAFETY: there is room for both.
        unsafe {
            self.entries.push_unchecked(key.clone());
            self.entries.push_unchecked(value);
        }
        let new_shape =
            || (self.len() < LARGEST_SHAPE).then(|| heap.new_shape(self.shape.get(), key))?;
        self.shape.set(shape.or_else(new_shape).unwrap_or(0));
        self.live.set(self.live.get() + 1);
        self.insertions.set(self.insertions.get().wrapping_add(1));
        if self.index.borrow().is_some() {
            self.add_to_index(position..position + 2);
        } else if position >= SCANNED * 2 {
            self.add_to_index(0..position + 2);
        }
        Ok(())
    }

    fn add_to_index(&self, positions: std::ops::Range<usize>) {
        // SAFETY: hashing changes no table.
        let entries = unsafe { self.entries.as_slice() };
        let mut index = self.index.borrow_mut();
        let index = index.get_or_insert_default();
        self.header.heap.refund(index.allocation_size());
        let hash = |at: &u32| self.hash(&entries[*at as usize]);
        for at in positions.step_by(2).filter(|at| entries[*at].tag() != Tag::GAP) {
            index.insert_unique(hash(&(at as u32)), at as u32, hash);
        }
        self.header.heap.charge(index.allocation_size());
    }

    #[inline]
    fn drop_index(&self, heap: &Heap) {
        if let Some(index) = self.index.take() {
            heap.refund(index.allocation_size());
        }
    }

    fn close_gaps(&self) {
        let mut kept = 0;
        for at in (0..self.entries.len()).step_by(2) {
            if self.entries.get(at).is_some_and(|key| key.tag() != Tag::GAP) {
                self.entries.swap(kept, at);
                self.entries.swap(kept + 1, at + 1);
                kept += 2;
            }
        }
        self.entries.truncate(kept);
        self.drop_index(&self.header.heap);
    }

    pub fn remove(&self, key: &Value) -> Option<Value> {
        let position = self.position(key)?;
        if let Some(index) = &mut *self.index.borrow_mut()
            && let Ok(entry) = index.find_entry(self.hash(key), |at| *at as usize == position)
        {
            entry.remove();
        }
        self.shape.set(0);
        self.live.set(self.live.get() - 1);
        let _key = self.entries.replace(position, Value::GAP);
        self.entries.replace(position + 1, Value::NONE).ok()
    }

    /// For the collector: no destructor can then reach the table to give it a new index.
    pub(super) fn clear(&self) {
        self.shape.set(0);
        self.drop_index(&self.header.heap);
        while let (Some(_value), Some(key)) = (self.entries.pop(), self.entries.pop()) {
            self.live.set(self.live.get() - u32::from(key.tag() != Tag::GAP));
        }
    }

    /// The first key at or after a position, with the position that follows its entry.
    #[inline]
    pub fn key_from(&self, mut position: usize) -> Option<(Value, usize)> {
        position += position % 2;
        loop {
            let key = self.entries.get(position)?;
            position += 2;
            if key.tag() != Tag::GAP {
                return Some((key, position));
            }
        }
    }

    /// Keys and values in order of insertion.
    pub fn iter(&self) -> impl Iterator<Item = (Value, Value)> + '_ {
        let mut position = 0;
        std::iter::from_fn(move || {
            let key;
            (key, position) = self.key_from(position)?;
            Some((key, self.entries.get(position - 1)?))
        })
    }

    pub(super) unsafe fn dispose(table: *mut Table, heap: &Heap) -> usize {
        // SAFETY: the caller is destroying the table.
        unsafe {
            (*table).drop_index(heap);
            (*table).entries.dispose(heap);
        }
        size_of::<Table>()
    }
}
