//! A compiled game.

use std::ops::Deref;
use std::path::PathBuf;

use icfr::{Builder, Control, Fault, GameError, NamedGame, Node, NodeId};
use icfr_game::numbers::Source;
use icfr_report::Picture;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::arrays::{floats, indices};
use crate::error::{self, about, invalid};
use crate::infosets::{Infoset, infosets};
use crate::sources::{Stated, keep};
use crate::wait::{Limits, Work, guarded, on_thread};
use crate::{output, pickle, rules};

/// A node's player and infoset, its probabilities if it is chance's, and its payoffs if it is a leaf;
/// then the label and the child of each action.
type Position = (
    Option<(usize, usize)>,
    Vec<f64>,
    Vec<f64>,
    Vec<(String, usize)>,
);

/// A small game loads under a limit that would leave no room to read a play file.
const LEAST_INHERITED_BYTES: u64 = 16_000_000;

#[derive(Clone)]
#[pyclass(frozen, from_py_object, module = "icfr._native")]
pub struct Game {
    pub named: NamedGame,
    /// The limit that it was loaded with, for the calls on it that are given none.
    memory: u64,
}

impl Game {
    pub fn new(named: NamedGame, control: &Control) -> Self {
        let memory = control.memory_limit();
        Self { named, memory }
    }

    pub fn control(&self, limits: &Limits) -> PyResult<Control> {
        limits.control_or(self.memory.max(LEAST_INHERITED_BYTES))
    }

    /// Runs `work` on a thread. The game that it gets has the call's memory limit.
    pub fn work<T: Send + 'static>(
        &self,
        py: Python<'_>,
        limits: &Limits,
        work: impl FnOnce(&Self, &Control) -> PyResult<T> + Send + 'static,
    ) -> PyResult<T> {
        let control = self.control(limits)?;
        let game = Self::new(self.named.clone(), &control);
        on_thread(py, &control, None, move |control| work(&game, control))
    }

    pub fn picture(&self, tree: bool) -> PyResult<Picture<'_>> {
        let picture = if tree { Picture::tree } else { Picture::new };
        picture(self).map_err(about(&self.named.name))
    }
}

impl Deref for Game {
    type Target = icfr::Game;

    fn deref(&self) -> &icfr::Game {
        &self.named.game
    }
}

/// The fields of the package's `Loading`.
#[derive(FromPyObject)]
struct Loading<'py> {
    limits: Limits,
    observe: Bound<'py, PyAny>,
}

impl Loading<'_> {
    fn run(self, load: impl Work<NamedGame>) -> PyResult<Game> {
        let (py, control) = (self.observe.py(), self.limits.control()?);
        let named = on_thread(py, &control, Some(self.observe.unbind()), load)?;
        Ok(Game::new(named, &control))
    }
}

/// The payoffs of a matrix game: each cell's in turn, the last player's action changing fastest.
#[derive(FromPyObject)]
pub struct Cells(PyBackedBytes, Vec<bool>, Vec<(usize, Stated)>);

fn too_many_payoffs(over: icfr::OverBudget) -> Fault {
    Fault::memory("copies of its payoffs", over)
}

/// The players move in order and see nothing. `singles` says whose payoffs were `float32`, and
/// `others` has the other sources, in the order of their places among all the payoffs.
fn matrix(
    name: &str,
    players: &[String],
    actions: &[Vec<String>],
    Cells(cells, singles, others): Cells,
    control: &Control,
) -> Result<icfr::Game, GameError> {
    let _cells = control
        .reserve(cells.len() as u64)
        .map_err(too_many_payoffs)?;
    let mut builder = Builder::new_with(name, players.to_vec(), control)?;
    let (mut payoffs, mut sources) = (Vec::new(), Vec::new());
    let (mut others, mut pace) = (others.into_iter().peekable(), control.pace(1024));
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
        pace.step_and(1, |control| control.report(at as u64, Some(share)))
            .map_err(Fault::from)?;
    }
    builder.finish()
}

#[pymethods]
impl Game {
    #[staticmethod]
    fn load(source: PathBuf, loading: Loading<'_>) -> PyResult<Self> {
        loading.run(move |control| NamedGame::load_with(&source, control).map_err(error::sweep))
    }

