//! Freed blocks, kept for the next objects of the same size.
//!
//! Most objects die young, and this path is several times shorter than any allocator's.
//! Invariant: each list links unused blocks of its size through their first words.

use super::layout;
use std::alloc;
use std::cell::Cell;

const STEP: usize = 16;
/// Enough for a table with every inline slot.
const CLASSES: usize = 37;
/// For each size, so that the memory held stays trifling. A spare block would hide from Valgrind
/// the use of an object after it is freed.
const MOST_SPARE_BYTES: usize = if cfg!(feature = "valgrind") { 0 } else { 64 << 10 };

#[derive(Default)]
struct Class {
    first: Cell<*mut u8>,
    len: Cell<usize>,
}

pub(super) struct Spares([Class; CLASSES]);

impl Default for Spares {
    fn default() -> Spares {
        Spares(std::array::from_fn(|_| Class::default()))
    }
}

impl Spares {
    /// A block of at least `size` bytes, which is not zero.
    #[inline(always)]
    pub(super) fn take(&self, size: usize) -> *mut u8 {
        let steps = size.div_ceil(STEP);
        if let Some(class) = self.0.get(steps).filter(|class| class.len.get() > 0) {
            let block = class.first.get();
            // SAFETY: by the invariant.
            class.first.set(unsafe { block.cast::<*mut u8>().read() });
            class.len.set(class.len.get() - 1);
            return block;
        }
        // SAFETY: the layout is not empty.
        let block = unsafe { alloc::alloc(layout(steps * STEP)) };
        if block.is_null() {
            alloc::handle_alloc_error(layout(steps * STEP));
        }
        block
    }

    /// # Safety
    /// The block is from [`Spares::take`] with this size, and is not used again.
    #[inline(always)]
    pub(super) unsafe fn give(&self, block: *mut u8, size: usize) {
        let steps = size.div_ceil(STEP);
        // SAFETY: as the caller promises.
        unsafe {
            match self
                .0
                .get(steps)
                .filter(|class| (class.len.get() + 1) * steps * STEP <= MOST_SPARE_BYTES)
            {
                Some(class) => {
                    block.cast::<*mut u8>().write(class.first.replace(block));
                    class.len.set(class.len.get() + 1);
                }
                None => alloc::dealloc(block, layout(steps * STEP)),
            }
        }
    }
}

impl Drop for Spares {
    fn drop(&mut self) {
        for (steps, class) in self.0.iter().enumerate() {
            while class.len.get() > 0 {
                // SAFETY: this is the layout that the block was made with.
                unsafe { alloc::dealloc(self.take(steps * STEP), layout(steps * STEP)) };
            }
        }
    }
}
