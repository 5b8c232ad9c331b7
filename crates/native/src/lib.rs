//! The native tier behind the `angort` crate: the engine's code form to machine code, by Cranelift.
//!
//! **This crate is internal.** Its interface changes with any release; hosts use `angort`.
//!
//! Translation to Cranelift's IR reads the interpreter's feedback, so it runs on the program's
//! thread. The far slower code generation runs on a thread of its own.

mod backend;
mod branch_order;
mod queue;
mod translate;

use angort_engine::vm::tiering::{Job, Request, Tier};
use backend::Backend;
use std::cell::OnceCell;
use std::rc::Rc;

/// Costs nothing until the first request.
#[derive(Default)]
pub struct Cranelift {
    /// `None` on a machine that Cranelift does not support.
    backend: OnceCell<Option<Rc<Backend>>>,
}

// SAFETY: the job is for the translation of this request.
#[allow(unsafe_code)]
unsafe impl Tier for Cranelift {
    fn compile(&mut self, request: Request<'_>) -> Result<Box<dyn Job>, &'static str> {
        let backend = self.backend.get_or_init(|| Backend::new().map(Rc::new)).as_ref();
        let backend = backend.ok_or("this machine cannot run generated code")?;
        if !backend.has_room(request.heap) {
            return Err("machine code has used its share of the memory limit");
        }
        let translation = translate::translate(backend, &request);
        let translation = translation.ok_or("it has too many instructions or variables")?;
        Ok(backend.generate(translation, request.in_background))
    }

    fn is_busy(&self) -> bool {
        self.backend.get().and_then(Option::as_ref).is_some_and(|backend| backend.is_busy())
    }
}