    /// Reads the text of a game file. Without a `name`, the game goes by its title.
    #[staticmethod]
    fn parse(text: String, name: Option<String>, loading: Loading<'_>) -> PyResult<Self> {
        loading.run(move |control| {
            let loaded = icfr_gambit::parse_with(&text, name.as_deref().unwrap_or("text"), control);
            let icfr_gambit::Loaded { game, notes } = loaded.map_err(invalid)?;
            let title = Some(game.title().trim()).filter(|it| !it.is_empty());
            let name = name.as_deref().or(title).unwrap_or("game").to_owned();
            let mut named = NamedGame::new(&name, game);
            named.notes = notes;
            Ok(named)
        })
    }

    /// Refuses a matrix game of this `shape` that would not fit, before its payoffs are copied.
    #[staticmethod]
    fn check_matrix(name: &str, shape: Vec<u64>, limits: Limits) -> PyResult<()> {
        let bytes = (shape.iter()).fold(16 * shape.len() as u64, |all, &it| all.saturating_mul(it));
        let room = limits.control()?.reserve(bytes).map(drop);
        room.map_err(|over| about(name)(too_many_payoffs(over)))
    }

    #[staticmethod]
    fn matrix(
        name: String,
        players: Vec<String>,
        actions: Vec<Vec<String>>,
        cells: Cells,
        loading: Loading<'_>,
    ) -> PyResult<Self> {
        loading.run(move |control| {
            let game = matrix(&name, &players, &actions, cells, control).map_err(about(&name))?;
            Ok(NamedGame::new(&name, game))
        })
    }

    #[staticmethod]
    fn compile<'py>(
        rules: Bound<'py, PyAny>,
        name: &str,
        players: Vec<String>,
        loading: Loading<'py>,
    ) -> PyResult<Self> {
        let (control, observe) = (loading.limits.control()?, loading.observe);
        let game = guarded(|| rules::compile(rules, name, players, &control, observe))?;
        Ok(Self::new(NamedGame::new(name, game), &control))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, name: &str, bytes: PyBackedBytes) -> PyResult<Self> {
        // The game has passed whatever limit its maker set.
        let control = Control::new();
        let game = on_thread(py, &control, None, move |it| pickle::read(&bytes, it))?;
        Ok(Self::new(NamedGame::new(name, game), &control))
    }

    fn to_bytes(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let (game, control) = (self.clone(), &Control::new());
        on_thread(py, control, None, move |it| pickle::write(&game, it))
    }

    #[getter]
    fn name(&self) -> &str {
        &self.named.name
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.named.notes.clone()
    }

    #[getter]
    fn fingerprint(&self, py: Python<'_>) -> PyResult<String> {
        let hash = |game: &Self, control: &_| game.fingerprint_with(control).map_err(invalid);
        Ok(format!("{:032x}", self.work(py, &Limits::default(), hash)?))
    }

    #[getter]
    fn num_leaves(&self) -> usize {
        self.leaves().len()
    }

    #[getter]
    fn num_nodes(&self) -> usize {
        self.nodes().len()
    }

    /// Each player's label, and how many infosets and sequences they have.
    #[getter]
    fn sizes(&self) -> Vec<(&str, usize, usize)> {
        let describe = |player| {
            let (label, table) = (self.player_label(player), self.player(player));
            (label, table.infosets().len(), table.sequences().len())
        };
        (0..self.players()).map(describe).collect()
    }

    fn infosets(&self, py: Python<'_>, player: usize) -> PyResult<Vec<Infoset>> {
        self.work(py, &Limits::default(), move |game, _| {
            Ok(infosets(game, player))
        })
    }

    /// The fields of the package's `Tables`, in order.
    fn tables<'py>(&self, py: Python<'py>, player: usize) -> [Bound<'py, PyBytes>; 6] {
        let table = self.player(player);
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
        let (game, node) = (&self.named.game, NodeId::from(node));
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
        guarded(|| Ok(self.picture(tree)?.svg(&self.named.name, None)))
    }

    /// Gives any warning.
    fn export(&self, py: Python<'_>, path: PathBuf) -> PyResult<Option<String>> {
        self.work(py, &Limits::default(), move |game, control| {
            output::write(&path, |out| icfr_gambit::write_efg_with(game, out, control))?;
            Ok(icfr::advice::on_exporting(&path))
        })
    }
}
