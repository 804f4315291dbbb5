//! The units of work that the scheduler hands to the runner.

use icfr_kernels::Engine;
use icfr_results::Job;

use crate::progress::Forecast;
use crate::{NamedGame, SweepError};

/// A job with its engine.
pub(crate) struct Prepared<'a> {
    pub job: &'a Job,
    pub named: &'a NamedGame,
    pub engine: Engine<'a>,
    pub forecast: Forecast,
}

/// Seeds of one job that have all played `played` rounds, and go on together.
pub(crate) struct Task<'a> {
    pub of: &'a Prepared<'a>,
    pub seeds: Vec<u64>,
    pub played: u64,
}

impl Task<'_> {
    /// Says whose learner failed. Only a batch of one has a learner that can.
    pub fn failed(&self, source: icfr_learn::LearnError) -> SweepError {
        SweepError::Learner {
            algorithm: self.of.job.algorithm.clone(),
            game: self.of.job.game.clone(),
            seed: self.seeds[0],
            source,
        }
    }

    pub fn cost(&self) -> f64 {
        let rounds = self.of.job.iterations.saturating_sub(self.played);
        self.of.engine.round_cost() * rounds as f64 * self.seeds.len() as f64
    }
}
