//! Why there is no optimum to report.

use icfr_gap::Concept;
use thiserror::Error;

/// Why a search was refused, or `optimum` has no value to give.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
pub enum OptimumError {
    /// A function that takes or gives pairs of numbers got a game that does not have two players.
    #[error(
        "this function needs exactly two players, and this game has {players}; \
         a `Search` takes any number"
    )]
    Players {
        /// How many it has.
        players: usize,
    },
    /// The game has chance moves. No longer returned: such games are solved.
    #[error(
        "optimal equilibria need a game without chance, and this game has chance moves; \
         with them the problem is NP-hard in general"
    )]
    Chance,
    /// No linear program is written for this kind of equilibrium.
    #[error("there is no linear program for an optimal {concept}")]
    Concept {
        /// The kind asked for.
        concept: Concept,
    },
    /// The weights give nothing to maximize.
    #[error("the weights must be finite and not both 0, but they are {} and {}", weights[0], weights[1])]
    Weights {
        /// The weights given.
        weights: [f64; 2],
    },
    /// The program is too large to write down. No longer returned.
    #[error(
        "the linear program is too large: it has more than the limit of {limit} coefficients; \
         use a smaller game"
    )]
    TooManyCoefficients {
        /// Most nonzero coefficients.
        limit: usize,
    },
    /// The program would take too long to solve. No longer returned.
    #[error(
        "the linear program is too large: its size is {size:.1e} multiplications a step, \
         and the limit is {limit:.1e}; use a smaller game"
    )]
    TooLarge {
        /// Its size.
        size: u64,
        /// The largest size.
        limit: usize,
    },
    /// The payoff region has too many corners. No longer returned.
    #[error(
        "the payoff region needs more than {limit} linear programs, the limit for programs of \
         this size; use a smaller game, or find the optimum for a few weights"
    )]
    RegionTooLarge {
        /// Most programs.
        limit: usize,
    },
    /// The search had not converged when a function that has no way to say so ran out of time.
    #[error("the search did not converge: {status}; a `Search` gives the best that it has")]
    NotConverged {
        /// How far it got.
        status: String,
        /// How many seconds it took.
        steps: u32,
    },
    /// There is not one weight for each player.
    #[error("the game has {players} players and needs a weight for each, but {weights} are given")]
    WeightCount {
        /// How many weights were given.
        weights: usize,
        /// How many players there are.
        players: usize,
    },
    /// A setting of the search is out of its range, or leaves too little memory for the game.
    #[error("{0}")]
    Setting(String),
}
