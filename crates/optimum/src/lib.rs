//! The best equilibria of a two-player game without chance, and the region of their payoffs.
//!
//! In such a game, a distribution over pairs of plans is described by one number for each connected
//! pair of sequences (von Stengel and Forges, 2008), and the players' incentives are linear in those
//! numbers (Farina, Ling, Fang and Sandholm, 2019). So an optimum is a linear program's solution.
//!
//! ```
//! use icfr_game::{Builder, Limits};
//! use icfr_gap::Concept;
//!
//! let names = vec!["Row".into(), "Column".into()];
//! let mut chicken = Builder::new("Chicken", names, Limits::default())?;
//! let label = |action: usize| ["yield", "dare"][action];
//! chicken.decision(0, 1, "", 2, label)?;
//! for row in [[[6.0, 6.0], [2.0, 7.0]], [[7.0, 2.0], [0.0, 0.0]]] {
//!     chicken.decision(1, 1, "", 2, label)?;
//!     row.iter().try_for_each(|payoffs| chicken.leaf(payoffs, ""))?;
//! }
//! let best = icfr_optimum::optimum(&chicken.finish()?, Concept::Efce, [1.0, 1.0])?;
//! assert_eq!((best.welfare, best.utilities), (10.5, [5.25, 5.25]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod choices;
mod constraints;
mod error;
mod limits;
mod matrix;
mod polygon;
mod program;
mod scale;
mod solver;

use icfr_game::Game;
use icfr_gap::Concept;

pub use error::OptimumError;
use program::Program;
use scale::Estimate;
use solver::Solver;

/// What the players get in an optimal equilibrium.
///
/// Each number is rounded to the decimal place that the solver resolves.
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

/// The equilibrium with the largest weighted sum of the players' utilities.
///
/// `weights` are finite and not both 0: `[1.0, 1.0]` gives the best welfare, and `[-1.0, -1.0]` the
/// worst. Weights so large that the weighted sum overflows leave only `objective` not finite.
pub fn optimum(game: &Game, concept: Concept, weights: [f64; 2]) -> Result<Optimum, OptimumError> {
    if weights == [0.0; 2] || !weights.iter().all(|weight| weight.is_finite()) {
        return Err(OptimumError::Weights { weights });
    }
    let program = Program::new(game, concept)?;
    let scale = program.scale;
    let best = Solver::new(&program).maximize(scale.direction(weights))?;
    Ok(Optimum {
        welfare: scale.weighted_sum(best, [1.0, 1.0]),
        utilities: scale.utilities(best),
        objective: scale.weighted_sum(best, weights),
    })
}

/// The corners of the polygon of equilibrium utilities, counter-clockwise from the lowest of the
/// leftmost. A segment has two corners, and a point has one.
///
/// It solves two or three programs for each corner.
pub fn payoff_region(game: &Game, concept: Concept) -> Result<Vec<[f64; 2]>, OptimumError> {
    let program = Program::new(game, concept)?;
    let mut solver = Solver::new(&program);
    let limit = limits::region_programs(program.size);
    let mut solved = 0;
    let corners = polygon::trace(|direction| {
        if solved == limit {
            return Err(OptimumError::RegionTooLarge { limit });
        }
        solved += 1;
        solver.maximize(direction).map(|best| best.point)
    })?;
    // A direction nearly square to an edge pins a corner down less well than it does the objective.
    let utilities = |corner| program.scale.utilities(Estimate::rough(corner));
    let mut corners: Vec<_> = corners.into_iter().map(utilities).collect();
    // Rounding can merge neighbours.
    corners.dedup();
    if corners.len() > 1 && corners.first() == corners.last() {
        corners.pop();
    }
    Ok(corners)
}

/// The size of the linear program, or the reason why [`optimum`] refuses the game. Nothing is solved.
///
/// The size is about the number of multiplications in one step of the solver, so time grows in step
/// with it: one optimum of size 5·10⁷ takes about a second.
pub fn program_size(game: &Game, concept: Concept) -> Result<usize, OptimumError> {
    Program::new(game, concept).map(|program| program.size)
}
