//! mimalloc, through its plain entry points. The `mimalloc` crate always asks for an alignment,
//! which takes a slower path and rounds many of the engine's objects up to the next size.
#![allow(unsafe_code)]

use libmimalloc_sys::{mi_free, mi_malloc, mi_malloc_aligned, mi_realloc, mi_realloc_aligned};
use std::alloc::{GlobalAlloc, Layout};

/// Every block is aligned to a word.
const NATURAL_ALIGNMENT: usize = align_of::<usize>();

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: mimalloc is a thread-safe allocator, and is asked for any alignment above its own.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: these take any size, and any power of two.
        unsafe {
            match layout.align() {
                ..=NATURAL_ALIGNMENT => mi_malloc(layout.size()).cast(),
                alignment => mi_malloc_aligned(layout.size(), alignment).cast(),
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: the block is from this allocator.
        unsafe { mi_free(block.cast()) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the block is from this allocator.
        unsafe {
            match layout.align() {
                ..=NATURAL_ALIGNMENT => mi_realloc(block.cast(), size).cast(),
                alignment => mi_realloc_aligned(block.cast(), size, alignment).cast(),
            }
        }
    }
}
