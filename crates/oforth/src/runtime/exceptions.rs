//! Throwing. To the engine an exception is its class's name and its message.

use super::values;
use super::{HasWorker, buffers, format};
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
