//! The meaning of each instruction, in safe Rust.
//!
//! An instruction that finds too few values leaves the stack alone; one that fails otherwise has
//! consumed its operands. Machine code must agree, since a handler can see the difference.

use super::{Vm, iterate, primitive};
use crate::code::{Body, Builtin, Code, Dest, Inst, MAX_INPUTS, Operand, Primitive};
use crate::code::{FixedFn, LOOP_SLOTS, Selector, Target, VarRef};
use crate::error::{Error, Result};
use crate::heap::{Function, Handle};
use crate::value::Value;
use std::rc::Rc;

impl Vm {
    /// Runs one instruction of the top frame.
    pub(super) fn step(&mut self) -> Result<()> {
        let Some(frame) = self.frames.last_mut() else { return Ok(()) };
        let (function, base, pc) = (frame.function.clone(), frame.base, frame.pc);
        frame.pc += 1;
        match &function.code().insts[pc as usize] {
            // The commonest reason to leave the fast interpreter, and it has no operands to gather.
            Inst::Builtin(builtin) => self.run_builtin(builtin),
            inst => self.run_inst(inst, &function, base, pc),
        }
    }

    #[inline(always)]
    fn run_inst(
        &mut self,
        inst: &Inst,
        function: &Handle<Function>,
        base: usize,
        pc: u32,
    ) -> Result<()> {
        let code = function.code();
        let mut args = [const { Value::NONE }; 3];
        self.stack.require(inst.stack_operands())?;
        for (arg, operand) in args.iter_mut().zip(inst.operands()).rev() {
            *arg = match *operand {
                Operand::Stack => self.stack.pop()?,
                Operand::Local(slot) => self.local(base, slot).clone(),
                Operand::Const(index) => code.constants[index as usize].clone(),
            };
        }
        match inst {
            Inst::Enter => return self.enter(function, base),
            Inst::Move { to, .. } => self.store(base, *to, std::mem::take(&mut args[0])),
            Inst::Dup => self.stack.push(self.stack.peek(0)?.clone()),
            Inst::Over => self.stack.push(self.stack.peek(1)?.clone()),
            Inst::Swap => {
                self.stack.require(2)?;
                let top = self.stack.len() - 1;
                self.stack.values_mut().swap(top, top - 1);
            }
            Inst::Apply { op, to, .. } => {
                let result = primitive::apply(self, *op, &args[..op.inputs()])?;
                self.store(base, *to, result);
            }
            Inst::Update(_) => match primitive::update(self, &args)? {
                copy if copy.is_none() => self.jump(pc + 2),
                copy => self.stack.push(copy),
            },
            Inst::Append(_) => self.append(std::mem::take(&mut args[0]))?,
            Inst::Builtin(_) => unreachable!("`step` runs it"),
            Inst::GetGlobal(global) => self.stack.push(global.get()),
            Inst::SetGlobal(global) => global.set(self.stack.pop()?),
            Inst::RunGlobal(global) => match Handle::new(global.get()) {
                Ok(callee) => self.call_from(code, pc, callee)?,
                Err(other) if other.is_none() => {}
                Err(other) => self.stack.push(other),
            },
            Inst::NewVariable(slot) => *self.local(base, *slot) = self.heap.variable(),
            Inst::GetVariable(variable) => {
                let variable = self.shared(function, base, *variable);
                self.stack.push(variable.as_variable().map(|v| v.get()).unwrap_or_default());
            }
            Inst::SetVariable(variable) => {
                let value = self.stack.pop()?;
                if let Some(variable) = self.shared(function, base, *variable).as_variable() {
                    variable.set(value);
                }
            }
            Inst::Closure { code, captures } => {
                let capture = |index| self.shared(function, base, captures[index]);
                let closure = self.heap.function(code.clone(), capture)?;
                self.stack.push(closure.into());
            }
            Inst::This => self.stack.push(function.value().clone()),
            Inst::Call(_) => match Handle::new(std::mem::take(&mut args[0])) {
                Ok(callee) => self.call_from(code, pc, callee)?,
                Err(other) => self.language.call_value(self, &other)?,
            },
            Inst::Send(selector) => match &*self.method(selector)? {
                Target::Direct(inst) => self.run_direct(inst)?,
                Target::Function(cell) => match Handle::new(cell.get()) {
                    Ok(callee) => self.call_from(code, pc, callee)?,
                    Err(other) => self.language.call_value(self, &other)?,
                },
            },
            Inst::Return => drop(self.pop_frame()),
            Inst::Restore => {
                for (slot, saved) in saved_slots(code) {
                    *self.local(base, slot) = function.slots().get(saved).unwrap_or_default();
                }
            }
            Inst::Save => {
                for (slot, saved) in saved_slots(code) {
                    _ = function.slots().replace(saved, self.local(base, slot).clone());
                }
            }
            Inst::Jump(target) => self.jump(*target),
            Inst::Repeat { target, site } => {
                self.jump(*target);
                return self.repeat(function, *site, pc);
            }
            Inst::Branch { when, target, .. } => {
                if args[0].is_true() == *when {
                    self.jump(*target);
                }
            }
            Inst::CompareBranch { test, when, target, .. } => {
                let truth = primitive::apply(self, Primitive::Compare(*test), &args[..2])?;
                if truth.is_true() == *when {
                    self.jump(*target);
                }
            }
            Inst::StartLoop { slot, .. } => {
                let source = iterate::source(self, &args[0])?;
                self.set_loop(base, *slot, [source, Value::long(0), Value::long(0), Value::NONE]);
            }
            Inst::Next { slot, done } => {
                let start = base + *slot as usize;
                let state = std::array::from_fn(|part| self.locals.values()[start + part].clone());
                match iterate::advance(self, &state)? {
                    Some((item, cursor)) => {
                        let [source, count, ..] = state;
                        let count = Value::long(count.bits() as i64 + 1);
                        self.set_loop(base, *slot, [source, count, Value::long(cursor), item]);
                    }
                    None => self.jump(*done),
                }
            }
            Inst::EndLoop { slot } => self.set_loop(base, *slot, Default::default()),
            Inst::CallersLoop { depth, part } => {
                let value = self.callers_loop(*depth, *part)?;
                self.stack.push(value);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn local(&mut self, base: usize, slot: u32) -> &mut Value {
        &mut self.locals.values_mut()[base + slot as usize]
    }

    #[inline(always)]
    fn store(&mut self, base: usize, to: Dest, value: Value) {
        match to {
            Dest::Stack => self.stack.push(value),
            Dest::Local(slot) => *self.local(base, slot) = value,
            Dest::Nowhere => {}
        }
    }

    #[inline(always)]
    pub(super) fn jump(&mut self, target: u32) {
        if let Some(frame) = self.frames.last_mut() {
            frame.pc = target;
        }
    }

    pub(super) fn shared(&self, function: &Function, base: usize, variable: VarRef) -> Value {
        match variable {
            VarRef::Local(slot) => self.locals.values()[base + slot as usize].clone(),
            VarRef::Captured(index) => function.slots().get(index as usize).unwrap_or_default(),
        }
    }

    pub(super) fn set_loop(&mut self, base: usize, slot: u32, state: [Value; LOOP_SLOTS as usize]) {
        for (slot, value) in (slot..).zip(state) {
            *self.local(base, slot) = value;
        }
    }

    #[inline]
    fn call_from(&mut self, code: &Code, pc: u32, callee: Handle<Function>) -> Result<()> {
        if code.is_tail_call(pc) {
            self.pop_frame();
        }
        self.push_frame(callee)
    }

    fn method(&mut self, selector: &Selector) -> Result<Rc<Target>> {
        let key = selector.key(self.stack.values());
        let is_current = |target: &Rc<Target>| !matches!(&**target, Target::Function(cell) if cell.get().is_none());
        if let Some(target) = selector.target(&key).filter(is_current) {
            return Ok(target);
        }
        let method = self.language.resolve(self, selector, &key[..selector.arity])?;
        let (target, cell) = selector.remember(key, method);
        if self.method_cells.len() == self.method_cells.capacity() {
            self.method_cells.retain(|cell| cell.strong_count() > 0);
            self.method_cells.reserve(self.method_cells.len());
        }
        self.method_cells.extend(cell.as_ref().map(Rc::downgrade));
        Ok(target)
    }

    /// Runs a method that needs no frame.
    pub(super) fn run_direct(&mut self, inst: &Inst) -> Result<()> {
        match inst {
            Inst::Builtin(builtin) => self.run_builtin(builtin),
            Inst::Apply { op, to, .. } => {
                self.stack.require(op.inputs())?;
                let result =
                    self.with_popped::<3>(op.inputs(), |vm, args| primitive::apply(vm, *op, args))?;
                self.store(0, *to, result);
                Ok(())
            }
            _ => unreachable!("no other instruction is a method"),
        }
    }

    fn enter(&mut self, function: &Handle<Function>, base: usize) -> Result<()> {
        let code = function.code();
        self.stack.require(code.params)?;
        if let Some(entry) = self.machine_code(function, None) {
            self.pop_frame();
            return self.run_machine_code(entry, function);
        }
        for slot in (0..code.params as u32).rev() {
            *self.local(base, slot) = self.stack.pop()?;
        }
        self.alarm.tick();
        Ok(())
    }

    fn repeat(&mut self, function: &Handle<Function>, site: u32, pc: u32) -> Result<()> {
        if self.alarm.tick() {
            return Ok(());
        }
        match self.machine_code(function, Some((site, pc))) {
            Some(entry) => self.run_machine_loop(entry, function),
            None => Ok(()),
        }
    }

    pub(super) fn append(&mut self, item: Value) -> Result<()> {
        match self.stack.peek(0)?.as_list() {
            Some(list) => list.push(item),
            None => self.language.append(self, item),
        }
    }

    #[inline]
    pub(super) fn run_builtin(&mut self, builtin: &Builtin) -> Result<()> {
        match &builtin.body {
            Body::Open(run) | Body::Reflective(run) => run(self),
            Body::Fixed { inputs, has_output, run } => {
                self.stack.require(*inputs)?;
                let run = |vm: &mut Vm, args: &[Value]| vm.run_fixed(run, args);
                let result = match inputs {
                    0..=2 => self.with_popped::<2>(*inputs, run),
                    _ => self.with_popped::<MAX_INPUTS>(*inputs, run),
                }?;
                if *has_output {
                    self.stack.push(result);
                }
                Ok(())
            }
        }
    }

    /// Holds the word to its promise, which in machine code the stack's order depends on.
    #[inline(always)]
    pub(super) fn run_fixed(&mut self, run: &FixedFn, args: &[Value]) -> Result<Value> {
        if cfg!(debug_assertions) {
            self.stack.raise_floor();
        }
        let depth = self.stack.len();
        let result = run(self, args);
        let is_kept = self.stack.len() == depth;
        if cfg!(debug_assertions) {
            self.stack.lower_floor();
        }
        if is_kept || result.is_err() { result } else { Err(stack_was_changed()) }
    }

    #[inline(always)]
    fn with_popped<const ROOM: usize>(
        &mut self,
        count: usize,
        run: impl FnOnce(&mut Vm, &[Value]) -> Result<Value>,
    ) -> Result<Value> {
        let mut args = [const { Value::NONE }; ROOM];
        for arg in args[..count].iter_mut().rev() {
            *arg = self.stack.pop()?;
        }
        run(self, &args[..count])
    }
}

#[cold]
fn stack_was_changed() -> Error {
    Error::exception("internal", "changed the stack, though its effect is fixed").about_word()
}

/// Each local that a generator saves, with its place among the function's slots.
fn saved_slots(code: &Code) -> impl Iterator<Item = (u32, usize)> {
    (code.params as u32..code.locals as u32).zip(code.captures..)
}
