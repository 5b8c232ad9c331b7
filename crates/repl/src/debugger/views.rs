//! A stopped program as text.

use angort_engine::vm::{FrameView, Vm};

/// The most stack values shown, counted from the top.
const SHOWN_VALUES: usize = 40;

fn name(frame: &FrameView) -> &str {
    frame.word.as_deref().unwrap_or("the top level")
}

fn place(frame: &FrameView) -> String {
    let word = name(frame);
    frame.span().map_or_else(|| word.into(), |span| format!("{word} at {}", span.locate()))
}

/// Where a frame is, with its source line marked.
pub fn position(heading: &str, frame: Option<&FrameView>) -> String {
    let Some(frame) = frame else { return format!("{heading}\n") };
    let source = frame.span().map(|span| {
        let indent =
            span.line.text[..span.bytes.start].chars().map(|c| if c == '\t' { c } else { ' ' });
        let (indent, marks) =
            (String::from_iter(indent), "^".repeat(span.text().chars().count().max(1)));
        format!("{:>4} | {}\n     | {indent}{marks}\n", span.line.number, span.line.text)
    });
    format!("{heading} in {}\n{}", place(frame), source.unwrap_or_default())
}

pub fn backtrace(frames: &[FrameView], selected: usize) -> String {
    let line = |(number, frame)| {
        format!("{} {number} {}\n", if number == selected { "=>" } else { "  " }, place(frame))
    };
    frames.iter().enumerate().map(line).collect()
}

pub fn locals(vm: &Vm, frame: Option<&FrameView>) -> String {
    match frame.filter(|frame| !frame.variables.is_empty()) {
        Some(frame) => frame
            .variables
            .iter()
            .map(|(name, value)| format!("  {name} = {}\n", vm.brief(value)))
            .collect(),
        None => "There are no variables here.\n".into(),
    }
}

pub fn stack(vm: &Vm, has_failed: bool) -> String {
    let values = vm.stack.values();
    if has_failed {
        return "The error emptied the stack.\n".into();
    } else if values.is_empty() {
        return "The stack is empty.\n".into();
    }
    let shown = values.iter().rev().take(SHOWN_VALUES).enumerate();
    let lines: String =
        shown.map(|(depth, value)| format!("{depth:3}  {}\n", vm.brief(value))).collect();
    match values.len().saturating_sub(SHOWN_VALUES) {
        0 => lines,
        hidden => format!("{lines}     and {hidden} more\n"),
    }
}

/// What follows the report of an error inside a function.
pub fn wreckage_note(vm: &Vm, frames: &[FrameView]) -> String {
    let frame = frames.iter().find(|frame| frame.span().is_some());
    let variables = frame
        .filter(|frame| !frame.variables.is_empty())
        .map(|frame| format!("variables of {}:\n{}", name(frame), locals(vm, Some(frame))));
    variables.unwrap_or_default() + "Type brk to look at the failed call.\n"
}
