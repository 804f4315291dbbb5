//! Ctrl-C, and the signal with which a batch system ends a job.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use crate::failure::INTERRUPTED;

static HAS_WORK_TO_SAVE: AtomicBool = AtomicBool::new(false);
static REQUESTED: AtomicBool = AtomicBool::new(false);

/// From now on a signal ends the program with 130: at once, unless there is work to save and it is
/// the first.
pub fn listen() {
    // Where the signals are already taken or ignored, they stay as they are.
    drop(ctrlc::try_set_handler(|| {
        if !HAS_WORK_TO_SAVE.load(SeqCst) || REQUESTED.swap(true, SeqCst) {
            std::process::exit(INTERRUPTED.into());
        }
    }));
}

/// Runs `work`, which has to poll [`requested`].
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    HAS_WORK_TO_SAVE.store(true, SeqCst);
    let outcome = work();
    HAS_WORK_TO_SAVE.store(false, SeqCst);
    outcome
}

pub fn requested() -> bool {
    REQUESTED.load(SeqCst)
}
