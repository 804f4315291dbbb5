//! Long work without the GIL, which Ctrl-C can end.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;

use crate::error;

const TICK: Duration = Duration::from_millis(100);

/// Tells work on a thread that nobody waits for it any more.
#[derive(Clone, Default)]
pub struct Abandoned(Arc<AtomicBool>);

impl Abandoned {
    pub fn is_set(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// Runs `work` on this thread.
pub fn guarded<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(error::panic)?
}

/// Runs `work` on another thread, while this one answers signals. After a signal, work that cannot
/// poll [`Abandoned`] is left to finish unheard.
pub fn on_thread<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Abandoned) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let ((sender, receiver), abandoned) = (channel(), Abandoned::default());
    let flag = abandoned.clone();
    std::thread::Builder::new().spawn(move || drop(sender.send(guarded(|| work(&flag)))))?;
    py.detach(move || {
        loop {
            match receiver.recv_timeout(TICK) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Timeout) => check_signals().inspect_err(|_| {
                    abandoned.0.store(true, Relaxed);
                })?,
                Err(lost) => return Err(error::panic(Box::new(lost.to_string()))),
            }
        }
    })
}

/// Runs Python's signal handlers from a thread that has released the GIL.
#[allow(
    clippy::redundant_closure_for_method_calls,
    reason = "the method alone is not general over the lifetime"
)]
pub fn check_signals() -> PyResult<()> {
    Python::attach(|py| py.check_signals())
}
