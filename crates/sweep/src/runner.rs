//! Plays one task to its end: rounds, measurements, play files and checkpoints.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use hdrhistogram::Histogram;
use icfr_game::Profile;
use icfr_learn::{Batch, Snapshot};
use icfr_results::{Checkpoints, PlayFile, Point, Record, Saved, State, latency_histogram};

use crate::SweepError;
use crate::schedule::measurements;
use crate::task::Task;

/// One round in this many is timed, so that reading the clock costs nothing that shows. It is prime,
/// so as not to fall in step with anything periodic.
const TIMED_EVERY: u64 = 31;
/// Checkpoints take at most about this share of a run's time, unless the interval is 0.
const CHECKPOINT_SHARE: u32 = 20;

pub(crate) struct Runner<'a> {
    pub checkpoints: &'a Checkpoints,
    pub checkpoint_every: Duration,
    pub points_per_decade: u32,
    pub stop: &'a AtomicBool,
}

/// A seed that has not finished.
struct Member {
    lane: usize,
    record: Record,
    play: Option<PlayFile>,
}

struct Running<'a> {
    task: &'a Task<'a>,
    batch: Box<dyn Batch + 'a>,
    members: Vec<Member>,
    played: u64,
    /// The rounds that the progress bar knows of.
    reported: u64,
    latency: Histogram<u64>,
    profile: Option<Profile>,
}

impl Runner<'_> {
    /// Gives each seed's record to `finished`. If told to stop, it saves the other seeds and returns.
    pub fn run(&self, task: &Task, finished: &dyn Fn(Record)) -> Result<(), SweepError> {
        let job = task.of.job;
        let mut run = self.start(task)?;
        let mut due = Instant::now().checked_add(self.checkpoint_every);
        for (round, recorded) in measurements(
            job.iterations,
            self.points_per_decade,
            job.target_gap.is_some(),
        ) {
            // A seed saved at a round of measurement was saved before that measurement.
            if round < run.played {
                continue;
            }
            while run.played < round {
                run.play_until(round, due, self.stop)?;
                let (stopping, start) = (self.stop.load(Relaxed), Instant::now());
                if stopping || due.is_some_and(|due| start >= due) {
                    run.save(self.checkpoints)?;
                    let least = if self.checkpoint_every.is_zero() {
                        Duration::ZERO
                    } else {
                        start.elapsed() * CHECKPOINT_SHARE
                    };
                    due = Instant::now().checked_add(self.checkpoint_every.max(least));
                }
                if stopping {
                    return Ok(());
                }
            }
            run.measure(recorded, finished)?;
            if run.members.is_empty() {
                break;
            }
        }
        Ok(())
    }

    fn start<'a>(&self, task: &'a Task<'a>) -> Result<Running<'a>, SweepError> {
        let (job, engine, start) = (task.of.job, &task.of.engine, Instant::now());
        let (mut members, mut snapshots) = (Vec::new(), Vec::new());
        for (lane, &seed) in task.seeds.iter().enumerate() {
            let (mut record, mut written) = (Record::new(job.index, seed), None);
            if task.played > 0 {
                let (
                    saved,
                    State {
                        rounds,
                        ledger,
                        parts: state,
                    },
                ) = self.checkpoints.load(job, seed)?;
                (record, written) = (saved.record, saved.play);
                snapshots.push(Snapshot {
                    rounds,
                    ledger,
                    state,
                });
            }
            record.lanes = task.seeds.len();
            record.seconds.compile = task.of.named.compile_time.as_secs_f64();
            members.push(Member {
                lane,
                record,
                play: self.checkpoints.play_file(job, seed, written)?,
            });
        }
        let batch = if task.played > 0 {
            let damaged =
                |error| SweepError::damaged(&self.checkpoints.path(job, task.seeds[0]), error);
            engine.resume(&task.seeds, snapshots).map_err(damaged)?
        } else {
            engine.start(&task.seeds)
        };
        let share = start.elapsed().as_secs_f64() / members.len() as f64;
        members
            .iter_mut()
            .for_each(|member| member.record.seconds.prepare += share);
        Ok(Running {
            task,
            batch,
            members,
            played: task.played,
            reported: task.played,
            latency: latency_histogram(),
            profile: job
                .play_dir
                .is_some()
                .then(|| Profile::uniform(&task.of.named.game)),
        })
    }
}

