//! Why there is no optimum to report.

use icfr_gap::Concept;
use thiserror::Error;

/// Why a game was refused, or its program was not solved.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
pub enum OptimumError {
    /// The game does not have two players.
    #[error(
        "optimal equilibria need exactly two players, and this game has {players}; \
         with more than two the problem is NP-hard in general"
    )]
    Players {
        /// How many it has.
        players: usize,
    },
    /// The game has a chance move with more than one possible outcome.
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
    /// The program is too large to write down.
    #[error(
        "the linear program is too large: it has more than the limit of {limit} coefficients; \
         use a smaller game"
    )]
    TooManyCoefficients {
        /// Most nonzero coefficients.
        limit: usize,
    },
    /// The program would take too long to solve.
    #[error(
        "the linear program is too large: its size is {size:.1e} multiplications a step, \
         and the limit is {limit:.1e}; use a smaller game"
    )]
    TooLarge {
        /// The size, as [`program_size`](crate::program_size) measures it.
        size: u64,
        /// The largest size.
        limit: usize,
    },
    /// The payoff region has too many corners for a program of its size.
    #[error(
        "the payoff region needs more than {limit} linear programs, the limit for programs of \
         this size; use a smaller game, or find the optimum for a few weights"
    )]
    RegionTooLarge {
        /// Most programs.
        limit: usize,
    },
    /// The solver stopped short of the required accuracy.
    #[error(
        "the linear program did not converge: the solver stopped with {status} after {steps} \
         steps; payoffs of very different sizes can cause this"
    )]
    NotConverged {
        /// The solver's name for what happened.
        status: String,
        /// How many steps it took.
        steps: u32,
    },
}
