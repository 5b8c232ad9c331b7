//! How much of the thread's own stack machine frames and nested runs may use.

use crate::platform::threads;
use std::ops::Range;

/// What machine frames get of a stack whose size is not known.
const USUAL_BYTES: usize = 256 << 10;
pub(super) const MOST_BYTES: usize = 2 << 20;
/// For runs nested in built-in words, beyond the machine frames.
const NESTING_BYTES: usize = 256 << 10;
/// Machine frames get more than the usual only if this much is left.
const RESERVE_BYTES: usize = 1 << 20;
/// Left for the words themselves at the end of even the smallest stack.
const WORD_BYTES: usize = 96 << 10;
/// Translating and generating machine code recurse.
const COMPILER_BYTES: usize = 384 << 10;

pub(super) struct RustStack {
    /// Where the outermost run has its frame.
    anchor: usize,
    /// For a large stack, found only once a recursion is deep.
    bounds: Option<Range<usize>>,
}

impl Default for RustStack {
    fn default() -> RustStack {
        let mut stack = RustStack { anchor: 0, bounds: None };
        if !threads::is_first_with_stack_of(MOST_BYTES) {
            stack.find_bounds();
        }
        stack
    }
}

impl RustStack {
    #[inline(always)]
    pub(super) fn anchor_here(&mut self) {
        self.anchor = position();
    }

    /// The lowest address of the stack, if that is known. A host may run on one of its own making.
    #[inline(always)]
    fn end(&self) -> Option<usize> {
        self.bounds.as_ref().filter(|bounds| bounds.contains(&self.anchor)).map(|it| it.start)
    }

    /// The lowest address for machine frames.
    #[inline(always)]
    pub(super) fn machine_limit(&self) -> usize {
        let Some(end) = self.end() else { return self.anchor.saturating_sub(USUAL_BYTES) };
        let room = self.anchor - end;
        let least = USUAL_BYTES.min(room.saturating_sub(WORD_BYTES) / 2);
        self.anchor - room.saturating_sub(RESERVE_BYTES).clamp(least, MOST_BYTES)
    }

    #[inline(always)]
    pub(super) fn can_nest(&self) -> bool {
        let limit = self.machine_limit().saturating_sub(NESTING_BYTES);
        position() > self.end().map_or(limit, |end| limit.max(end + WORD_BYTES))
    }

    pub(super) fn can_compile(&self) -> bool {
        self.end().is_none_or(|end| position() > end + COMPILER_BYTES)
    }

    pub(super) fn find_bounds(&mut self) {
        self.bounds.get_or_insert_with(|| threads::stack_bounds().unwrap_or_default());
    }
}

#[inline(always)]
fn position() -> usize {
    let marker = 0u8;
    std::hint::black_box(&raw const marker) as usize
}
