//! A compiled game.

use std::path::{Path, PathBuf};

use icfr::{Builder, GameError, Limits, NamedGame, Node, NodeId, SweepError};
use icfr_game::numbers::Source;
use icfr_report::Picture;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::arrays::{floats, indices};
use crate::error::{self, invalid};
use crate::sources::{Stated, keep};
use crate::wait::{Caller, guarded, on_thread, watched};
use crate::{pickle, rules};

/// A node's player and infoset, its probabilities if it is chance's, and its payoffs if it is a leaf;
/// then the label and the child of each action.
type Position = (
    Option<(usize, usize)>,
    Vec<f64>,
    Vec<f64>,
    Vec<(String, usize)>,
);

/// An infoset's number, its label, and the labels of its actions.
pub type Infoset = (u64, String, Vec<String>);

#[derive(Clone)]
#[pyclass(frozen, from_py_object, module = "icfr._native")]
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

pub fn load(source: &Path, limits: Limits, caller: &Caller) -> Result<NamedGame, SweepError> {
    NamedGame::load_watched(source, limits, &mut |loading| caller.report(loading.share))
}

pub fn picture(named: &NamedGame, tree: bool) -> PyResult<Picture<'_>> {
    let picture = if tree { Picture::tree } else { Picture::new };
    picture(&named.game).map_err(|error| invalid(format!("{}: {error}", named.name)))
}

/// The payoffs of a matrix game: each cell's in turn, the last player's action changing fastest.
#[derive(FromPyObject)]
pub struct Cells(PyBackedBytes, Vec<bool>, Vec<(usize, Stated)>);

/// The players move in order and see nothing. `singles` says whose payoffs were `float32`, and
/// `others` has the other sources, in the order of their places among all the payoffs.
fn matrix(
    mut builder: Builder,
    (players, actions): (&[String], &[Vec<String>]),
    Cells(cells, singles, others): Cells,
    caller: &Caller,
) -> Result<icfr::Game, GameError> {
    let (mut payoffs, mut sources) = (Vec::new(), Vec::new());
    let mut others = others.into_iter().peekable();
    for (at, cell) in cells.chunks_exact(8 * players.len()).enumerate() {
        for (player, own) in actions.iter().enumerate().skip(builder.depth()) {
            builder.decision(player, 1, &players[player], own.len(), |it| &own[it])?;
        }
        payoffs.clear();
        payoffs.extend(floats(cell));
        sources.clear();
        for (place, &is_single) in (at * players.len()..).zip(&singles) {
            let other = others.next_if(|it| it.0 == place).map(|it| it.1);
            sources.push(if is_single {
                Source::Single
            } else {
                keep(other, builder.sources())
            });
        }
        builder.leaf_from(&payoffs, &sources, "")?;
        #[allow(clippy::cast_precision_loss, reason = "it is only shown")]
        let share = (at * cell.len()) as f64 / cells.len() as f64;
        if caller.report(Some(share)).is_break() {
            break;
        }
    }
    builder.finish()
}

#[pymethods]
impl Game {
    #[staticmethod]
    fn load(
        py: Python<'_>,
        source: PathBuf,
        max_memory: Option<&str>,
        observe: Py<PyAny>,
    ) -> PyResult<Self> {
        let limits = limits(max_memory)?;
        watched(py, Some(observe), move |caller| {
            load(&source, limits, caller)
                .map(Self)
                .map_err(error::sweep)
        })
    }

    /// Reads the text of a game file. Without a `name`, the game goes by its title.
    #[staticmethod]
    fn parse(
        py: Python<'_>,
        text: String,
        name: Option<String>,
        max_memory: Option<&str>,
        observe: Py<PyAny>,
    ) -> PyResult<Self> {
        let limits = limits(max_memory)?;
        watched(py, Some(observe), move |caller| {
            let mut watch = |loading: icfr_game::Loading| caller.report(loading.share);
            let source = name.as_deref().unwrap_or("text");
            let loaded = icfr_gambit::parse_watched(&text, source, limits, &mut watch);
            let icfr_gambit::Loaded { game, notes } = loaded.map_err(invalid)?;
            let title = Some(game.title().trim()).filter(|it| !it.is_empty());
            let name = name.as_deref().or(title).unwrap_or("game").to_owned();
            let mut named = NamedGame::new(&name, game);
            named.notes = notes;
            Ok(Self(named))
        })
    }