impl Running<'_> {
    /// Plays at least one round, and on until `round`, the time `due` or a request to stop.
    fn play_until(
        &mut self,
        round: u64,
        due: Option<Instant>,
        stop: &AtomicBool,
    ) -> Result<(), SweepError> {
        let (start, mut writing) = (Instant::now(), Duration::ZERO);
        while self.played < round {
            if let Some(profile) = &mut self.profile {
                let before = Instant::now();
                for member in &mut self.members {
                    let weight = self.batch.next_profile(member.lane, profile);
                    let weight = weight.map_err(|it| self.task.failed(it))?;
                    let play = member
                        .play
                        .as_mut()
                        .expect("a job that saves play has a file for each seed");
                    play.append(&self.task.of.named.game, profile, weight)?;
                }
                writing += before.elapsed();
            }
            let timed = self.played.is_multiple_of(TIMED_EVERY).then(Instant::now);
            self.batch.step().map_err(|it| self.task.failed(it))?;
            self.played += 1;
            if let Some(before) = timed {
                let now = Instant::now();
                self.latency
                    .saturating_record((now - before).as_nanos() as u64);
                self.report();
                if due.is_some_and(|due| now >= due) {
                    break;
                }
            }
            if stop.load(Relaxed) {
                break;
            }
        }
        let (learning, members) = (
            start.elapsed().saturating_sub(writing),
            self.members.len() as f64,
        );
        for member in &mut self.members {
            member.record.seconds.learn += learning.as_secs_f64() / members;
            member.record.seconds.write += writing.as_secs_f64() / members;
        }
        Ok(())
    }

    fn report(&mut self) {
        let rounds = (self.played - self.reported) * self.members.len() as u64;
        self.task.of.forecast.played(rounds);
        self.reported = self.played;
    }

    /// Evaluates every seed, and hands over those that are done.
    fn measure(&mut self, recorded: bool, finished: &dyn Fn(Record)) -> Result<(), SweepError> {
        let job = self.task.of.job;
        self.report();
        for mut member in std::mem::take(&mut self.members) {
            let start = Instant::now();
            let gaps = self
                .batch
                .gaps(member.lane)
                .map_err(|it| self.task.failed(it))?;
            member.record.seconds.evaluate += start.elapsed().as_secs_f64();
            let largest = icfr_gap::Gaps::largest(&gaps, job.concept);
            let done = self.played == job.iterations
                || job.target_gap.is_some_and(|target| largest <= target);
            let seed = self.task.seeds[member.lane];
            self.task
                .of
                .forecast
                .measured(seed, self.played, largest, done);
            if recorded || done {
                member.record.points.push(Point::new(
                    self.played,
                    member.record.seconds.learn,
                    &gaps,
                ));
            }
            if done {
                let start = Instant::now();
                member.play.map_or(Ok(()), PlayFile::finish)?;
                member.record.seconds.write += start.elapsed().as_secs_f64();
                member.record.take_latency(&mut self.latency);
                finished(member.record);
            } else {
                self.members.push(member);
            }
        }
        Ok(())
    }

    fn save(&mut self, checkpoints: &Checkpoints) -> Result<(), SweepError> {
        for member in &mut self.members {
            let start = Instant::now();
            member.record.take_latency(&mut self.latency);
            let play = member.play.as_mut().map(PlayFile::sync).transpose()?;
            let saved = Saved {
                record: member.record.clone(),
                play,
            };
            let Some(Snapshot {
                rounds,
                ledger,
                state: parts,
            }) = self.batch.snapshot(member.lane)
            else {
                continue;
            };
            checkpoints.save(
                self.task.of.job,
                &saved,
                &State {
                    rounds,
                    ledger,
                    parts,
                },
            )?;
            member.record.seconds.write += start.elapsed().as_secs_f64();
        }
        Ok(())
    }
}
