//! Throwing and catching. To the engine an exception is its class's name and its message.

use super::values::{self, NULL};
use super::{HasWorker, buffers, format};
use crate::dictionary::known;
use crate::reader;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

pub fn throw(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let message = values::or_null(values::list(vm, &args[0])?.get(0));
    let message = match buffers::as_text(&message) {
        Some(_) if message.as_text().is_some() => message.clone(),
        _ => vm.heap().text(&format::plain(vm, &message))?,
    };
    let class = vm.dictionary()[values::class_with_tag(args[0].tag())].name.clone();
    vm.worker_mut().thrown = Some((message.clone(), args[0].clone()));
    let class = vm.symbol(&class);
    Err(vm.throw(class, message))
}

/// `-- mark`: notes how deep the stack and the sources are on entering a `try:`.
pub fn mark(vm: &mut Vm) -> Result<()> {
    let mark = vm.stack.len() | reader::depth(vm) << 32;
    vm.stack.push(values::count(mark));
    Ok(())
}

/// `message name mark -- exception`
pub fn caught(vm: &mut Vm) -> Result<()> {
    let (mark, _, message) = (vm.stack.pop()?.bits() as usize, vm.stack.pop()?, vm.stack.pop()?);
    vm.stack.truncate(mark as u32 as usize);
    reader::abandon_beyond(vm, mark >> 32);
    let exception = match vm.worker_mut().thrown.take() {
        Some((known_by, exception)) if known_by.is(&message) => exception,
        _ if message.is_none() => values::instance(vm, known::EXCEPTION, [NULL, NULL])?,
        _ => values::instance(vm, known::EXCEPTION, [message, NULL])?,
    };
    vm.stack.push(exception);
    Ok(())
}
