//! Ctrl-C, and the signal with which a batch system ends a job.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use icfr::Control;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag::{register, register_conditional_shutdown};

use crate::failure::INTERRUPTED;

type Flag = LazyLock<Arc<AtomicBool>>;

static NOTHING_TO_SAVE: Flag = LazyLock::new(|| Arc::new(true.into()));
static PRESSED: Flag = LazyLock::new(Arc::default);
static TERMINATED: Flag = LazyLock::new(Arc::default);

/// From now on either signal ends the program with 130: at once, unless there is work to save. It
/// then stops the control that this returns.
///
/// A second Ctrl-C gives up on saving. A second SIGTERM does not, since `timeout` and job scripts
/// send it to both the process and its group. SIGHUP is left alone, for `nohup`.
pub fn listen() -> Control {
    let exit_if = |signal, flag: &Flag| {
        register_conditional_shutdown(signal, INTERRUPTED.into(), Arc::clone(flag))
    };
    // Actions run in this order. Without them a signal still ends the program, as a kill does.
    let _ = exit_if(SIGINT, &NOTHING_TO_SAVE)
        .and_then(|_| exit_if(SIGINT, &PRESSED))
        .and_then(|_| register(SIGINT, Arc::clone(&PRESSED)))
        .and_then(|_| exit_if(SIGTERM, &NOTHING_TO_SAVE))
        .and_then(|_| register(SIGTERM, Arc::clone(&TERMINATED)));
    let control = Control::new().stopped_by(Arc::clone(&PRESSED));
    control.stopped_by(Arc::clone(&TERMINATED))
}

/// Runs `work`, which has something to save when its control is stopped.
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    NOTHING_TO_SAVE.store(false, SeqCst);
    let outcome = work();
    // After a first signal, a repeat must not cut off the message that says how to go on.
    NOTHING_TO_SAVE.store(!(PRESSED.load(SeqCst) || TERMINATED.load(SeqCst)), SeqCst);
    outcome
}

/// The same for `work` that has a draft to remove. With no `files`, or with a pipe among them, on which
/// it could be stuck, a signal ends the program at once.
pub fn deferred_for<T>(files: &[&Path], work: impl FnOnce() -> T) -> T {
    if files.is_empty() || files.iter().any(|it| icfr_text::output::is_special(it)) {
        return work();
    }
    deferred(work)
}
