//! Compiles rules that are written in Python.
//!
//! The interpreter runs at every node, so it answers Ctrl-C and lets other threads in by itself.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::hash::BuildHasher;
use std::ops::ControlFlow;

use icfr::{Game, Limits, Rules, Turn};
use icfr_game::numbers::{Given, Source, Sources};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyNone};

use crate::error::invalid;
use crate::sources::{Stated, keep, sum_in_32_bits};

/// [`Rules`] cannot fail, so after an exception every state has this turn, which ends the walk.
const REFUSED: Turn = Turn::Decision {
    player: usize::MAX,
    actions: 0,
};

/// Progress is reported once in so many states.
const STATES_A_REPORT: u64 = 256;

struct Foreign<'py> {
    rules: Bound<'py, PyAny>,
    title: String,
    players: Vec<String>,
    observe: Bound<'py, PyAny>,
    states: Cell<u64>,
    share: Cell<f64>,
    /// The builder sees only how many actions an infoset has, so this has a hash of which they are,
    /// by a hash of the infoset. Python's own objects would take more than the game's tables.
    actions: RefCell<HashMap<u64, isize>>,
    raised: OnceCell<PyErr>,
}

/// Calls `observe` now and then with the share that is done.
pub fn compile<'py>(
    rules: Bound<'py, PyAny>,
    title: &str,
    players: Vec<String>,
    limits: Limits,
    observe: Bound<'py, PyAny>,
) -> PyResult<Game> {
    let foreign = Foreign {
        rules,
        title: title.to_owned(),
        players,
        observe,
        states: Cell::default(),
        share: Cell::default(),
        actions: RefCell::default(),
        raised: OnceCell::new(),
    };
    let mut watch = |loading: icfr_game::Loading| {
        foreign.share.set(loading.share.unwrap_or(0.0));
        ControlFlow::Continue(())
    };
    let compiled = icfr_game::compile_from(&foreign, limits, &mut watch, |state, kept| {
        foreign.attempt(|| sources(state, kept)).unwrap_or_default()
    });
    match foreign.raised.into_inner() {
        Some(raised) => Err(raised),
        None => compiled.map_err(|error| invalid(format!("{title}: {error}"))),
    }
}

fn stated(state: &Bound<'_, PyAny>) -> PyResult<Vec<Option<Stated>>> {
    state.getattr(intern!(state.py(), "sources"))?.extract()
}

fn probabilities(state: &Bound<'_, PyAny>) -> PyResult<Vec<f64>> {
    state
        .getattr(intern!(state.py(), "probabilities"))?
        .extract()
}

fn scaled_probabilities(state: &Bound<'_, PyAny>) -> PyResult<Vec<f64>> {
    let given = probabilities(state)?;
    let sum = sum_in_32_bits(&given, &stated(state)?).unwrap_or(1.0);
    Ok(given.into_iter().map(|it| it / sum).collect())
}

/// Those of the payoffs or probabilities in `state`.
fn sources(state: &Bound<'_, PyAny>, kept: &mut Sources) -> PyResult<Vec<Source>> {
    let stated = stated(state)?;
    if stated.iter().all(Option::is_none) {
        return Ok(Vec::new());
    }
    let given = probabilities(state)?;
    let is_scaled = sum_in_32_bits(&given, &stated).is_some();
    let mut sources: Vec<_> = stated.into_iter().map(|it| keep(it, kept)).collect();
    for (source, float) in sources.iter_mut().zip(given).filter(|_| is_scaled) {
        *source = kept.before_scaling(Given {
            float,
            source: *source,
        });
    }
    Ok(sources)
}

impl<'py> Foreign<'py> {
    /// Keeps the first exception, and calls nothing after it.
    fn attempt<T>(&self, call: impl FnOnce() -> PyResult<T>) -> Option<T> {
        if self.raised.get().is_some() {
            return None;
        }
        call().map_err(|error| self.raised.set(error)).ok()
    }

    fn state(&self, call: impl FnOnce() -> PyResult<Bound<'py, PyAny>>) -> Bound<'py, PyAny> {
        self.attempt(call)
            .unwrap_or_else(|| PyNone::get(self.rules.py()).to_owned().into_any())
    }
}

impl<'py> Rules for Foreign<'py> {
    type State = Bound<'py, PyAny>;

    fn title(&self) -> String {
        self.title.clone()
    }

    fn players(&self) -> usize {
        self.players.len()
    }

    fn player_label(&self, player: usize) -> String {
        self.players[player].clone()
    }

    fn root(&self) -> Self::State {
        self.state(|| self.rules.call_method0("root"))
    }

    fn turn(&self, state: &Self::State) -> Turn {
        self.attempt(|| {
            let py = state.py();
            if self
                .states
                .replace(self.states.get() + 1)
                .is_multiple_of(STATES_A_REPORT)
            {
                self.observe.call1((self.share.get(),))?;
            }
            let payoffs = state.getattr(intern!(py, "payoffs"))?;
            if !payoffs.is_none() {
                return Ok(Turn::Terminal(payoffs.extract()?));
            }
            Ok(match state.getattr(intern!(py, "player"))?.extract()? {
                None => Turn::Chance(scaled_probabilities(state)?),
                Some(player) => Turn::Decision {
                    player,
                    actions: state.getattr(intern!(py, "actions"))?.len()?,
                },
            })
        })
        .unwrap_or(REFUSED)
    }

    fn next(&self, state: &Self::State, action: usize) -> Self::State {
        self.state(|| state.call_method1(intern!(state.py(), "child"), (action,)))
    }

    fn infoset(&self, state: &Self::State) -> String {
        self.attempt(|| {
            let py = state.py();
            let label: String = state.call_method0(intern!(py, "infoset"))?.extract()?;
            let player: usize = state.getattr(intern!(py, "player"))?.extract()?;
            let actions = state
                .getattr(intern!(py, "actions"))?
                .cast_into::<PyList>()?
                .to_tuple()
                .hash()?;
            let mut known = self.actions.borrow_mut();
            let key = known.hasher().hash_one((player, &label));
            if *known.entry(key).or_insert(actions) != actions {
                return Err(PyErr::from_value(state.call_method0("other_actions")?));
            }
            Ok(label)
        })
        .unwrap_or_default()
    }

    fn action_label(&self, state: &Self::State, action: usize) -> String {
        self.attempt(|| {
            state
                .call_method1(intern!(state.py(), "label"), (action,))?
                .extract()
        })
        .unwrap_or_default()
    }

    fn outcome_label(&self, state: &Self::State) -> String {
        self.attempt(|| state.getattr(intern!(state.py(), "outcome"))?.extract())
            .unwrap_or_default()
    }
}
