//! Compiles rules that are written in Python.
//!
//! The interpreter runs at every node, so it answers Ctrl-C and lets other threads in by itself.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::hash::BuildHasher;

use icfr::{Control, Game, Rules, Turn};
use icfr_control::Reservation;
use icfr_game::numbers::{Given, Source, Sources};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::error::about;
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
    control: Control,
    /// The builder sees only how many actions an infoset has, so this has a hash of which they are,
    /// by a hash of the infoset. Python's own objects would take more than the game's tables.
    actions: RefCell<(HashMap<u64, isize>, Reservation)>,
    raised: OnceCell<PyErr>,
}

/// Calls `observe` now and then with the share that is done.
pub fn compile<'py>(
    rules: Bound<'py, PyAny>,
    title: &str,
    players: Vec<String>,
    control: &Control,
    observe: Bound<'py, PyAny>,
) -> PyResult<Game> {
    let foreign = Foreign {
        rules,
        title: title.to_owned(),
        players,
        observe,
        states: Cell::default(),
        control: control.clone(),
        actions: RefCell::new((HashMap::new(), control.reserve_nothing())),
        raised: OnceCell::new(),
    };
    let compiled = icfr::compile_with(&foreign, control);
    match foreign.raised.into_inner() {
        Some(raised) => Err(raised),
        None => compiled.map_err(about(title)),
    }
}

/// One of the package's `Node`s, with its numbers, which are read once.
struct State<'py> {
    node: Bound<'py, PyAny>,
    /// With probabilities as the user gave them.
    turn: Turn,
    /// The sources of the payoffs or probabilities.
    stated: Vec<Option<Stated>>,
}

impl<'py> State<'py> {
    fn read(node: Bound<'py, PyAny>) -> PyResult<Self> {
        let (py, mut stated) = (node.py(), Vec::new());
        let turn = if let Some(player) = node.getattr(intern!(py, "player"))?.extract()? {
            let actions = node.getattr(intern!(py, "actions"))?.len()?;
            Turn::Decision { player, actions }
        } else {
            stated = node.getattr(intern!(py, "sources"))?.extract()?;
            match node.getattr(intern!(py, "payoffs"))?.extract()? {
                Some(payoffs) => Turn::Terminal(payoffs),
                None => Turn::Chance(node.getattr(intern!(py, "probabilities"))?.extract()?),
            }
        };
        Ok(Self { node, turn, stated })
    }

    /// Chance's probabilities and their sum, if they have to be scaled.
    fn to_scale(&self) -> Option<(&[f64], f64)> {
        let Turn::Chance(given) = &self.turn else {
            return None;
        };
        Some((given, sum_in_32_bits(given, &self.stated)?))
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

    fn state(&self, call: impl FnOnce() -> PyResult<Bound<'py, PyAny>>) -> State<'py> {
        let read = self.attempt(|| {
            let states = self.states.replace(self.states.get() + 1);
            if states.is_multiple_of(STATES_A_REPORT) {
                (self.observe).call1((self.control.progress().share.unwrap_or(0.0),))?;
            }
            State::read(call()?)
        });
        read.unwrap_or_else(|| State {
            node: self.rules.clone(),
            turn: REFUSED,
            stated: Vec::new(),
        })
    }
}

impl<'py> Rules for Foreign<'py> {
    type State = State<'py>;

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
        match state.to_scale() {
            _ if self.raised.get().is_some() => REFUSED,
            Some((given, sum)) => Turn::Chance(given.iter().map(|it| it / sum).collect()),
            None => state.turn.clone(),
        }
    }

    fn number_sources(&self, state: &Self::State, kept: &mut Sources) -> Vec<Source> {
        if state.stated.iter().all(Option::is_none) {
            return Vec::new();
        }
        let sources = state.stated.iter().map(|it| keep(it.clone(), kept));
        let mut sources: Vec<_> = sources.collect();
        let scaled = state.to_scale().map_or(&[][..], |(given, _)| given);
        for (own, &float) in sources.iter_mut().zip(scaled) {
            *own = kept.before_scaling(Given {
                float,
                source: *own,
            });
        }
        sources
    }

    fn state_bytes(&self, State { node, .. }: &Self::State) -> usize {
        (self.attempt(|| node.call_method0("own_bytes")?.extract())).unwrap_or_default()
    }

    fn next(&self, State { node, .. }: &Self::State, action: usize) -> Self::State {
        self.state(|| node.call_method1(intern!(node.py(), "child"), (action,)))
    }

    fn infoset(&self, State { node, .. }: &Self::State) -> String {
        self.attempt(|| {
            let py = node.py();
            let label: String = node.call_method0(intern!(py, "infoset"))?.extract()?;
            let player: usize = node.getattr(intern!(py, "player"))?.extract()?;
            let actions = node.getattr(intern!(py, "actions"))?;
            let actions = actions.cast_into::<PyList>()?.to_tuple().hash()?;
            let (known, room) = &mut *self.actions.borrow_mut();
            // A table that grows is held with its double. If that does not fit, the builder's next step
            // does not either, and says where.
            let wanted = (60 * known.len() as u64).saturating_sub(room.bytes());
            room.absorb(self.control.scratch(wanted));
            let key = known.hasher().hash_one((player, &label));
            if *known.entry(key).or_insert(actions) != actions {
                return Err(PyErr::from_value(node.call_method0("other_actions")?));
            }
            Ok(label)
        })
        .unwrap_or_default()
    }

    fn action_label(&self, State { node, .. }: &Self::State, action: usize) -> String {
        let label = intern!(node.py(), "label");
        (self.attempt(|| node.call_method1(label, (action,))?.extract())).unwrap_or_default()
    }

    fn outcome_label(&self, State { node, .. }: &Self::State) -> String {
        self.attempt(|| node.getattr(intern!(node.py(), "outcome"))?.extract())
            .unwrap_or_default()
    }
}
