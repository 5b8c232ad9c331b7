//! The fast search, with lazy automata. It steps them itself, so that it can be stopped.

use angort_engine::Error;
use angort_engine::vm::Vm;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::hybrid::{CacheError, LazyStateID};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::{Anchored, Input, MatchError, MatchKind, Span};
use regex_syntax::hir::{Hir, Look};
use std::collections::HashSet;

/// A larger pattern has no automata.
const MOST_NFA_BYTES: usize = 4 << 20;
/// The bytes between looks at the alarm, and between the places that are remembered.
const STRIDE: usize = 128;

pub enum Stop {
    /// For a word boundary among letters that are not ASCII, or for too many states.
    GaveUp,
    Error(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Error(error)
    }
}

impl From<CacheError> for Stop {
    fn from(_: CacheError) -> Stop {
        Stop::GaveUp
    }
}

impl From<MatchError> for Stop {
    fn from(_: MatchError) -> Stop {
        Stop::GaveUp
    }
}

pub struct Automata {
    /// Finds an end of the match that starts first.
    first: DFA,
    /// Finds where that starts.
    backward: DFA,
    /// Finds how far it can go.
    longest: DFA,
    matches_only_at_end: bool,
}

impl Automata {
    pub fn new(pattern: &Hir) -> Option<Automata> {
        let nfa = |is_reversed| {
            let config = thompson::Config::new()
                .which_captures(WhichCaptures::None)
                .nfa_size_limit(Some(MOST_NFA_BYTES))
                .reverse(is_reversed);
            thompson::Compiler::new().configure(config).build_from_hir(pattern).ok()
        };
        let dfa = |nfa, kind| {
            let config = DFA::config()
                .match_kind(kind)
                .unicode_word_boundary(true)
                .minimum_cache_clear_count(Some(3))
                .minimum_bytes_per_state(Some(10));
            DFA::builder().configure(config).build_from_nfa(nfa).ok()
        };
        let (backward, forward) = (dfa(nfa(true)?, MatchKind::All)?, nfa(false)?);
        let properties = pattern.properties();
        Some(Automata {
            first: dfa(forward.clone(), MatchKind::LeftmostFirst)?,
            backward,
            longest: dfa(forward, MatchKind::All)?,
            matches_only_at_end: properties.look_set_suffix().contains(Look::End)
                && !properties.look_set_prefix().contains(Look::Start),
        })
    }

    pub fn bytes(&self) -> usize {
        self.first.get_nfa().memory_usage() + self.backward.get_nfa().memory_usage()
    }

    pub fn caches(&self) -> Caches {
        Caches {
            first: Scanner::new(&self.first),
            backward: self.backward.create_cache(),
            longest: Scanner::new(&self.longest),
        }
    }

    pub fn is_match(&self, vm: &Vm, caches: &mut Caches, text: &str) -> Result<bool, Stop> {
        let input = Input::new(text).earliest(true);
        let found = match self.matches_only_at_end {
            true => find_start(vm, &self.backward, &mut caches.backward, input)?,
            false => caches.first.find_end(vm, &self.first, input)?,
        };
        Ok(found.is_some())
    }

    pub fn find(
        &self,
        vm: &Vm,
        caches: &mut Caches,
        text: &str,
        from: usize,
    ) -> Result<Option<Span>, Stop> {
        let input = Input::new(text).range(from..);
        let end = match self.matches_only_at_end {
            true => Some(text.len()),
            false => caches.first.find_end(vm, &self.first, input.clone())?,
        };
        let Some(end) = end else { return Ok(None) };
        let before = input.clone().range(from..end);
        let Some(start) = find_start(vm, &self.backward, &mut caches.backward, before)? else {
            return Ok(None);
        };
        // An automaton can find an empty match inside a character.
        if !text.is_char_boundary(start) {
            return Err(Stop::GaveUp);
        }
        let onward = input.range(start..).anchored(Anchored::Yes);
        let end = caches.longest.find_end(vm, &self.longest, onward)?.unwrap_or(end);
        Ok(Some(Span { start, end }))
    }
}

/// The states that the automata have built so far.
pub struct Caches {
    first: Scanner,
    backward: Cache,
    longest: Scanner,
}

