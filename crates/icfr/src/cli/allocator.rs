//! The program's allocator.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay`, which the bindings do not name. mimalloc never renumbers its options.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

/// Makes freed pages go back to the system at once, unless `MIMALLOC_PURGE_DELAY` says otherwise. By
/// default they wait a second, in which building a large game's tables frees as much as it keeps, so the
/// peak would be far above what `--max-memory` counts.
///
/// Call it before any other thread starts.
#[allow(unsafe_code, reason = "mimalloc has no safe way to set an option")]
pub fn return_freed_memory() {
    // SAFETY: the function takes two integers, checks the first, and writes one entry of a table that no
    // other thread can be reading yet.
    unsafe { libmimalloc_sys::mi_option_set_default(PURGE_DELAY, 0) }
}

/// Huge pages make large games faster, but add some 40 MB that no budget counts. A small `limit` goes without.
pub fn keep_within(limit: u64) {
    if limit < 1_000_000_000 {
        #[cfg(target_os = "linux")]
        let _ = rustix::thread::disable_transparent_huge_pages(true);
    }
}
