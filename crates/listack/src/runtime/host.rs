//! Running a host's word.

use super::errors;
use crate::data::NONE;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result};
use angort_frontend::embed::HostWord;

/// Its error is logged, and then each of its results is `none`.
pub fn call(vm: &mut Vm, word: &HostWord) -> Result<()> {
    let Some(first) = vm.stack.len().checked_sub(word.inputs) else {
        return Err(errors::trouble(Error::underflow(word.inputs, vm.stack.len()).message.clone()));
    };
    let args = vm.stack.values()[first..].to_vec();
    vm.stack.truncate(first);
    match word.call(vm, &args) {
        Err(error) if error.is_catchable() => {
            for _ in 0..word.outputs {
                vm.stack.push(NONE);
            }
            let verb = if error.lacks_subject { "" } else { "failed: " };
            Err(errors::trouble(format!("{verb}{}", error.message)))
        }
        other => other,
    }
}