    /// Refuses a matrix game of this `shape` that would not fit, before its payoffs are copied.
    #[staticmethod]
    fn check_matrix(name: &str, shape: Vec<u64>, max_memory: Option<&str>) -> PyResult<()> {
        let limit = limits(max_memory)?.memory;
        let needed =
            (shape.iter()).fold(16 * shape.len() as u64, |all, &it| all.saturating_mul(it));
        if needed > limit {
            let what = "copies of its payoffs";
            let fault = icfr_game::Fault::Memory {
                what,
                needed,
                limit,
            };
            return Err(invalid(format!("{name}: {fault}")));
        }
        Ok(())
    }

    #[staticmethod]
    fn matrix(
        py: Python<'_>,
        name: String,
        players: Vec<String>,
        actions: Vec<Vec<String>>,
        cells: Cells,
        max_memory: Option<&str>,
        observe: Py<PyAny>,
    ) -> PyResult<Self> {
        let limits = limits(max_memory)?;
        watched(py, Some(observe), move |caller| {
            Builder::new(&name, players.clone(), limits)
                .and_then(|builder| matrix(builder, (&players, &actions), cells, caller))
                .map(|game| Self(NamedGame::new(&name, game)))
                .map_err(|error| invalid(format!("{name}: {error}")))
        })
    }

    #[staticmethod]
    fn compile<'py>(
        rules: Bound<'py, PyAny>,
        name: &str,
        players: Vec<String>,
        max_memory: Option<&str>,
        observe: Bound<'py, PyAny>,
    ) -> PyResult<Self> {
        let limits = limits(max_memory)?;
        let game = guarded(|| rules::compile(rules, name, players, limits, observe))?;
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

    /// The fields of the package's `Tables`, in order.
    fn tables<'py>(&self, py: Python<'py>, player: usize) -> [Bound<'py, PyBytes>; 6] {
        let table = self.0.game.player(player);
        let blocking = || table.infosets().map(|it| table.blocking_sequences(it));
        let ends = blocking().scan(0, |end, list| {
            *end += list.len();
            Some(*end)
        });
        let children = table.sequences().map(|it| table.children(it).indices().end);
        [
            indices(py, table.infosets().map(|it| table.parent(it).index())),
            indices(py, table.infosets().map(|it| table.sequence(it, 0).index())),
            indices(py, table.infosets().map(|it| table.actions(it))),
            indices(py, [0].into_iter().chain(children)),
            indices(py, [0].into_iter().chain(ends)),
            indices(py, blocking().flatten().map(|it| it.index())),
        ]
    }

    fn position(&self, node: u32) -> Position {
        let (game, node) = (&self.0.game, NodeId::from(node));
        let step =
            |(action, child): (_, NodeId)| (game.move_label(node, action).into(), child.index());
        let moves = game.children(node).enumerate().map(step).collect();
        match game.node(node) {
            Node::Leaf(leaf) => {
                let payoffs = (0..game.players()).map(|it| game.payoffs(it)[leaf.index()]);
                (None, vec![], payoffs.collect(), moves)
            }
            Node::Chance(probabilities) => (None, probabilities.to_vec(), vec![], moves),
            Node::Decision { player, infoset } => {
                (Some((player, infoset.index())), vec![], vec![], moves)
            }
        }
    }

    fn svg(&self, tree: bool) -> PyResult<String> {
        guarded(|| Ok(picture(&self.0, tree)?.svg(&self.0.name, None)))
    }

    fn export(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let game = self.0.game.clone();
        on_thread(py, move |_| {
            crate::output::write(&path, |out| icfr_gambit::write_efg(&game, out))
        })
    }
}
