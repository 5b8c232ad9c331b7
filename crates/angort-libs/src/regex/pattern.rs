//! A compiled pattern. As POSIX asks, a match is the longest of those that start first.

use super::dfa::{Automata, Caches, Stop};
use super::pike::{Goal, Pike};
use super::program::Program;
use super::{Refusal, TOO_LARGE, posix};
use angort::{Context, Error, HostType, Result};
use angort_engine::heap::Charge;
use angort_engine::vm::Vm;
use regex_automata::Span;
use std::cell::RefCell;
use std::sync::Arc;

/// Compiling recurses, so this bounds its use of the stack.
const MAX_NESTING: u32 = 100;
/// Parsing cannot be stopped, and each class such as `\w` takes it some time and memory.
const MOST_WIDE_CLASSES: usize = 2000;
const WIDE_CLASS_BYTES: usize = 16 << 10;
/// A search that needed more gives it back.
const MOST_KEPT_BYTES: usize = 1 << 20;

/// The part that threads can share.
pub struct Pattern {
    program: Program,
    automata: Option<Automata>,
}

impl Pattern {
    fn new(vm: &Vm, source: &str, ignores_case: bool) -> Result<Pattern, Refusal> {
        // The syntax tree is much larger than its text.
        let tree_bytes = source.len().saturating_mul(256);
        vm.heap().check_room(tree_bytes)?;
        let translation = posix::translate(source)?;
        if translation.wide_classes > MOST_WIDE_CLASSES {
            return Err(TOO_LARGE.into());
        }
        vm.heap().check_room(tree_bytes + translation.wide_classes * WIDE_CLASS_BYTES)?;
        let mut parser = regex_syntax::ParserBuilder::new()
            .dot_matches_new_line(true)
            .case_insensitive(ignores_case)
            .nest_limit(MAX_NESTING)
            .build();
        let tree = parser.parse(&translation.pattern).map_err(|error| {
            Refusal::from(error.to_string().rsplit("error: ").next().unwrap_or_default())
        })?;
        Ok(Pattern { program: Program::new(vm, &tree)?, automata: Automata::new(&tree) })
    }
}

/// What searches keep for the next, which counts against the memory limit.
#[derive(Default)]
struct Scratch {
    caches: Option<Caches>,
    pike: Pike,
    counted: usize,
    charge: Option<Charge>,
}

impl Scratch {
    fn settle(&mut self, vm: &Vm) -> angort_engine::Result<()> {
        if self.pike.bytes() > MOST_KEPT_BYTES {
            self.pike = Pike::default();
        }
        let bytes = self.pike.bytes() + self.caches.as_ref().map_or(0, Caches::bytes);
        if bytes != self.counted {
            (self.counted, self.charge) = (0, None);
            let charge =
                vm.heap().account_for(bytes).inspect_err(|_| *self = Scratch::default())?;
            (self.counted, self.charge) = (bytes, Some(charge));
        }
        Ok(())
    }
}

pub struct Regex {
    pub pattern: Arc<Pattern>,
    scratch: RefCell<Scratch>,
}

impl HostType for Regex {
    const NAME: &str = "regex";

    fn extra_bytes(&self) -> usize {
        let Pattern { program, automata } = &*self.pattern;
        size_of::<Pattern>() + program.bytes() + automata.as_ref().map_or(0, Automata::bytes)
    }
}

impl Regex {
    pub fn new(pattern: Arc<Pattern>) -> Regex {
        Regex { pattern, scratch: RefCell::default() }
    }

    pub fn compile(cx: &mut Context, source: &str, ignores_case: bool) -> Result<Regex> {
        match Pattern::new(cx.vm(), source, ignores_case) {
            Ok(pattern) => Ok(Regex::new(Arc::new(pattern))),
            Err(Refusal::Stopped(error)) => Err(error.into()),
            Err(Refusal::Because(cause)) => Err(Error::new(
                "ex$failed",
                format!("cannot compile the pattern \"{source}\": {cause}"),
            )),
        }
    }

    /// With the whole match as the first.
    pub fn group_count(&self) -> usize {
        self.pattern.program.groups
    }

    /// Searches with the automata, or if they give up, with the program.
    fn search<T>(
        &self,
        vm: &Vm,
        fast: impl FnOnce(&Automata, &mut Caches) -> Result<T, Stop>,
        general: impl FnOnce(&Program, &mut Pike) -> angort_engine::Result<T>,
    ) -> Result<T> {
        let scratch = &mut *self.scratch.borrow_mut();
        let attempt = self.pattern.automata.as_ref().map(|automata| {
            fast(automata, scratch.caches.get_or_insert_with(|| automata.caches()))
        });
        let result = match attempt {
            Some(Ok(found)) => Ok(found),
            Some(Err(Stop::Error(error))) => Err(error),
            Some(Err(Stop::GaveUp)) | None => general(&self.pattern.program, &mut scratch.pike),
        };
        let settled = scratch.settle(vm);
        Ok(result.and_then(|found| settled.map(|()| found))?)
    }

