//! The contract between the engine and machine code.
//!
//! Machine code keeps its frames in registers and on the machine stack. To stop for any reason (a
//! failed guard, an exception, a poll) it calls [`capture`] and returns null, as does each machine
//! caller in turn; the interpreter then rebuilds the frames and carries on. Nothing else ever needs
//! to know that machine code was running.
#![allow(unsafe_code)]

use super::{Frame, Stack, Vm, iterate, jit_log, primitive};
use crate::code::{Body, Builtin, Code, Inst, Primitive, Selector, Target};
use crate::error::{Error, Result};
use crate::heap::{Function, Handle, Header, Heap, List, Shape, Table, Text};
use crate::value::{Tag, Value};
use std::any::Any;
use std::cell::Cell;
use std::mem::{ManuallyDrop, offset_of};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

/// Takes the machine, the top of its stack, and the borrowed function. Returns the new top, or
/// null after [`capture`]. A loop's code also takes over the locals at [`LOCALS_TOP`].
pub type Entry = unsafe extern "C" fn(*mut Vm, *mut Value, *const Function) -> *mut Value;

/// The most values that one exit can hand over.
pub const SPILL_SLOTS: usize = 512;
/// So many frames at an exit suggest that machine code could use more stack.
const DEEP_RECURSION: usize = 500;
/// Instructions observed after a guard fails.
const OBSERVED_AFTER_FAILURE: u32 = 200;
/// More than a wait for a callee to be compiled would explain.
const NOTABLE_FALLBACKS: u32 = 50_000;

pub const STACK_TOP: i32 = (offset_of!(Vm, stack) + offset_of!(Stack, top)) as i32;
pub const STACK_LIMIT: i32 = (offset_of!(Vm, stack) + offset_of!(Stack, limit)) as i32;
pub const LOCALS_TOP: i32 = (offset_of!(Vm, locals) + offset_of!(Stack, top)) as i32;
pub const MACHINE_STACK_LIMIT: i32 = offset_of!(Vm, native.machine_stack_limit) as i32;
pub const SPILL: i32 = offset_of!(Vm, native.spill) as i32;
/// Where a [`Code`] holds its [`Entry`], or null.
pub const CODE_ENTRY: i32 = offset_of!(Code, entry) as i32;

/// Compiled code with everything that it points to.
pub struct Unit {
    entry: Entry,
    _resources: Box<dyn Any>,
}

impl Unit {
    /// # Safety
    /// While `resources` lives, `entry` does what the requested instructions do, by this contract.
    pub unsafe fn new(entry: Entry, resources: Box<dyn Any>) -> Unit {
        Unit { entry, _resources: resources }
    }

