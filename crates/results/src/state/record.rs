//! What is kept of one seed's run.

use hdrhistogram::Histogram;
use icfr_gap::Gaps;
use serde::{Deserialize, Serialize};

use super::play_file::Written;
use crate::ending::Ending;

/// One seed's run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Record {
    /// The index of its job.
    pub job: usize,
    /// The seed.
    pub seed: u64,
    /// Its measurements, in order.
    pub points: Vec<Point>,
    /// Where its time went.
    pub seconds: Seconds,
    /// How many seeds shared its batch.
    pub lanes: usize,
    /// Nanoseconds that a timed round took, and how many took that long.
    pub latency: Vec<(u64, u64)>,
    /// Why it ended. Without one it met its target, or else played all of its rounds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ending: Option<Ending>,
    /// Its whole play file. Older journals lack this even where there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub play_file: Option<Written>,
}

/// A measurement.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Point {
    /// Rounds so far.
    pub iteration: u64,
    /// Seconds of learning so far.
    pub seconds: f64,
    /// For each player: the EFCE, EFCCE and NFCCE gaps and the utility.
    pub players: Vec<[f64; 4]>,
}

/// Seconds by phase. What a batch spends is split among its seeds.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[allow(missing_docs, reason = "each is named after its phase")]
pub struct Seconds {
    /// For the game, which all of its seeds share.
    pub compile: f64,
    pub prepare: f64,
    pub learn: f64,
    pub evaluate: f64,
    pub write: f64,
}

impl Seconds {
    /// What counts towards a time limit: all but compiling.
    pub fn spent(&self) -> f64 {
        self.prepare + self.learn + self.evaluate + self.write
    }
}

/// Nanoseconds up to a day, to two digits.
pub fn latency_histogram() -> Histogram<u64> {
    Histogram::new_with_max(86_400_000_000_000, 2).expect("the bounds are valid")
}

impl Record {
    /// The record of a seed that has not started.
    pub fn new(job: usize, seed: u64) -> Self {
        Self {
            job,
            seed,
            lanes: 1,
            ..Self::default()
        }
    }

    pub(crate) fn add_latency_to(&self, histogram: &mut Histogram<u64>) {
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
    /// Each player's gaps.
    pub fn gaps(&self) -> Vec<Gaps> {
        let gaps =
            |&[efce, efcce, nfcce, utility]: &[f64; 4]| Gaps::new(efce, efcce, nfcce, utility);
        self.players.iter().map(gaps).collect()
    }

    /// From each player's gaps.
    pub fn new(iteration: u64, seconds: f64, gaps: &[Gaps]) -> Self {
        let row = |gaps: &Gaps| [gaps.efce, gaps.efcce, gaps.nfcce, gaps.utility];
        Self {
            iteration,
            seconds,
            players: gaps.iter().map(row).collect(),
        }
    }
}
