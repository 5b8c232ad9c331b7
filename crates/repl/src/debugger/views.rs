//! A stopped program as text.

use angort_engine::vm::Vm;
use angort_frontend::Frontend;
use angort_frontend::calls::Call;

/// The most stack values shown, counted from the top.
const SHOWN_VALUES: usize = 40;

fn name(call: &Call) -> &str {
    call.word.as_deref().unwrap_or("the top level")
}

fn place(call: &Call) -> String {
    format!("{} at {}", name(call), call.span.locate())
}

/// Where a call is, with its source line marked.
pub fn position(heading: &str, call: Option<&Call>) -> String {
    let Some(call @ Call { span, .. }) = call else { return format!("{heading}\n") };
    let before = span.line.text.get(..span.bytes.start).unwrap_or_default();
    let indent: String = before.chars().map(|c| if c == '\t' { c } else { ' ' }).collect();
    let marks = "^".repeat(span.text().chars().count().max(1));
    let (number, text) = (span.line.number, &span.line.text);
    format!("{heading} in {}\n{number:>4} | {text}\n     | {indent}{marks}\n", place(call))
}

pub fn backtrace(calls: &[Call], selected: usize) -> String {
    let line = |(number, call)| {
        format!("{} {number} {}\n", if number == selected { "=>" } else { "  " }, place(call))
    };
    calls.iter().enumerate().map(line).collect()
}

pub fn locals(vm: &Vm, call: Option<&Call>) -> String {
    let Some(call) = call.filter(|call| !call.variables.is_empty()) else {
        return "There are no variables here.\n".into();
    };
    call.variables.iter().map(|(name, value)| format!("  {name} = {}\n", vm.brief(value))).collect()
}

pub fn instructions(vm: &Vm, call: Option<&Call>) -> String {
    match call.and_then(|call| call.code.as_ref()) {
        Some((code, pc)) => code.listing(vm, Some(*pc)),
        None => "There are no instructions here.\n".into(),
    }
}

pub fn stack(language: &mut dyn Frontend, has_failed: bool) -> String {
    let depth = language.stack().len();
    if depth == 0 {
        return if has_failed { "The error emptied the stack.\n" } else { "The stack is empty.\n" }
            .into();
    }
    let shown: Vec<_> = language.stack().iter().rev().take(SHOWN_VALUES).cloned().collect();
    let line = |(index, value)| format!("{index:3}  {}\n", language.vm().brief(value));
    let lines: String = shown.iter().enumerate().map(line).collect();
    match depth - shown.len() {
        0 => lines,
        hidden => format!("{lines}     and {hidden} more\n"),
    }
}

/// What follows the report of an error inside a call.
pub fn failure_note(vm: &Vm, call: &Call) -> String {
    let advice = "Type brk to look at the failed call.\n";
    if call.variables.is_empty() {
        return advice.into();
    }
    format!("variables of {}:\n{}{advice}", name(call), locals(vm, Some(call)))
}
