//! Hash tables that keep their insertion order.
//!
//! Keys and values alternate in one array, so that both tiers can cache a key's position and check
//! it with two loads; `indexmap` hides its layout and removes in linear time. A removed entry
//! leaves a gap until an insertion finds the array full. Tables used as records also have a shape,
//! a number for their sequence of symbol keys, so that one check places all their fields.
//! Tables used as arrays need no index, since their keys count up.

use super::{Handle, Header, Heap, Items, Kind};
use crate::error::Result;
use crate::symbols::Symbol;
use crate::value::{Tag, Value};
use hashbrown::HashTable;
use std::cell::{Cell, UnsafeCell};
use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::atomic::{AtomicU32, Ordering};

/// Up to this many entries, scanning beats hashing and no index is kept.
const SCANNED: usize = 8;
/// Larger tables, and tables after this many shapes, have none.
const LARGEST_SHAPE: usize = 32;
const MOST_SHAPES: usize = 1 << 14;
const USUAL_ENTRIES: usize = 4;

/// Unique in the process, so that a table from another heap matches none of ours.
pub type Shape = u32;

const SHAPELESS: Shape = 0;
/// In place of a shape: each key is an integer one more than the last, and none has been removed.
const CONSECUTIVE: Shape = 1;
/// So many neighbouring integers lie together in an index, and so share its cache misses.
const NEIGHBOURS: u64 = 8;

/// Each step from a shape, by an added key, to another.
#[derive(Default)]
pub(super) struct Shapes {
    forward: foldhash::HashMap<(Shape, u32), Shape>,
    backward: foldhash::HashMap<Shape, (Shape, u32)>,
}

static LAST_SHAPE: AtomicU32 = AtomicU32::new(Table::EMPTY_SHAPE);

/// How a record gains a field, for machine code to repeat. If the table has the shape `before`,
/// room and no index, append the entry, set the shape to `after`, and count the insertion.
#[derive(Clone, Copy, PartialEq)]
pub struct Growth {
    pub before: Shape,
    pub key: Symbol,
    pub after: Shape,
    /// Where the key goes.
    pub position: u32,
}

#[repr(C)]
pub struct Table {
    header: Header,
    shape: Cell<Shape>,
    insertions: Cell<u32>,
    /// Positions of live entries. A table with gaps has one, and a larger one once it is searched.
    index: UnsafeCell<Option<Box<HashTable<u32>>>>,
    entries: Items,
}

// SAFETY: it is `repr(C)`, starts with the header, and has private fields.
unsafe impl Kind for Table {
    const TAG: Tag = Tag::TABLE;
}

impl Heap {
    pub fn table(self: &Rc<Self>) -> Handle<Table> {
        self.table_for(0)
    }

    /// An empty table that expects so many entries, or 0 for no idea.
    #[inline(always)]
    pub fn table_for(self: &Rc<Self>, entries: usize) -> Handle<Table> {
        let fits = (1..=Items::MOST_INLINE / 2).contains(&entries);
        let room = 2 * if fits { entries.max(2) } else { USUAL_ENTRIES };
        let table = self.allocate(room * size_of::<Value>(), |header| Table {
            header,
            shape: Cell::new(Table::EMPTY_SHAPE),
            insertions: Cell::new(0),
            index: UnsafeCell::new(None),
            entries: Items::unsettled(room),
        });
        table.entries.settle();
        self.track(table)
    }

    /// The shape with one more key, if some table has taken that step.
    pub fn shape_after(&self, before: Shape, key: Symbol) -> Option<Shape> {
        self.known_shape(before, &Value::symbol(key))
    }

    /// In order.
    pub fn keys_of(&self, mut shape: Shape) -> Vec<Symbol> {
        let (shapes, mut keys) = (self.shapes.borrow(), Vec::new());
        while let Some(&(before, key)) = shapes.backward.get(&shape) {
            keys.insert(0, Symbol(key));
            shape = before;
        }
        keys
    }

