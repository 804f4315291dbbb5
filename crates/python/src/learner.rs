//! Learners that are written in Python, as the package's `Driver` presents them.

use std::panic::resume_unwind;
use std::sync::{Arc, Mutex, PoisonError};

use icfr::{Entrant, Evaluator, Game, LearnError, Learner, Profile};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pyo3::{ffi, intern};

use crate::arrays::{floats, join, read_profile};
use crate::error::invalid;

/// The first exception of a learner. [`Learner`] cannot fail, so the run is left by unwinding.
#[derive(Clone, Default)]
pub struct Raised(Arc<Mutex<Option<PyErr>>>);

impl Raised {
    fn attempt<T>(&self, call: impl FnOnce(Python<'_>) -> PyResult<T>) -> T {
        Python::attach(call).unwrap_or_else(|error| {
            (self.0.lock().unwrap_or_else(PoisonError::into_inner)).get_or_insert(error);
            resume_unwind(Box::new("the learner raised an exception"))
        })
    }

    /// The exception if there was one, and else `outcome`.
    pub fn or<T>(&self, outcome: PyResult<T>) -> PyResult<T> {
        let raised = self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        raised.map_or(outcome, Err)
    }
}

/// The fields of the package's `Entry`.
#[derive(FromPyObject)]
pub struct Entry {
    name: String,
    concept: String,
    deterministic: bool,
    start: Py<PyAny>,
}

impl Entry {
    /// Its `start` is told which of `games` it plays.
    pub fn entrant(self, games: Vec<Arc<Game>>, raised: &Raised) -> PyResult<Entrant> {
        let (start, raised) = (self.start, raised.clone());
        let entrant = Entrant::new(&self.name, move |game, seed| {
            let _thread = Thread::keep();
            let place = games
                .iter()
                .position(|it| std::ptr::eq(Arc::as_ptr(it), game));
            Driven {
                driver: raised.attempt(|py| start.call1(py, (place, seed))),
                raised: raised.clone(),
                weight: 1.0,
                _thread: Thread::keep(),
            }
        });
        let entrant = entrant.with_concept(self.concept.parse().map_err(invalid)?);
        Ok(if self.deterministic {
            entrant.deterministic()
        } else {
            entrant
        })
    }
}

/// Keeps Python's state of this thread. Otherwise each call makes a new one, which is slow and
/// forgets what is local to the thread, such as numpy's `seterr`.
struct Thread(ffi::PyGILState_STATE, std::marker::PhantomData<*const ()>);

#[allow(
    unsafe_code,
    reason = "PyO3 cannot keep a thread's state while detached"
)]
impl Thread {
    fn keep() -> Self {
        // SAFETY: the thread is attached, so this only counts one more user of its state.
        let count = Python::attach(|_| unsafe { ffi::PyGILState_Ensure() });
        Self(count, std::marker::PhantomData)
    }
}

#[allow(unsafe_code, reason = "as above")]
impl Drop for Thread {
    fn drop(&mut self) {
        // SAFETY: `Thread` is not `Send`, so this is the thread of `keep`. It is attached again, and
        // that count outlasts the one which is given back.
        Python::attach(|_| unsafe { ffi::PyGILState_Release(self.0) });
    }
}

struct Driven {
    driver: Py<PyAny>,
    raised: Raised,
    /// That of the round last recommended.
    weight: f64,
    _thread: Thread,
}

impl Learner for Driven {
    fn recommend(&mut self, game: &Game, round: u64, profile: &mut Profile) {
        self.weight = self.raised.attempt(|py| {
            let played = self
                .driver
                .bind(py)
                .call_method1(intern!(py, "recommend"), (round,))?;
            let (strategies, weight): (Bound<PyBytes>, f64) = played.extract()?;
            read_profile(game, strategies.as_bytes(), profile)?;
            Ok(weight)
        });
    }

    fn observe(&mut self, game: &Game, round: u64, _: &Profile, feedback: &Evaluator) {
        self.raised.attempt(|py| {
            let utilities = join(py, (0..game.players()).map(|it| feedback.utilities(it)))?;
            let observe = intern!(py, "observe");
            self.driver
                .bind(py)
                .call_method1(observe, (round, utilities))
                .map(drop)
        });
    }

    fn weight(&self, _: u64) -> f64 {
        self.weight
    }

    fn save_state(&self) -> Option<Vec<Vec<f64>>> {
        self.raised.attempt(|py| {
            let state: Option<Vec<Bound<PyBytes>>> =
                self.driver.bind(py).call_method0("save_state")?.extract()?;
            let table = |bytes: &Bound<PyBytes>| floats(bytes.as_bytes()).collect();
            Ok(state.map(|tables| tables.iter().map(table).collect()))
        })
    }

    fn restore_state(&mut self, _: &Game, state: Vec<Vec<f64>>) -> Result<(), LearnError> {
        self.raised.attempt(|py| {
            let tables = state.iter().map(|it| join(py, [&it[..]].into_iter()));
            let tables = tables.collect::<PyResult<Vec<_>>>()?;
            self.driver
                .call_method1(py, "restore_state", (tables,))
                .map(drop)
        });
        Ok(())
    }
}
