//! How far a sweep has come, and how long it has to go.
//!
//! A seed with a target gap seldom plays all its rounds. Gaps fall like a power of the round, so a
//! line through the latest ones on log axes says where the seed will stop.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use icfr_game::Bytes;
use icfr_learn::Algorithm;
use icfr_results::Job;

/// The trend is that of the gaps since the round this many times earlier.
const WINDOW: f64 = 10.0;
/// Fewer gaps show no trend.
const FEWEST_GAPS: usize = 4;
/// A seed that has missed its target plays at least on to the next check, about this much later.
const NEXT_CHECK: f64 = 1.12;
/// Play files of more bytes in all get a warning.
const LARGE_PLAY: u64 = 100_000_000;
/// The first rounds say little of how many there will be, so no size is given before these bytes.
const SAMPLE_OF_PLAY: f64 = 5e6;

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
    /// About how large the play files in progress and to come will be, once some megabytes are
    /// written. An algorithm counts from when it starts on a game, unless it chooses its play.
    pub play_bytes: Option<u64>,
    /// During an audit, how many of the runs it has checked.
    pub audited: Option<usize>,
}

impl Progress {
    /// What to tell the user, once, if the play files will pass 100 MB.
    pub fn warning(&self) -> Option<String> {
        let size = Bytes(self.play_bytes.filter(|&bytes| bytes > LARGE_PLAY)?);
        Some(format!(
            "the saved play will take about {size}, at a line for each round. The algorithm {} saves \
             only a few profiles. `icfr compress` makes a play file smaller.",
            Algorithm::precise()
        ))
    }

