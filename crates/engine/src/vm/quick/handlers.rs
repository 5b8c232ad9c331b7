//! The fast interpreter's loop.
//!
//! The premises of every unsafe operation here: `encode` packed the code, so its offsets and
//! addresses are valid while the frame holds the function; the stack's padding makes the top three
//! slots readable, and a gap in one means underflow; nothing that a handler calls can reach the
//! machine or panic. A handler returns `None` only before it has changed anything.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

use super::{Quick, Single, mode, opcode};
use crate::code::{Inst, LOOP_SLOTS, Primitive, Selector, Target};
use crate::heap::{Function, Handle, Table, Variable};
use crate::number::{Arithmetic, Comparison};
use crate::value::{Tag, Value};
use crate::vm::{Frame, MAX_CALL_DEPTH, Vm, iterate, primitive};
use seq_macro::seq;
use std::cell::Cell;
use std::hint::cold_path;
use std::rc::Rc;

/// Runs the top frame up to an instruction that needs `step`, or until a poll is due.
pub(in crate::vm) fn run(vm: &mut Vm) {
    let Some(frame) = vm.frames.last() else { return };
    let ip = &raw const frame.function.code().quick[frame.pc as usize];
    let (top, locals) = (vm.stack.top, vm.locals.floor.wrapping_add(frame.base));
    let mut machine = Machine { vm, ip, top, locals };
    // SAFETY: see the module's premises.
    unsafe {
        while machine.dispatch().is_some() {}
        let Machine { vm, ip, top, .. } = machine;
        vm.stack.top = top;
        let frame = vm.frames.last_mut().unwrap_unchecked();
        frame.pc = ip.offset_from(frame.function.code().quick.as_ptr()) as u32;
    }
}

/// The state that lives in registers.
struct Machine<'a> {
    vm: &'a mut Vm,
    ip: *const Quick,
    top: *mut Value,
    locals: *mut Value,
}

const OPCODES: u8 = opcode::SINGLES + Single::ALL.len() as u8;
const OPERATIONS: [Arithmetic; 5] = {
    use Arithmetic::*;
    [Add, Subtract, Multiply, Divide, Remainder]
};

#[inline(always)]
fn require(condition: bool) -> Option<()> {
    if !condition {
        cold_path();
    }
    condition.then_some(())
}

