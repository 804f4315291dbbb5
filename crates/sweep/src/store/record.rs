//! What is kept of one seed's run.

use hdrhistogram::Histogram;
use icfr_gap::Gaps;
use serde::{Deserialize, Serialize};

use crate::plan::Job;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub job: usize,
    pub seed: u64,
    pub points: Vec<Point>,
    pub seconds: Seconds,
    /// How many seeds shared its batch.
    pub lanes: usize,
    /// Nanoseconds that a timed round took, and how many took that long.
    pub latency: Vec<(u64, u64)>,
}

/// A measurement.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Point {
    pub iteration: u64,
    /// Seconds of learning so far.
    pub seconds: f64,
    /// For each player: the EFCE, EFCCE and NFCCE gaps and the utility.
    pub players: Vec<[f64; 4]>,
}

/// Seconds by phase. What a batch spends is split among its seeds.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Seconds {
    /// For the game, which all of its seeds share.
    pub compile: f64,
    pub prepare: f64,
    pub learn: f64,
    pub evaluate: f64,
    pub write: f64,
}

/// Nanoseconds up to a day, to two digits.
pub(crate) fn latency_histogram() -> Histogram<u64> {
    Histogram::new_with_max(86_400_000_000_000, 2).expect("the bounds are valid")
}

impl Record {
    pub fn new(job: &Job, seed: u64) -> Self {
        Self {
            job: job.index,
            seed,
            points: Vec::new(),
            seconds: Seconds::default(),
            lanes: 1,
            latency: Vec::new(),
        }
    }

    pub fn add_latency_to(&self, histogram: &mut Histogram<u64>) {
        self.latency
            .iter()
            .for_each(|&(nanoseconds, count)| histogram.saturating_record_n(nanoseconds, count));
    }

    /// Moves the timed rounds in `histogram` to this record.
    pub fn take_latency(&mut self, histogram: &mut Histogram<u64>) {
        if !histogram.is_empty() {
            self.add_latency_to(histogram);
            self.latency = histogram
                .iter_recorded()
                .map(|bin| (bin.value_iterated_to(), bin.count_at_value()))
                .collect();
            histogram.reset();
        }
    }
}

impl Point {
    pub fn new(iteration: u64, seconds: f64, gaps: &[Gaps]) -> Self {
        let players = gaps
            .iter()
            .map(|gaps| [gaps.efce, gaps.efcce, gaps.nfcce, gaps.utility])
            .collect();
        Self {
            iteration,
            seconds,
            players,
        }
    }
}
