//! From the engine's instructions to Cranelift's IR, by abstract interpretation.
//!
//! The translator walks the code with a [`State`] that says what is known of each local and of the
//! top of the data stack, all of which stay in registers. Within one instruction, every guard comes
//! before any effect, so that a failed guard can have the interpreter run the whole instruction.

mod calls;
mod collections;
mod dispatch;
mod exits;
mod flow;
mod insts;
mod loops;
mod memory;
mod numbers;
mod shape;
mod state;
mod strings;
mod tables;
mod unbuilt;
mod values;

use crate::backend::{Backend, signature};
use angort_engine::code::{Code, Inst, Target};
use angort_engine::vm::abi;
use angort_engine::vm::tiering::Request;
use angort_engine::{Tag, Value};
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{self, InstBuilder, types::I64};
use flow::{Edge, Frame};
use state::{Hold, State, Val};
use std::any::Any;
use std::rc::Rc;

const VALUE_BYTES: i32 = size_of::<Value>() as i32;
/// Instructions translated, counting every attempt at a loop, before giving up.
const MOST_WORK: usize = 30_000;
/// Values in the IR. The largest unit in the benchmark has about 27,000.
const MOST_VALUES: usize = 100_000;
/// What Cranelift needs for each, in a long function with many exits.
const BYTES_A_VALUE: usize = 1400;
/// Compiling one unit may take this much beyond the memory limit.
const SPARE_BYTES: usize = 16 << 20;
/// Script values in the states that are copied for edges and exits, for each value in the IR.
const COPIES_A_VALUE: usize = 8;

pub struct Translation {
    pub function: ir::Function,
    /// What the code points to.
    pub resources: Box<dyn Any>,
    pub resource_bytes: usize,
}

/// Whether control reaches the end of an instruction in the current block.
#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Continues,
    Ended,
}

struct Translator<'a> {
    cursor: FuncCursor<'a>,
    backend: &'a Backend,
    request: &'a Request<'a>,
    vm: ir::Value,
    zero: ir::Value,
    /// Where operands are passed to the engine.
    buffer: ir::StackSlot,
    state: State,
    /// The function, then the calls inlined in it.
    frames: Vec<Frame>,
    /// Every function that the code knows by address.
    known_code: Vec<Rc<Code>>,
    /// Every method that it knows likewise.
    targets: Vec<Rc<Target>>,
    /// How many values on top of the stack are operands that the interpreter has not pushed.
    surplus: usize,
    /// The most room on the real stack that any guard asks for.
    headroom: usize,
    exits: Vec<exits::PendingExit>,
    /// The current instruction's exit for failed guards, while it still describes the state.
    guard_exit: Option<ir::Block>,
    /// Instructions in the code so far, and translated so far.
    size: usize,
    work: usize,
    copied_values: usize,
    loops_begun: usize,
    gave_up: bool,
}

/// `None` if the code is too large.
pub fn translate(backend: &Backend, request: &Request<'_>) -> Option<Translation> {
    // No exit could hand over its frame.
    if request.code.locals >= abi::SPILL_SLOTS {
        return None;
    }
    let entry_signature = signature(backend.c_convention(), &[I64; 3], Some(I64));
    let mut function = ir::Function::with_name_signature(Default::default(), entry_signature);
    let entry = function.dfg.make_block();
    let [vm, top, callee] = [(); 3].map(|()| function.dfg.append_block_param(entry, I64));
    let buffer = ir::StackSlotData::new(ir::StackSlotKind::ExplicitSlot, 0, 3);
    let buffer = function.create_sized_stack_slot(buffer);
    let mut cursor = FuncCursor::new(&mut function);
    cursor.insert_block(entry);
    let zero = cursor.ins().iconst(I64, 0);
    let mut translator = Translator {
        cursor,
        backend,
        request,
        vm,
        zero,
        buffer,
        state: State::new(top),
        frames: vec![Frame::new(request.code.clone(), 0)],
        known_code: Vec::new(),
        targets: Vec::new(),
        surplus: 0,
        headroom: 0,
        exits: Vec::new(),
        guard_exit: None,
        size: 0,
        work: 0,
        copied_values: 0,
        loops_begun: 0,
        gave_up: false,
    };
    let code = translator.identify(request.code);
    translator.state.slots.push(Val { code, ..Val::known(Tag::FUNCTION, callee, Hold::Stable) });
    match request.repeat {
        None => translator.whole_function(),
        Some(repeat) => translator.single_loop(repeat),
    }
    if translator.gave_up {
        return None;
    }
    let exits = translator.finish_exits()?;
    if translator.is_too_large() {
        return None;
    }
    let resource_bytes =
        exits.iter().map(|exit| size_of_val(exit) + size_of_val(&*exit.values)).sum();
    translator.close_dead_blocks();
    // Weak references keep the addresses from being reused, which is all that guards need.
    let known_code: Vec<_> = translator.known_code.iter().map(Rc::downgrade).collect();
    let targets = std::mem::take(&mut translator.targets);
    let resources =
        Box::new((exits, known_code, targets, request.alarm.clone(), request.characters.clone()));
    Some(Translation { function, resources, resource_bytes })
}

