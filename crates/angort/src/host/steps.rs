//! Pieces of Rust inside compiled code, which have no name that a script can use.

use super::word::IntoWord;
use angort_engine::code::{Body, Builtin, Op};
use angort_engine::vm::Vm;
use std::sync::Arc;

/// A step in Rust, for a word that is otherwise written out inline.
pub fn step<Marker>(
    name: &'static str,
    body: impl IntoWord<(), Marker> + Clone + Send + Sync + 'static,
) -> Op {
    let recipe = move || body.clone().into_body(&mut Vec::new());
    Op::Builtin(Builtin::from_recipe(name.into(), Arc::new(recipe)))
}

/// As [`step`], on the stack itself.
pub fn open_step(name: &'static str, run: fn(&mut Vm) -> angort_engine::Result<()>) -> Op {
    Op::Builtin(Builtin::from_recipe(name.into(), Arc::new(move || Body::Open(Box::new(run)))))
}
