//! A compiled pattern. As POSIX asks, a match is the longest of those that start first.

use super::posix;
use angort::{Context, Error, HostType, Result};
use regex_automata::util::{captures::Captures, syntax};
use regex_automata::{Anchored, Input, MatchKind, Span, meta};

/// Compiling recurses, so this bounds its use of the stack.
const MAX_NESTING: u32 = 100;

#[derive(Clone)]
pub struct Regex {
    /// Finds where a match starts.
    first: meta::Regex,
    /// Finds how far it can go.
    longest: meta::Regex,
}

impl HostType for Regex {
    const NAME: &str = "regex";

    fn extra_bytes(&self) -> usize {
        self.first.memory_usage() + self.longest.memory_usage()
    }
}

impl Regex {
    pub fn compile(cx: &Context, pattern: &str, ignores_case: bool) -> Result<Regex> {
        // The syntax tree is much larger than its text.
        cx.check_memory(pattern.len().saturating_mul(256))?;
        let syntax = syntax::Config::new()
            .dot_matches_new_line(true)
            .case_insensitive(ignores_case)
            .nest_limit(MAX_NESTING);
        let translated = posix::translate(pattern);
        let build = |kind| {
            let config = meta::Config::new().match_kind(kind);
            meta::Builder::new().syntax(syntax).configure(config).build(&translated).map_err(
                |error| {
                    let report =
                        error.syntax_error().map_or("it is too large".into(), |e| e.to_string());
                    let cause = report.rsplit("error: ").next().unwrap_or_default();
                    Error::new(
                        "ex$failed",
                        format!("cannot compile the pattern \"{pattern}\": {cause}"),
                    )
                },
            )
        };
        Ok(Regex { first: build(MatchKind::LeftmostFirst)?, longest: build(MatchKind::All)? })
    }

    pub fn is_match(&self, text: &str) -> bool {
        self.first.is_match(text)
    }

    /// The first match that starts at or after a byte.
    pub fn find(&self, text: &str, from: usize) -> Option<Span> {
        let found = self.first.search(&Input::new(text).range(from..))?.span();
        let onward = Input::new(text).range(found.start..).anchored(Anchored::Yes);
        let end = self.longest.search_half(&onward).map_or(found.end, |end| end.offset());
        Some(Span { end, ..found })
    }

    /// The groups within a match.
    pub fn groups(&self, text: &str, whole: Span) -> Captures {
        let mut groups = self.longest.create_captures();
        let input = Input::new(text).span(whole).anchored(Anchored::Yes);
        self.longest.search_captures(&input, &mut groups);
        groups
    }

    /// Visits each match, but no empty one that touches the end of the last.
    pub fn each_match(
        &self,
        cx: &mut Context,
        text: &str,
        mut visit: impl FnMut(&mut Context, Span) -> Result<()>,
    ) -> Result<()> {
        let (mut from, mut last_end) = (0, None);
        while let Some(span) = self.find(text, from) {
            cx.check_interrupt()?;
            if !span.is_empty() || last_end != Some(span.end) {
                visit(cx, span)?;
            }
            let Some(next) = text[span.end..].chars().next() else { break };
            from = span.end + if span.is_empty() { next.len_utf8() } else { 0 };
            last_end = Some(span.end);
        }
        Ok(())
    }
}
