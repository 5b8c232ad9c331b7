//! From Cranelift's IR to executable memory, which is never writable at the same time.
#![allow(unsafe_code)]

use crate::translate::Translation;
use angort_engine::platform::threads;
use angort_engine::vm::abi::{self, Entry, Unit};
use angort_engine::vm::tiering::Job;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, Signature, types::I64};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, control::ControlPlane};
use memmap2::{Mmap, MmapMut};
use std::any::Any;
use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::task::Poll;

type Order = (ir::Function, Sender<Option<Mmap>>);

pub struct Backend {
    isa: OwnedTargetIsa,
    /// [`abi::free`] and [`abi::make_room`], wrapped to preserve every register, so that the rare
    /// call of one costs the code around it no spills.
    pub free: Mmap,
    pub make_room: Mmap,
    /// `None` if no thread could be started.
    worker: OnceCell<Option<Sender<Order>>>,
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
        Some(Backend { isa, free, make_room, worker: OnceCell::new() })
    }

    pub fn c_convention(&self) -> CallConv {
        self.isa.default_call_conv()
    }

    pub fn generate(
        self: &Rc<Self>,
        translation: Translation,
        in_background: bool,
    ) -> Box<dyn Job> {
        let (reply, result) = channel();
        match in_background.then(|| self.worker()).flatten() {
            Some(worker) => _ = worker.send((translation.function, reply)),
            None => _ = reply.send(generate(&*self.isa, translation.function)),
        }
        Box::new(Pending {
            result,
            resources: Some(Box::new((translation.resources, self.clone()))),
        })
    }

    /// The thread ends when the backend is dropped.
    fn worker(&self) -> Option<&Sender<Order>> {
        let start = || {
            let ((sender, orders), isa) = (channel::<Order>(), self.isa.clone());
            let work = move || {
                threads::yield_to_other_threads();
                // Code turns hot from the inside out, so the newest order often includes the others.
                let mut waiting = Vec::new();
                while let Some((function, reply)) = {
                    waiting.extend(orders.try_iter());
                    waiting.pop().or_else(|| orders.recv().ok())
                } {
                    _ = reply.send(generate(&*isa, function));
                }
            };
            threads::spawn_helper("angort-compiler", work).ok()?;
            Some(sender)
        };
        self.worker.get_or_init(start).as_ref()
    }
}

struct Pending {
    result: Receiver<Option<Mmap>>,
    resources: Option<Box<dyn Any>>,
}

// SAFETY: it is made for one translation, and only that one's code is sent to it.
unsafe impl Job for Pending {
    fn poll(&mut self) -> Poll<Option<Unit>> {
        match self.result.try_recv().map(|memory| memory.and_then(publish)) {
            Err(TryRecvError::Empty) => Poll::Pending,
            // SAFETY: the memory holds a translation, which has the signature of `Entry` and keeps
            // its contract, and the unit owns the memory and all that the code points to.
            Ok(Some(memory)) => Poll::Ready(Some(unsafe {
                let entry = std::mem::transmute::<*const u8, Entry>(memory.as_ptr());
                Unit::new(entry, Box::new((memory, self.resources.take())))
            })),
            _ => Poll::Ready(None),
        }
    }
}

fn generate(isa: &dyn TargetIsa, function: ir::Function) -> Option<Mmap> {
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
