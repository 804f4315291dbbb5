//! The columns of each CSV file after `game` and `algorithm`, and where their values come from.
//!
//! A new column is a line here. It must be `spare`, since earlier folders lack it.

use hdrhistogram::Histogram;
use icfr_gap::Concept::{Efcce, Efce, Nfcce};
use icfr_gap::{Gaps, PerConcept};

use crate::state::record::Seconds;
use crate::statistics::Moments;
use crate::table::Value::{Count, Number, Size, Time, Whole};
use crate::table::{Table, needed, spare};

/// One player at one round of one seed.
pub(crate) struct Measured {
    pub seed: u64,
    pub iteration: u64,
    pub player: u64,
    pub gaps: Gaps,
}

pub(crate) const CONVERGENCE: Table<Measured> = Table {
    file: "convergence.csv",
    columns: &[
        needed("seed", Whole(|it| it.seed)),
        needed("iteration", Count(|it| it.iteration)),
        needed("player", Count(|it| it.player)),
        needed("efce", Size(|it| it.gaps.efce)),
        needed("efcce", Size(|it| it.gaps.efcce)),
        needed("nfcce", Size(|it| it.gaps.nfcce)),
        needed("utility", Number(|it| it.gaps.utility)),
    ],
};

pub(crate) const PAYOFFS: Table<Measured> = Table {
    file: "payoffs.csv",
    ..CONVERGENCE
};

/// One round, over the seeds that recorded it. Gaps are the largest among the players.
#[derive(Default)]
pub(crate) struct Round {
    pub iteration: u64,
    pub gaps: PerConcept<Moments>,
    pub welfare: Moments,
    pub seconds: Moments,
}

pub(crate) const SUMMARY: Table<Round> = Table {
    file: "summary.csv",
    columns: &[
        needed("iteration", Count(|it| it.iteration)),
        needed("seeds", Count(|it| it.welfare.count)),
        needed("efce_mean", Size(|it| it.gaps[Efce].spread().mean)),
        needed("efce_std", Size(|it| it.gaps[Efce].spread().std)),
        needed("efcce_mean", Size(|it| it.gaps[Efcce].spread().mean)),
        needed("efcce_std", Size(|it| it.gaps[Efcce].spread().std)),
        needed("nfcce_mean", Size(|it| it.gaps[Nfcce].spread().mean)),
        needed("nfcce_std", Size(|it| it.gaps[Nfcce].spread().std)),
        spare("welfare_mean", Number(|it| it.welfare.spread().mean)),
        spare("welfare_std", Size(|it| it.welfare.spread().std)),
    ],
};

pub(crate) const CLOCK: Table<Round> = Table {
    file: "clock.csv",
    columns: &[
        needed("iteration", Count(|it| it.iteration)),
        needed("seconds", Time(|it| it.seconds.spread().mean)),
    ],
};

/// One algorithm on one game, over all of its seeds.
pub(crate) struct Effort {
    pub seeds: u64,
    pub rounds: u64,
    pub lanes: u64,
    pub seconds: Seconds,
    pub latency: Histogram<u64>,
}

impl Effort {
    fn microseconds(&self, quantile: f64) -> f64 {
        self.latency.value_at_quantile(quantile) as f64 / 1e3
    }
}

pub(crate) const TIMING: Table<Effort> = Table {
    file: "timing.csv",
    columns: &[
        spare("seeds", Count(|it| it.seeds)),
        spare("rounds", Whole(|it| it.rounds)),
        spare("lanes", Count(|it| it.lanes)),
        needed("compile_seconds", Time(|it| it.seconds.compile)),
        spare("prepare_seconds", Time(|it| it.seconds.prepare)),
        needed("learn_seconds", Time(|it| it.seconds.learn)),
        needed("evaluate_seconds", Time(|it| it.seconds.evaluate)),
        spare("write_seconds", Time(|it| it.seconds.write)),
        needed("round_p50_us", Size(|it| it.microseconds(0.5))),
        spare("round_p90_us", Size(|it| it.microseconds(0.9))),
        needed("round_p99_us", Size(|it| it.microseconds(0.99))),
        needed("round_max_us", Size(|it| it.microseconds(1.0))),
    ],
};

pub(crate) const FILES: [&str; 5] = [
    CONVERGENCE.file,
    PAYOFFS.file,
    SUMMARY.file,
    CLOCK.file,
    TIMING.file,
];
