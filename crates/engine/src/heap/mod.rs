//! Reference-counted objects, and the account of the memory that they use.
//!
//! Invariants: every object starts with a [`Header`], never moves, and keeps its heap alive, so a
//! value may outlive its interpreter. No method hands out a reference into storage that a script
//! can change, and each drops the values it displaces last, so a destructor may touch any object.
#![allow(unsafe_code)]

mod collector;
mod items;
mod list;
mod objects;
mod spares;
mod table;
mod text;

pub use items::Items;
pub use list::List;
pub use objects::{FloatRange, Foreign, Function, Object, Range, Variable};
pub use table::{Growth, Shape, Table};
pub use text::Text;

use crate::alarm::Alarm;
use crate::error::{Error, Fault, Result};
use crate::value::{Tag, Value};
use std::alloc::Layout;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

/// Frees nest this deep on the Rust stack; deeper ones wait in a queue.
const MAX_NESTED_FREES: u32 = 48;
/// The error for the limit ends the program; the next needs some room to let go of its data.
const ROOM_TO_RECOVER: usize = 64 << 10;

#[repr(C)]
pub struct Header {
    // First, because machine code counts through the object's own address.
    pub(crate) count: Cell<usize>,
    heap: Rc<Heap>,
    tag: u8,
    pub(crate) flags: Cell<u8>,
    generation: Cell<collector::Generation>,
    /// The object's place in its generation's list.
    slot: Cell<u32>,
}

impl Header {
    pub const FLAGS_OFFSET: i32 = std::mem::offset_of!(Header, flags) as i32;
}

/// A type of heap object.
///
/// # Safety
/// The type is `repr(C)`, starts with a [`Header`], is the only one with its tag, and can only be
/// made by [`Heap::allocate`].
pub unsafe trait Kind {
    const TAG: Tag;
}

/// A value known to be a `T`.
pub struct Handle<T: Kind>(Value, PhantomData<T>);

impl<T: Kind> Handle<T> {
    #[inline(always)]
    pub fn new(value: Value) -> Result<Handle<T>, Value> {
        if value.tag() == T::TAG { Ok(Handle(value, PhantomData)) } else { Err(value) }
    }

    #[inline(always)]
    pub fn to(object: &T) -> Handle<T> {
        Handle(object.into(), PhantomData)
    }

    #[inline(always)]
    pub fn value(&self) -> &Value {
        &self.0
    }

    /// The heap that the object is in.
    pub fn heap(&self) -> &Heap {
        &self.0.header().expect("a handle is to an object").heap
    }
}

impl<T: Kind> Clone for Handle<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Handle(self.0.clone(), PhantomData)
    }
}

impl<T: Kind> std::ops::Deref for Handle<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: the tag was checked when the handle was made.
        unsafe { &*(self.0.bits() as *const T) }
    }
}

impl<T: Kind> From<Handle<T>> for Value {
    #[inline(always)]
    fn from(handle: Handle<T>) -> Value {
        handle.0
    }
}

/// Bytes that count against a heap until this is dropped.
pub struct Charge(Rc<Heap>, usize);

impl Charge {
    /// For what is granted at once, and checked at the next poll.
    pub fn unchecked(heap: &Rc<Heap>, bytes: usize) -> Charge {
        heap.charge(bytes);
        Charge(heap.clone(), bytes)
    }

    /// As [`Charge::unchecked`].
    pub fn add(&mut self, bytes: usize) {
        self.0.charge(bytes);
        self.1 += bytes;
    }

    /// As [`Charge::unchecked`], in place of the bytes so far.
    pub fn set(&mut self, bytes: usize) {
        self.0.refund(std::mem::take(&mut self.1));
        self.add(bytes);
    }
}

impl std::fmt::Debug for Charge {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Charge({})", self.1)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.0.refund(self.1);
    }
}

pub struct Heap {
    bytes: Cell<usize>,
    limit: Cell<usize>,
    /// The limit, or a little above the size at which it was last broken.
    ceiling: Cell<usize>,
    /// The size at which to ring the alarm: for the collector, or at the limit.
    watermark: Cell<usize>,
    collector: collector::Collector,
    spares: spares::Spares,
    /// Those that the collector watches only for the sake of their constants.
    plain_functions: Cell<usize>,
    staggered: Cell<u32>,
    nested_frees: Cell<u32>,
    waiting_frees: RefCell<Vec<*mut Header>>,
    shapes: RefCell<table::Shapes>,
    hasher: foldhash::fast::RandomState,
    alarm: Arc<Alarm>,
}

impl Heap {
    pub fn new(alarm: Arc<Alarm>) -> Rc<Heap> {
        let heap = Rc::new(Heap {
            bytes: Cell::new(0),
            limit: Cell::new(0),
            ceiling: Cell::new(0),
            watermark: Cell::new(0),
            collector: Default::default(),
            spares: Default::default(),
            plain_functions: Cell::new(0),
            staggered: Cell::new(0),
            nested_frees: Cell::new(0),
            waiting_frees: Default::default(),
            shapes: Default::default(),
            hasher: Default::default(),
            alarm,
        });
        heap.set_limit(default_limit());
        heap
    }

    /// Bytes held by objects, stacks, symbols and code.
    pub fn bytes(&self) -> usize {
        self.bytes.get()
    }

    pub fn limit(&self) -> usize {
        self.limit.get()
    }

    pub fn set_limit(&self, bytes: usize) {
        self.limit.set(bytes);
        self.ceiling.set(bytes);
        self.schedule_round(self.bytes());
    }

