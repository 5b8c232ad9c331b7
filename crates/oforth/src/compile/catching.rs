//! What `try:` does as it is entered and as it catches, which includes giving up what was being read.

use super::reader;
use crate::runtime::dictionary::known;
use crate::runtime::values::{self, NULL};
use crate::runtime::{HasWorker, exceptions};
use angort_engine::Result;
use angort_engine::vm::Vm;

/// `-- mark`: notes how deep the stack and the sources are on entering a `try:`.
pub fn mark(vm: &mut Vm) -> Result<()> {
    let mark = vm.stack.len() | reader::depth(vm) << 32;
    vm.stack.push(values::count(mark));
    Ok(())
}

/// `message name mark -- exception`
pub fn caught(vm: &mut Vm) -> Result<()> {
    let mark = vm.stack.pop()?.bits() as usize;
    vm.stack.pop()?;
    let message = vm.stack.pop()?;
    vm.stack.truncate(mark as u32 as usize);
    reader::abandon_beyond(vm, mark >> 32);
    let exception = match vm.worker_mut().thrown.take() {
        Some((known_by, exception)) if known_by.is(&message) => exception,
        _ if message.is_none() => values::instance(vm, known::EXCEPTION, [NULL, NULL])?,
        _ => values::instance(vm, known::EXCEPTION, [message, NULL])?,
    };
    exceptions::note_first_throw(vm, &exception)?;
    vm.stack.push(exception);
    Ok(())
}
