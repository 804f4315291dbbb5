//! What a folder holds about one algorithm on one game.

use std::collections::BTreeMap;

use crate::ReportFault;

/// The order of every array of three gaps.
pub const CONCEPTS: [&str; 3] = ["EFCE", "EFCCE", "NFCCE"];
pub const EFCE: usize = 0;
pub const NFCCE: usize = 2;

#[derive(Default)]
pub struct Run {
    pub game: String,
    pub algorithm: String,
    pub players: Vec<String>,
    /// The largest gaps among the players, at the rounds that every seed recorded.
    pub stages: Vec<Stage>,
    /// Each player's gaps at those rounds.
    pub incentives: BTreeMap<u64, Vec<[Moments; 3]>>,
    /// Each seed's last record; never empty.
    pub ends: Vec<End>,
    /// Mean learning seconds of a seed, by round.
    pub clock: BTreeMap<u64, f64>,
    /// In the order of [`TIMINGS`](super::TIMINGS).
    pub timing: Option<Vec<f64>>,
}

pub struct Stage {
    pub iteration: u64,
    pub gaps: [Spread; 3],
}

#[derive(Default)]
pub struct End {
    pub iteration: u64,
    /// The largest among the players.
    pub gaps: [f64; 3],
    pub welfare: f64,
    /// The sum of the sizes of the utilities.
    pub stakes: f64,
    /// Of the first two players.
    pub utilities: [f64; 2],
}

impl Run {
    pub fn last_round(&self) -> u64 {
        self.ends.iter().map(|end| end.iteration).max().unwrap_or(0)
    }

    /// Whether a target gap stopped the seeds at different rounds.
    pub fn stops_unevenly(&self) -> bool {
        self.ends
            .windows(2)
            .any(|pair| pair[0].iteration != pair[1].iteration)
    }

    pub fn at_end(&self, value: impl Fn(&End) -> f64) -> Spread {
        let mut moments = Moments::default();
        self.ends.iter().for_each(|end| moments.add(value(end)));
        moments.spread()
    }

    pub(super) fn damaged(&self) -> ReportFault {
        ReportFault::Rows {
            game: self.game.clone(),
            algorithm: self.algorithm.clone(),
        }
    }
}

/// A mean over seeds, with the sample standard deviation (0 for one seed).
#[derive(Clone, Copy, Default)]
pub struct Spread {
    pub mean: f64,
    pub deviation: f64,
}

/// Welford's running mean and variance.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    pub count: usize,
    mean: f64,
    squares: f64,
}

impl Moments {
    pub fn add(&mut self, value: f64) {
        self.count += 1;
        let step = value - self.mean;
        self.mean += step / self.count as f64;
        self.squares += step * (value - self.mean);
    }

    pub fn spread(&self) -> Spread {
        let variance = self.squares / (self.count.max(2) - 1) as f64;
        Spread {
            mean: self.mean,
            deviation: variance.sqrt(),
        }
    }
}