    /// Fails unless this many more bytes are within the limit. Call it before anything large;
    /// small objects are granted at once and checked at the next poll.
    #[inline]
    pub fn check_room(&self, bytes: usize) -> Result<()> {
        if self.bytes.get().saturating_add(bytes) <= self.ceiling.get() {
            return Ok(());
        }
        Err(self.exhausted())
    }

    /// For an allocation whose failure is not reported, and so must earn no room to recover.
    #[inline(always)]
    pub(crate) fn attempt<T>(&self, allocate: impl FnOnce() -> Result<T>) -> Option<T> {
        let ceiling = self.ceiling.get();
        let result = allocate().ok();
        if result.is_none() {
            self.ceiling.set(ceiling);
            self.place_watermark();
        }
        result
    }

    #[cold]
    fn exhausted(&self) -> Error {
        self.ceiling.set(self.limit.get().max(self.bytes() + ROOM_TO_RECOVER));
        self.place_watermark();
        let (unit, name) =
            if self.limit.get() < 1 << 20 { (1 << 10, "KB") } else { (1 << 20, "MB") };
        let limit = (self.limit.get() as f64 / f64::from(unit) * 10.0).round() / 10.0;
        let message = format!("out of memory: the memory limit is {limit} {name}");
        Error::fault(Fault::OutOfMemory, message)
    }

    #[inline(always)]
    pub(crate) fn charge(&self, bytes: usize) {
        self.bytes.set(self.bytes.get() + bytes);
        if self.bytes.get() > self.watermark.get() {
            self.alarm.ring();
        }
    }

    #[inline(always)]
    pub(crate) fn refund(&self, bytes: usize) {
        self.bytes.set(self.bytes.get() - bytes);
    }

    /// Counts memory that is held outside the heap's objects.
    pub fn account_for(self: &Rc<Self>, bytes: usize) -> Result<Charge> {
        self.check_room(bytes)?;
        self.charge(bytes);
        Ok(Charge(self.clone(), bytes))
    }

    pub(crate) fn ring(&self) {
        self.alarm.ring();
    }

    /// Whether a value is a scalar or one of this heap's objects.
    pub fn owns(&self, value: &Value) -> bool {
        value.header().is_none_or(|header| std::ptr::eq(&*header.heap, self))
    }

    /// Makes an object, followed by `extra` uninitialised bytes.
    #[inline(always)]
    fn allocate<T: Kind>(
        self: &Rc<Self>,
        extra: usize,
        build: impl FnOnce(Header) -> T,
    ) -> Handle<T> {
        self.charge(size_of::<T>() + extra);
        let object = self.spares.take(size_of::<T>() + extra).cast::<T>();
        // SAFETY: the block has room, and the new value owns the one reference.
        unsafe {
            object.write(build(Header {
                count: Cell::new(1),
                heap: self.clone(),
                tag: T::TAG.0 as u8,
                flags: Cell::new(0),
                generation: Cell::new(collector::Generation::Untracked),
                slot: Cell::new(0),
            }));
            Handle(Value::from_parts(T::TAG, object as u64), PhantomData)
        }
    }
}

#[inline(always)]
fn layout(size: usize) -> Layout {
    // SAFETY: 8 is a power of two, and callers' sizes are far below `isize::MAX`.
    unsafe { Layout::from_size_align_unchecked(size, 8) }
}

/// Half of what the process may use: past that, the kernel may kill the host before `malloc` fails.
fn default_limit() -> usize {
    crate::platform::memory::available().map_or(usize::MAX, |bytes| bytes / 2)
}

/// Frees an object and whatever only it refers to, in bounded Rust stack.
///
/// # Safety
/// The object's count has just reached zero.
#[inline(never)]
pub(crate) unsafe extern "C" fn free(object: *mut Header) {
    // SAFETY: nothing else refers to the object. Its hold on the heap is moved out here, and so
    // lasts to the end of this call; `destroy` does not drop headers.
    unsafe {
        let heap = std::ptr::read(&raw const (*object).heap);
        heap.untrack(&*object);
        let depth = heap.nested_frees.get();
        if depth == MAX_NESTED_FREES {
            return heap.waiting_frees.borrow_mut().push(object);
        }
        heap.nested_frees.set(depth + 1);
        destroy(&heap, object);
        if depth == 0 {
            let next = || heap.waiting_frees.borrow_mut().pop();
            while let Some(object) = next() {
                destroy(&heap, object);
            }
        }
        heap.nested_frees.set(depth);
    }
}

/// # Safety
/// The object is unreachable, untracked, and not yet destroyed.
#[inline(always)]
unsafe fn destroy(heap: &Heap, object: *mut Header) {
    // SAFETY: the tag tells the type, and each `dispose` returns the size that was allocated.
    unsafe {
        let size = match Tag((*object).tag.into()) {
            Tag::LIST => List::dispose(object.cast(), heap),
            Tag::TEXT => Text::dispose(object.cast()),
            Tag::TABLE => Table::dispose(object.cast(), heap),
            Tag::FUNCTION => Function::dispose(object.cast(), heap),
            Tag::VARIABLE => Variable::dispose(object.cast()),
            Tag::FOREIGN => Foreign::dispose(object.cast(), heap),
            Tag::RANGE => size_of::<Range>(),
            _ => size_of::<FloatRange>(),
        };
        heap.refund(size);
        heap.spares.give(object.cast(), size);
    }
}
