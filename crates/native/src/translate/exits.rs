//! Ways back to the interpreter. See `angort_engine::vm::abi`.

use super::state::{Hold, Type, Unbuilt, Val};
use super::{Flow, Translator, VALUE_BYTES};
use angort_engine::Value;
use angort_engine::alarm::Alarm;
use angort_engine::code::Inst;
use angort_engine::vm::abi::{self, Exit, Reason, Spilled};
use angort_engine::vm::feedback::Feedback;
use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::{self, InstBuilder, condcodes::IntCC, types::I64};

/// Its code is emitted last, and only if the attempt that made it is kept.
pub struct PendingExit {
    block: ir::Block,
    reason: Reason,
    frames: Box<[(u32, u32)]>,
    values: Vec<Val>,
    unbuilt: Vec<Option<Unbuilt>>,
    surplus: usize,
    top: ir::Value,
}

impl Translator<'_> {
    pub fn feedback(&self) -> &Feedback {
        self.frame().code.feedback(self.frame().pc)
    }

    /// Whether the current instruction may bet on anything.
    pub fn may_speculate(&self) -> bool {
        !self.feedback().is_unstable()
    }

    /// An exit that resumes at `pc` in the current frame, less `surplus` values on the stack.
    pub fn exit(&mut self, reason: Reason, pc: u32, surplus: usize) -> ir::Block {
        let block = self.cold_block();
        let mut frames: Box<[_]> =
            self.frames.iter().map(|f| (f.pc + 1, f.code.locals as u32)).collect();
        frames[self.frames.len() - 1].0 = pc;
        let (kept, extra) = self.state.stack.split_at(self.state.stack.len() - surplus);
        let owned = extra.iter().filter(|val| val.hold == Hold::Owned);
        let surplus = owned.clone().count();
        let parts = self.state.unbuilt.iter().flatten().flat_map(|object| &object.parts);
        let values: Vec<_> =
            self.state.slots.iter().chain(kept).chain(owned).chain(parts).copied().collect();
        self.copied_values += values.len();
        self.exits.push(PendingExit {
            block,
            reason,
            frames,
            values,
            unbuilt: self.state.unbuilt.clone(),
            surplus,
            top: self.state.top,
        });
        block
    }

    /// An exit that has the interpreter run the current instruction, with no bet lost.
    pub fn fallback_exit(&mut self) -> ir::Block {
        self.exit(Reason::Fallback, self.frame().pc, self.surplus)
    }

    fn guard_exit(&mut self) -> ir::Block {
        let block = self.guard_exit.unwrap_or_else(|| {
            if !self.may_speculate() {
                return self.fallback_exit();
            }
            let reason = Reason::Guard { revision: self.feedback().revision() };
            self.exit(reason, self.frame().pc, self.surplus)
        });
        *self.guard_exit.insert(block)
    }

    pub fn exit_unless(&mut self, condition: ir::Value, exit: ir::Block) {
        let next = self.block();
        self.cursor.ins().brif(condition, next, &[], exit, &[]);
        self.cursor.goto_bottom(next);
    }

    pub fn guard(&mut self, condition: ir::Value) {
        if self.known_integer(condition).is_some_and(|holds| holds != 0) {
            return;
        }
        let exit = self.guard_exit();
        self.exit_unless(condition, exit);
    }

    pub fn guard_not(&mut self, condition: ir::Value) {
        let (exit, next) = (self.guard_exit(), self.block());
        self.cursor.ins().brif(condition, exit, &[], next, &[]);
        self.cursor.goto_bottom(next);
    }

    pub fn fail_guard(&mut self) -> Flow {
        let exit = self.guard_exit();
        self.cursor.ins().jump(exit, &[]);
        Flow::Ended
    }

    pub fn leave_to_interpreter(&mut self) -> Flow {
        let exit = self.fallback_exit();
        self.cursor.ins().jump(exit, &[]);
        Flow::Ended
    }

    /// Ends a loop's code.
    pub fn finish_in_interpreter(&mut self) -> Flow {
        let exit = self.exit(Reason::Routine, self.frame().pc, 0);
        self.cursor.ins().jump(exit, &[]);
        Flow::Ended
    }

    pub fn poll_for_profiler(&mut self) {
        if self.request.for_profiling {
            let address = self.address_of::<Alarm>(self.request.alarm);
            let fuel = self.load(I64, address, 0);
            let has_fuel = self.cursor.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, fuel, 0);
            let exit = self.exit(Reason::Routine, self.frame().pc, self.surplus);
            self.exit_unless(has_fuel, exit);
        }
    }

    /// Takes a unit of fuel, and tells whether any is left.
    pub fn tick(&mut self) -> ir::Value {
        let address = self.address_of::<Alarm>(self.request.alarm);
        let fuel = self.load(I64, address, 0);
        let fuel = self.cursor.ins().iadd_imm_s(fuel, -1);
        self.store(fuel, address, 0);
        self.cursor.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, fuel, 0)
    }

    /// Emits the exits and returns their descriptions, or `None` if one has too much to hand over.
    pub fn finish_exits(&mut self) -> Option<Box<[Exit]>> {
        let pending = std::mem::take(&mut self.exits);
        if pending.iter().any(|exit| exit.values.len() > abi::SPILL_SLOTS) {
            return None;
        }
        let site = self.request.repeat.map(|pc| match self.request.code.insts[pc as usize] {
            Inst::Repeat { site, .. } => site,
            _ => unreachable!("a loop is named by its repeat"),
        });
        let describe = |exit: &PendingExit| {
            let spilled = |val: &Val| Spilled {
                tag: val.tag(),
                bits: self.known_integer(val.data).map(|bits| bits as u64),
                owned: val.hold == Hold::Owned,
                unbuilt: match val.hold {
                    Hold::Unbuilt(index) => Some(exit.unbuilt[..index].iter().flatten().count()),
                    _ => None,
                },
            };
            let outline = |Unbuilt { form, flags, parts, .. }: &Unbuilt| abi::Unbuilt {
                form: *form,
                flags: *flags,
                parts: parts.len(),
            };
            let (frames, values) = (exit.frames.clone(), exit.values.iter().map(spilled).collect());
            Exit {
                reason: exit.reason,
                site,
                frames,
                values,
                unbuilt: exit.unbuilt.iter().flatten().map(outline).collect(),
                surplus: exit.surplus,
                headroom: self.headroom,
                taken: 0.into(),
            }
        };
        let descriptions: Box<[Exit]> = pending.iter().map(describe).collect();
        let common = self.spill_block();
        self.cursor.goto_bottom(common);
        let &[description, top] = self.cursor.func.dfg.block_params(common) else { unreachable!() };
        self.call_engine(abi::capture as *const (), &[self.vm, description, top], None);
        let null = self.constant(0);
        self.cursor.ins().return_(&[null]);
        self.spill(pending.iter().zip(&descriptions).collect(), 0, common);
        Some(descriptions)
    }

    /// A block on the way out, which takes the exit's description and the top of the stack.
    fn spill_block(&mut self) -> ir::Block {
        let block = self.cold_block();
        (0..2).for_each(|_| _ = self.cursor.func.dfg.append_block_param(block, I64));
        block
    }

    /// Emits exits whose values before `from` are stored by `next`. Neighbouring exits mostly hand
    /// over the same values, and sharing those stores makes the code several times smaller.
    fn spill(&mut self, mut exits: Vec<(&PendingExit, &Exit)>, from: usize, next: ir::Block) {
        let stored =
            |exit: &PendingExit, at: usize| exit.values.get(at).map(|val| (val.ty, val.data));
        while let Some(&(first, description)) = exits.first() {
            let group: Vec<_> = exits
                .extract_if(.., |(exit, _)| {
                    std::ptr::eq(*exit, first)
                        || stored(first, from).is_some()
                            && stored(exit, from) == stored(first, from)
                })
                .collect();
            let is_shared =
                |at: &usize| group.iter().all(|(exit, _)| stored(exit, *at) == stored(first, *at));
            let end = from + (from..first.values.len()).take_while(is_shared).count();
            let block = if group.len() == 1 { first.block } else { self.spill_block() };
            self.cursor.goto_bottom(block);
            (from..end)
                .for_each(|at| self.spill_value(first.values[at], description.values[at], at));
            let args = match *self.cursor.func.dfg.block_params(block) {
                [description, top] => [description, top],
                _ => [self.address_of(description), first.top],
            };
            self.cursor.ins().jump(next, &args.map(Into::into));
            if group.len() > 1 {
                self.spill(group, end, block);
            }
        }
    }

    fn spill_value(&mut self, val: Val, spilled: Spilled, slot: usize) {
        let offset = abi::SPILL + slot as i32 * VALUE_BYTES;
        if let Type::Any(tag) = val.ty {
            self.store(tag, self.vm, offset);
        }
        if spilled.bits.is_none() {
            self.store(val.data, self.vm, offset + Value::BITS_OFFSET);
        }
    }
}
