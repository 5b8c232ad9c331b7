//! Errors as people read them.

use angort_engine::error::{Cause, Error};
use angort_engine::source::Location;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::borrow::Cow;
use std::fmt::Write;
use std::io::IsTerminal;

/// A message can quote a name of any length. This many bytes are kept at each end.
const KEPT_BYTES: usize = 2000;

/// The message, the source line underlined, any help, and the call trace. Ends with a newline.
pub fn render(error: &Error, colour: bool) -> String {
    let mut title = Level::ERROR.primary_title(abridged(&error.message));
    if let Cause::Exception(name) = &error.cause {
        title = title.id(name.as_ref());
    }
    let mut group = Group::with_title(title);
    if let Some(call) = error.trace.first() {
        group = group.element(snippet(&call.location));
    }
    if let Some(help) = &error.help {
        group = group.element(Level::HELP.message(abridged(help)));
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

/// Whether reports on standard error should be in colour.
pub fn wants_colour() -> bool {
    shows_colour(&std::io::stderr())
}

/// Whether a stream is a terminal whose user has not refused colour.
pub fn shows_colour(stream: &impl IsTerminal) -> bool {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal()
        && !is_refused
        && std::env::var_os("TERM").is_some_and(|term| term != "dumb")
}

fn abridged(text: &str) -> Cow<'_, str> {
    if text.len() <= 2 * KEPT_BYTES {
        return text.into();
    }
    let [head, tail] = [KEPT_BYTES, text.len() - KEPT_BYTES].map(|at| text.floor_char_boundary(at));
    format!("{} ... {}", &text[..head], &text[tail..]).into()
}

fn snippet(location: &Location) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
    let length = location.text.len();
    let underlined = location.bytes.start.min(length)..location.bytes.end.min(length);
    Snippet::source(location.text.as_str())
        .line_start(location.line as usize)
        .path(location.file.as_str())
        .annotation(AnnotationKind::Primary.span(underlined))
}
