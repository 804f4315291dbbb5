//! Writes the CSV files from the journal, one seed in memory at a time.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use hdrhistogram::Histogram;
use icfr_text::{guard_cell, printable};

use super::atomic::write_whole;
use super::journal::Journal;
use super::record::{Record, Seconds, latency_histogram};
use crate::SweepError;
use crate::plan::Job;

pub(crate) const CONVERGENCE: &str = "convergence.csv";
const PAYOFFS: &str = "payoffs.csv";
const SUMMARY: &str = "summary.csv";
const CLOCK: &str = "clock.csv";
const TIMING: &str = "timing.csv";
pub(crate) const FILES: &[&str] = &[CONVERGENCE, PAYOFFS, SUMMARY, CLOCK, TIMING];

pub(crate) const CONVERGENCE_COLUMNS: &[&str] = &[
    "game",
    "algorithm",
    "seed",
    "iteration",
    "player",
    "efce",
    "efcce",
    "nfcce",
    "utility",
];
const SUMMARY_COLUMNS: &[&str] = &[
    "game",
    "algorithm",
    "iteration",
    "seeds",
    "efce_mean",
    "efce_std",
    "efcce_mean",
    "efcce_std",
    "nfcce_mean",
    "nfcce_std",
    "welfare_mean",
    "welfare_std",
];
const CLOCK_COLUMNS: &[&str] = &["game", "algorithm", "iteration", "seconds"];
const TIMING_COLUMNS: &[&str] = &[
    "game",
    "algorithm",
    "seeds",
    "rounds",
    "lanes",
    "compile_seconds",
    "prepare_seconds",
    "learn_seconds",
    "evaluate_seconds",
    "write_seconds",
    "round_p50_us",
    "round_p90_us",
    "round_p99_us",
    "round_max_us",
];

/// The sum of the players' utilities, or 0 if they cancel to within rounding, as in a zero-sum game.
pub(crate) fn welfare(utilities: impl Iterator<Item = f64> + Clone) -> f64 {
    let (sum, stakes): (f64, f64) = (utilities.clone().sum(), utilities.map(f64::abs).sum());
    if sum.abs() <= 1e-12 * stakes {
        0.0
    } else {
        sum
    }
}

/// A running mean and variance (Welford, 1962).
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments {
    count: u64,
    mean: f64,
    squares: f64,
}

impl Moments {
    pub fn add(&mut self, value: f64) {
        self.count += 1;
        let before = value - self.mean;
        self.mean += before / self.count as f64;
        self.squares += before * (value - self.mean);
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    pub fn std(&self) -> f64 {
        if self.count > 1 {
            (self.squares / (self.count - 1) as f64).sqrt()
        } else {
            0.0
        }
    }
}

/// What the smaller files say of one job.
struct Totals {
    /// The game and the algorithm, as cells.
    names: (String, String),
    seeds: usize,
    /// By iteration: the three largest gaps, the welfare and the seconds of learning.
    by_iteration: BTreeMap<u64, [Moments; 5]>,
    rounds: u64,
    lanes: usize,
    seconds: Seconds,
    latency: Histogram<u64>,
}

impl Totals {
    fn new(job: &Job) -> Self {
        Self {
            names: (
                guard_cell(&printable(&job.game)).into_owned(),
                job.algorithm.to_string(),
            ),
            seeds: job.seeds.len(),
            by_iteration: BTreeMap::new(),
            rounds: 0,
            lanes: 1,
            seconds: Seconds::default(),
            latency: latency_histogram(),
        }
    }

    fn add(&mut self, record: &Record) {
        for point in &record.points {
            let column = |at: usize| point.players.iter().map(move |values| values[at]);
            let largest = |at| column(at).fold(0.0, f64::max);
            let values = [
                largest(0),
                largest(1),
                largest(2),
                welfare(column(3)),
                point.seconds,
            ];
            let moments = self.by_iteration.entry(point.iteration).or_default();
            moments
                .iter_mut()
                .zip(values)
                .for_each(|(moments, value)| moments.add(value));
        }
        self.rounds += record.points.last().map_or(0, |point| point.iteration);
        self.lanes = self.lanes.max(record.lanes);
        self.seconds.compile = self.seconds.compile.max(record.seconds.compile);
        self.seconds.prepare += record.seconds.prepare;
        self.seconds.learn += record.seconds.learn;
        self.seconds.evaluate += record.seconds.evaluate;
        self.seconds.write += record.seconds.write;
        record.add_latency_to(&mut self.latency);
    }
}

type Csv<'a> = csv::Writer<&'a mut dyn io::Write>;

fn write_csv(
    path: &Path,
    columns: &[&str],
    rows: impl FnOnce(&mut Csv) -> io::Result<()>,
) -> Result<(), SweepError> {
    write_whole(path, |out| {
        let mut csv = csv::WriterBuilder::new()
            .has_headers(false)
            .from_writer(out);
        csv.write_record(columns)?;
        rows(&mut csv)?;
        csv.flush()
    })
}

fn write_rows(path: &Path, jobs: &[&Job], journal: &Journal) -> Result<Vec<Totals>, SweepError> {
    let mut all = Vec::new();
    write_csv(path, CONVERGENCE_COLUMNS, |csv| {
        for job in jobs.iter().filter(|job| !job.seeds.is_empty()) {
            let mut totals = Totals::new(job);
            for &seed in &job.seeds {
                let record = journal.read(job.index, seed).map_err(io::Error::other)?;
                for point in &record.points {
                    for (player, values) in (1_usize..).zip(&point.players) {
                        csv.serialize((&totals.names, seed, point.iteration, player, values))?;
                    }
                }
                totals.add(&record);
            }
            all.push(totals);
        }
        Ok(())
    })?;
    Ok(all)
}

pub(crate) fn write(dir: &Path, jobs: &[Job], journal: &Journal) -> Result<(), SweepError> {
    let (payoffs, main): (Vec<_>, Vec<_>) = jobs.iter().partition(|job| job.payoffs);
    if !payoffs.is_empty() {
        write_rows(&dir.join(PAYOFFS), &payoffs, journal)?;
    }
    let all = write_rows(&dir.join(CONVERGENCE), &main, journal)?;
    let points = || {
        all.iter().flat_map(|totals| {
            totals
                .by_iteration
                .iter()
                .map(move |point| (&totals.names, point))
        })
    };
    write_csv(&dir.join(SUMMARY), SUMMARY_COLUMNS, |csv| {
        points().try_for_each(|(names, (iteration, moments))| {
            let spreads = [0, 1, 2, 3].map(|at| (moments[at].mean(), moments[at].std()));
            Ok(csv.serialize((names, iteration, moments[0].count, spreads))?)
        })
    })?;
    write_csv(&dir.join(CLOCK), CLOCK_COLUMNS, |csv| {
        points().try_for_each(|(names, (iteration, moments))| {
            Ok(csv.serialize((names, iteration, moments[4].mean() as f32))?)
        })
    })?;
    write_csv(&dir.join(TIMING), TIMING_COLUMNS, |csv| {
        all.iter().try_for_each(|totals| {
            let Seconds {
                compile,
                prepare,
                learn,
                evaluate,
                write,
            } = totals.seconds;
            let seconds = [compile, prepare, learn, evaluate, write].map(|seconds| seconds as f32);
            let latency = [0.5, 0.9, 0.99, 1.0]
                .map(|quantile| totals.latency.value_at_quantile(quantile) as f64 / 1e3);
            Ok(csv.serialize((
                &totals.names,
                totals.seeds,
                totals.rounds,
                totals.lanes,
                seconds,
                latency,
            ))?)
        })
    })
}
