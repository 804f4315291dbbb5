//! Gaps of given play.

use std::path::PathBuf;

use icfr::{Certificate, Profile, evaluator_within};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::arrays::{join, read_profile};
use crate::error::{self, about, invalid};
use crate::game::Game;
use crate::wait::Limits;

/// What `icfr verify` prints with `--json`, and its words without.
pub type Verdict = (String, String);

pub fn verdict(certificate: Certificate) -> Verdict {
    (certificate.to_json(), certificate.describe())
}

/// Evaluates a play file, or without one, uniform play.
#[pyfunction]
pub fn verify(
    py: Python<'_>,
    game: &Game,
    play: Option<PathBuf>,
    limits: Limits,
) -> PyResult<Verdict> {
    game.work(py, &limits, move |game, control| {
        Ok(verdict(match play {
            Some(path) => icfr::verify_with(game, &path, control).map_err(error::play)?,
            None => Certificate::of_uniform(game, control).map_err(invalid)?,
        }))
    })
}

/// Evaluates an iterable of a name for errors, a weight, and the `strategies` of a play file's line.
#[pyfunction]
pub fn verify_profiles(game: &Game, profiles: &Bound<'_, PyAny>) -> PyResult<Verdict> {
    let (py, limits, mut sums) = (
        profiles.py(),
        &Limits::default(),
        Evaluator::new(game)?.sums,
    );
    for entry in profiles.try_iter()? {
        let (name, weight, strategies): (String, f64, String) = entry?.extract()?;
        sums = game.work(py, limits, move |game, control| {
            let strategies = serde_json::from_str(&strategies).map_err(invalid)?;
            let profile = icfr_play::parse_profile(game, &strategies).map_err(about(&name))?;
            (sums.observe_with(game, None, &profile, weight, control)).map_err(invalid)?;
            Ok(sums)
        })?;
    }
    game.work(py, limits, |game, control| {
        (Certificate::new_with(game, sums, control).map(verdict)).map_err(invalid)
    })
}

/// Takes profiles one at a time.
#[pyclass(module = "icfr._native")]
pub struct Evaluator {
    game: Game,
    sums: icfr::Evaluator,
    profile: Profile,
}

#[pymethods]
impl Evaluator {
    #[new]
    fn new(game: &Game) -> PyResult<Self> {
        let (game, control) = (game.clone(), game.control(&Limits::default())?);
        let (sums, profile) = evaluator_within(&game, &control).map_err(invalid)?;
        Ok(Self {
            game,
            sums,
            profile,
        })
    }

    /// Gives the players' utility vectors, end to end.
    fn observe<'py>(
        &mut self,
        py: Python<'py>,
        strategies: &[u8],
        weight: f64,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let (game, sums) = (&*self.game, &mut self.sums);
        read_profile(game, strategies, &mut self.profile)?;
        (py.detach(|| sums.try_observe(game, &self.profile, weight))).map_err(invalid)?;
        join(py, (0..game.players()).map(|player| sums.utilities(player)))
    }

    fn certify(&self, py: Python<'_>) -> PyResult<Verdict> {
        py.detach(|| {
            let certificate = Certificate::new(&self.game, self.sums.clone());
            match certificate.invalid() {
                Some(fault) => Err(invalid(fault)),
                None => Ok(verdict(certificate)),
            }
        })
    }
}
