//! The smaller heap objects: functions, captured variables, ranges and foreign data.

use super::{Handle, Header, Heap, Items, Kind};
use crate::code::{Code, Inst, Place, VarRef};
use crate::error::Result;
use crate::value::{Tag, Value};
use crate::vm::Vm;
use std::any::Any;
use std::cell::UnsafeCell;
use std::mem::{ManuallyDrop, offset_of};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

macro_rules! kinds {
    ($($type:ty = $tag:ident),*) => {$(
        // SAFETY: it is `repr(C)`, starts with the header, and has private fields.
        unsafe impl Kind for $type {
            const TAG: Tag = Tag::$tag;
        }
    )*};
}

kinds!(
    Function = FUNCTION,
    Variable = VARIABLE,
    Range = RANGE,
    FloatRange = FLOAT_RANGE,
    Foreign = FOREIGN
);

/// Code with the variables that it captured.
#[repr(C)]
pub struct Function {
    header: Header,
    /// From `Rc::into_raw`, so that machine code can compare and follow it.
    code: *const Code,
    /// One [`Variable`] for each capture, then a generator's saved locals.
    slots: Items,
}

/// A local that closures share.
#[repr(C)]
pub struct Variable {
    header: Header,
    value: UnsafeCell<Value>,
}

#[repr(C)]
pub struct Range {
    header: Header,
    pub start: i64,
    pub end: i64,
    pub step: i64,
    pub len: i64,
}

/// Iterated by adding the step, so rounding accumulates as it would in a script's own loop.
#[repr(C)]
pub struct FloatRange {
    header: Header,
    pub start: f32,
    pub end: f32,
    pub step: f32,
}

/// Data that belongs to a language or a host.
#[repr(C)]
pub struct Foreign {
    header: Header,
    object: Box<dyn Object>,
}

pub trait Object: Any {
    /// Shows the collector each value that this object holds, once for each reference.
    fn trace(&self, _visit: &mut dyn FnMut(&Value)) {}

    /// Drops the values shown to `trace`, because the object is in an unreachable cycle.
    fn clear(&self) {}

    /// The next item, for an object that [`crate::vm::Language::iterable`] gave to a loop.
    fn next(&self, _vm: &mut Vm) -> Result<Option<Value>> {
        Ok(None)
    }
}

impl Heap {
    /// Makes a function, taking each variable that its code captures from `capture`.
    pub(crate) fn function(
        self: &Rc<Self>,
        code: Rc<Code>,
        mut capture: impl FnMut(usize) -> Value,
    ) -> Result<Handle<Function>> {
        let (captures, slots) = (code.captures, code.captures + code.saved_locals());
        let is_tracked_for_code = slots == 0 && code.has_tracked_constants;
        let code = Rc::into_raw(code);
        let room = slots.min(Items::MOST_INLINE);
        let function = self.allocate(room * size_of::<Value>(), |header| Function {
            header,
            code,
            slots: Items::unsettled(room),
        });
        function.slots.settle();
        for index in 0..slots {
            function
                .slots
                .push(self, if index < captures { capture(index) } else { Value::NONE })?;
        }
        if is_tracked_for_code {
            self.plain_functions.set(self.plain_functions.get() + 1);
        }
        Ok(if slots > 0 || is_tracked_for_code { self.track(function) } else { function })
    }

    pub(crate) fn variable(self: &Rc<Self>) -> Value {
        let value = UnsafeCell::new(Value::NONE);
        self.track(self.allocate(0, |header| Variable { header, value })).into()
    }

    /// From one integer towards another, up or down.
    pub fn unit_range(self: &Rc<Self>, start: i32, end: i32) -> Value {
        self.range(start, end, if end < start { -1 } else { 1 })
    }

    /// A step of zero gives an empty range.
    pub fn range(self: &Rc<Self>, start: i32, end: i32, step: i32) -> Value {
        let (start, end, step) = (i64::from(start), i64::from(end), i64::from(step));
        let len = match step {
            1 => end - start,
            _ => (end - start + step - step.signum()).checked_div(step).unwrap_or(0),
        };
        let len = len.max(0);
        self.track(self.allocate(0, |header| Range { header, start, end, step, len })).into()
    }

    pub fn float_range(self: &Rc<Self>, start: f32, end: f32, step: f32) -> Value {
        self.track(self.allocate(0, |header| FloatRange { header, start, end, step })).into()
    }

    pub fn foreign(self: &Rc<Self>, object: impl Object) -> Value {
        self.charge(size_of_val(&object));
        let object = Box::new(object);
        self.track(self.allocate(0, |header| Foreign { header, object })).into()
    }
}

impl FloatRange {
    /// Of the start, the end and the step.
    pub const OFFSETS: [usize; 3] =
        [offset_of!(Self, start), offset_of!(Self, end), offset_of!(Self, step)];
}

