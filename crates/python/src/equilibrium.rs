//! A distribution over profiles in memory, with its game.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use icfr::{CompressError, Compression, Digest, NamedGame, Profile, Run};
use icfr_report::Matrix;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::arrays::join;
use crate::certify::{Verdict, verdict};
use crate::draw::{Plans, plans};
use crate::error::{self, invalid};
use crate::game::{Game, limits, picture};
use crate::learner::{Choice, Raised};
use crate::wait::{Caller, on_thread};

/// An infoset, how often it is reached, and how often each action is recommended there.
type Advice = (usize, f64, Option<Vec<f64>>);

struct Held {
    named: NamedGame,
    play: icfr::Equilibrium,
    digest: OnceLock<Digest>,
}

impl Held {
    fn visit(&self, caller: &Caller, mut visit: impl FnMut(&Profile, f64)) -> PyResult<()> {
        let flow = self.play.visit(&self.named.game, |profile, weight| {
            visit(profile, weight);
            caller.waits()
        });
        flow.continue_value().ok_or_else(|| invalid("interrupted"))
    }

    fn digest(&self, caller: &Caller) -> PyResult<&Digest> {
        if let Some(digest) = self.digest.get() {
            return Ok(digest);
        }
        let (game, mut digest) = (&self.named.game, Digest::new(&self.named.game));
        self.visit(caller, |profile, weight| {
            digest.observe(game, profile, weight);
        })?;
        Ok(self.digest.get_or_init(|| digest))
    }
}

/// Collects profiles up to a memory limit.
struct Collector<'a> {
    game: &'a icfr::Game,
    play: icfr::Equilibrium,
    reach: Vec<f64>,
    /// `None` once the limit is passed.
    spare: Option<u64>,
}

impl<'a> Collector<'a> {
    fn new(game: &'a icfr::Game, limit: u64) -> Self {
        let (play, reach, spare) = (icfr::Equilibrium::new(), Vec::new(), Some(limit));
        Self {
            game,
            play,
            reach,
            spare,
        }
    }

    fn push(&mut self, profile: &Profile, weight: f64) {
        for player in 0..self.game.players() {
            profile.write_reach(self.game, player, &mut self.reach);
            let played = self.reach.iter().filter(|&&it| it > 0.0).count() as u64;
            self.spare = self.spare.and_then(|it| it.checked_sub(96 + 12 * played));
        }
        if self.spare.is_some() {
            self.play.push(self.game, profile, weight);
        }
    }

    fn goes_on(&self, caller: &Caller) -> ControlFlow<()> {
        self.spare
            .map_or(ControlFlow::Break(()), |_| caller.waits())
    }

    fn finish(self, named: &NamedGame) -> PyResult<Equilibrium> {
        if self.spare.is_none() {
            return Err(invalid(format!(
                "the equilibrium passes the memory limit after {} profiles. Raise max_memory, or \
                 solve with algorithm=\"icfr-precise\", which keeps only a few",
                self.play.len()
            )));
        }
        Ok(Equilibrium::new(named.clone(), self.play))
    }
}

#[pyclass(frozen, module = "icfr._native")]
pub struct Equilibrium(Arc<Held>);

impl Equilibrium {
    pub fn new(named: NamedGame, play: icfr::Equilibrium) -> Self {
        let digest = OnceLock::new();
        Self(Arc::new(Held {
            named,
            play,
            digest,
        }))
    }

    fn digested<T: Send + 'static>(
        &self,
        py: Python<'_>,
        take: impl FnOnce(&icfr::Game, &Digest) -> T + Send + 'static,
    ) -> PyResult<T> {
        let held = self.0.clone();
        on_thread(py, move |caller| {
            Ok(take(&held.named.game, held.digest(caller)?))
        })
    }
}

#[pymethods]
impl Equilibrium {
    #[staticmethod]
    fn load(
        py: Python<'_>,
        game: &Game,
        path: PathBuf,
        max_memory: Option<&str>,
    ) -> PyResult<Self> {
        let (named, limit) = (game.0.clone(), limits(max_memory)?.memory);
        on_thread(py, move |caller| {
            let mut all = Collector::new(&named.game, limit);
            let read = icfr_play::read(&named.game, &path, |profile, weight| {
                all.push(profile, weight);
                all.goes_on(caller)
            });
            read.map_err(error::play)?;
            all.finish(&named)
        })
    }

