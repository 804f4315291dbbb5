//! A compiled game.

use std::path::PathBuf;

use icfr::{Limits, NamedGame};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::wait::{guarded, on_thread};
use crate::{error, pickle, rules};

/// An infoset's number, its label, and the labels of its actions.
pub type Infoset = (u64, String, Vec<String>);

#[pyclass(frozen, module = "icfr._native")]
pub struct Game(pub NamedGame);

pub fn limits(max_memory: Option<&str>) -> PyResult<Limits> {
    let bytes = max_memory.map(icfr_sweep::parse_memory).transpose();
    Ok(bytes
        .map_err(error::sweep)?
        .map_or_else(Limits::default, Limits::with_memory))
}

/// The infosets of `player`, in the order of their ids.
pub fn infosets(game: &icfr::Game, player: usize) -> Vec<Infoset> {
    let table = game.player(player);
    let describe = |infoset| {
        let action = |action| game.action_label(player, infoset, action).to_owned();
        (
            table.number(infoset),
            game.infoset_label(player, infoset).to_owned(),
            (0..table.actions(infoset)).map(action).collect(),
        )
    };
    table.infosets().map(describe).collect()
}

#[pymethods]
impl Game {
    #[staticmethod]
    fn load(py: Python<'_>, source: PathBuf, max_memory: Option<&str>) -> PyResult<Self> {
        let limits = limits(max_memory)?;
        on_thread(py, move |_| {
            NamedGame::load(source, limits).map_err(error::sweep)
        })
        .map(Self)
    }

    #[staticmethod]
    fn compile(
        rules: Bound<'_, PyAny>,
        name: &str,
        players: usize,
        max_memory: Option<&str>,
    ) -> PyResult<Self> {
        let limits = limits(max_memory)?;
        let game = guarded(|| rules::compile(rules, name, players, limits))?;
        Ok(Self(NamedGame::new(name, game)))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, name: &str, bytes: &[u8]) -> PyResult<Self> {
        let bytes = bytes.to_vec();
        let game = on_thread(py, move |_| pickle::read(&bytes))?;
        Ok(Self(NamedGame::new(name, game)))
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let game = self.0.game.clone();
        let bytes = on_thread(py, move |_| pickle::write(&game).map_err(error::invalid))?;
        Ok(PyBytes::new(py, &bytes))
    }

    #[getter]
    fn name(&self) -> &str {
        &self.0.name
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.0.notes.clone()
    }

    #[getter]
    fn fingerprint(&self) -> String {
        format!("{:032x}", self.0.game.fingerprint())
    }

    #[getter]
    fn leaves(&self) -> usize {
        self.0.game.leaves().len()
    }

    #[getter]
    fn nodes(&self) -> usize {
        self.0.game.nodes().len()
    }

    /// Each player's label, and how many infosets and sequences they have.
    #[getter]
    fn players(&self) -> Vec<(&str, usize, usize)> {
        let game = &self.0.game;
        let describe = |player| {
            let (label, table) = (game.player_label(player), game.player(player));
            (label, table.infosets().len(), table.sequences().len())
        };
        (0..game.players()).map(describe).collect()
    }

    fn infosets(&self, py: Python<'_>, player: usize) -> PyResult<Vec<Infoset>> {
        let game = self.0.game.clone();
        on_thread(py, move |_| Ok(infosets(&game, player)))
    }

    fn export(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let game = self.0.game.clone();
        on_thread(py, move |_| {
            icfr_sweep::write_whole(&path, |out| icfr_gambit::write_efg(&game, out))
                .map_err(error::sweep)
        })
    }
}
