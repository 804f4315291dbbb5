//! Compiles rules that are written in Python.
//!
//! The interpreter runs at every node, so it answers Ctrl-C and lets other threads in by itself.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::hash::BuildHasher;
use std::ops::ControlFlow;

use icfr::{Game, Limits, Rules, Turn};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyNone};

use crate::error::invalid;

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
    let compiled = icfr_game::compile_watched(&foreign, limits, &mut |loading| {
        foreign.share.set(loading.share.unwrap_or(0.0));
        ControlFlow::Continue(())
    });
    match foreign.raised.into_inner() {
        Some(raised) => Err(raised),
        None => compiled.map_err(|error| invalid(format!("{title}: {error}"))),
    }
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
                None => Turn::Chance(state.getattr(intern!(py, "probabilities"))?.extract()?),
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