    /// Plays the `rounds` of a run again.
    #[staticmethod]
    fn replay(
        py: Python<'_>,
        game: &Game,
        algorithm: Choice,
        seed: u64,
        rounds: u64,
        max_memory: Option<&str>,
    ) -> PyResult<(Self, Vec<f64>)> {
        let (named, limit, raised) = (
            game.0.clone(),
            limits(max_memory)?.memory,
            Raised::default(),
        );
        let entrant = algorithm.entrant(&named.game, &raised)?;
        raised.or(on_thread(py, move |caller| {
            let all = std::cell::RefCell::new(Collector::new(&named.game, limit));
            let wanted = |_| all.borrow().goes_on(caller).map_continue(|()| true);
            let visit = |profile: &_, weight| all.borrow_mut().push(profile, weight);
            let mut run = Run::new(&named.game, entrant, seed);
            run.replay(rounds, wanted, visit)
                .map(drop)
                .map_err(invalid)?;
            let play = all.into_inner().finish(&named)?;
            Ok((play, crate::draw::figures(&mut run)?))
        }))
    }

    fn __len__(&self) -> usize {
        self.0.play.len()
    }

    fn weights<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        join(py, [self.0.play.weights()].into_iter())
    }

    fn profile<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyByteArray>> {
        let game = &self.0.named.game;
        let profile = self.0.play.profile(game, index);
        join(
            py,
            (0..game.players()).map(|player| profile.strategy(player)),
        )
    }

    fn certify(&self, py: Python<'_>) -> PyResult<Verdict> {
        let held = self.0.clone();
        on_thread(py, move |caller| {
            let game = &held.named.game;
            let evaluator = held.play.evaluate_watched(game, &mut || caller.waits());
            Ok(verdict(
                game,
                evaluator.ok_or_else(|| invalid("interrupted"))?,
            ))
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
        let held = self.0.clone();
        on_thread(py, move |caller| {
            let Some(Matrix { shape, leaves }) = Matrix::of(&held.named.game) else {
                return Ok(None);
            };
            let digest = held.digest(caller)?;
            let cells = leaves.into_iter().map(|leaf| digest.probability(leaf));
            Ok(Some((shape, cells.collect())))
        })
    }

    /// In words, if the game is small enough.
    fn describe(&self, py: Python<'_>) -> PyResult<Option<String>> {
        let is_small = Digest::is_small(&self.0.named.game);
        let words = is_small.then(|| self.digested(py, |game, digest| digest.render(game)));
        words.transpose()
    }

    fn svg(&self, py: Python<'_>, gap: f64, tree: bool) -> PyResult<String> {
        let held = self.0.clone();
        on_thread(py, move |caller| {
            let title = format!("{}: EFCE gap {}", held.named.name, icfr_text::number(gap));
            Ok(picture(&held.named, tree)?.svg(&title, Some(held.digest(caller)?)))
        })
    }

    /// One draw for each index of a profile and key.
    fn draw(&self, py: Python<'_>, draws: Vec<(usize, u64)>) -> PyResult<Vec<Plans>> {
        let held = self.0.clone();
        on_thread(py, move |caller| {
            let game = &held.named.game;
            let draw = |(index, key)| {
                plans(
                    game,
                    &icfr_play::draw_from(game, &held.play.profile(game, index), key),
                )
            };
            let wanted = draws
                .into_iter()
                .take_while(|_| caller.waits().is_continue());
            Ok(wanted.map(draw).collect())
        })
    }

    /// Also gives the most that a player's utility has changed.
    fn compress(
        &self,
        py: Python<'_>,
        gap: Option<f64>,
        pure: bool,
        free_utilities: bool,
    ) -> PyResult<(Self, f64)> {
        let (held, mut wanted) = (self.0.clone(), Compression::default());
        (wanted.gap, wanted.pure, wanted.free_utilities) = (gap, pure, free_utilities);
        on_thread(py, move |caller| {
            let (play, shift) = (held.play)
                .compress_watched(&held.named.game, wanted, &mut || caller.waits())
                .map_err(|error| match error {
                    CompressError::Unreachable { .. } if !free_utilities => invalid(format!(
                        "{error}. Without free_utilities=True, the bound also limits the change in \
                         each player's utility"
                    )),
                    _ => invalid(error),
                })?;
            Ok((Self::new(held.named.clone(), play), shift))
        })
    }

    /// `in_place` says that the play came from the file at `path`.
    fn save(&self, py: Python<'_>, path: PathBuf, in_place: bool) -> PyResult<()> {
        let held = self.0.clone();
        on_thread(py, move |_| {
            let (play, game) = (&held.play, &*held.named.game);
            if in_place {
                crate::output::write_in_place(&path, |out| play.write_counted(game, out))
            } else {
                crate::output::write(&path, |out| play.write(game, out))
            }
        })
    }
}