impl Function {
    pub const CODE_OFFSET: i32 = offset_of!(Function, code) as i32;
    pub const SLOTS_OFFSET: i32 = offset_of!(Function, slots) as i32;

    #[inline(always)]
    pub fn code(&self) -> &Code {
        // SAFETY: the function owns one reference to its code.
        unsafe { &*self.code }
    }

    #[inline(always)]
    pub fn shared_code(&self) -> Rc<Code> {
        // SAFETY: the pointer is from `into_raw`, and the function's own reference is not dropped.
        Rc::clone(&ManuallyDrop::new(unsafe { Rc::from_raw(self.code) }))
    }

    #[inline(always)]
    pub(crate) fn slots(&self) -> &Items {
        &self.slots
    }

    /// The constants that only this function holds, those of its inner functions included.
    pub(super) fn visit_own_constants(&self, visit: &mut dyn FnMut(&Value)) {
        let code = self.shared_code();
        // One reference is this call's.
        let mut pending = Vec::from_iter((Rc::strong_count(&code) == 2).then_some(&*code));
        while let Some(code) = pending.pop() {
            code.constants.iter().for_each(&mut *visit);
            pending.extend(code.insts.iter().filter_map(|inst| match inst {
                Inst::Closure { code, .. } if Rc::strong_count(code) == 1 => Some(&**code),
                _ => None,
            }));
        }
    }

    /// The name and present value of each captured variable.
    pub fn captured(&self) -> impl Iterator<Item = (&str, Value)> {
        self.code().variables.iter().filter_map(|variable| {
            let Place::Shared(VarRef::Captured(index)) = variable.place else { return None };
            Some((&*variable.name, self.slots.get(index as usize)?.as_variable()?.get()))
        })
    }

    /// Resets a generator. Captures stay, because code relies on their being variables.
    pub(super) fn forget_progress(&self) {
        for index in self.code().captures..self.slots.len() {
            _ = self.slots.replace(index, Value::NONE);
        }
    }

    pub(super) unsafe fn dispose(function: *mut Function, heap: &Heap) -> usize {
        // SAFETY: the caller is destroying the function, which owns its slots and one reference.
        unsafe {
            let code = (*function).code();
            if code.has_tracked_constants && code.captures + code.saved_locals() == 0 {
                heap.plain_functions.set(heap.plain_functions.get() - 1);
            }
            let inline = (*function).slots.dispose(heap);
            drop(Rc::from_raw((*function).code));
            size_of::<Function>() + inline
        }
    }
}

impl Variable {
    pub const VALUE_OFFSET: i32 = offset_of!(Variable, value) as i32;

    #[inline(always)]
    pub fn get(&self) -> Value {
        // SAFETY: cloning cannot change the variable.
        unsafe { (*self.value.get()).clone() }
    }

    #[inline(always)]
    pub fn set(&self, value: Value) {
        // SAFETY: no reference to the content is live, and the old value is dropped afterwards.
        drop(unsafe { self.value.get().replace(value) });
    }

    pub(super) unsafe fn dispose(variable: *mut Variable) -> usize {
        // SAFETY: the caller is destroying the variable.
        unsafe { (*variable).value.get().drop_in_place() };
        size_of::<Variable>()
    }
}

impl Range {
    pub const START_OFFSET: i32 = offset_of!(Range, start) as i32;
    pub const STEP_OFFSET: i32 = offset_of!(Range, step) as i32;
    pub const LEN_OFFSET: i32 = offset_of!(Range, len) as i32;

    #[inline(always)]
    pub fn get(&self, index: i64) -> Option<i32> {
        (0..self.len).contains(&index).then(|| (self.start + index * self.step) as i32)
    }

    pub fn position(&self, item: i64) -> Option<i64> {
        let index = item.checked_sub(self.start)?.checked_div(self.step)?;
        (self.get(index).map(i64::from) == Some(item)).then_some(index)
    }
}

impl PartialEq for Range {
    fn eq(&self, other: &Range) -> bool {
        (self.start, self.end, self.step) == (other.start, other.end, other.step)
    }
}

impl PartialEq for FloatRange {
    fn eq(&self, other: &FloatRange) -> bool {
        (self.start, self.end, self.step) == (other.start, other.end, other.step)
    }
}

impl Foreign {
    #[inline]
    pub fn object(&self) -> &dyn Object {
        &*self.object
    }

    #[inline]
    pub fn downcast<T: Object>(&self) -> Option<&T> {
        (self.object() as &dyn Any).downcast_ref()
    }

    pub(super) unsafe fn dispose(foreign: *mut Foreign, heap: &Heap) -> usize {
        // SAFETY: the caller is destroying the object, so the box is moved out once.
        let object = unsafe { std::ptr::read(&raw const (*foreign).object) };
        heap.refund(size_of_val(&*object));
        // Frees happen inside both tiers' inner loops, which a panic must not unwind.
        _ = catch_unwind(AssertUnwindSafe(|| drop(object)));
        size_of::<Foreign>()
    }
}