impl Machine<'_> {
    #[inline(always)]
    unsafe fn dispatch(&mut self) -> Option<()> {
        const _: () = assert!(OPCODES == 129);
        seq!(N in 0..129 {
            match (*self.ip).opcode {
                #(N => self.handle::<N>(),)*
                _ => std::hint::unreachable_unchecked(),
            }
        })
    }

    /// Compiled once for each opcode, so everything derived from `N` is a constant.
    #[inline(always)]
    unsafe fn handle<const N: u8>(&mut self) -> Option<()> {
        let pair = |family: u8| mode::PAIRS[N.wrapping_sub(family) as usize % mode::PAIRS.len()];
        let member = |family: u8| N.wrapping_sub(family);
        match N {
            opcode::ARITHMETIC..opcode::COMPARE_BRANCH => {
                let variant = N as usize / mode::PAIRS.len();
                self.arithmetic(OPERATIONS[variant / 2 % 5], pair(0), variant as u8 % 2)
            }
            opcode::COMPARE_BRANCH..opcode::GET => {
                self.compare_branch(pair(opcode::COMPARE_BRANCH))
            }
            opcode::GET..opcode::MOVE => self.get(pair(opcode::GET)),
            opcode::MOVE..opcode::BRANCH => {
                self.transfer(member(opcode::MOVE) / 2, member(opcode::MOVE) % 2)
            }
            opcode::BRANCH..opcode::APPEND => self.branch(member(opcode::BRANCH)),
            opcode::APPEND..opcode::FIELD => self.append(member(opcode::APPEND)),
            opcode::FIELD..opcode::SINGLES => self.field(member(opcode::FIELD)),
            _ => self.single(Single::ALL[member(opcode::SINGLES) as usize % Single::ALL.len()]),
        }
    }

    #[inline(always)]
    unsafe fn single(&mut self, which: Single) -> Option<()> {
        let Quick { modes, a, b, c, .. } = *self.ip;
        let (a_mode, b_mode, c_mode, pops) =
            (modes & 3, modes >> 2 & 3, modes >> 4 & 3, modes >> 6);
        match which {
            Single::Slow => return None,
            Single::Drop => drop(self.take(mode::STACK, 0)?),
            Single::Dup | Single::Over => {
                let source = &*self.top.sub(if let Single::Dup = which { 1 } else { 2 });
                require(source.tag() != Tag::GAP && (*self.top.sub(1)).tag() != Tag::GAP)?;
                self.room()?;
                self.push(source.clone());
            }
            Single::Swap => {
                let (x, y) = (self.top.sub(2), self.top.sub(1));
                require((*x).tag() != Tag::GAP && (*y).tag() != Tag::GAP)?;
                let lower = moved(x);
                x.write(moved(y));
                y.write(lower);
            }
            Single::Jump => return self.jump(true),
            Single::Repeat => return self.repeat(),
            Single::RepeatNext => {
                self.repeat()?;
                return self.next();
            }
            Single::Next => return self.next(),
            Single::StartLoop => {
                require(iterate::is_source(self.operand(a_mode, a).tag()))?;
                let source = self.take(a_mode, a)?;
                let state = [source, Value::long(0), Value::long(0), Value::NONE];
                for (part, value) in state.into_iter().enumerate() {
                    assign(self.locals.byte_offset(b as isize).add(part), value);
                }
            }
            Single::EndLoop => {
                for part in 0..LOOP_SLOTS as usize {
                    assign(self.locals.byte_offset(a as isize).add(part), Value::NONE);
                }
            }
            Single::Call => return self.call(self.operand(a_mode, a).as_function()?, pops),
            Single::RunGlobal => {
                let value = &*self.address::<Value>();
                if let Some(function) = value.as_function() {
                    return self.call(function, 0);
                }
                require(!value.is_none())?;
                self.room()?;
                self.push(value.clone());
            }
            Single::Send => return self.send(),
            Single::Retag => {
                let (value, tag) = (self.operand(a_mode, a), Tag(b as u32));
                require(value.tag().base() == tag.base())?;
                self.room()?;
                return self.finish(value.clone().retagged(tag), pops, c_mode);
            }
            Single::Return => return self.leave(),
            Single::GetGlobal => {
                self.room()?;
                self.push((*self.address::<Value>()).clone());
            }
            Single::SetGlobal => assign(self.address(), self.take(mode::STACK, 0)?),
            Single::GetVariable => {
                self.room()?;
                self.push(self.variable().get());
            }
            Single::SetVariable => self.variable().set(self.take(mode::STACK, 0)?),
            Single::IncrementLocal => {
                let slot = self.locals.byte_offset(a as isize);
                slot.write(combine(Arithmetic::Add, &*slot, &Value::int(b))?);
            }
            Single::Increment => {
                self.room()?;
                let result = combine(Arithmetic::Add, self.operand(a_mode, a), &Value::int(b))?;
                return self.finish_scalar(result, pops, c_mode);
            }
            Single::Convert => {
                self.room()?;
                let result = self.operand(a_mode, a).as_number()?.convert(Tag(b as u32));
                return self.finish_scalar(result.into(), pops, c_mode);
            }
            Single::Compare => {
                self.room()?;
                let passes = self.passes(self.operand(a_mode, a), self.operand(b_mode, b))?;
                return self.finish_scalar(Value::flag(passes), pops, c_mode);
            }
            Single::Logic => {
                let (a, b) = (self.operand(a_mode, a), self.operand(b_mode, b));
                require(a.tag().is_number() && b.tag().is_number())?;
                self.room()?;
                let holds =
                    u16::from(a.is_true()) + u16::from(b.is_true()) >= (*self.ip).detail.get();
                return self.finish_scalar(Value::flag(holds), pops, c_mode);
            }
            Single::Not => {
                let value = self.operand(a_mode, a);
                require(value.tag() != Tag::GAP)?;
                self.room()?;
                return self.finish(Value::flag(!value.is_true()), pops, c_mode);
            }
            Single::NewVariable => {
                assign(self.locals.byte_offset(a as isize), self.vm.heap.variable())
            }
            Single::Closure => {
                self.room()?;
                let closure = closure(self.vm, b as usize);
                require(closure.tag() != Tag::GAP)?;
                self.push(closure);
            }
            Single::Unary => {
                self.room()?;
                let result = unary(self.primitive(b as usize), self.operand(a_mode, a));
                return self.finish_scalar(result, pops, c_mode);
            }
            Single::Binary => {
                self.room()?;
                let op = self.primitive((*self.ip).detail.get().into());
                let result = binary(op, self.operand(a_mode, a), self.operand(b_mode, b));
                return self.finish_scalar(result, pops, c_mode);
            }
            Single::Is => {
                let tag = self.operand(a_mode, a).tag();
                require(tag != Tag::GAP)?;
                self.room()?;
                return self.finish(Value::flag(tag == Tag(b as u32)), pops, c_mode);
            }
            Single::Length => {
                let len = self.operand(a_mode, a).as_list()?.len();
                self.room()?;
                return self.finish(Value::int(len as i32), pops, c_mode);
            }
            Single::Nth => {
                self.room()?;
                let item = self.operand(a_mode, a).as_list()?.get(b as u32 as usize)?;
                return self.finish(item, pops, c_mode);
            }
            Single::Set => {
                let (key, collection) = (self.operand(b_mode, b), self.operand(c_mode, c));
                let (slot, skips) = (item_address(key, collection)?, (*self.ip).detail.get());
                self.overwrite(slot, self.operand(a_mode, a), pops)?;
                self.ip = self.ip.add(skips.into());
                return Some(());
            }
            Single::SetField => {
                let slot = self.field_address(self.operand(b_mode, b).as_table()?, c)?;
                return self.overwrite(slot, self.operand(a_mode, a), pops);
            }
            Single::Push => {
                let (item, list) = (self.operand(a_mode, a), self.operand(b_mode, b).as_list()?);
                require(item.tag() != Tag::GAP && list.has_room())?;
                list.push_unchecked(item.clone());
                self.discard(pops);
            }
            Single::NewList => {
                self.room()?;
                return self.finish(self.vm.heap.list_for(b as usize).into(), 0, c_mode);
            }
            Single::NewTable => {
                self.room()?;
                return self.finish(self.vm.heap.table_for(b as usize).into(), 0, c_mode);
            }
            Single::Remove => {
                let list = self.operand(a_mode, a).as_list()?;
                self.room()?;
                let item = if b == 0 { list.pop() } else { list.remove(0) }?;
                return self.finish(item, pops, c_mode);
            }
            Single::Flags => {
                let value = self.operand(a_mode, a);
                require(value.tag() != Tag::GAP)?;
                self.room()?;
                return self.finish(Value::int(value.flags().into()), pops, c_mode);
            }
            Single::This => {
                self.room()?;
                self.push(self.function().into());
            }
            Single::Restore | Single::Save => {
                let (function, code) = (self.function(), self.function().code());
                for index in 0..code.saved_locals() {
                    let saved = function.slots().address(code.captures + index).unwrap_unchecked();
                    let local = self.locals.add(code.params + index);
                    let (from, to) =
                        if let Single::Save = which { (local, saved) } else { (saved, local) };
                    assign(to, (*from).clone());
                }
            }
        }
        self.advance()
    }

    #[inline(always)]
    unsafe fn advance(&mut self) -> Option<()> {
        self.ip = self.ip.add(1);
        Some(())
    }

    #[inline(always)]
    unsafe fn jump(&mut self, taken: bool) -> Option<()> {
        if !taken {
            // Keeps this a branch: a conditional move would make the next dispatch wait for it.
            cold_path();
            return self.advance();
        }
        self.ip = self.ip.byte_offset((*self.ip).c as isize);
        Some(())
    }

    #[inline(always)]
    unsafe fn address<T>(&self) -> *mut T {
        (&raw const (*self.ip).a).cast::<u64>().read() as *mut T
    }

    #[inline(always)]
    unsafe fn operand<'v>(&self, mode: u8, offset: i32) -> &'v Value {
        let base = match mode {
            mode::STACK => self.top.cast_const(),
            mode::LOCAL => self.locals.cast_const(),
            _ => self.ip.cast(),
        };
        &*base.byte_offset(offset as isize)
    }

    /// Both operands, and how many of them are on the stack.
    #[inline(always)]
    unsafe fn pair<'v>(&self, (a, b): (u8, u8)) -> (&'v Value, &'v Value, u8) {
        match (a, b) {
            (mode::STACK, mode::STACK) => (&*self.top.sub(2), &*self.top.sub(1), 2),
            (mode::STACK, _) => (&*self.top.sub(1), self.operand(b, (*self.ip).b), 1),
            _ => (self.operand(a, (*self.ip).a), self.operand(b, (*self.ip).b), 0),
        }
    }

    /// Pops or copies an instruction's only operand.
    #[inline(always)]
    unsafe fn take(&mut self, mode: u8, offset: i32) -> Option<Value> {
        if mode != mode::STACK {
            return Some(self.operand(mode, offset).clone());
        }
        require((*self.top.sub(1)).tag() != Tag::GAP)?;
        self.top = self.top.sub(1);
        Some(moved(self.top))
    }

    #[inline(always)]
    fn room(&self) -> Option<()> {
        require(self.top < self.vm.stack.limit)
    }

    #[inline(always)]
    unsafe fn push(&mut self, value: Value) {
        self.top.write(value);
        self.top = self.top.add(1);
    }

    #[inline(always)]
    unsafe fn discard(&mut self, count: u8) {
        for _ in 0..count {
            self.top = self.top.sub(1);
            drop(moved(self.top));
        }
    }

    /// Drops the stack operands, stores the result and moves on. There is room for it.
    #[inline(always)]
    unsafe fn finish(&mut self, result: Value, pops: u8, dest: u8) -> Option<()> {
        self.discard(pops);
        match dest {
            mode::STACK => self.push(result),
            mode::LOCAL => assign(self.locals.byte_offset((*self.ip).c as isize), result),
            _ => {}
        }
        self.advance()
    }

    /// As `finish`, for uncounted operands; a gap as the result declines the instruction.
    #[inline(always)]
    unsafe fn finish_scalar(&mut self, result: Value, pops: u8, dest: u8) -> Option<()> {
        let result = std::mem::ManuallyDrop::new(result);
        require(result.tag() != Tag::GAP)?;
        self.top = self.top.sub(pops.into());
        self.finish(std::mem::ManuallyDrop::into_inner(result), 0, dest)
    }

    #[inline(always)]
    unsafe fn overwrite(&mut self, slot: *mut Value, value: &Value, pops: u8) -> Option<()> {
        require(value.tag() != Tag::GAP)?;
        assign(slot, value.clone());
        self.discard(pops);
        self.advance()
    }

    #[inline(always)]
    unsafe fn function<'f>(&self) -> &'f Function {
        &*(self.vm.frames.last().unwrap_unchecked().function.value().bits() as *const Function)
    }

    #[inline(always)]
    unsafe fn primitive<'f>(&self, pc: usize) -> &'f Primitive {
        match self.function().code().insts.get_unchecked(pc) {
            Inst::Apply { op, .. } => op,
            _ => std::hint::unreachable_unchecked(),
        }
    }

    #[inline(always)]
    unsafe fn variable<'v>(&self) -> &'v Variable {
        let Quick { modes, a, .. } = *self.ip;
        let holder = match modes {
            mode::LOCAL => self.locals.byte_offset(a as isize),
            _ => self.function().slots().address(a as usize).unwrap_unchecked(),
        };
        &*((*holder).bits() as *const Variable)
    }

    #[inline(always)]
    unsafe fn transfer(&mut self, from: u8, to: u8) -> Option<()> {
        if to == mode::STACK {
            self.room()?;
        }
        let value = self.take(from, (*self.ip).a)?;
        self.finish(value, 0, to)
    }

    #[inline(always)]
    unsafe fn arithmetic(&mut self, op: Arithmetic, modes: (u8, u8), dest: u8) -> Option<()> {
        let (a, b, pops) = self.pair(modes);
        if pops == 0 && dest == mode::STACK {
            self.room()?;
        }
        let result = combine(op, a, b)?;
        self.top = self.top.sub(pops.into());
        self.finish(result, 0, dest)
    }

    #[inline(always)]
    unsafe fn compare_branch(&mut self, modes: (u8, u8)) -> Option<()> {
        let (a, b, pops) = self.pair(modes);
        let passes = self.passes(a, b)?;
        self.top = self.top.sub(pops.into());
        self.jump(passes)
    }

    /// Whether comparing two scalars has one of the instruction's outcomes.
    #[inline(always)]
    unsafe fn passes(&self, a: &Value, b: &Value) -> Option<bool> {
        let float = |value: &Value| f32::from_bits(value.bits() as u32);
        let outcome = if a.tag().is_integer() && b.tag().is_integer() {
            Comparison::outcome(Some((a.bits() as i64).cmp(&(b.bits() as i64))))
        } else if a.tag() == Tag::DOUBLE && b.tag() == Tag::DOUBLE {
            Comparison::outcome(f64::from_bits(a.bits()).partial_cmp(&f64::from_bits(b.bits())))
        } else if a.tag() == Tag::FLOAT && b.tag() == Tag::FLOAT {
            Comparison::outcome(float(a).partial_cmp(&float(b)))
        } else {
            mixed_outcome(a, b, (*self.ip).detail.get())?
        };
        Some((*self.ip).detail.get() & u16::from(outcome) != 0)
    }

    #[inline(always)]
    unsafe fn branch(&mut self, mode: u8) -> Option<()> {
        let truth = match mode {
            mode::STACK => self.take(mode, 0)?.is_true(),
            _ => self.operand(mode, (*self.ip).a).is_true(),
        };
        self.jump(u16::from(truth) == (*self.ip).detail.get())
    }

    #[inline(always)]
    unsafe fn get(&mut self, modes: (u8, u8)) -> Option<()> {
        let (key, collection, pops) = self.pair(modes);
        if pops == 0 {
            self.room()?;
        }
        let item = (*item_address(key, collection)?).clone();
        self.finish(item, pops, (*self.ip).modes >> 4 & 3)
    }

    #[inline(always)]
    unsafe fn field(&mut self, mode: u8) -> Option<()> {
        let table = self.operand(mode, (*self.ip).a).as_table()?;
        if mode != mode::STACK {
            self.room()?;
        }
        let value = (*self.field_address(table, (*self.ip).b)?).clone();
        self.finish(value, (mode == mode::STACK).into(), (*self.ip).modes >> 4 & 3)
    }

    #[inline(always)]
    unsafe fn field_address(&self, table: &Table, symbol: i32) -> Option<*mut Value> {
        let (cache, symbol) = (&(*self.ip).detail, u64::from(symbol as u32));
        match table.entries().address(cache.get().into()) {
            Some(key) if (*key).tag() == Tag::SYMBOL && (*key).bits() == symbol => Some(key.add(1)),
            _ => refill(table, symbol, cache),
        }
    }

    #[inline(always)]
    unsafe fn append(&mut self, mode: u8) -> Option<()> {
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

    #[inline(always)]
    unsafe fn repeat(&mut self) -> Option<()> {
        count_down(&*self.address::<Cell<i32>>())?;
        self.jump(true);
        require(!self.vm.alarm.tick())
    }

    #[inline(always)]
    unsafe fn next(&mut self) -> Option<()> {
        let state = self.locals.byte_offset((*self.ip).a as isize);
        let (source, count) = (&*state, (*state.add(1)).bits() as i64);
        let item = if let Some(list) = source.as_list() {
            list.get(count as usize)
        } else if let Some(range) = source.as_range() {
            range.get(count).map(Value::int)
        } else {
            require(source.tag() == Tag::INT && source.bits() as i64 >= 0)?;
            (count < source.bits() as i64).then(|| Value::int(count as i32))
        };
        let Some(item) = item else { return self.jump(true) };
        state.add(1).write(Value::long(count + 1));
        assign(state.add(3), item);
        self.advance()
    }

    #[inline(always)]
    unsafe fn send(&mut self) -> Option<()> {
        let floor = self.vm.stack.floor;
        let stack = std::slice::from_raw_parts(floor, self.top.offset_from_unsigned(floor));
        match &*cached_target(&*self.address(), stack)? {
            Target::Function(cell) => {
                self.call((*Rc::as_ptr(cell).cast::<Value>()).as_function()?, 0)
            }
            Target::Direct(Inst::Apply { op, .. }) => match (op.inputs(), stack) {
                (2, [.., a, b]) => self.finish_scalar(binary(op, a, b), 2, mode::STACK),
                (1, [.., a]) => self.finish_scalar(unary(op, a), 1, mode::STACK),
                _ => None,
            },
            Target::Direct(_) => None,
        }
    }

    /// Does the callee's `Enter` too.
    #[inline(always)]
    unsafe fn call(&mut self, callee: &Function, pops: u8) -> Option<()> {
        let (vm, code) = (&mut *self.vm, callee.code());
        let (params, mut locals) =
            (self.top.wrapping_sub(code.params + usize::from(pops)), vm.locals.top);
        let (mut depth, return_to) = (vm.frames.len(), (*self.ip).c as u32);
        require(params >= vm.stack.floor && locals.wrapping_add(code.locals) <= vm.locals.limit)?;
        require(depth < vm.frames.capacity() && depth < MAX_CALL_DEPTH)?;
        count_down(&code.entry.countdown)?;
        // A callee on the stack gives its reference to the frame.
        let function = match pops {
            0 => Handle::to(callee),
            _ => Handle::new(moved(self.top.sub(1))).unwrap_unchecked(),
        };
        if return_to == 0 {
            cold_path();
            drop_frame(vm, self.locals);
            (locals, depth) = (self.locals, depth - 1);
        } else {
            vm.frames.last_mut().unwrap_unchecked().pc = return_to;
        }
        // One loop with a test, which the compiler will not turn into calls of `memcpy`.
        for slot in 0..code.locals {
            locals.add(slot).write(if slot < code.params {
                moved(params.add(slot))
            } else {
                Value::NONE
            });
        }
        let frames = vm.frames.as_mut_ptr();
        let base = locals.offset_from_unsigned(vm.locals.floor);
        frames.add(depth).write(Frame { function, pc: 0, base });
        vm.frames.set_len(depth + 1);
        vm.locals.top = locals.add(code.locals);
        (self.top, self.locals, self.ip) = (params, locals, code.quick.as_ptr().add(1));
        require(!vm.alarm.tick())
    }

    #[inline(always)]
    unsafe fn leave(&mut self) -> Option<()> {
        let vm = &mut *self.vm;
        require(vm.frames.len() > vm.quick_return_depth)?;
        drop_frame(vm, self.locals);
        let caller = vm.frames.last().unwrap_unchecked();
        self.locals = vm.locals.floor.add(caller.base);
        self.ip = caller.function.code().quick.as_ptr().add(caller.pc as usize);
        Some(())
    }
}

