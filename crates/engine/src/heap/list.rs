//! Lists: arrays that grow and shrink at both ends in constant time.

use super::{Handle, Header, Heap, Items, Kind};
use crate::error::Result;
use crate::value::{Tag, Value};
use std::rc::Rc;

const USUAL_ROOM: usize = 2;

#[repr(C)]
pub struct List {
    header: Header,
    items: Items,
}

// SAFETY: it is `repr(C)`, starts with the header, and has private fields.
unsafe impl Kind for List {
    const TAG: Tag = Tag::LIST;
}

impl Heap {
    #[inline]
    pub fn list(self: &Rc<Self>) -> Handle<List> {
        self.list_for(0)
    }

    /// An empty list that expects so many items, or 0 for no idea.
    #[inline(always)]
    pub fn list_for(self: &Rc<Self>, items: usize) -> Handle<List> {
        let room = if (1..=Items::MOST_INLINE).contains(&items) { items } else { USUAL_ROOM };
        let list = self.allocate(room * size_of::<Value>(), |header| List {
            header,
            items: Items::unsettled(room),
        });
        list.items.settle();
        self.track(list)
    }

    pub fn list_of(self: &Rc<Self>, values: impl IntoIterator<Item = Value>) -> Result<Value> {
        let values = values.into_iter();
        let list = self.list_for(values.size_hint().0);
        list.reserve(values.size_hint().0)?;
        for value in values {
            list.push(value)?;
        }
        Ok(list.into())
    }
}

impl std::ops::Deref for List {
    type Target = Items;

    #[inline(always)]
    fn deref(&self) -> &Items {
        &self.items
    }
}

impl List {
    pub const ITEMS_OFFSET: i32 = std::mem::offset_of!(List, items) as i32;

    #[inline(always)]
    pub(super) fn items(&self) -> &Items {
        &self.items
    }

    #[inline(always)]
    pub fn push(&self, value: Value) -> Result<()> {
        self.items.push(&self.header.heap, value)
    }

    pub fn push_front(&self, value: Value) -> Result<()> {
        self.items.push_front(&self.header.heap, value)
    }

    #[inline]
    pub fn reserve(&self, more: usize) -> Result<()> {
        self.items.reserve(&self.header.heap, more)
    }

    pub(crate) fn try_to_make_room(&self) {
        self.header.heap.attempt(|| self.reserve(1));
    }

    /// Appends the items of `other` that lie in `range`.
    #[inline]
    pub fn extend_from(&self, other: &List, range: std::ops::Range<usize>) -> Result<()> {
        self.items.extend_from(&self.header.heap, other, range.start, range.end)
    }

    /// Stores an item, first filling any gap up to it with none.
    pub fn set(&self, index: usize, value: Value) -> Result<()> {
        let Err(value) = self.replace(index, value) else { return Ok(()) };
        self.reserve((index - self.len()).saturating_add(1))?;
        while self.len() < index {
            self.push(Value::NONE)?;
        }
        self.push(value)
    }

    pub fn clear(&self) {
        self.truncate(0);
    }

    /// Follows the list as it changes.
    pub fn iter(&self) -> impl Iterator<Item = Value> + '_ {
        (0..).map_while(|index| self.get(index))
    }

    pub fn to_vec(&self) -> Vec<Value> {
        // SAFETY: cloning values cannot change the list.
        unsafe { self.items.as_slice() }.to_vec()
    }

    #[inline(always)]
    pub(super) unsafe fn dispose(list: *mut List, heap: &Heap) -> usize {
        // SAFETY: the caller is destroying the list.
        size_of::<List>() + unsafe { (*list).items.dispose(heap) }
    }
}
