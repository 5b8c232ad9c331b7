//! Running the user's code beside a stopped program.

use angort_engine::error::Cause;
use angort_engine::{Error, Result, Value};
use angort_frontend::calls::Call;
use angort_frontend::{Frontend, report};

/// How much of the top of the program's stack the code can see. A condition may run very often.
const COPIED_VALUES: usize = 64;

/// Runs code on a copy of the stack, with a call's variables, and gives the top value unless the
/// code left nothing new.
pub fn evaluate(
    language: &mut dyn Frontend,
    code: &str,
    call: Option<&Call>,
) -> Result<Option<Value>> {
    let stack = language.stack();
    let before = stack[stack.len().saturating_sub(COPIED_VALUES)..].to_vec();
    let vm = language.vm();
    vm.stack.raise_floor();
    for value in &before {
        vm.stack.push(value.clone());
    }
    let variables = call.map_or(&[][..], |call| &call.variables);
    let result = language.run_beside("<debugger>", code, variables).map(|()| {
        let after = language.stack();
        let is_unchanged =
            after.len() == before.len() && after.iter().zip(&before).all(|(a, b)| a.is(b));
        after.last().filter(|_| !is_unchanged).cloned()
    });
    language.vm().stack.lower_floor();
    // The program is stopped already, and this code's errors are not its own.
    language.vm().take_pause();
    language.take_failed_calls();
    result
}

/// The report of an error in the user's code, unless the error ends the whole run.
pub fn report(error: Error) -> Result<String> {
    match error.cause {
        Cause::Exit(_) => Err(error),
        _ => Ok(report::render(&error, report::wants_colour())),
    }
}