    /// Before all of the `runs` if `fraction` is 0, and after them if it is 1.
    pub(crate) fn at(fraction: f64, runs: usize) -> Self {
        Self {
            fraction,
            finished: runs * fraction as usize,
            runs,
            left: None,
            gap: None,
            play_bytes: None,
            audited: None,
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
        let slope = icfr_results::log_slope(&self.0)?;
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
    /// When each seed in progress runs out of time.
    deadlines: BTreeMap<u64, Instant>,
}

/// What the threads have reported of one job's seeds.
#[derive(Default)]
pub(crate) struct Forecast {
    iterations: f64,
    target: Option<f64>,
    time_limit: Option<f64>,
    round_cost: f64,
    /// Rounds played in this call, summed over seeds.
    played: AtomicU64,
    /// Bytes of play streamed in this call.
    written: AtomicU64,
    seeds: Mutex<Seeds>,
}

impl Forecast {
    pub fn new(job: &Job, round_cost: f64) -> Self {
        Self {
            iterations: job.iterations as f64,
            target: job.target_gap,
            time_limit: job.time_limit,
            round_cost,
            ..Self::default()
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

    pub fn wrote(&self, bytes: u64) {
        if bytes > 0 {
            self.written.fetch_add(bytes, Relaxed);
        }
    }

    pub fn begun(&self, seed: u64, deadline: Option<Instant>) {
        self.seeds().deadlines.extend(deadline.map(|it| (seed, it)));
    }

    /// `seed` has `gap` after `round` rounds, and stops there if it is `done`.
    pub fn measured(&self, seed: u64, round: u64, gap: f64, done: bool) {
        let mut seeds = self.seeds();
        if done {
            seeds.deadlines.remove(&seed);
            seeds.running.remove(&seed);
            seeds.finished += 1;
            seeds.finished_rounds += round as f64;
        } else if self.target.is_some() {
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

    /// Under a time limit, the most seconds that one unfinished seed has left, and that all have.
    fn time_left(&self, now: Instant) -> Option<(f64, f64)> {
        let seeds = self.seeds();
        let waiting = (seeds.planned).saturating_sub(seeds.finished + seeds.deadlines.len());
        let limit = if waiting > 0 { self.time_limit? } else { 0.0 };
        let running = || seeds.deadlines.values().map(|&it| (it - now).as_secs_f64());
        let all = running().sum::<f64>() + waiting as f64 * limit;
        Some((running().fold(limit, f64::max), all))
    }

    /// The bytes of its play files, if `rounds_left` more are played.
    fn play_bytes(&self, rounds_left: f64) -> f64 {
        let (written, played) = (self.written.load(Relaxed), self.played.load(Relaxed));
        let rounds = self.seeds().earlier_rounds + played as f64 + rounds_left;
        written as f64 * rounds / played.max(1) as f64
    }

    fn gap(&self) -> Option<f64> {
        let seeds = self.seeds();
        let latest = seeds.running.values().filter_map(|trend| trend.0.last());
        latest.map(|&(_, gap)| gap).reduce(f64::max)
    }
}

/// Turns the jobs' forecasts into [`Progress`].
pub(crate) struct Gauge<'a> {
    jobs: Vec<&'a Forecast>,
    start: Instant,
    done: f64,
    fraction: f64,
    threads: usize,
}

impl<'a> Gauge<'a> {
    pub fn new(jobs: impl IntoIterator<Item = &'a Forecast>, threads: usize) -> Self {
        Self {
            jobs: jobs.into_iter().collect(),
            start: Instant::now(),
            done: 0.0,
            fraction: 0.0,
            threads,
        }
    }

    /// Each job's rounds to go. One that has not begun is taken to need as many as the others.
    fn rounds_left(&self) -> Option<Vec<f64>> {
        let ends: Vec<_> = self.jobs.iter().map(|job| job.last_round()).collect();
        let known = ends.iter().flatten().count();
        let usual = (known > 0).then(|| ends.iter().flatten().sum::<f64>() / known as f64)?;
        let jobs = self.jobs.iter().zip(ends);
        let left = jobs.map(|(job, end)| job.rounds_left(end.unwrap_or(usual)));
        Some(left.collect())
    }

    /// The seconds that the time limit leaves the jobs that have one.
    fn time_left(&self) -> Option<f64> {
        let limited = self.jobs.iter().filter(|job| job.time_limit.is_some());
        let times = limited.filter_map(|job| job.time_left(Instant::now()));
        let (longest, all) = times.reduce(|a, b| (a.0.max(b.0), a.1 + b.1))?;
        Some(longest.max(all / self.threads as f64))
    }

    /// Cuts the `rounds` of the jobs with a time limit to what fits in `work`.
    fn cut(&self, rounds: &mut [f64], work: f64) {
        let is_limited = |at: &usize| self.jobs[*at].time_limit.is_some();
        let limited = || (0..self.jobs.len()).filter(is_limited);
        let planned: f64 = limited()
            .map(|at| self.jobs[at].round_cost * rounds[at])
            .sum();
        if planned > work {
            limited().for_each(|at| rounds[at] *= work / planned);
        }
    }

    pub fn read(&mut self, finished: usize, runs: usize) -> Progress {
        let work = |job: &&Forecast| job.round_cost * job.played.load(Relaxed) as f64;
        let done: f64 = self.jobs.iter().map(work).sum();
        let (mut rounds, cap) = (self.rounds_left(), self.time_left());
        let elapsed = self.start.elapsed().as_secs_f64();
        if let (Some(rounds), Some(cap)) = (&mut rounds, cap) {
            self.cut(rounds, cap * done / elapsed);
        }
        let by_job = || self.jobs.iter().zip(rounds.iter().flatten());
        let work_left: f64 = by_job().map(|(job, left)| job.round_cost * left).sum();
        let left = rounds.is_some().then_some(work_left);
        let written = |job: &&Forecast| job.written.load(Relaxed) as f64;
        let written: f64 = self.jobs.iter().map(written).sum();
        let play: f64 = by_job().map(|(job, &left)| job.play_bytes(left)).sum();
        // What remains of the bar is shared out anew, so that a longer forecast slows it down.
        if let Some(left) = left.filter(|_| done > self.done) {
            self.fraction = 1.0 - (1.0 - self.fraction) * left / (left + done - self.done);
            self.done = done;
        }
        let seconds = left
            .filter(|_| done > 0.0)
            .map(|left| elapsed * left / done);
        let gaps = self.jobs.iter().filter_map(|job| job.gap());
        Progress {
            fraction: self.fraction,
            finished,
            runs,
            left: (seconds.or(cap)).and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
            gap: gaps.reduce(f64::max),
            play_bytes: (written >= SAMPLE_OF_PLAY).then_some(play.max(written) as u64),
            audited: None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn forecast(iterations: u64, target: Option<f64>) -> Forecast {
        Forecast {
            iterations: iterations as f64,
            target,
            round_cost: 1.0,
            ..Forecast::default()
        }
    }

    /// One seed of `seeds` after 1,000 rounds of at most 10⁹, with a target of 1e-4.
    fn after_1000_rounds(seeds: usize, gap: impl Fn(f64) -> f64) -> Forecast {
        let job = forecast(1_000_000_000, Some(1e-4));
        job.plan(seeds, 0);
        job.played(1000);
        for round in (100..=1000).step_by(100) {
            job.measured(0, round, gap(round as f64), false);
        }
        job
    }

    fn assert_fraction(jobs: &[&Forecast], expected: f64) {
        let found = Gauge::new(jobs.iter().copied(), 1).read(0, 1);
        assert!((found.fraction / expected - 1.0).abs() < 1e-6, "{found:?}");
    }

    #[test]
    fn the_trend_of_the_gap_gives_the_share_done() {
        let job = after_1000_rounds(1, |round| 1.0 / round);
        assert_fraction(&[&job], 0.1);
        assert_eq!(Gauge::new([&job], 1).read(0, 1).gap, Some(1e-3));
    }

    #[test]
    fn seeds_and_jobs_that_wait_are_taken_to_be_like_those_that_run() {
        let waiting = forecast(1_000_000_000, Some(1e-4));
        waiting.plan(6, 0);
        assert_eq!(Gauge::new([&waiting], 1).read(0, 6).left, None);
        assert_fraction(&[&after_1000_rounds(4, f64::recip), &waiting], 0.01);
    }

    #[test]
    fn a_gap_that_does_not_fall_runs_to_the_last_round() {
        assert_fraction(&[&after_1000_rounds(1, f64::sqrt)], 1e-6);
    }

    #[test]
    fn a_longer_forecast_does_not_move_the_bar_back() {
        let job = after_1000_rounds(1, f64::recip);
        let mut gauge = Gauge::new([&job], 1);
        let before = gauge.read(0, 1).fraction;
        job.played(100);
        job.measured(0, 1100, 0.5, false);
        assert!(gauge.read(0, 1).fraction >= before);
    }

    #[test]
    fn the_time_limit_caps_the_time_left() {
        let mut job = forecast(1_000_000_000_000, None);
        job.time_limit = Some(10.0);
        job.plan(6, 0);
        let mut gauge = Gauge::new([&job], 2);
        for _ in 0..2 {
            assert_eq!(gauge.read(0, 6).left.unwrap().as_secs_f64().round(), 30.0);
            job.played(1);
        }
        (0..5).for_each(|seed| job.measured(seed, 1, 0.5, true));
        assert_eq!(gauge.read(5, 6).left.unwrap().as_secs_f64().round(), 10.0);
    }

    #[test]
    fn large_play_files_are_announced_long_before_they_are_written() {
        let warning = |seeds| {
            let job = forecast(1000, None);
            job.plan(seeds, 0);
            job.played(100);
            job.wrote(6_000_000);
            Gauge::new([&job], 1).read(0, seeds).warning()
        };
        assert_eq!(warning(1), None);
        assert!(warning(3).unwrap().contains("about 180.0 MB"));
    }

    #[test]
    fn without_a_target_the_share_is_of_the_rounds_of_this_call() {
        let job = forecast(1000, None);
        job.plan(2, 600);
        job.played(200);
        assert_fraction(&[&job], 0.25);
    }
}