/// Drops the top frame, whose locals start there.
#[inline(always)]
unsafe fn drop_frame(vm: &mut Vm, locals: *mut Value) {
    let mut slot = std::mem::replace(&mut vm.locals.top, locals);
    while slot != locals {
        slot = slot.sub(1);
        drop(moved(slot));
    }
    drop(vm.frames.pop());
}

/// The selector keeps it alive.
#[inline(never)]
fn cached_target(selector: &Selector, stack: &[Value]) -> Option<*const Target> {
    selector.with_target(&selector.key(stack), Rc::as_ptr)
}

/// Moves a value out of its slot, field by field (see [`Value`]).
#[inline(always)]
unsafe fn moved(slot: *const Value) -> Value {
    Value::from_parts((*slot).tag(), (*slot).bits())
}

#[inline(always)]
unsafe fn assign(slot: *mut Value, value: Value) {
    let old = moved(slot);
    slot.write(value);
    drop(old);
}

/// Declines at zero, so that `step` can decide what to do with hot code.
#[inline(always)]
fn count_down(countdown: &Cell<i32>) -> Option<()> {
    require(countdown.get() > 0)?;
    countdown.set(countdown.get() - 1);
    Some(())
}

#[inline(always)]
fn combine(op: Arithmetic, a: &Value, b: &Value) -> Option<Value> {
    if a.tag() == Tag::INT && b.tag() == Tag::INT {
        return op.on_ints(a.bits() as i32, b.bits() as i32).map(Value::int);
    }
    if a.tag() == Tag::DOUBLE && b.tag() == Tag::DOUBLE {
        return op
            .on_doubles(f64::from_bits(a.bits()), f64::from_bits(b.bits()))
            .map(Value::double);
    }
    if a.tag().is_integer() && b.tag().is_integer() {
        return op.on_longs(a.bits() as i64, b.bits() as i64).map(Value::long);
    }
    if a.tag() == Tag::FLOAT && b.tag() == Tag::FLOAT {
        return op
            .on_floats(f32::from_bits(a.bits() as u32), f32::from_bits(b.bits() as u32))
            .map(Value::float);
    }
    let result = match op {
        Arithmetic::Add => mixed::<0>(a, b),
        Arithmetic::Subtract => mixed::<1>(a, b),
        Arithmetic::Multiply => mixed::<2>(a, b),
        Arithmetic::Divide => mixed::<3>(a, b),
        Arithmetic::Remainder => mixed::<4>(a, b),
    };
    require(result.tag() != Tag::GAP).map(|()| result)
}

