//! A distribution over profiles in memory, with its game.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use icfr::{Certificate, CompressError, Compression, Control, Digest};
use icfr_play::Draws;
use icfr_report::Matrix;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::arrays::join;
use crate::certify::{Verdict, verdict};
use crate::error::{self, in_keywords, invalid};
use crate::game::Game;
use crate::output;
use crate::wait::Limits;

/// An infoset, how often it is reached, and how often each action is recommended there.
type Advice = (usize, f64, Option<Vec<f64>>);
/// For each player, the infosets that their plan does not rule out, each with its action.
pub type Plans = Vec<Vec<(usize, usize)>>;

pub fn moves(drawn: Vec<icfr_play::Plans>) -> Vec<Plans> {
    let plan = |own: Vec<_>| {
        own.into_iter()
            .map(|(at, it)| (icfr::InfosetId::index(at), it))
            .collect()
    };
    (drawn
        .into_iter()
        .map(|plans| plans.into_iter().map(plan).collect()))
    .collect()
}

#[pyclass(frozen, module = "icfr._native")]
pub struct Equilibrium {
    /// With the memory limit of the call that made the play.
    game: Game,
    play: Arc<icfr::Equilibrium>,
    digest: Arc<OnceLock<Digest>>,
}

impl Equilibrium {
    pub fn new(game: Game, play: icfr::Equilibrium) -> Self {
        let (play, digest) = (Arc::new(play), Arc::default());
        Self { game, play, digest }
    }

    fn work<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Game, &icfr::Equilibrium, &Control) -> PyResult<T> + Send + 'static,
    ) -> PyResult<T> {
        let play = self.play.clone();
        (self.game).work(py, &Limits::default(), move |game, control| {
            work(game, &play, control)
        })
    }

    fn digested<T: Send + 'static>(
        &self,
        py: Python<'_>,
        take: impl FnOnce(&Game, &Digest) -> T + Send + 'static,
    ) -> PyResult<T> {
        if self.digest.get().is_none() {
            let made = self.work(py, |game, play, it| {
                play.digest_with(game, it).map_err(error::play)
            });
            drop(self.digest.set(made?));
        }
        let digest = self.digest.clone();
        self.work(py, move |game, _, _| Ok(take(game, digest.wait())))
    }
}

#[pymethods]
impl Equilibrium {
    #[staticmethod]
    fn load(py: Python<'_>, game: &Game, path: PathBuf, limits: Limits) -> PyResult<Self> {
        game.work(py, &limits, move |game, control| {
            let play = icfr::Equilibrium::load_with(game, &path, control).map_err(error::play)?;
            Ok(Self::new(game.clone(), play))
        })
    }

    fn __len__(&self) -> usize {
        self.play.len()
    }

    fn weights<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        join(py, [self.play.weights()].into_iter())
    }

    fn profile<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyByteArray>> {
        let profile = self.play.profile(&self.game, index);
        join(py, (0..self.game.players()).map(|it| profile.strategy(it)))
    }

    fn certify(&self, py: Python<'_>) -> PyResult<Verdict> {
        self.work(py, |game, play, control| {
            let evaluator = play.evaluate_with(game, control).map_err(error::play)?;
            (Certificate::new_with(game, evaluator, control).map(verdict)).map_err(error::invalid)
        })
    }

    fn outcomes(&self, py: Python<'_>, most: usize) -> PyResult<Vec<(f64, String, Vec<f64>)>> {
        self.digested(py, move |game, digest| {
            let all = digest.outcomes(game, most).into_iter();
            all.map(|it| (it.probability, it.description, it.payoffs))
                .collect()
        })
    }

    fn advice(&self, py: Python<'_>, player: usize) -> PyResult<Vec<Advice>> {
        self.digested(py, move |game, digest| {
            let all = digest.advice(game, player).into_iter();
            all.map(|it| (it.infoset.index(), it.reached, it.actions))
                .collect()
        })
    }

    /// The shape and the cells of a matrix game's distribution.
    fn joint(&self, py: Python<'_>) -> PyResult<Option<(Vec<usize>, Vec<f64>)>> {
        let Some(Matrix { shape, leaves }) = self.work(py, |game, _, _| Ok(Matrix::of(game)))?
        else {
            return Ok(None);
        };
        self.digested(py, |_, digest| {
            let cells = leaves.into_iter().map(|leaf| digest.probability(leaf));
            Some((shape, cells.collect()))
        })
    }

    /// In words, if the game is small enough.
    fn describe(&self, py: Python<'_>) -> PyResult<Option<String>> {
        let is_small = Digest::is_small(&self.game);
        let words = is_small.then(|| self.digested(py, |game, digest| digest.render(game)));
        words.transpose()
    }

    fn svg(&self, py: Python<'_>, gap: f64, tree: bool) -> PyResult<String> {
        let title = format!(
            "{}: EFCE gap {}",
            self.game.named.name,
            icfr_text::number(gap)
        );
        self.digested(py, move |game, digest| {
            Ok(game.picture(tree)?.svg(&title, Some(digest)))
        })?
    }

    /// One draw for each of `keys`, from its own of the `profiles`.
    fn draw(&self, py: Python<'_>, keys: Vec<u64>, profiles: Vec<u64>) -> PyResult<Vec<Plans>> {
        self.work(py, move |game, play, control| {
            let mut draws = Draws::new(game, &keys, &profiles, control);
            while let Some(place) = draws.next_place() {
                let profile = play.profile(game, place.try_into()?);
                draws.serve(&profile).map_err(error::play)?;
            }
            Ok(moves(draws.finish()))
        })
    }

    /// Also gives the most that a player's utility has changed.
    fn compress(
        &self,
        py: Python<'_>,
        gap: Option<f64>,
        pure: bool,
        free_utilities: bool,
        limits: Limits,
    ) -> PyResult<(Self, f64)> {
        let (play, mut wanted) = (self.play.clone(), Compression::default());
        (wanted.gap, wanted.pure, wanted.free_utilities) = (gap, pure, free_utilities);
        self.game.work(py, &limits, move |game, control| {
            let small =
                (play.compress_with(game, wanted, control)).map_err(|error| match error {
                    CompressError::Unreachable { .. } => {
                        let advice = in_keywords(icfr::advice::on_compressing(wanted));
                        invalid(format!("{error}{advice}"))
                    }
                    _ => invalid(error),
                })?;
            Ok((Self::new(game.clone(), small.play), small.utility_shift))
        })
    }

    /// `in_place` says that the play came from the file at `path`.
    fn save(&self, py: Python<'_>, path: PathBuf, in_place: bool) -> PyResult<()> {
        self.work(py, move |game, play, control| {
            if in_place {
                output::write_in_place(&path, |out| {
                    play.write_counted(game, &mut control.checked(out))
                })
            } else {
                output::write(&path, |out| play.write(game, &mut control.checked(out)))
            }
        })
    }
}
