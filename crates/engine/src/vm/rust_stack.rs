//! How much of the thread's own stack machine frames and nested runs may use.

use crate::platform::threads;
use std::ops::Range;

/// What any thread is assumed to have for machine frames.
const LEAST_BYTES: usize = 256 << 10;
pub(super) const MOST_BYTES: usize = 2 << 20;
/// For runs nested in built-in words, beyond the machine frames.
const NESTING_BYTES: usize = 256 << 10;
/// Left at the end of a stack whose size is known, for the words themselves and for compiling.
const RESERVE_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(super) struct RustStack {
    /// Where the outermost run has its frame.
    anchor: usize,
    /// Found only once a recursion is deep, since asking can take longer than starting up.
    bounds: Option<Range<usize>>,
}

impl RustStack {
    #[inline(always)]
    pub(super) fn anchor_here(&mut self) {
        self.anchor = position();
    }

    /// The lowest address for machine frames.
    #[inline(always)]
    pub(super) fn machine_limit(&self) -> usize {
        // A host may run on a stack of its own making, outside the thread's.
        let bounds = self.bounds.as_ref().filter(|bounds| bounds.contains(&self.anchor));
        let spare =
            bounds.map_or(0, |bounds| (self.anchor - bounds.start).saturating_sub(RESERVE_BYTES));
        self.anchor.saturating_sub(spare.clamp(LEAST_BYTES, MOST_BYTES))
    }

    #[inline(always)]
    pub(super) fn can_nest(&self) -> bool {
        position() > self.machine_limit().saturating_sub(NESTING_BYTES)
    }

    pub(super) fn expect_deep_recursion(&mut self) {
        self.bounds.get_or_insert_with(|| threads::stack_bounds().unwrap_or_default());
    }
}

#[inline(always)]
fn position() -> usize {
    let marker = 0u8;
    std::hint::black_box(&raw const marker) as usize
}
