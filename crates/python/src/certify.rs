//! Gaps of given play.

use std::path::PathBuf;
use std::sync::Arc;

use icfr::{Certificate, Profile};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::arrays::{join, read_profile};
use crate::error::{self, invalid};
use crate::game::Game;
use crate::wait::on_thread;

/// What `icfr verify` prints with `--json`, and its words without.
pub type Verdict = (String, String);

pub fn verdict(game: &icfr::Game, evaluator: icfr::Evaluator) -> Verdict {
    let certificate = Certificate::new(game, evaluator);
    (certificate.to_json(), certificate.describe())
}

/// Evaluates a play file, or without one, uniform play.
#[pyfunction]
pub fn verify(py: Python<'_>, game: &Game, play: Option<PathBuf>) -> PyResult<Verdict> {
    let game = game.0.game.clone();
    on_thread(py, move |caller| {
        let mut watch = |_| caller.waits();
        let evaluator = if let Some(path) = play {
            icfr_play::evaluate(&game, &path, 0, &mut watch).map_err(error::play)?
        } else {
            let mut evaluator = icfr::Evaluator::new(&game);
            evaluator.observe(&game, &Profile::uniform(&game), 1.0);
            evaluator
        };
        Ok(verdict(&game, evaluator))
    })
}

/// Evaluates an iterable of a name for errors, a weight, and the `strategies` of a play file's line.
#[pyfunction]
pub fn verify_profiles(game: &Game, profiles: &Bound<'_, PyAny>) -> PyResult<Verdict> {
    let (py, shared) = (profiles.py(), &game.0.game);
    let mut evaluator = icfr::Evaluator::new(shared);
    for entry in profiles.try_iter()? {
        let (name, weight, strategies): (String, f64, String) = entry?.extract()?;
        let game = shared.clone();
        evaluator = on_thread(py, move |_| {
            let strategies = serde_json::from_str(&strategies).map_err(invalid)?;
            let profile = icfr_play::parse_profile(&game, &strategies)
                .map_err(|error| invalid(format!("{name}: {error}")))?;
            evaluator.observe(&game, &profile, weight);
            Ok(evaluator)
        })?;
    }
    let game = shared.clone();
    on_thread(py, move |_| Ok(verdict(&game, evaluator)))
}

/// Takes profiles one at a time.
#[pyclass(module = "icfr._native")]
pub struct Evaluator {
    game: Arc<icfr::Game>,
    sums: icfr::Evaluator,
    profile: Profile,
}

#[pymethods]
impl Evaluator {
    #[new]
    fn new(game: &Game) -> Self {
        let game = game.0.game.clone();
        let sums = icfr::Evaluator::new(&game).keeping_ties(&game);
        let profile = Profile::uniform(&game);
        Self {
            game,
            sums,
            profile,
        }
    }

    /// Gives the players' utility vectors, end to end.
    fn observe<'py>(
        &mut self,
        py: Python<'py>,
        strategies: &[u8],
        weight: f64,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let Self {
            game,
            sums,
            profile,
        } = self;
        read_profile(game, strategies, profile)?;
        py.detach(|| sums.try_observe(game, profile, weight))
            .map_err(invalid)?;
        join(py, (0..game.players()).map(|player| sums.utilities(player)))
    }

    fn certify(&self, py: Python<'_>) -> PyResult<Verdict> {
        py.detach(|| {
            self.sums.try_gaps(&self.game).map_err(invalid)?;
            Ok(verdict(&self.game, self.sums.clone()))
        })
    }
}
