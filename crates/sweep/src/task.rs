//! The units of work that the scheduler hands to the runner.

use icfr_learn::{Algorithm, Engine};
use icfr_results::Job;

use crate::NamedGame;
use crate::progress::Forecast;

/// A job with its engine.
pub(crate) struct Prepared<'a> {
    pub job: &'a Job,
    pub named: &'a NamedGame,
    pub algorithm: Algorithm,
    pub engine: Engine<'a>,
    pub forecast: Forecast,
}

impl Prepared<'_> {
    /// The time of a round in arbitrary units, good to a factor of two or so on the built-in games.
    pub fn round_cost(&self) -> f64 {
        let leaves = self.named.game.leaves().len() as f64;
        if self.algorithm == Algorithm::default() {
            leaves.powf(0.85)
        } else {
            leaves
        }
    }
}

/// Seeds of one job that have all played `played` rounds, and go on together.
pub(crate) struct Task<'a> {
    pub of: &'a Prepared<'a>,
    pub seeds: Vec<u64>,
    pub played: u64,
}

impl Task<'_> {
    pub fn cost(&self) -> f64 {
        let rounds = self.of.job.iterations.saturating_sub(self.played);
        self.of.round_cost() * rounds as f64 * self.seeds.len() as f64
    }
}
