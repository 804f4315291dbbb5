//! The units of work that the scheduler hands to the runner.

use std::any::Any;

use icfr_control::OverBudget;
use icfr_kernels::Engine;
use icfr_learn::{Entrant, LearnError};
use icfr_results::Job;

use crate::progress::Forecast;
use crate::{NamedGame, SweepError};

/// A job with its engine.
pub(crate) struct Prepared<'a> {
    pub job: &'a Job,
    pub named: &'a NamedGame,
    pub entrant: Entrant,
    pub engine: Engine<'a>,
    pub forecast: Forecast,
}

impl Prepared<'_> {
    pub fn seeds(&self) -> impl Iterator<Item = u64> {
        self.job.seeds.iter().copied()
    }

    pub fn failed(&self, seed: u64, source: LearnError) -> SweepError {
        match source {
            LearnError::Halted(_) => SweepError::halted(),
            LearnError::Memory(over) => self.too_large("its tables and its run", over),
            source => SweepError::Learner {
                algorithm: self.job.algorithm.clone(),
                game: self.job.game.clone(),
                seed,
                source,
            },
        }
    }

    pub fn too_large(&self, what: &'static str, over: OverBudget) -> SweepError {
        let name = format!("{} with {}", self.job.game, self.job.algorithm);
        SweepError::too_large(&name, what, over)
    }

    pub fn aborted(&self, seed: u64, round: u64, cause: String) -> SweepError {
        SweepError::Aborted {
            algorithm: self.job.algorithm.clone(),
            game: self.job.game.clone(),
            seed,
            round,
            cause,
        }
    }

    pub fn panicked(&self, seed: u64, round: u64, payload: &(dyn Any + Send)) -> SweepError {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let cause = match text.or(payload.downcast_ref::<&str>().copied()) {
            Some(text) => format!("the learner panicked: {}", icfr_text::printable(text)),
            None => "the learner stopped the run".to_owned(),
        };
        self.aborted(seed, round, cause)
    }
}

/// Seeds of one job that have all played `played` rounds, and go on together.
pub(crate) struct Task<'a> {
    pub of: &'a Prepared<'a>,
    pub seeds: Vec<u64>,
    pub played: u64,
}

impl Task<'_> {
    /// Says whose learner failed. Only a batch of one has a learner that can.
    pub fn failed(&self, source: LearnError) -> SweepError {
        self.of.failed(self.seeds[0], source)
    }

    pub fn bytes(&self) -> u64 {
        self.of.engine.seed_bytes() * self.seeds.len() as u64
    }

    pub fn cost(&self) -> f64 {
        let rounds = self.of.job.iterations.saturating_sub(self.played);
        self.of.engine.round_cost() * rounds as f64 * self.seeds.len() as f64
    }
}