    /// Only for a step that some table has taken, which shows that the key is new.
    #[inline]
    fn known_shape(&self, before: Shape, key: &Value) -> Option<Shape> {
        let symbol = key.as_symbol().filter(|_| before >= Table::EMPTY_SHAPE)?;
        self.shapes.borrow().forward.get(&(before, symbol.0)).copied()
    }

    fn new_shape(&self, before: Shape, key: &Value) -> Option<Shape> {
        let mut shapes = self.shapes.borrow_mut();
        let symbol = key
            .as_symbol()
            .filter(|_| before >= Table::EMPTY_SHAPE && shapes.forward.len() < MOST_SHAPES)?;
        let next = |last: Shape| last.checked_add(1);
        let shape = LAST_SHAPE.fetch_update(Ordering::Relaxed, Ordering::Relaxed, next).ok()? + 1;
        shapes.forward.insert((before, symbol.0), shape);
        shapes.backward.insert(shape, (before, symbol.0));
        Some(shape)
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
    pub const INSERTIONS_OFFSET: i32 = std::mem::offset_of!(Table, insertions) as i32;
    /// Of a pointer that is null while there is no index.
    pub const INDEX_OFFSET: i32 = std::mem::offset_of!(Table, index) as i32;
    pub const EMPTY_SHAPE: Shape = 2;

    #[inline]
    pub(crate) fn growth(&self, key: Symbol) -> Option<Growth> {
        let (before, position) = (self.shape.get(), self.entries.len() as u32);
        let after = self.header.heap.known_shape(before, &Value::symbol(key))?;
        let is_simple = self.entries.has_room_for(2) && self.with_index(|index| index.is_none());
        is_simple.then_some(Growth { before, key, after, position })
    }

    /// Adds an entry if that is a simple [`Growth`].
    #[inline]
    pub(crate) fn add_field(&self, key: &Value, value: &Value) -> bool {
        let Some(growth) = key.as_symbol().and_then(|key| self.growth(key)) else { return false };
        // SAFETY: there is room for both.
        unsafe {
            self.entries.push_unchecked(key.clone());
            self.entries.push_unchecked(value.clone());
        }
        self.shape.set(growth.after);
        self.insertions.set(self.insertions.get() + 1);
        true
    }

    /// Tables with the same shape have the same keys in the same positions.
    pub fn shape(&self) -> Option<Shape> {
        Some(self.shape.get()).filter(|shape| *shape >= Table::EMPTY_SHAPE)
    }

    #[inline(always)]
    fn with_index<T>(&self, visit: impl FnOnce(&mut Option<Box<HashTable<u32>>>) -> T) -> T {
        // SAFETY: each `visit` in this file only hashes and compares keys, which reaches no table.
        visit(unsafe { &mut *self.index.get() })
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.with_index(|index| index.as_ref().map_or(self.entries.len() / 2, |index| index.len()))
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
        if key.tag().is_integer() {
            let (run, place) = (key.bits() / NEIGHBOURS, key.bits() % NEIGHBOURS);
            return self.header.heap.hasher.hash_one(run).wrapping_add(place << 57 | place);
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
        if self.shape.get() == CONSECUTIVE {
            return self
                .distance_from_first(key)
                .filter(|n| *n < self.entries.len() / 2)
                .map(|n| n * 2);
        }
        match key.tag() {
            Tag::TEXT => self.search(key, |other| other.as_text() == key.as_text()),
            Tag::SYMBOL | Tag::INT | Tag::LONG => self.search(key, |other| other.is(key)),
            _ => self.search(
                key,
                #[inline(always)]
                |other| other.same_key(key),
            ),
        }
    }

    /// For integers of one type.
    #[inline(always)]
    fn distance_from_first(&self, key: &Value) -> Option<usize> {
        // SAFETY: nothing changes the table meanwhile.
        let first = unsafe { self.entries.as_slice() }.first()?;
        let is_alike = key.tag().is_integer() && key.tag() == first.tag();
        is_alike.then(|| usize::try_from(key.bits().wrapping_sub(first.bits())).ok())?
    }

    #[inline(always)]
    fn search(&self, key: &Value, matches: impl Fn(&Value) -> bool) -> Option<usize> {
        // SAFETY: hashing and comparing keys change no table.
        let entries = unsafe { self.entries.as_slice() };
        if entries.len() <= SCANNED * 2 {
            return entries.chunks_exact(2).position(|entry| matches(&entry[0])).map(|n| n * 2);
        }
        self.require_index();
        let hash = self.hash(key);
        let found = self.with_index(
            #[inline(always)]
            |index| {
                index
                    .as_ref()?
                    .find(
                        hash,
                        #[inline(always)]
                        |at| matches(&entries[*at as usize]),
                    )
                    .copied()
            },
        );
        found.map(|at| at as usize)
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
        let counts_up = matches!(self.shape.get(), Table::EMPTY_SHAPE | CONSECUTIVE)
            && self.distance_from_first(key) == Some(position / 2);
        let otherwise = if counts_up { CONSECUTIVE } else { SHAPELESS };
        self.shape.set(shape.or_else(new_shape).unwrap_or(otherwise));
        self.insertions.set(self.insertions.get().wrapping_add(1));
        if self.with_index(|index| index.is_some()) {
            self.add_to_index(position..position + 2);
        }
        Ok(())
    }

    #[inline(always)]
    fn require_index(&self) {
        if self.with_index(|index| index.is_none()) {
            self.add_to_index(0..self.entries.len());
        }
    }

    #[inline(never)]
    fn add_to_index(&self, positions: std::ops::Range<usize>) {
        // SAFETY: hashing changes no table.
        let entries = unsafe { self.entries.as_slice() };
        let hash = |at: &u32| self.hash(&entries[*at as usize]);
        self.with_index(|index| {
            let index = index.get_or_insert_default();
            self.header.heap.refund(index.allocation_size());
            index.reserve(positions.len() / 2, hash);
            for at in positions.step_by(2) {
                index.insert_unique(hash(&(at as u32)), at as u32, hash);
            }
            self.header.heap.charge(index.allocation_size());
        });
    }

    #[inline]
    fn drop_index(&self, heap: &Heap) {
        if let Some(index) = self.with_index(Option::take) {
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
        self.require_index();
        self.with_index(|index| {
            let entry = index.as_mut()?.find_entry(self.hash(key), |at| *at as usize == position);
            entry.ok().map(|entry| entry.remove().0)
        });
        self.shape.set(SHAPELESS);
        let _key = self.entries.replace(position, Value::GAP);
        self.entries.replace(position + 1, Value::NONE).ok()
    }

    /// For the collector: no destructor can then reach the table to give it a new index.
    pub(super) fn clear(&self) {
        self.shape.set(SHAPELESS);
        self.drop_index(&self.header.heap);
        while let (Some(_value), Some(_key)) = (self.entries.pop(), self.entries.pop()) {}
    }

    /// The first key at or after a position, with the position that follows its entry.
    #[inline]
    pub fn key_from(&self, position: usize) -> Option<(Value, usize)> {
        let position = position + position % 2;
        match self.entries.get(position)? {
            gap if gap.tag() == Tag::GAP => self.key_after_gap(position),
            key => Some((key, position + 2)),
        }
    }

    /// A gap's bits are a position before which all that follows it is gaps too. Without that,
    /// emptying a table from its oldest key would pass over the same gaps each time.
    #[inline(never)]
    fn key_after_gap(&self, gap: usize) -> Option<(Value, usize)> {
        let mut position = gap;
        let key = loop {
            match self.entries.get(position) {
                Some(key) if key.tag() == Tag::GAP => {
                    position = (position + 2).max(key.bits() as usize);
                }
                key => break key,
            }
        };
        _ = self.entries.replace(gap, Value::scalar(Tag::GAP, position as u64));
        Some((key?, position + 2))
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
            size_of::<Table>() + (*table).entries.dispose(heap)
        }
    }
}