/// This and the next two give a gap, not `None`, so that the result stays in registers.
#[inline(never)]
fn mixed<const OPERATION: usize>(a: &Value, b: &Value) -> Value {
    let result = || OPERATIONS[OPERATION].apply(a.as_number()?, b.as_number()?);
    result().map_or(Value::GAP, Value::from)
}

#[inline(never)]
fn unary(op: &Primitive, a: &Value) -> Value {
    let result = || match op {
        Primitive::Not => a.as_number().map(|_| Value::flag(!a.is_true())),
        _ => primitive::on_numbers(*op, &[a.as_number()?]),
    };
    result().unwrap_or(Value::GAP)
}

#[inline(never)]
fn binary(op: &Primitive, a: &Value, b: &Value) -> Value {
    let (Some(x), Some(y)) = (a.as_number(), b.as_number()) else { return Value::GAP };
    match op {
        Primitive::And => Value::flag(a.is_true() && b.is_true()),
        Primitive::Or => Value::flag(a.is_true() || b.is_true()),
        _ => primitive::on_numbers(*op, &[x, y]).unwrap_or(Value::GAP),
    }
}

#[inline(never)]
fn mixed_outcome(a: &Value, b: &Value, jumps_on: u16) -> Option<u8> {
    if a.tag() == Tag::SYMBOL && b.tag() == Tag::SYMBOL {
        // Only equality can be told without the names.
        let is_equality =
            [Comparison::Equal as u16, Comparison::NotEqual as u16].contains(&jumps_on);
        return is_equality.then(|| Comparison::outcome(Some(a.bits().cmp(&b.bits()))));
    }
    Some(Comparison::outcome(a.as_number()?.compare(b.as_number()?)))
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

/// Makes the closure of that instruction of the top frame, or gives a gap.
#[inline(never)]
fn closure(vm: &Vm, pc: usize) -> Value {
    let make = || {
        let Frame { function, base, .. } = vm.frames.last()?;
        let Inst::Closure { code, captures } = function.code().insts.get(pc)? else { return None };
        let capture = |index: usize| vm.shared(function, *base, captures[index]);
        vm.heap.attempt(|| vm.heap.function(code.clone(), capture))
    };
    make().map_or(Value::GAP, Value::from)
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
