//! Long work without the GIL, which Ctrl-C can end.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;

use crate::error;

const TICK: Duration = Duration::from_millis(100);
/// How long stopped work may take to end. Work that is stuck in a system call is left behind.
const GRACE: Duration = Duration::from_secs(1);

/// What work on a thread shares with the caller who waits for it.
#[derive(Default)]
pub struct Caller {
    gone: AtomicBool,
    share: AtomicU64,
}

impl Caller {
    /// Breaks once nobody waits for the work any more.
    pub fn waits(&self) -> ControlFlow<()> {
        if self.gone.load(Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// The same, after saying what share of the work is done.
    pub fn report(&self, share: Option<f64>) -> ControlFlow<()> {
        self.share.store(share.unwrap_or(0.0).to_bits(), Relaxed);
        self.waits()
    }
}

/// Runs `work` on this thread.
pub fn guarded<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(error::panic)?
}

/// Runs `work` on another thread, while this one answers signals.
pub fn on_thread<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Caller) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    watched(py, None, work)
}

/// The same, and calls `observe` with the share that the work has reported.
pub fn watched<T: Send + 'static>(
    py: Python<'_>,
    observe: Option<Py<PyAny>>,
    work: impl FnOnce(&Caller) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let ((sender, receiver), caller) = (channel(), Arc::new(Caller::default()));
    let shared = caller.clone();
    std::thread::Builder::new().spawn(move || drop(sender.send(guarded(|| work(&shared)))))?;
    py.detach(move || {
        let mut listener = Listener::default();
        loop {
            match receiver.recv_timeout(TICK) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Timeout) => {}
                Err(lost) => return Err(error::panic(Box::new(lost.to_string()))),
            }
            let share = f64::from_bits(caller.share.load(Relaxed));
            let _ = listener.tell(|py| match &observe {
                Some(observe) => observe.call1(py, (share,)).map(drop),
                None => Ok(()),
            });
            if let Some(raised) = listener.raised.take() {
                caller.gone.store(true, Relaxed);
                drop(receiver.recv_timeout(GRACE));
                return Err(raised);
            }
        }
    })
}

/// Python, as work that has released the GIL reports to it.
#[derive(Default)]
pub struct Listener {
    /// The first exception of a signal handler or an observer.
    pub raised: Option<PyErr>,
}

impl Listener {
    /// Runs the signal handlers and `call`, and breaks from the first exception on.
    pub fn tell(&mut self, call: impl FnOnce(Python<'_>) -> PyResult<()>) -> ControlFlow<()> {
        if self.raised.is_none() {
            self.raised = Python::attach(|py| py.check_signals().and_then(|()| call(py))).err();
        }
        match self.raised {
            Some(_) => ControlFlow::Break(()),
            None => ControlFlow::Continue(()),
        }
    }
}
