//! Compiles rules that are written in Python.
//!
//! The interpreter runs at every node, so it answers Ctrl-C and lets other threads in by itself.

use std::cell::OnceCell;

use icfr::{Game, Limits, Rules, Turn};
use pyo3::prelude::*;
use pyo3::types::PyNone;

use crate::error::invalid;

/// [`Rules`] cannot fail, so after an exception every state has this turn, which ends the walk.
const REFUSED: Turn = Turn::Decision {
    player: usize::MAX,
    actions: 0,
};

struct Foreign<'py> {
    rules: Bound<'py, PyAny>,
    title: String,
    players: usize,
    raised: OnceCell<PyErr>,
}

pub fn compile(
    rules: Bound<'_, PyAny>,
    title: &str,
    players: usize,
    limits: Limits,
) -> PyResult<Game> {
    let foreign = Foreign {
        rules,
        title: title.to_owned(),
        players,
        raised: OnceCell::new(),
    };
    let compiled = icfr::compile(&foreign, limits);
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
        self.players
    }

    fn root(&self) -> Self::State {
        self.state(|| self.rules.call_method0("root"))
    }

    fn turn(&self, state: &Self::State) -> Turn {
        self.attempt(|| {
            let payoffs = state.getattr("payoffs")?;
            if !payoffs.is_none() {
                return Ok(Turn::Terminal(payoffs.extract()?));
            }
            Ok(match state.getattr("player")?.extract()? {
                None => Turn::Chance(state.getattr("probabilities")?.extract()?),
                Some(player) => Turn::Decision {
                    player,
                    actions: state.getattr("actions")?.len()?,
                },
            })
        })
        .unwrap_or(REFUSED)
    }

    fn next(&self, state: &Self::State, action: usize) -> Self::State {
        self.state(|| state.call_method1("child", (action,)))
    }

    fn infoset(&self, state: &Self::State) -> String {
        self.attempt(|| self.rules.call_method1("infoset", (state,))?.extract())
            .unwrap_or_default()
    }

    fn action_label(&self, state: &Self::State, action: usize) -> String {
        self.attempt(|| state.call_method1("label", (action,))?.extract())
            .unwrap_or_default()
    }
}