impl Translator<'_> {
    fn is_too_large(&self) -> bool {
        let bytes = self.request.heap.limit().saturating_add(SPARE_BYTES);
        let most_values = MOST_VALUES.min(bytes / BYTES_A_VALUE);
        self.work > MOST_WORK
            || self.cursor.func.dfg.num_values() > most_values
            || self.copied_values > most_values * COPIES_A_VALUE
    }

    fn whole_function(&mut self) {
        let none = self.none();
        self.state.slots.resize(1 + self.request.code.locals, none);
        self.go_to(0);
        self.translate_range(0..=u32::MAX);
    }

    fn single_loop(&mut self, repeat: u32) {
        let Inst::Repeat { target, .. } = self.request.code.insts[repeat as usize] else {
            unreachable!("a loop is named by its repeat")
        };
        let locals = self.load(I64, self.vm, abi::LOCALS_TOP);
        for slot in 0..self.request.code.locals as i32 {
            let local = self.load_value(locals, slot * VALUE_BYTES, Hold::Owned);
            self.state.slots.push(local);
        }
        let entry = self.edge();
        self.translate_loop(target, repeat, vec![entry]);
        for (pc, edges) in std::mem::take(&mut self.frame_mut().pending) {
            for Edge { block, state } in edges {
                self.switch_to(block, state);
                self.frame_mut().pc = pc;
                self.finish_in_interpreter();
            }
        }
    }

    /// Abandoned attempts at loops leave unreachable blocks unfinished.
    fn close_dead_blocks(&mut self) {
        let function = &*self.cursor.func;
        let is_finished = |block: &ir::Block| {
            let last = function.layout.last_inst(*block);
            last.is_some_and(|inst| function.dfg.insts[inst].opcode().is_terminator())
        };
        let unfinished: Vec<_> = function.layout.blocks().filter(|b| !is_finished(b)).collect();
        for block in unfinished {
            self.cursor.goto_bottom(block);
            self.cursor.ins().trap(ir::TrapCode::unwrap_user(1));
        }
    }

    fn identify(&mut self, code: &Rc<Code>) -> Option<usize> {
        self.known_code.iter().position(|known| Rc::ptr_eq(known, code)).or_else(|| {
            self.known_code.push(code.clone());
            Some(self.known_code.len() - 1)
        })
    }

    fn block(&mut self) -> ir::Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        block
    }

    fn cold_block(&mut self) -> ir::Block {
        let block = self.block();
        self.cursor.func.layout.set_cold(block);
        block
    }

    fn constant(&mut self, bits: i64) -> ir::Value {
        self.cursor.ins().iconst(I64, bits)
    }

    fn address_of<T>(&mut self, object: &T) -> ir::Value {
        self.constant(object as *const T as i64)
    }

    fn load(&mut self, ty: ir::Type, address: ir::Value, offset: i32) -> ir::Value {
        self.cursor.ins().load(ty, ir::MemFlagsData::trusted(), address, offset)
    }

    fn store(&mut self, value: ir::Value, address: ir::Value, offset: i32) {
        self.cursor.ins().store(ir::MemFlagsData::trusted(), value, address, offset);
    }

    fn call_address(
        &mut self,
        convention: cranelift_codegen::isa::CallConv,
        address: ir::Value,
        args: &[ir::Value],
        result: Option<ir::Type>,
    ) -> ir::Value {
        let function = &mut *self.cursor.func;
        let params: Vec<_> = args.iter().map(|arg| function.dfg.value_type(*arg)).collect();
        let wanted = signature(convention, &params, result);
        let known =
            function.dfg.signatures.iter().find(|(_, known)| **known == wanted).map(|(id, _)| id);
        let signature = known.unwrap_or_else(|| function.import_signature(wanted));
        let call = self.cursor.ins().call_indirect(signature, address, args);
        self.cursor.func.dfg.inst_results(call).first().copied().unwrap_or(self.zero)
    }

    /// Calls one of the engine's C functions.
    fn call_engine(
        &mut self,
        target: *const (),
        args: &[ir::Value],
        result: Option<ir::Type>,
    ) -> ir::Value {
        let address = self.constant(target as i64);
        self.call_address(self.backend.c_convention(), address, args, result)
    }

    /// Calls one of the backend's register-preserving wrappers.
    fn call_preserving(&mut self, wrapper: *const u8, argument: ir::Value) {
        let address = self.constant(wrapper as i64);
        self.call_address(
            cranelift_codegen::isa::CallConv::PreserveAll,
            address,
            &[argument],
            None,
        );
    }

    /// The result of one arm or the other. Each must leave the state as it was.
    fn choose(
        &mut self,
        is_usual: ir::Value,
        usual: impl FnOnce(&mut Self) -> ir::Value,
        rare: impl FnOnce(&mut Self) -> ir::Value,
    ) -> ir::Value {
        let (yes, no, after) = (self.block(), self.cold_block(), self.block());
        self.cursor.ins().brif(is_usual, yes, &[], no, &[]);
        self.cursor.goto_bottom(yes);
        let result = usual(self);
        self.cursor.ins().jump(after, &[result.into()]);
        self.cursor.goto_bottom(no);
        let result = rare(self);
        self.cursor.ins().jump(after, &[result.into()]);
        self.cursor.goto_bottom(after);
        let dfg = &mut self.cursor.func.dfg;
        dfg.append_block_param(after, dfg.value_type(result))
    }

    /// Emits `body` to run only when `condition` holds. It must leave the state as it was.
    fn when(&mut self, condition: ir::Value, is_rare: bool, body: impl FnOnce(&mut Self)) {
        let taken = if is_rare { self.cold_block() } else { self.block() };
        let after = self.block();
        self.cursor.ins().brif(condition, taken, &[], after, &[]);
        self.cursor.goto_bottom(taken);
        body(self);
        self.cursor.ins().jump(after, &[]);
        self.cursor.goto_bottom(after);
    }
}
