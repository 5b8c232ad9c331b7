//! One instruction at a time. The engine's `step` is the definition that each must match.

use super::state::{Hold, Place, Val};
use super::values::{At, TypeGuard};
use super::{Flow, Translator, VALUE_BYTES};
use angort_engine::code::{Body, Builtin, Dest, Inst, Primitive, VarRef};
use angort_engine::heap::{Function, Items};
use angort_engine::vm::abi::{self, Reason};
use angort_engine::{Tag, Value};
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self, InstBuilder};
use std::rc::Rc;

/// More values than this are not worth their registers.
const DEEPEST_STACK: usize = 24;

impl Translator<'_> {
    pub fn translate_inst(&mut self) -> Flow {
        let (code, pc) = (self.frame().code.clone(), self.frame().pc);
        if self.request.skip_unseen && self.feedback().revision() == 0 {
            return self.fail_guard();
        }
        if self.state.stack.len() > DEEPEST_STACK {
            self.flush(DEEPEST_STACK / 2);
        }
        self.translate(&code.insts[pc as usize])
    }

    /// Translates the current instruction, or a method that stands in for it.
    pub fn translate(&mut self, inst: &Inst) -> Flow {
        let pc = self.frame().pc;
        self.gather(inst.operands());
        match inst {
            Inst::Enter => self.enter(),
            Inst::Move { to, .. } => self.pop_to(*to),
            Inst::Dup => self.copy(0),
            Inst::Over => self.copy(1),
            Inst::Swap => {
                self.pull(2);
                let top = self.state.stack.len() - 1;
                self.state.stack.swap(top, top - 1);
            }
            Inst::Apply { op, to, .. } => {
                return self.apply(inst, *op, &|t| {
                    t.pop_to(*to);
                    Flow::Continues
                });
            }
            Inst::Update(_) => {
                return self.apply(inst, Primitive::Set, &|t| {
                    let skip = |t: &mut Self| {
                        t.pop();
                        t.go_to(pc + 2)
                    };
                    if t.peek(0).tag() == Some(Tag::NONE) {
                        return skip(t);
                    }
                    let was_in_place = t.has_tag(t.peek(0), Tag::NONE);
                    t.fork(was_in_place, skip, |_| Flow::Continues)
                });
            }
            Inst::Append(_) => return self.append(inst),
            Inst::Builtin(builtin) => return self.builtin(inst, builtin),
            Inst::GetGlobal(global) => {
                let val = self.global(global);
                self.push(val);
            }
            Inst::SetGlobal(global) => {
                self.pull(1);
                self.write(Place::Global(Rc::as_ptr(global) as usize), 0);
                self.pop();
            }
            Inst::RunGlobal(global) => return self.run_global(global),
            Inst::NewVariable(local) => {
                self.execute(inst, 0);
                self.refine(self.peek(0), Tag::VARIABLE);
                self.state.remember(Place::Variable(self.peek(0).data), self.none());
                self.pop_to(Dest::Local(*local));
            }
            Inst::GetVariable(variable) => {
                let variable = self.variable(*variable);
                let val = self.read(Place::Variable(variable.data));
                self.push(val);
            }
            Inst::SetVariable(variable) => {
                self.pull(1);
                let variable = self.variable(*variable);
                self.write(Place::Variable(variable.data), 0);
                self.pop();
            }
            Inst::Closure { code, captures } => {
                for capture in captures {
                    let variable = self.variable(*capture);
                    self.push(variable);
                }
                self.execute(inst, captures.len());
                let closure = self.pop();
                let code = self.identify(code);
                self.push(Val { code, ..Val::known(Tag::FUNCTION, closure.data, Hold::Owned) });
            }
            Inst::This => self.push(self.borrow_slot(self.frame().base)),
            Inst::Call(_) => return self.call(&Self::leave_to_interpreter),
            Inst::Send(selector) => return self.send(inst, selector),
            Inst::Return => return self.leave(),
            Inst::Restore | Inst::Save => self.exchange_locals(matches!(inst, Inst::Save)),
            Inst::Jump(target) => return self.go_to(*target),
            Inst::Repeat { target, .. } => {
                let has_fuel = self.tick();
                let exit = self.exit(Reason::Routine, *target, 0);
                self.exit_unless(has_fuel, exit);
                return self.go_to(*target);
            }
            Inst::Branch { when, target, .. } => {
                let guard =
                    TypeGuard { at: At::Stack(0), operand: 0, accepts: |tag| tag.is_integer() };
                return self.specialise(&[guard], &|t| t.branch(*when, *target));
            }
            Inst::CompareBranch { test, when, target, .. } => {
                return self.apply(inst, Primitive::Compare(*test), &|t| t.branch(*when, *target));
            }
            Inst::StartLoop { slot, .. } => return self.start_loop(inst, *slot),
            Inst::Next { slot, done } => return self.next(inst, *slot, *done),
            Inst::EndLoop { slot } => self.end_loop(*slot),
            Inst::CallersLoop { depth, part } => return self.callers_loop(*depth, *part),
        }
        Flow::Continues
    }

    /// Leaves the result (none if there is no output) on the stack for `finish`.
    fn apply(&mut self, inst: &Inst, op: Primitive, finish: &dyn Fn(&mut Self) -> Flow) -> Flow {
        let guards: Vec<TypeGuard> = (0..op.inputs())
            .filter_map(|operand| {
                let accepts = super::collections::accepted_tags(op, operand)
                    .or(super::numbers::accepted_tags(op))?;
                Some(TypeGuard { at: At::Stack(op.inputs() - 1 - operand), operand, accepts })
            })
            .collect();
        self.specialise(&guards, &|t| {
            if t.on_unbuilt(op).is_some() {
                return finish(t);
            }
            if !matches!(op, Primitive::Is(_) | Primitive::Retag(_)) {
                t.build_operands(op.inputs());
            }
            if let Some(flow) = t.on_collection(inst, op, finish) {
                return flow;
            }
            match t.on_header(op).or_else(|| t.on_scalars(op)).or_else(|| t.on_text(op)) {
                Some(result) => _ = t.replace_operands(op.inputs(), result),
                None => t.execute(inst, op.inputs()),
            }

            finish(t)
        })
    }

    /// Has the engine do the instruction's work, replacing the top `count` values by its result.
    pub fn execute(&mut self, inst: &Inst, count: usize) {
        self.execute_keeping(inst, count, count);
    }

    /// As [`Self::execute`], but consumes only the last `consumed` operands. Returns the address
    /// of the operands as the engine left them.
    pub fn execute_keeping(&mut self, inst: &Inst, count: usize, consumed: usize) -> ir::Value {
        self.build_operands(count);
        // These only allocate; anything else may reach a script or a host.
        if !matches!(inst, Inst::NewVariable(_) | Inst::Closure { .. }) {
            self.own_borrowed(|hold| hold == Hold::Heap);
            self.state.memory.clear();
        }
        let size = &mut self.cursor.func.sized_stack_slots[self.buffer].size;
        *size = (*size).max((count as u32 + 1) * VALUE_BYTES as u32);
        let args = self.cursor.ins().stack_addr(I64, self.buffer, 0);
        for index in 0..count {
            self.store_value(self.peek(count - 1 - index), args, index as i32 * VALUE_BYTES);
        }
        let (execute, work) = match inst {
            Inst::Builtin(builtin) if matches!(builtin.body, Body::Fixed { .. }) => {
                (abi::execute_fixed as *const (), self.address_of::<Builtin>(builtin))
            }
            _ => (abi::execute as *const (), self.address_of(inst)),
        };
        let call = [self.vm, self.state.top, work, args, self.constant(count as i64)];
        let succeeded = self.call_engine(execute, &call, Some(I8));
        self.state.top = self.load(I64, self.vm, abi::STACK_TOP);
        self.state.room = 0;
        let exit = self.exit(Reason::Routine, self.frame().pc + 1, consumed);
        self.exit_unless(succeeded, exit);
        let result = self.load_value(args, count as i32 * VALUE_BYTES, Hold::Owned);
        self.replace_operands(consumed, result);
        args
    }

    /// Has the engine do the instruction's work on the real stack, given the top `count` values.
    pub fn execute_on_stack(&mut self, inst: &Inst, count: usize) {
        self.flush(count);
        self.execute(inst, count);
        self.pop();
    }

    fn builtin(&mut self, inst: &Inst, builtin: &Builtin) -> Flow {
        match builtin.body {
            Body::Fixed { inputs, has_output, .. } => {
                self.pull(inputs);
                // The word may change in place what nothing else holds, so the counts must be true.
                (0..inputs).for_each(|depth| self.own_operand(depth));
                self.execute(inst, inputs);
                if !has_output {
                    self.discard(1);
                }
            }
            Body::Open(_) => {
                self.flush(0);
                // The word may report reference counts.
                self.build_all();
                self.own_borrowed(|hold| matches!(hold, Hold::Slot(_)));
                self.execute_on_stack(inst, 0);
            }
            Body::Reflective(_) => return self.leave_to_interpreter(),
        }
        Flow::Continues
    }

    fn copy(&mut self, depth: usize) {
        self.pull(depth + 1);
        self.push(self.peek(depth).lent_by(Hold::Heap));
    }

    fn branch(&mut self, when: bool, target: u32) -> Flow {
        let truth = self.truth(self.peek(0));
        self.discard(1);
        let next = self.frame().pc + 1;
        let (if_true, if_false) = if when { (target, next) } else { (next, target) };
        self.fork(truth, |t| t.go_to(if_true), |t| t.go_to(if_false))
    }

    fn function_slots(&mut self) -> ir::Value {
        let function = self.state.slots[self.frame().base];
        self.load(I64, function.data, Function::SLOTS_OFFSET + Items::FIRST_OFFSET)
    }

    fn variable(&mut self, variable: VarRef) -> Val {
        let (holder, data) = match variable {
            VarRef::Local(local) => {
                (self.slot_of(local), self.state.slots[self.slot_of(local)].data)
            }
            VarRef::Captured(index) => {
                let place = Place::Capture(self.state.slots[self.frame().base].data, index);
                let variable = self.recall_or(place, |t| {
                    let (slots, offset) =
                        (t.function_slots(), index as i32 * VALUE_BYTES + Value::BITS_OFFSET);
                    Val::known(Tag::VARIABLE, t.load(I64, slots, offset), Hold::Heap)
                });
                (self.frame().base, variable.data)
            }
        };
        Val::known(Tag::VARIABLE, data, self.borrow_slot(holder).hold)
    }

    /// Saves or restores a generator's locals.
    fn exchange_locals(&mut self, saving: bool) {
        let (code, slots) = (self.frame().code.clone(), self.function_slots());
        for index in 0..code.saved_locals() {
            let offset = (code.captures + index) as i32 * VALUE_BYTES;
            let slot = self.slot_of((code.params + index) as u32);
            if saving {
                self.push(self.borrow_slot(slot));
                self.overwrite(slots, offset, 0);
                self.pop();
            } else {
                let saved = self.load_value(slots, offset, Hold::Heap);
                self.set_slot(slot, saved);
            }
        }
    }
}