    pub(super) fn entry(&self) -> Entry {
        self.entry
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reason {
    /// A poll, the end of a loop, or an exception.
    Routine,
    /// Only the interpreter can run the instruction, at least for now.
    Fallback,
    /// A bet on the feedback, as it stood at this revision, was lost.
    Guard { revision: u32 },
}

/// How to read one value from the spill area, where each has a slot shaped like a [`Value`].
#[derive(Clone, Copy)]
pub struct Spilled {
    /// What is not known here is in the slot. The payload of a known int or float is unextended.
    pub tag: Option<Tag>,
    pub bits: Option<u64>,
    /// Otherwise it is borrowed, and needs a count of its own.
    pub owned: bool,
    /// It is that one of the exit's unbuilt objects, and the slot is unused.
    pub unbuilt: Option<usize>,
}

/// The kind of an object that machine code keeps as separate parts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    List,
    /// Its parts are the values for the keys of this shape.
    Record {
        shape: Shape,
    },
    /// Its parts are the start and the end.
    Range,
}

impl Form {
    pub fn slots_per_part(self) -> usize {
        if let Form::Record { .. } = self { 2 } else { 1 }
    }
}

pub struct Unbuilt {
    pub form: Form,
    pub flags: u8,
    pub parts: usize,
}

impl Unbuilt {
    fn build(&self, heap: &Rc<Heap>, mut part: impl FnMut() -> Value) -> Value {
        // The parts fit in the object's own allocation, so adding them cannot fail.
        let object = match self.form {
            Form::Range => heap.unit_range(part().bits() as i32, part().bits() as i32),
            Form::List => {
                let list = heap.list_for(self.parts);
                (0..self.parts).for_each(|_| _ = list.push(part()));
                list.into()
            }
            Form::Record { shape } => {
                let table = heap.table_for(self.parts);
                heap.keys_of(shape)
                    .into_iter()
                    .for_each(|key| _ = table.set(&Value::symbol(key), part()));
                table.into()
            }
        };
        object.set_flags(self.flags);
        object
    }
}

#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
struct SpillSlot {
    tag: u32,
    padding: u32,
    bits: [u8; 8],
}

impl SpillSlot {
    fn read(self, spilled: &Spilled) -> (Tag, u64) {
        let [a, b, c, d, ..] = self.bits;
        let bits = spilled.bits.unwrap_or(match spilled.tag {
            Some(Tag::INT) => i64::from(i32::from_ne_bytes([a, b, c, d])) as u64,
            Some(Tag::FLOAT) => u32::from_ne_bytes([a, b, c, d]).into(),
            _ => u64::from_ne_bytes(self.bits),
        });
        (spilled.tag.unwrap_or(Tag(self.tag)), bits)
    }
}

/// A place where machine code stops.
pub struct Exit {
    pub reason: Reason,
    /// The unit's loop site in the outermost frame's code; `None` for its entry.
    pub site: Option<u32>,
    /// Each frame's next instruction and number of locals, outermost first.
    pub frames: Box<[(u32, u32)]>,
    /// For each frame its function and its locals, then values for the stack, then the parts of
    /// each unbuilt object.
    pub values: Box<[Spilled]>,
    pub unbuilt: Box<[Unbuilt]>,
    /// How many of the last values are operands that the interpreter does not expect.
    pub surplus: usize,
    /// The most values that the unit pushes after one check of [`STACK_LIMIT`].
    pub headroom: usize,
    pub taken: Cell<u32>,
}

#[repr(C)]
pub(super) struct NativeState {
    machine_stack_limit: usize,
    /// Innermost first.
    frames: Vec<(u32, u32)>,
    /// Their functions and locals, in reverse.
    values: Vec<Value>,
    error: Option<Error>,
    panic: Option<Box<dyn Any + Send>>,
    entries_in_progress: u32,
    spill: [SpillSlot; SPILL_SLOTS],
}

impl NativeState {
    pub(super) fn new() -> NativeState {
        NativeState {
            machine_stack_limit: 0,
            frames: Vec::new(),
            values: Vec::new(),
            error: None,
            panic: None,
            entries_in_progress: 0,
            spill: [SpillSlot::default(); SPILL_SLOTS],
        }
    }
}

impl Vm {
    /// For a machine that a word drops from under its own machine code, which must yet return.
    pub(super) fn spare_running_code(&mut self) {
        if self.native.entries_in_progress > 0 {
            std::mem::forget(std::mem::take(&mut self.tiers.retired));
        }
    }

    /// Runs a function that has no frame.
    pub(super) fn run_machine_code(&mut self, entry: Entry, function: &Function) -> Result<()> {
        self.native.machine_stack_limit = self.run.rust_stack.machine_limit();
        self.native.entries_in_progress += 1;
        // SAFETY: the entry is from a unit for this code, which its site or `retired` keeps alive.
        let top = unsafe { entry(self, self.stack.top, function) };
        self.native.entries_in_progress = self.native.entries_in_progress.saturating_sub(1);
        if !top.is_null() {
            self.stack.top = top;
            return Ok(());
        }
        if self.native.frames.len() > DEEP_RECURSION {
            self.run.rust_stack.find_bounds();
        }
        self.rebuild_frames();
        self.write_jit_log();
        if self.native.entries_in_progress == 0 {
            self.tiers.retired.clear();
        }
        if let Some(panic) = self.native.panic.take() {
            resume_unwind(panic);
        }
        self.native.error.take().map_or(Ok(()), Err)
    }

