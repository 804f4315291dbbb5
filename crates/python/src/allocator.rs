//! The extension's allocator: glibc's, made to give large blocks back under a small memory limit.
//!
//! glibc keeps up to 64 MB of freed pages for each thread, which no budget counts. Its own settings
//! would change that for the rest of the interpreter too.
#![allow(unsafe_code, reason = "an allocator has no safe interface")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustix::mm::{Advice, madvise};

/// A multiple of every size of page.
const PAGE: usize = 1 << 16;

static IS_TIGHT: AtomicBool = AtomicBool::new(false);

/// Takes note of the memory `limit` of a call. It counts until the next call.
pub fn keep_within(limit: u64) {
    IS_TIGHT.store(limit < 1_000_000_000, Relaxed);
}

#[global_allocator]
static ALLOCATOR: Returning = Returning;

struct Returning;

// SAFETY: every block comes from `System` and goes back to it, with the caller's layout. Pages are
// discarded only inside a block that is being freed, and before `System` can use it again.
unsafe impl GlobalAlloc for Returning {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if layout.size() >= 2 * PAGE && IS_TIGHT.load(Relaxed) {
            let skipped = block.addr().next_multiple_of(PAGE) - block.addr();
            let length = (layout.size() - skipped) / PAGE * PAGE;
            let _ = unsafe { madvise(block.add(skipped).cast(), length, Advice::LinuxDontNeed) };
        }
        unsafe { System.dealloc(block, layout) }
    }
}
