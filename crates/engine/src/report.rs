//! Errors as people read them.

use crate::error::{Cause, Error};
use crate::source::Location;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::fmt::Write;

/// The message, the source line underlined, any help, and the call trace. Ends with a newline.
pub fn render(error: &Error, colour: bool) -> String {
    let mut title = Level::ERROR.primary_title(error.message.as_str());
    if let Cause::Exception(name) = &error.cause {
        title = title.id(name.as_ref());
    }
    let mut group = Group::with_title(title);
    if let Some(call) = error.trace.first() {
        group = group.element(snippet(&call.location));
    }
    if let Some(help) = &error.help {
        group = group.element(Level::HELP.message(help.as_str()));
    }
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let mut report = renderer.render(&[group]) + "\n";
    if error.trace.len() > 1 {
        report.push_str("call trace, innermost first:\n");
        for (index, call) in error.trace.iter().enumerate() {
            if let Some((_, count)) = error.omitted.filter(|(at, _)| *at == index) {
                _ = writeln!(report, "  ... {count} more calls ...");
            }
            let word = call.word.as_deref().unwrap_or("the top level");
            _ = writeln!(report, "  in {word} at {}", call.location);
        }
    }
    report
}

fn snippet(location: &Location) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
    let length = location.text.len();
    let underlined = location.bytes.start.min(length)..location.bytes.end.min(length);
    Snippet::source(location.text.as_str())
        .line_start(location.line as usize)
        .path(location.file.as_str())
        .annotation(AnnotationKind::Primary.span(underlined))
}
