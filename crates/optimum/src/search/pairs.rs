//! The optimum and the region of a two-player game as plain numbers, without the play or the bound.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use icfr_control::Control;
use icfr_game::Game;
use icfr_gap::Concept;
use icfr_text::Precision;

use super::driver::Driver;
use crate::error::OptimumError;
use crate::goal::Goal;
use crate::settings::Search;

/// These functions cannot be stopped, and must not run for ever.
const OPTIMUM_TIME: Duration = Duration::from_secs(120);
const REGION_TIME: Duration = Duration::from_secs(1_200);
/// A search that ran out of time still gives a value if that is within so many tolerances of the bound.
const LENIENCE: f64 = 100.0;
/// The tolerance of a region, as a share of its size.
const REGION_TOLERANCE: f64 = 1e-6;

/// What the players get in an optimal equilibrium.
///
/// Unless rational arithmetic confirmed them, the numbers are rounded to the search's tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// The sum of the utilities.
    pub welfare: f64,
    /// Each player's expected payoff. If optimal equilibria differ in these, those of one of them.
    pub utilities: [f64; 2],
    /// The weighted sum of the utilities, which no equilibrium exceeds.
    pub objective: f64,
}

fn search(game: &Game, concept: Concept, time_limit: Duration) -> Result<Search, OptimumError> {
    match game.players() {
        2 => Ok(Search {
            concept,
            time_limit: Some(time_limit),
            ..Search::default()
        }),
        players => Err(OptimumError::Players { players }),
    }
}

fn not_converged(status: String, start: Instant) -> OptimumError {
    let steps = start.elapsed().as_secs() as u32;
    OptimumError::NotConverged { status, steps }
}

/// The largest weighted sum of two players' utilities in an equilibrium. A [`Search`] takes any game,
/// and also gives the equilibrium and a bound.
///
/// `weights` are finite and not both 0: `[1.0, 1.0]` gives the best welfare, and `[-1.0, -1.0]` the
/// worst. Weights so large that the weighted sum overflows leave only `objective` not finite.
pub fn optimum(game: &Game, concept: Concept, weights: [f64; 2]) -> Result<Optimum, OptimumError> {
    let (start, mut search) = (Instant::now(), search(game, concept, OPTIMUM_TIME)?);
    search.goal = Goal::Weights(weights.to_vec());
    search.check(game)?;
    let mut driver = Driver::new(game, &search, &search.narrow(&Control::new()))?;
    let best = driver.solve(&search, &mut |_| ControlFlow::Continue(()));
    let distance = (best.bound - best.objective).abs();
    if !(best.met || best.within_rounding && distance <= LENIENCE * best.tolerance) {
        let status = format!(
            "it reached {} with a gap of {:.1e}, and the bound is {}",
            best.objective, best.gap, best.bound
        );
        return Err(not_converged(status, start));
    }
    let resolution = if best.exact {
        0.0
    } else {
        distance.max(best.tolerance)
    };
    let payoff = |value| rounded(value, resolution / weights[0].abs().max(weights[1].abs()));
    Ok(Optimum {
        welfare: payoff(best.welfare),
        utilities: [0, 1].map(|player| payoff(best.utilities[player])),
        objective: rounded(best.objective, resolution),
    })
}

/// `value` to the power of ten at or below `resolution`, unless that is 0.
fn rounded(value: f64, resolution: f64) -> f64 {
    if !resolution.is_normal() {
        return value;
    }
    let places = -(resolution.log10() + 1e-9).floor() as i32;
    (Precision::Places(places).nearest(value).parse()).unwrap_or(value)
}

/// The corners of the polygon of two players' equilibrium utilities, counter-clockwise from the lowest
/// of the leftmost. A segment has two corners, and a point has one. [`Search::region`] takes any game.
pub fn payoff_region(game: &Game, concept: Concept) -> Result<Vec<[f64; 2]>, OptimumError> {
    let (start, mut search) = (Instant::now(), search(game, concept, REGION_TIME)?);
    search.tolerance = Some(REGION_TOLERANCE);
    let region = search.region(game, [0, 1], |_| ControlFlow::Continue(()))?;
    if !region.met {
        let status = "some edges of the region are not proven".to_owned();
        return Err(not_converged(status, start));
    }
    Ok(region.corners)
}
