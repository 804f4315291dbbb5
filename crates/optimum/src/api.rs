//! What to search for, and what a search gives.

use std::ops::ControlFlow;
use std::time::Duration;

use icfr_control::Control;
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

    fn check_size(&self, game: &Game) -> Result<(), OptimumError> {
        let Self::Weights(weights) = self else {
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
#[allow(
    clippy::struct_excessive_bools,
    reason = "each is a claim that users ask about"
)]
pub struct BestEquilibrium {
    /// The goal's value in `equilibrium`. Unless `is_equilibrium` is false, it passes the bound by
    /// rounding at most.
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
    /// Whether `objective` is within it of the bound, with a gap that [`Search::max_gap`] allows. If not,
    /// the search ran out of time or of methods, or was stopped.
    pub met: bool,
    /// Whether the play is at least an approximate equilibrium. It does not pass the bound, and its gap
    /// is at most 10⁻⁴, or in proportion for payoffs that span less than 1 or more than 100.
    pub is_equilibrium: bool,
    /// Whether rounding explains its gap. Only then is `objective` known to be an equilibrium's.
    pub within_rounding: bool,
    /// A play that came nearer to the bound, but whose gap is more than [`Search::max_gap`] allows.
    pub approximation: Option<Approximation>,
    /// The play.
    pub equilibrium: Equilibrium,
}

/// The figures of an approximate equilibrium. It may be that no equilibrium is nearly as good.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Approximation {
    /// The goal's value.
    pub objective: f64,
    /// Its gap, from the evaluator.
    pub gap: f64,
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
        self.goal.check_size(game)?;
        Ok(Model::new(game, self).solve(self, &mut observe))
    }

    /// [`Self::run`], which also keeps to the limits of `control` and ends when it is stopped.
    pub fn run_with(
        &self,
        game: &Game,
        control: &Control,
        mut observe: impl FnMut(Bracket) -> ControlFlow<()>,
    ) -> Result<BestEquilibrium, OptimumError> {
        self.run(game, |it| until_halted(control, observe(it)))
    }

    /// [`Self::region`], which also keeps to the limits of `control` and ends when it is stopped.
    pub fn region_with(
        &self,
        game: &Game,
        players: [usize; 2],
        control: &Control,
        mut observe: impl FnMut(Bracket) -> ControlFlow<()>,
    ) -> Result<crate::Region, OptimumError> {
        self.region(game, players, |it| until_halted(control, observe(it)))
    }

    /// Whether the play of `best` counts as an equilibrium under [`Self::max_gap`].
    #[doc(hidden)]
    pub fn accepts(&self, best: &BestEquilibrium) -> bool {
        best.within_rounding || best.is_equilibrium && self.max_gap >= Some(best.gap)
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
}

pub(crate) fn until_halted(control: &Control, flow: ControlFlow<()>) -> ControlFlow<()> {
    if control.is_halted() {
        return ControlFlow::Break(());
    }
    flow
}