impl Caches {
    pub fn bytes(&self) -> usize {
        self.first.bytes() + self.backward.memory_usage() + self.longest.bytes()
    }

    /// Must come between searches of different texts.
    pub fn forget_text(&mut self) {
        self.first.forget_text();
        self.longest.forget_text();
    }
}

/// A position in the text, and an automaton's state there.
type Place = (usize, LazyStateID);

/// Runs an automaton forward.
///
/// A search may read far past a match in the hope of a longer one, and the search for the next
/// match would read the same text again. Remembering where that led nowhere keeps the whole linear.
struct Scanner {
    cache: Cache,
    dead_ends: HashSet<Place>,
    /// How often the cache had been cleared when those were found, which renumbers its states.
    clearings: usize,
}

impl Scanner {
    fn new(dfa: &DFA) -> Scanner {
        Scanner { cache: dfa.create_cache(), dead_ends: HashSet::new(), clearings: 0 }
    }

    fn bytes(&self) -> usize {
        self.cache.memory_usage() + self.dead_ends.capacity() * size_of::<Place>()
    }

    fn forget_text(&mut self) {
        if !self.dead_ends.is_empty() {
            self.dead_ends = HashSet::new();
        }
    }

    /// Drops the places whose states have been renumbered.
    fn drop_stale(&mut self, passed: &mut Vec<Place>) {
        if self.clearings != self.cache.clear_count() {
            self.clearings = self.cache.clear_count();
            self.forget_text();
            passed.clear();
        }
    }

    fn find_end(&mut self, vm: &Vm, dfa: &DFA, input: Input) -> Result<Option<usize>, Stop> {
        let (text, mut at) = (input.haystack(), input.start());
        let mut state = dfa.start_state_forward(&mut self.cache, &input)?;
        let (mut end, mut passed) = (None, Vec::new());
        self.cache.search_start(at);
        'scan: loop {
            for byte in &text[at..text.len().min((at / STRIDE + 1) * STRIDE)] {
                state = dfa.next_state(&mut self.cache, state, *byte)?;
                if state.is_tagged() {
                    // A state tells of a match one byte late.
                    if state.is_match() {
                        end = Some(at);
                    } else if state.is_quit() {
                        return Err(Stop::GaveUp);
                    }
                    if state.is_dead() || (state.is_match() && input.get_earliest()) {
                        break 'scan;
                    }
                }
                at += 1;
            }
            if at == text.len() {
                if dfa.next_eoi_state(&mut self.cache, state)?.is_match() {
                    end = Some(at);
                }
                break;
            }
            vm.check_interrupt()?;
            self.cache.search_update(at);
            if let Some(end) = end.filter(|end| end + STRIDE < at) {
                self.drop_stale(&mut passed);
                if self.dead_ends.contains(&(at, state)) {
                    break;
                }
                if passed.last().is_some_and(|(position, _)| *position <= end) {
                    passed.clear();
                }
                passed.push((at, state));
            }
        }
        self.cache.search_finish(at);
        if passed.last().is_some_and(|(position, _)| Some(*position) > end) {
            self.drop_stale(&mut passed);
            self.dead_ends.extend(passed);
        }
        Ok(end)
    }
}

/// The start of the longest match that ends where the input does.
fn find_start(vm: &Vm, dfa: &DFA, cache: &mut Cache, input: Input) -> Result<Option<usize>, Stop> {
    let input = input.anchored(Anchored::Yes);
    let (mut state, mut start) = (dfa.start_state_reverse(cache, &input)?, None);
    let mut at = input.end();
    cache.search_start(at);
    loop {
        // The byte before the input still counts for `^` and word boundaries.
        state = match at.checked_sub(1) {
            Some(before) => dfa.next_state(cache, state, input.haystack()[before])?,
            None => dfa.next_eoi_state(cache, state)?,
        };
        if state.is_match() {
            start = Some(at);
        } else if state.is_quit() {
            return Err(Stop::GaveUp);
        }
        if state.is_dead() || at == input.start() || (start.is_some() && input.get_earliest()) {
            cache.search_finish(at);
            return Ok(start);
        }
        at -= 1;
        if at.is_multiple_of(STRIDE) {
            vm.check_interrupt()?;
            cache.search_update(at);
        }
    }
}
