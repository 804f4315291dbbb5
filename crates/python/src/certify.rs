//! Gaps of given play, and optimal equilibria.

use std::ops::ControlFlow;
use std::path::PathBuf;

use icfr::{Certificate, Concept, Evaluator, Profile};
use pyo3::prelude::*;

use crate::error::{self, invalid};
use crate::game::Game;
use crate::wait::on_thread;

/// What `icfr verify` prints with `--json`, and its words without.
type Verdict = (String, String);

fn verdict(game: &icfr::Game, evaluator: Evaluator) -> Verdict {
    let certificate = Certificate::new(game, evaluator);
    (certificate.to_json(), certificate.describe())
}

/// Evaluates a play file, or without one, uniform play.
#[pyfunction]
pub fn verify(py: Python<'_>, game: &Game, play: Option<PathBuf>) -> PyResult<Verdict> {
    let game = game.0.game.clone();
    on_thread(py, move |abandoned| {
        let mut watch = |_| {
            if abandoned.is_set() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let evaluator = if let Some(path) = play {
            icfr_play::evaluate(&game, &path, 0, &mut watch).map_err(error::play)?
        } else {
            let mut evaluator = Evaluator::new(&game);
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
    let mut evaluator = Evaluator::new(shared);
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

/// The welfare, the utilities and the objective.
#[pyfunction]
pub fn optimum(
    py: Python<'_>,
    game: &Game,
    concept: &str,
    weights: [f64; 2],
) -> PyResult<(f64, [f64; 2], f64)> {
    let (named, concept) = (game.0.clone(), concept.parse::<Concept>().map_err(invalid)?);
    on_thread(py, move |_| {
        let best = icfr::optimum(&named.game, concept, weights)
            .map_err(|error| invalid(format!("{}: {error}", named.name)))?;
        Ok((best.welfare, best.utilities, best.objective))
    })
}
