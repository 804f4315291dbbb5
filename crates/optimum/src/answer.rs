//! What a search gives.

use std::time::Duration;

use icfr_play::Equilibrium;

/// The best objective and the least bound of a search in progress.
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
    /// Whether `objective` is within it of the bound, with a gap that [`max_gap`](crate::Search::max_gap) allows. If not,
    /// the search ran out of time or of methods, or was stopped.
    pub met: bool,
    /// Whether the play is at least an approximate equilibrium. It does not pass the bound, and its gap
    /// is at most 10⁻⁴, or in proportion for payoffs that span less than 1 or more than 100.
    pub is_equilibrium: bool,
    /// Whether rounding explains its gap. Only then is `objective` known to be an equilibrium's.
    pub within_rounding: bool,
    /// A play that came nearer to the bound, but whose gap is more than [`max_gap`](crate::Search::max_gap) allows.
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
