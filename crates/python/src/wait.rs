//! Long work without the GIL, under a [`Control`] that Ctrl-C stops.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use icfr::{Control, Halt};
use pyo3::exceptions::PyTimeoutError;
use pyo3::prelude::*;

use crate::error;

/// The fields of the package's `Limits`.
#[derive(Default, FromPyObject)]
pub struct Limits {
    max_memory: Option<String>,
    threads: Option<usize>,
    pub time_limit: Option<Duration>,
}

impl Limits {
    /// The control of one call, with the library's default for memory.
    pub fn control(&self) -> PyResult<Control> {
        self.control_or(icfr::Limits::default().memory)
    }

    /// The same, with so many `bytes` unless the user has chosen.
    pub fn control_or(&self, bytes: u64) -> PyResult<Control> {
        let chosen = self.max_memory.as_deref().map(icfr_sweep::parse_memory);
        let bytes = chosen.transpose().map_err(error::sweep)?.unwrap_or(bytes);
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        crate::allocator::keep_within(bytes);
        let control = Control::new().with_threads(self.threads);
        Ok(control.with_memory(bytes).with_time_limit(self.time_limit))
    }
}

/// Work that can be left behind on its thread, as it is if Ctrl-C finds it stuck in a system call.
pub trait Work<T>: FnOnce(&Control) -> PyResult<T> + Send + 'static {}

impl<T, W: FnOnce(&Control) -> PyResult<T> + Send + 'static> Work<T> for W {}

/// Runs `work` on this thread.
pub fn guarded<T>(work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(error::panic)?
}

/// Runs `work` on another thread, while this one answers signals and tells `observe` what share is done.
pub fn on_thread<T: Send + 'static>(
    py: Python<'_>,
    control: &Control,
    observe: Option<Py<PyAny>>,
    work: impl Work<T>,
) -> PyResult<T> {
    let (mut listener, own) = (Listener::new(control), control.clone());
    let tell = |py: Python<'_>| {
        let share = (control.progress().share.unwrap_or(0.0),);
        (observe.iter()).try_for_each(|observe| observe.call1(py, share).map(drop))
    };
    let work = move || guarded(|| work(&own));
    let outcome = py.detach(|| control.supervise_detached(work, || listener.tell(tell)))?;
    match (listener.raised, outcome) {
        (Some(raised), _) => Err(raised),
        (None, Some(outcome)) if outcome.is_ok() || control.check() != Err(Halt::OutOfTime) => {
            outcome
        }
        _ => Err(PyTimeoutError::new_err("time ran out; raise time_limit")),
    }
}

/// Python, as work that has released the GIL reports to it.
pub struct Listener<'a> {
    control: &'a Control,
    /// The first exception of a signal handler or an observer.
    pub raised: Option<PyErr>,
}

impl<'a> Listener<'a> {
    pub fn new(control: &'a Control) -> Self {
        let raised = None;
        Self { control, raised }
    }

    /// Runs the signal handlers and `call`. Their first exception stops the control.
    pub fn tell(&mut self, call: impl FnOnce(Python<'_>) -> PyResult<()>) -> ControlFlow<()> {
        if self.raised.is_none() {
            self.raised = Python::attach(|py| py.check_signals().and_then(|()| call(py))).err();
        }
        if self.raised.is_some() {
            self.control.stop();
        }
        ControlFlow::Continue(())
    }
}
