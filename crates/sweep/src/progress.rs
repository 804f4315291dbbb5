//! How far a sweep has come, and how long it has to go.
//!
//! A seed with a target gap seldom plays all its rounds. Gaps fall like a power of the round, so a
//! line through the latest ones on log axes says where the seed will stop.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The trend is that of the gaps since the round this many times earlier.
const WINDOW: f64 = 10.0;
/// Fewer gaps show no trend.
const FEWEST_GAPS: usize = 4;
/// A seed that has missed its target plays at least on to the next check, about this much later.
const NEXT_CHECK: f64 = 1.12;

/// How far a sweep has come in this call.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The estimated share of the work that is done, from 0 to 1. It never falls.
    pub fraction: f64,
    /// How many runs of a seed are finished, those of earlier calls included.
    pub finished: usize,
    /// How many there are in all.
    pub runs: usize,
    /// The estimated time to go, once there is something to estimate it from.
    pub left: Option<Duration>,
    /// With a target gap, the largest gap last measured among the seeds in progress.
    pub gap: Option<f64>,
}

impl Progress {
    /// Every run is finished.
    pub(crate) fn after(runs: usize) -> Self {
        Self {
            fraction: 1.0,
            finished: runs,
            runs,
            left: None,
            gap: None,
        }
    }
}

/// A seed's latest gaps, each with its round.
#[derive(Default)]
struct Trend(Vec<(f64, f64)>);

impl Trend {
    fn add(&mut self, round: u64, gap: f64) {
        self.0.retain(|&(at, _)| at * WINDOW >= round as f64);
        self.0.push((round as f64, gap));
    }

    /// The round at which the gap will be `target`: infinite if it is not falling.
    fn reaches(&self, target: f64) -> Option<f64> {
        let &(round, gap) = self.0.last().filter(|_| self.0.len() >= FEWEST_GAPS)?;
        let logs = || self.0.iter().map(|&(round, gap)| (round.ln(), gap.ln()));
        let middle = logs().map(|(x, _)| x).sum::<f64>() / self.0.len() as f64;
        let slope = logs().map(|(x, y)| (x - middle) * y).sum::<f64>()
            / logs().map(|(x, _)| (x - middle).powi(2)).sum::<f64>();
        Some(if slope < 0.0 {
            round * (target / gap).powf(1.0 / slope).max(NEXT_CHECK)
        } else {
            f64::INFINITY
        })
    }
}

#[derive(Default)]
struct Seeds {
    /// How many this call has to finish, and the rounds that they played before it.
    planned: usize,
    earlier_rounds: f64,
    running: BTreeMap<u64, Trend>,
    finished: usize,
    finished_rounds: f64,
}

/// What the threads have reported of one job's seeds.
pub(crate) struct Forecast {
    iterations: f64,
    target: Option<f64>,
    /// Rounds played in this call, summed over seeds.
    played: AtomicU64,
    seeds: Mutex<Seeds>,
}

impl Forecast {
    pub fn new(iterations: u64, target: Option<f64>) -> Self {
        Self {
            iterations: iterations as f64,
            target,
            played: AtomicU64::new(0),
            seeds: Mutex::default(),
        }
    }

    fn seeds(&self) -> MutexGuard<'_, Seeds> {
        self.seeds.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// This call has `count` more seeds to finish, each from round `played`.
    pub fn plan(&self, count: usize, played: u64) {
        let mut seeds = self.seeds();
        seeds.planned += count;
        seeds.earlier_rounds += count as f64 * played as f64;
    }

    pub fn played(&self, rounds: u64) {
        self.played.fetch_add(rounds, Relaxed);
    }

    /// `seed` has `gap` after `round` rounds, and stops there if it is `done`.
    pub fn measured(&self, seed: u64, round: u64, gap: f64, done: bool) {
        if self.target.is_none() {
            return;
        }
        let mut seeds = self.seeds();
        if done {
            seeds.running.remove(&seed);
            seeds.finished += 1;
            seeds.finished_rounds += round as f64;
        } else {
            seeds.running.entry(seed).or_default().add(round, gap);
        }
    }

    /// The mean round at which seeds stop, as far as any has shown it.
    fn last_round(&self) -> Option<f64> {
        let Some(target) = self.target else {
            return Some(self.iterations);
        };
        let seeds = self.seeds();
        let ends = seeds.running.values().filter_map(|it| it.reaches(target));
        let (count, sum) = ends.fold(
            (seeds.finished, seeds.finished_rounds),
            |(count, sum), end| (count + 1, sum + end.min(self.iterations)),
        );
        (count > 0).then(|| sum / count as f64)
    }

