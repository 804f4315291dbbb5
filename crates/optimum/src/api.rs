//! What to search for, and what a search gives.

use std::ops::ControlFlow;
use std::time::Duration;

use icfr_game::{Game, Limits};
use icfr_gap::Concept;
use icfr_play::Equilibrium;

use crate::OptimumError;
use crate::search::Model;

/// What a [`Search`] maximizes.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// The sum of the players' utilities.
    #[default]
    Welfare,
    /// A weighted sum of them, with one finite weight a player, not all 0. Weights of -1 give the worst welfare.
    Weights(Vec<f64>),
    /// The least of them.
    Fair,
}

impl Goal {
    /// The weighted sums whose least is the goal, each as players with their weights.
    pub(crate) fn forms(&self, players: usize) -> Vec<Vec<(usize, f64)>> {
        let alike = (0..players).map(|player| (player, 1.0));
        match self {
            Self::Welfare => vec![alike.collect()],
            Self::Weights(weights) => vec![weights.iter().copied().enumerate().collect()],
            Self::Fair => alike.map(|player| vec![player]).collect(),
        }
    }

    pub(crate) fn value(&self, utilities: &[f64]) -> f64 {
        let sum = |form: &Vec<(usize, f64)>| form.iter().map(|it| it.1 * utilities[it.0]).sum();
        self.forms(utilities.len())
            .iter()
            .map(sum)
            .fold(f64::INFINITY, f64::min)
            + 0.0
    }

    /// The goal whose value is the negative of this one's, if there is one.
    pub(crate) fn opposite(&self, players: usize) -> Option<Self> {
        let [form] = &self.forms(players)[..] else {
            return None;
        };
        Some(Self::Weights(form.iter().map(|it| -it.1).collect()))
    }
}

/// A search for the best equilibrium of any game. Start from the default, and set what differs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Search {
    /// The kind of equilibrium; EFCE by default.
    pub concept: Concept,
    /// What to maximize; welfare by default.
    pub goal: Goal,
    /// The search ends once the bound is this near the objective of a play whose gap is no larger. By
    /// default it is 10⁻⁶, or in proportion for an objective that spans less than 1 or more than 10⁴.
    pub tolerance: Option<f64>,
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
            time_limit: Some(Duration::from_secs(30)),
            limits: Limits::default(),
            threads: None,
            exact: true,
        }
    }
}

/// The two ends of a search in progress.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bracket {
    /// The objective of the best play so far, once there is one.
    pub objective: Option<f64>,
    /// Its gap.
    pub gap: Option<f64>,
    /// No exact equilibrium has a larger objective.
    pub bound: f64,
    /// The time since the search began.
    pub elapsed: Duration,
}

/// The best equilibrium that a search found, and how much better any could be.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BestEquilibrium {
    /// The goal's value in `equilibrium`. A gap above 0 can take it a little past the bound.
    pub objective: f64,
    /// The sum of the utilities.
    pub welfare: f64,
    /// Each player's expected payoff in `equilibrium`.
    pub utilities: Vec<f64>,
    /// No exact equilibrium has a larger objective. It is always proven.
    pub bound: f64,
    /// The most that a player gains by deviating as the concept allows, from the evaluator.
    pub gap: f64,
    /// Whether rational arithmetic confirmed that `objective` is the optimum.
    pub exact: bool,
    /// The tolerance that the search worked to.
    pub tolerance: f64,
    /// Whether the ends met within it. If not, the search ran out of time or of methods, or was stopped.
    pub met: bool,
    /// Whether the gap is small enough to speak of an equilibrium: 10⁻⁴, or in proportion for payoffs that
    /// span less than 1 or more than 100. It is false only if the search ended very early.
    pub is_equilibrium: bool,
    /// The play.
    pub equilibrium: Equilibrium,
}

impl Search {
    /// Searches `game`. `observe` runs on this thread about ten times a second, and may break to get
    /// the best so far. Only settings that do not suit the game are an error.
    pub fn run(
        &self,
        game: &Game,
        mut observe: impl FnMut(Bracket) -> ControlFlow<()>,
    ) -> Result<BestEquilibrium, OptimumError> {
        self.check(game)?;
        Ok(Model::new(game, self).solve(self, &mut observe))
    }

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
        match (self.tolerance, self.threads) {
            (Some(tolerance), _) if !(0.0..f64::INFINITY).contains(&tolerance) => refuse(format!(
                "the tolerance must be finite and at least 0, not {tolerance}"
            )),
            (_, Some(0)) => refuse("a search needs at least 1 thread".to_owned()),
            _ => Ok(()),
        }
    }
}