    pub fn is_match(&self, vm: &Vm, text: &str) -> Result<bool> {
        let whole = Span::from(0..text.len());
        self.search(
            vm,
            |automata, caches| automata.is_match(vm, caches, text),
            |program, pike| Ok(pike.search(vm, program, text, whole, Goal::Any)?.is_some()),
        )
    }

    /// The first match that starts at or after a byte. A text's first search is from 0.
    pub fn find(&self, vm: &Vm, text: &str, from: usize) -> Result<Option<Span>> {
        let fast = |automata: &Automata, caches: &mut Caches| {
            if from == 0 {
                caches.forget_text();
            }
            automata.find(vm, caches, text, from)
        };
        let rest = Span::from(from..text.len());
        self.search(vm, fast, |program, pike| pike.search(vm, program, text, rest, Goal::Longest))
    }

    /// A match, and then at most `count` of the groups within it.
    pub fn groups(
        &self,
        vm: &Vm,
        text: &str,
        whole: Span,
        count: usize,
    ) -> Result<Vec<Option<Span>>> {
        let count = count.min(self.group_count() - 1);
        if count == 0 {
            return Ok(vec![Some(whole)]);
        }
        let general = |program: &Program, pike: &mut Pike| {
            pike.search(vm, program, text, whole, Goal::Groups(count + 1))?;
            Ok([Some(whole)].into_iter().chain(pike.groups()).collect())
        };
        self.search(vm, |_, _| Err(Stop::GaveUp), general)
    }

    /// Visits each match, but no empty one that touches the end of the last.
    pub fn each_match(
        &self,
        cx: &mut Context,
        text: &str,
        mut visit: impl FnMut(&mut Context, Span) -> Result<()>,
    ) -> Result<()> {
        let (mut from, mut last_end) = (0, None);
        while let Some(span) = self.find(cx.vm(), text, from)? {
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

#[cfg(test)]
mod tests {
    use super::*;
    use angort_testkit::grammar::{Random, seeds};
    use regex_automata::nfa::thompson::pikevm::PikeVM;
    use regex_automata::util::syntax;
    use regex_automata::{Anchored, Input, MatchKind};

    fn pattern(random: &mut Random, depth: usize) -> String {
        let atoms = ["a", "b", "é", ".", "[^b]", "\\w", " ", "^", "$", "\\b", "\\<", "\\>", ""];
        if depth == 0 {
            return atoms[random.below(atoms.len())].into();
        }
        let [a, b] = [(); 2].map(|()| pattern(random, depth - 1));
        match random.below(5) {
            0 | 1 => a + &b,
            2 => format!("({a}|{b})"),
            _ => format!("({a}){}{b}", ["*", "+", "?", "{2}", "{1,3}", "{2,}"][random.below(6)]),
        }
    }

    fn text(random: &mut Random) -> String {
        let (letters, longest) = (3 + random.below(2), [1, 1, 200][random.below(3)]);
        let run = |_| ["a", "b", " ", "é"][random.below(letters)].repeat(1 + random.below(longest));
        (0..12).map(run).collect()
    }

    /// The crate's own search is the judge, of the automata and of the program.
    #[test]
    fn both_searches_find_the_longest_match_and_its_groups() {
        let mut angort = angort::Interpreter::new();
        let mut cx = angort.context();
        for seed in seeds(150) {
            let mut random = Random(seed);
            let source = pattern(&mut random, 3);
            let [first, longest] = [MatchKind::LeftmostFirst, MatchKind::All].map(|kind| {
                let syntax = syntax::Config::new().dot_matches_new_line(true);
                let config = PikeVM::config().match_kind(kind);
                PikeVM::builder().syntax(syntax).configure(config).build(&source).unwrap()
            });
            let fast = Regex::compile(&mut cx, &source, false).unwrap();
            let pattern = Pattern::new(cx.vm(), &source, false).ok().unwrap();
            let general = Regex::new(Arc::new(Pattern { automata: None, ..pattern }));
            let (mut first_cache, mut cache) = (first.create_cache(), longest.create_cache());
            for text in [(); 3].map(|()| text(&mut random)) {
                for from in text.char_indices().map(|(at, _)| at).step_by(1 + text.len() / 12) {
                    let input = Input::new(&text).range(from..);
                    let mut groups = longest.create_captures();
                    if let Some(found) = first.find(&mut first_cache, input.clone()) {
                        let onward = input.range(found.start()..).anchored(Anchored::Yes);
                        longest.search(&mut cache, &onward, &mut groups);
                    }
                    for regex in [&fast, &general] {
                        let (vm, case) = (cx.vm(), format!("{source} from {from} in {text:?}"));
                        let whole = regex.find(vm, &text, from).unwrap();
                        let found = whole.map(|whole| regex.groups(vm, &text, whole, 99).unwrap());
                        let wanted = groups.is_match().then(|| groups.iter().collect());
                        assert_eq!(found, wanted, "{case}");
                        if from == 0 {
                            assert_eq!(
                                regex.is_match(vm, &text).unwrap(),
                                whole.is_some(),
                                "{case}"
                            );
                        }
                    }
                }
            }
        }
    }
}
