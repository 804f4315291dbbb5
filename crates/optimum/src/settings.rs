//! The settings of a search, and which of them are refused.

use std::time::Duration;

use icfr_game::{Game, Limits};
use icfr_gap::Concept;

use crate::error::OptimumError;
use crate::goal::Goal;

/// A search for the best equilibrium of any game. Start from the default, and set what differs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Search {
    /// The kind of equilibrium; EFCE by default.
    pub concept: Concept,
    /// What to maximize; welfare by default.
    pub goal: Goal,
    /// The search ends once the bound is this near the objective of an equilibrium. By default it is
    /// 10⁻⁶, or in proportion for an objective that spans less than 1 or more than 10⁴.
    pub tolerance: Option<f64>,
    /// The gap up to which a play counts as an equilibrium. By default that is only what rounding
    /// explains, since a play with a small gap can be far better than any equilibrium. If every play has
    /// the same objective, it is the tolerance, up to 10⁻⁴.
    pub max_gap: Option<f64>,
    /// When to give the best so far; 30 seconds by default.
    pub time_limit: Option<Duration>,
    /// The memory for the game and the search. Methods that would need more are left out.
    pub limits: Limits,
    /// Most threads that work at a time; by default one for each core.
    pub threads: Option<usize>,
    /// Whether to confirm the optimum of a small game in rational arithmetic; true by default.
    pub exact: bool,
}

impl Default for Search {
    fn default() -> Self {
        Self {
            concept: Concept::Efce,
            goal: Goal::Welfare,
            tolerance: None,
            max_gap: None,
            time_limit: Some(Duration::from_secs(30)),
            limits: Limits::default(),
            threads: None,
            exact: true,
        }
    }
}

impl Search {
    pub(crate) fn check(&self, game: &Game) -> Result<(), OptimumError> {
        let refuse = |reason: String| Err(OptimumError::Setting(reason));
        if let Goal::Weights(weights) = &self.goal {
            if weights.len() != game.players() {
                let (weights, players) = (weights.len(), game.players());
                return Err(OptimumError::WeightCount { weights, players });
            }
            if weights.iter().all(|&it| it == 0.0) || weights.iter().any(|it| !it.is_finite()) {
                return match weights[..] {
                    [first, second] => Err(OptimumError::Weights {
                        weights: [first, second],
                    }),
                    _ => refuse(format!(
                        "the weights must be finite and not all 0, but they are {weights:?}"
                    )),
                };
            }
        }
        for (name, value) in [("tolerance", self.tolerance), ("largest gap", self.max_gap)] {
            if let Some(value) = value.filter(|it| !(0.0..f64::INFINITY).contains(it)) {
                return refuse(format!(
                    "the {name} must be finite and at least 0, not {value}"
                ));
            }
        }
        match self.threads {
            Some(0) => refuse("a search needs at least 1 thread".to_owned()),
            _ => Ok(()),
        }
    }

    pub(crate) fn check_overflow(&self, game: &Game) -> Result<(), OptimumError> {
        let Goal::Weights(weights) = &self.goal else {
            return Ok(());
        };
        let most = |(player, weight): (usize, &f64)| weight.abs() * game.largest_payoff(player);
        if (4.0 * weights.iter().enumerate().map(most).sum::<f64>()).is_finite() {
            return Ok(());
        }
        Err(OptimumError::Setting(format!(
            "the weights {weights:?} are so large that the weighted sum overflows; divide them all by one \
             number, which keeps the best equilibrium"
        )))
    }
}