    /// Runs the loop at whose start the top frame stands.
    pub(super) fn run_machine_loop(&mut self, entry: Entry, function: &Function) -> Result<()> {
        if let Some(frame) = self.frames.pop() {
            // The machine code takes the locals over.
            self.locals.top = self.locals.floor.wrapping_add(frame.base);
        }
        self.run_machine_code(entry, function)
    }

    fn rebuild_frames(&mut self) {
        while let Some((pc, locals)) = self.native.frames.pop() {
            let function = self.native.values.pop().and_then(|value| Handle::new(value).ok());
            let function = function.expect("each captured frame starts with its function");
            self.add_frame(Frame::new(function, pc, self.locals.len()));
            for _ in 0..locals {
                self.locals.push(self.native.values.pop().unwrap_or_default());
            }
            // Machine code makes tail calls as ordinary ones.
            let is_caller = !self.native.frames.is_empty();
            if is_caller
                && self
                    .frames
                    .last()
                    .is_some_and(|frame| frame.function.code().is_tail_call(pc - 1))
            {
                self.pop_frame();
            }
        }
    }

    /// Blames the innermost frame's instruction, and recompiles once a guard has failed enough.
    fn note_exit(&mut self, exit: &Exit, first: usize) {
        let taken = exit.taken.get().saturating_add(1);
        exit.taken.set(taken);
        let Some((&(pc, _), outer)) = exit.frames.split_last() else { return };
        let innermost = first + outer.iter().map(|(_, locals)| *locals as usize + 1).sum::<usize>();
        let code_at = |at: usize| self.native.values[at].as_function().map(Function::code);
        let (Some(root), Some(code)) = (code_at(first), code_at(innermost)) else { return };
        let Reason::Guard { revision } = exit.reason else {
            if taken == NOTABLE_FALLBACKS {
                self.tiers.note(|| jit_log::fallback(code, pc));
            }
            return;
        };
        self.tiers.observing = self.tiers.observing.max(OBSERVED_AFTER_FAILURE);
        if taken == self.tiers.failures_allowed() {
            let feedback = code.feedback(pc);
            self.tiers.note(|| jit_log::discard(root, code, pc, revision));
            if feedback.revision() == revision {
                feedback.mark_unstable();
            }
            self.tiers
                .retire(exit.site.map_or(&root.entry, |site| &root.loop_sites[site as usize]));
        }
    }
}

/// Hands one machine frame, with the calls inlined in it, to the interpreter. `top` is null in a
/// caller, whose callee has already set it.
///
/// # Safety
/// The spill area holds what `exit` describes.
pub unsafe extern "C" fn capture(vm: &mut Vm, exit: &Exit, top: *mut Value) {
    if !top.is_null() {
        vm.stack.top = top;
    }
    let first = vm.native.values.len();
    let in_frames: usize = exit.frames.iter().map(|(_, locals)| *locals as usize + 1).sum();
    let take = |vm: &Vm, index: usize| {
        let spilled = &exit.values[index];
        let (tag, bits) = vm.native.spill[index].read(spilled);
        // SAFETY: it is a live value, whose reference is either ours or is copied.
        let value = ManuallyDrop::new(unsafe { Value::from_parts(tag, bits) });
        if spilled.owned { ManuallyDrop::into_inner(value) } else { (*value).clone() }
    };
    let held = exit.values.len() - exit.unbuilt.iter().map(|object| object.parts).sum::<usize>();
    let (mut parts, mut built) = (held.., Vec::new());
    for object in &exit.unbuilt {
        built.push(object.build(&vm.heap, || take(vm, parts.next().unwrap_or_default())));
    }
    for (index, spilled) in exit.values[..held].iter().enumerate() {
        let value = match spilled.unbuilt.zip(spilled.tag) {
            Some((object, tag)) => built[object].clone().retagged(tag),
            None => take(vm, index),
        };
        if index < in_frames { vm.native.values.push(value) } else { vm.stack.push(value) }
    }
    vm.stack.truncate(vm.stack.len() - exit.surplus);
    if exit.reason != Reason::Routine {
        vm.note_exit(exit, first);
    }
    vm.native.values[first..].reverse();
    vm.native.frames.extend(exit.frames.iter().rev());
    // In case the exit was for lack of room.
    vm.stack.reserve_spare(exit.headroom);
}

/// Does the work of an instruction on `count` borrowed operands, or on the stack itself. The owned
/// result goes after the operands. Returns false on failure; the top is at [`STACK_TOP`] either way.
///
/// # Safety
/// `args` holds the instruction's operands and has room for one more value.
pub unsafe extern "C" fn execute(
    vm: &mut Vm,
    top: *mut Value,
    inst: &Inst,
    args: *mut Value,
    count: usize,
) -> bool {
    // SAFETY: as the caller promises.
    unsafe { attempt(vm, top, args, count, |vm, operands| perform(vm, inst, operands)) }
}

/// As [`execute`], with less overhead, for a word with a fixed number of operands.
///
/// # Safety
/// As for [`execute`].
pub unsafe extern "C" fn execute_fixed(
    vm: &mut Vm,
    top: *mut Value,
    builtin: &Builtin,
    args: *mut Value,
    count: usize,
) -> bool {
    let Body::Fixed { run, .. } = &builtin.body else { unreachable!("the translator has looked") };
    // SAFETY: as the caller promises.
    unsafe { attempt(vm, top, args, count, |vm, operands| vm.run_fixed(run, operands)) }
}

#[inline(always)]
unsafe fn attempt(
    vm: &mut Vm,
    top: *mut Value,
    args: *mut Value,
    count: usize,
    work: impl FnOnce(&mut Vm, &mut [Value]) -> Result<Value>,
) -> bool {
    vm.stack.top = top;
    // SAFETY: as the caller promises. The operands are never dropped here.
    let (operands, result) =
        unsafe { (std::slice::from_raw_parts_mut(args, count), args.add(count)) };
    let work = || {
        let heap = Rc::as_ptr(&vm.heap);
        let result = work(vm, operands);
        assert!(heap == Rc::as_ptr(&vm.heap), "a word replaced the machine that runs it");
        result
    };
    // A host's word may panic, and that cannot unwind through machine frames.
    match catch_unwind(AssertUnwindSafe(work)) {
        // SAFETY: there is room.
        Ok(Ok(value)) => unsafe {
            result.write(value);
            return true;
        },
        Ok(Err(error)) => vm.native.error = Some(error),
        Err(panic) => vm.native.panic = Some(panic),
    }
    false
}

#[inline(always)]
fn perform(vm: &mut Vm, inst: &Inst, args: &mut [Value]) -> Result<Value> {
    match (inst, args) {
        (Inst::Apply { op, .. }, args) => return primitive::apply(vm, *op, args),
        (Inst::CompareBranch { test, .. }, args) => {
            return primitive::apply(vm, Primitive::Compare(*test), args);
        }
        (Inst::Update(_), args) => return primitive::update(vm, args),
        (Inst::Builtin(builtin), _) => vm.run_builtin(builtin)?,
        (Inst::Closure { code, .. }, captures) => {
            return Ok(vm.heap.function(code.clone(), |index| captures[index].clone())?.into());
        }
        (Inst::Send(selector), _) => {
            match selector.target(&selector.key(vm.stack.values())).as_deref() {
                Some(Target::Direct(inst)) => vm.run_direct(inst)?,
                _ => unreachable!("`method` has just found it"),
            }
        }
        (Inst::NewVariable(_), _) => return Ok(vm.heap.variable()),
        (Inst::StartLoop { .. }, [iterable]) => return iterate::source(vm, iterable),
        // Gives a gap at the end, and updates the cursor among the operands.
        (Inst::Next { .. }, state) => {
            let Ok(state) = <&mut iterate::LoopState>::try_from(state) else { unreachable!() };
            let (item, cursor) = iterate::advance(vm, state)?.unwrap_or((Value::GAP, 0));
            state[2] = Value::long(cursor);
            return Ok(item);
        }
        (Inst::Append(_), [item]) => vm.append(item.clone())?,
        (Inst::Append(_), [table, key, item]) => {
            table.as_table().map_or(Ok(()), |table| table.set(key, item.clone()))?;
        }
        _ => unreachable!("machine code does every other instruction itself"),
    }
    Ok(Value::NONE)
}

/// What [`method`] gives where [`execute`] can do the send.
pub const DIRECT_METHOD: u64 = 1;

/// The borrowed function for a send, [`DIRECT_METHOD`], or 0 if only the interpreter can tell.
///
/// # Safety
/// `top` is the top of the machine's stack.
pub unsafe extern "C" fn method(vm: &mut Vm, top: *mut Value, selector: &Selector) -> u64 {
    vm.stack.top = top;
    let found = selector.with_target(&selector.key(vm.stack.values()), |target| match &**target {
        Target::Function(cell) => {
            Some(cell.get()).filter(|value| value.tag() == Tag::FUNCTION).map_or(0, |f| f.bits())
        }
        Target::Direct(Inst::Builtin(builtin)) if matches!(builtin.body, Body::Reflective(_)) => 0,
        Target::Direct(_) => DIRECT_METHOD,
    });
    found.unwrap_or(0)
}

/// This and the next two make an object, which the caller owns.
pub extern "C" fn new_list(vm: &Vm, items: usize) -> u64 {
    ManuallyDrop::new(Value::from(vm.heap.list_for(items))).bits()
}

pub extern "C" fn new_table(vm: &Vm, entries: usize) -> u64 {
    ManuallyDrop::new(Value::from(vm.heap.table_for(entries))).bits()
}

pub extern "C" fn new_range(vm: &Vm, start: i32, end: i32) -> u64 {
    ManuallyDrop::new(vm.heap.unit_range(start, end)).bits()
}

pub extern "C" fn order_texts(a: &Text, b: &Text) -> i32 {
    a.as_str().cmp(b.as_str()) as i32
}

pub extern "C" fn same_text(a: &Text, b: &Text) -> bool {
    std::ptr::eq(a, b) || a == b
}

/// This and the next give a longer string, which the caller owns, or 0 if memory does not allow.
pub extern "C" fn append_text(vm: &Vm, left: &Text, right: &Text) -> u64 {
    append(vm, left, right.as_str())
}

pub extern "C" fn append_integer(vm: &Vm, left: &Text, right: i64) -> u64 {
    append(vm, left, itoa::Buffer::new().format(right))
}

#[inline(always)]
fn append(vm: &Vm, left: &Text, right: &str) -> u64 {
    let joined = vm.heap.attempt(|| vm.heap.append(left, right));
    joined.map_or(0, |text| ManuallyDrop::new(text).bits())
}

/// Makes room for one more item, if memory allows.
pub extern "C" fn make_room(list: &List) {
    list.try_to_make_room();
}

/// The address of a key's value, or null.
///
/// # Safety
/// The tag and bits are those of a live value.
pub unsafe extern "C" fn find(table: &Table, tag: Tag, bits: u64) -> *mut Value {
    // SAFETY: the key is only borrowed.
    let key = ManuallyDrop::new(unsafe { Value::from_parts(tag, bits) });
    let address = table.position(&key).and_then(|at| table.entries().address(at + 1));
    address.unwrap_or(std::ptr::null_mut())
}

/// # Safety
/// The object's count has just reached zero.
pub unsafe extern "C" fn free(object: *mut Header) {
    // SAFETY: as the caller promises.
    unsafe { crate::heap::free(object) }
}
