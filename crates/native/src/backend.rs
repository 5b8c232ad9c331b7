//! From Cranelift's IR to executable memory, which is never writable at the same time.
#![allow(unsafe_code)]

use crate::queue::{Order, Queue};
use crate::translate::Translation;
use angort_engine::heap::Heap;
use angort_engine::vm::abi::{self, Entry, Unit};
use angort_engine::vm::tiering::Job;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, Signature, types::I64};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, control::ControlPlane};
use memmap2::{Mmap, MmapMut};
use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;
use std::task::Poll;

/// Machine code may take this much whatever the memory limit.
const LEAST_CODE_BYTES: usize = 8 << 20;
/// Each unit is mapped by itself.
const PAGE_BYTES: usize = 4096;
const BYTES_AN_INSTRUCTION: usize = 4;

pub struct Backend {
    isa: OwnedTargetIsa,
    /// [`abi::free`] and [`abi::make_room`], wrapped to preserve every register, so that the rare
    /// call of one costs the code around it no spills.
    pub free: Mmap,
    pub make_room: Mmap,
    queue: Queue,
    /// An estimate, for the units that exist or have been ordered.
    code_bytes: Cell<usize>,
}

impl Backend {
    pub fn new() -> Option<Backend> {
        let mut flags = settings::builder();
        flags.set("opt_level", "speed").ok()?;
        flags.set("unwind_info", "false").ok()?;
        flags.set("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }).ok()?;
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        let free = preserving_wrapper(&*isa, abi::free as *const ())?;
        let make_room = preserving_wrapper(&*isa, abi::make_room as *const ())?;
        Some(Backend {
            queue: Queue::new(isa.clone()),
            isa,
            free,
            make_room,
            code_bytes: Cell::new(0),
        })
    }

    pub fn c_convention(&self) -> CallConv {
        self.isa.default_call_conv()
    }

    /// Whether all the code so far is within its share of a heap's limit. It is not counted in the
    /// heap itself, so that a script runs out of memory at the same point on both tiers.
    pub fn has_room(&self, heap: &Heap) -> bool {
        self.code_bytes.get() < (heap.limit() / 4).max(LEAST_CODE_BYTES)
    }

    pub fn is_busy(&self) -> bool {
        self.queue.is_full()
    }

    pub fn generate(
        self: &Rc<Self>,
        translation: Translation,
        in_background: bool,
    ) -> Box<dyn Job> {
        let Translation { function, resources, resource_bytes } = translation;
        let bytes = resource_bytes + PAGE_BYTES + function.dfg.num_insts() * BYTES_AN_INSTRUCTION;
        self.code_bytes.set(self.code_bytes.get() + bytes);
        let resources = Some(Resources { _others: resources, backend: self.clone(), bytes });
        Box::new(Pending { order: self.queue.order(function, in_background), resources })
    }
}

/// What a unit points to, and its part of the backend's account.
struct Resources {
    _others: Box<dyn Any>,
    backend: Rc<Backend>,
    bytes: usize,
}

impl Drop for Resources {
    fn drop(&mut self) {
        self.backend.code_bytes.set(self.backend.code_bytes.get() - self.bytes);
    }
}

struct Pending {
    order: Order,
    resources: Option<Resources>,
}

// SAFETY: it is made for one translation, and only that one's code is sent to it.
unsafe impl Job for Pending {
    fn poll(&mut self) -> Poll<Option<Unit>> {
        self.order.poll().map(|memory| {
            let (memory, resources) = (publish(memory?)?, self.resources.take()?);
            // SAFETY: the memory holds a translation, which has the signature of `Entry` and keeps
            // its contract, and the unit owns the memory and all that the code points to.
            Some(unsafe {
                let entry = std::mem::transmute::<*const u8, Entry>(memory.as_ptr());
                Unit::new(entry, Box::new((memory, resources)))
            })
        })
    }
}

pub fn generate(isa: &dyn TargetIsa, function: ir::Function) -> Option<Mmap> {
    let mut context = Context::for_function(function);
    crate::branch_order::favour_loops(&mut context);
    let compiled = context.compile(isa, &mut ControlPlane::default());
    debug_assert!(compiled.is_ok(), "{:?}", compiled.as_ref().err());
    // Every call goes through an address, so only a library call for an instruction that this
    // processor lacks needs a relocation. The interpreter can run such code.
    let code = compiled.ok().filter(|code| code.buffer.relocs().is_empty())?.code_buffer();
    let mut memory = MmapMut::map_anon(code.len()).ok()?;
    memory.copy_from_slice(code);
    memory.make_exec().ok()
}

/// Some processors fetch stale instructions unless they are told of new ones. The thread that will
/// run the code does this, so that its own pipeline is flushed too.
fn publish(memory: Mmap) -> Option<Mmap> {
    let range = memory.as_ptr_range();
    // SAFETY: the range is a live mapping.
    unsafe { clear_cache::clear_cache(range.start, range.end) }.then_some(memory)
}

pub fn signature(convention: CallConv, params: &[ir::Type], result: Option<ir::Type>) -> Signature {
    let mut signature = Signature::new(convention);
    signature.params.extend(params.iter().copied().map(AbiParam::new));
    signature.returns.extend(result.map(AbiParam::new));
    signature
}

/// Wraps a C function of one pointer.
fn preserving_wrapper(isa: &dyn TargetIsa, target: *const ()) -> Option<Mmap> {
    let outer = signature(CallConv::PreserveAll, &[I64], None);
    let mut function = ir::Function::with_name_signature(Default::default(), outer);
    let inner = function.import_signature(signature(isa.default_call_conv(), &[I64], None));
    let block = function.dfg.make_block();
    let argument = function.dfg.append_block_param(block, I64);
    let mut cursor = FuncCursor::new(&mut function);
    cursor.insert_block(block);
    let address = cursor.ins().iconst(I64, target as i64);
    cursor.ins().call_indirect(inner, address, &[argument]);
    cursor.ins().return_(&[]);
    generate(isa, function).and_then(publish)
}