    fn rounds_left(&self, last_round: f64) -> f64 {
        let seeds = self.seeds();
        let all = seeds.planned as f64 * last_round.min(self.iterations);
        (all - seeds.earlier_rounds - self.played.load(Relaxed) as f64).max(0.0)
    }

    fn gap(&self) -> Option<f64> {
        let seeds = self.seeds();
        let latest = seeds.running.values().filter_map(|trend| trend.0.last());
        latest.map(|&(_, gap)| gap).reduce(f64::max)
    }
}

/// Turns the jobs' forecasts into [`Progress`].
pub(crate) struct Gauge<'a> {
    /// Each with the cost of one of its rounds.
    jobs: Vec<(&'a Forecast, f64)>,
    start: Instant,
    done: f64,
    fraction: f64,
}

impl<'a> Gauge<'a> {
    pub fn new(jobs: impl IntoIterator<Item = (&'a Forecast, f64)>) -> Self {
        Self {
            jobs: jobs.into_iter().collect(),
            start: Instant::now(),
            done: 0.0,
            fraction: 0.0,
        }
    }

    /// The work to go. A job that has not begun is taken to need as many rounds as the others.
    fn work_left(&self) -> Option<f64> {
        let ends: Vec<_> = self.jobs.iter().map(|(job, _)| job.last_round()).collect();
        let known = ends.iter().flatten().count();
        let usual = (known > 0).then(|| ends.iter().flatten().sum::<f64>() / known as f64)?;
        let jobs = self.jobs.iter().zip(ends);
        let left = jobs.map(|((job, cost), end)| cost * job.rounds_left(end.unwrap_or(usual)));
        Some(left.sum())
    }

    pub fn read(&mut self, finished: usize, runs: usize) -> Progress {
        let work = |&(job, cost): &(&Forecast, f64)| cost * job.played.load(Relaxed) as f64;
        let done: f64 = self.jobs.iter().map(work).sum();
        let left = self.work_left();
        // What remains of the bar is shared out anew, so that a longer forecast slows it down.
        if let Some(left) = left.filter(|_| done > self.done) {
            self.fraction = 1.0 - (1.0 - self.fraction) * left / (left + done - self.done);
            self.done = done;
        }
        let seconds = left.map(|left| self.start.elapsed().as_secs_f64() * left / done);
        let gaps = self.jobs.iter().filter_map(|(job, _)| job.gap());
        Progress {
            fraction: self.fraction,
            finished,
            runs,
            left: seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
            gap: gaps.reduce(f64::max),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One seed of `seeds` after 1,000 rounds of at most 10⁹, with a target of 1e-4.
    fn after_1000_rounds(seeds: usize, gap: impl Fn(f64) -> f64) -> Forecast {
        let job = Forecast::new(1_000_000_000, Some(1e-4));
        job.plan(seeds, 0);
        job.played(1000);
        for round in (100..=1000).step_by(100) {
            job.measured(0, round, gap(round as f64), false);
        }
        job
    }

    fn assert_fraction(jobs: &[&Forecast], expected: f64) {
        let found = Gauge::new(jobs.iter().map(|&job| (job, 1.0))).read(0, 1);
        assert!((found.fraction / expected - 1.0).abs() < 1e-6, "{found:?}");
    }

    #[test]
    fn the_trend_of_the_gap_gives_the_share_done() {
        let job = after_1000_rounds(1, |round| 1.0 / round);
        assert_fraction(&[&job], 0.1);
        assert_eq!(Gauge::new([(&job, 1.0)]).read(0, 1).gap, Some(1e-3));
    }

    #[test]
    fn seeds_and_jobs_that_wait_are_taken_to_be_like_those_that_run() {
        let waiting = Forecast::new(1_000_000_000, Some(1e-4));
        waiting.plan(6, 0);
        assert_eq!(Gauge::new([(&waiting, 1.0)]).read(0, 6).left, None);
        assert_fraction(&[&after_1000_rounds(4, f64::recip), &waiting], 0.01);
    }

    #[test]
    fn a_gap_that_does_not_fall_runs_to_the_last_round() {
        assert_fraction(&[&after_1000_rounds(1, f64::sqrt)], 1e-6);
    }

    #[test]
    fn a_longer_forecast_does_not_move_the_bar_back() {
        let job = after_1000_rounds(1, f64::recip);
        let mut gauge = Gauge::new([(&job, 1.0)]);
        let before = gauge.read(0, 1).fraction;
        job.played(100);
        job.measured(0, 1100, 0.5, false);
        assert!(gauge.read(0, 1).fraction >= before);
    }

    #[test]
    fn without_a_target_the_share_is_of_the_rounds_of_this_call() {
        let job = Forecast::new(1000, None);
        job.plan(2, 600);
        job.played(200);
        assert_fraction(&[&job], 0.25);
    }
}
