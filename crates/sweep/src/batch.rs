//! A task in progress: its rounds, measurements, play files and checkpoints.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use hdrhistogram::Histogram;
use icfr_control::Control;
use icfr_game::Profile;
use icfr_gap::Gaps;
use icfr_learn::{Batch, LearnError};
use icfr_play::Digest;
use icfr_results::{Checkpoints, Ending, PlayFile, Point, Record, Saved, latency_histogram};

use crate::SweepError;
use crate::measurements::{CHECKS, CLOSE_CHECKS};
use crate::task::Task;

/// One round in this many is timed, so that reading the clock costs nothing that shows. It is prime,
/// so as not to fall in step with anything periodic.
const TIMED_EVERY: u64 = 31;

/// What has outgrown the memory limit, if a round does.
const GROWING: &str = "its tables and the profiles kept so far (they may grow further; the seed is \
                       saved, and --resume goes on with it)";

/// Takes the record of a seed that is done.
pub(crate) type Finished<'a> = &'a dyn Fn(Record) -> Result<(), SweepError>;

/// A seed that has not finished.
struct Member {
    lane: usize,
    record: Record,
    /// Where its rounds go, if they are its play and that is saved.
    play: Option<PlayFile>,
}

pub(crate) struct Running<'a> {
    pub task: &'a Task<'a>,
    checkpoints: &'a Checkpoints,
    batch: Box<dyn Batch + 'a>,
    members: Vec<Member>,
    pub played: u64,
    /// The round that is being played or measured.
    pub round: u64,
    /// The rounds, and the bytes of play, that the progress bar knows of.
    reported: (u64, u64),
    latency: Histogram<u64>,
    /// Room for a round's profile, while rounds go to play files or to a digest.
    profile: Option<Profile>,
    /// The rounds so far of a batch of one, and where they go at its end.
    digest: Option<(Digest, &'a OnceLock<Digest>)>,
    chooses_play: bool,
    /// It halts with the sweep, and when these seeds' time is up.
    control: Control,
    deadline: Option<Instant>,
    /// How long the last measurement took. As much is left before the deadline for the final one.
    measuring: Duration,
    pub is_late: bool,
}

impl<'a> Running<'a> {
    pub fn start(
        task: &'a Task<'a>,
        checkpoints: &'a Checkpoints,
        sweep: &Control,
    ) -> Result<Self, SweepError> {
        let control = sweep.child();
        let (job, engine, start) = (task.of.job, &task.of.engine, Instant::now());
        let (batch, saved) = if task.played > 0 {
            let loaded = task.seeds.iter().map(|&seed| checkpoints.load(job, seed));
            let (saved, snapshots): (Vec<_>, Vec<_>) = loaded.collect::<Result<_, _>>()?;
            let damaged = |error| match error {
                LearnError::Halted(_) | LearnError::Memory(_) => task.failed(error),
                _ => SweepError::damaged(&checkpoints.path(job, task.seeds[0]), error),
            };
            let batch = engine.resume_with(&task.seeds, snapshots, &control);
            (batch.map_err(damaged)?, saved)
        } else {
            let blank = |&seed| Saved {
                record: Record::new(job.index, seed),
                play: None,
            };
            let saved = task.seeds.iter().map(blank).collect();
            let batch = engine.start_with(&task.seeds, &control);
            (batch.map_err(|it| task.failed(it))?, saved)
        };
        let chooses_play = task.played > 0 && batch.chosen_play().is_some();
        let mut members = Vec::new();
        for (lane, Saved { mut record, play }) in saved.into_iter().enumerate() {
            record.lanes = task.seeds.len();
            record.seconds.compile = task.of.named.compile_time.as_secs_f64();
            let play = if task.played == 0 || play.is_some() && !chooses_play {
                checkpoints.play_file(job, record.seed, play)?
            } else {
                None
            };
            members.push(Member { lane, record, play });
        }
        let share = start.elapsed().as_secs_f64() / members.len() as f64;
        members
            .iter_mut()
            .for_each(|member| member.record.seconds.prepare += share);
        // The clock starts only now, since a seed needs its tables and a round to have any result.
        let left = (job.time_limit).map(|limit| limit - members[0].record.seconds.spent());
        let left = left.and_then(|left| Duration::try_from_secs_f64(left.max(0.0)).ok());
        let deadline = left.and_then(|left| Instant::now().checked_add(left));
        deadline.into_iter().for_each(|it| control.set_deadline(it));
        task.of.forecast.begun(task.seeds[0], deadline);
        Ok(Self {
            task,
            checkpoints,
            batch,
            played: task.played,
            round: task.played,
            reported: (task.played, streamed(&members)),
            latency: latency_histogram(),
            profile: (members[0].play.is_some()).then(|| Profile::uniform(&task.of.named.game)),
            members,
            chooses_play,
            digest: None,
            control,
            deadline,
            measuring: Duration::ZERO,
            is_late: false,
        })
    }

    /// Leaves the digest of the seed's play in `place` at its end, if it has played no round yet.
    pub fn gather_digest(&mut self, place: &'a OnceLock<Digest>) {
        if self.played == 0 {
            let game = &self.task.of.named.game;
            self.profile = Some(Profile::uniform(game));
            self.digest = Some((Digest::new(game), place));
        }
    }

    pub fn is_done(&self) -> bool {
        self.members.is_empty()
    }

    /// How often to look whether the run can end, besides the rounds that are recorded.
    pub fn checks_per_decade(&self) -> Option<u32> {
        let usual = self.task.of.job.target_gap.map(|_| CHECKS);
        self.chooses_play.then_some(CLOSE_CHECKS).or(usual)
    }

    fn watch_deadline(&mut self) {
        let is_near = |deadline| Instant::now() + self.measuring >= deadline;
        self.is_late |= self.deadline.is_some_and(is_near);
    }

    /// Plays at least one round, and on until `round`, the time `due`, the deadline or a request to stop.
    pub fn play_until(&mut self, round: u64, due: Option<Instant>) -> Result<(), SweepError> {
        let (start, mut writing) = (Instant::now(), Duration::ZERO);
        while self.played < round {
            self.round = self.played + 1;
            if self.profile.is_some() {
                let before = Instant::now();
                self.write_round()?;
                writing += before.elapsed();
            }
            let timed = self.played.is_multiple_of(TIMED_EVERY).then(Instant::now);
            match self.batch.step() {
                Ok(()) => {}
                // A round that is cut short does not count, so the seed can still be saved.
                Err(LearnError::Halted(_)) => {
                    self.watch_deadline();
                    break;
                }
                Err(LearnError::Memory(over)) => {
                    return self.save().and(Err(self.task.of.too_large(GROWING, over)));
                }
                Err(error) => return Err(self.task.failed(error)),
            }
            self.played += 1;
            if self.played == 1 && self.batch.chosen_play().is_some() {
                (self.chooses_play, self.profile, self.members[0].play) = (true, None, None);
            }
            self.watch_deadline();
            if let Some(before) = timed {
                let now = Instant::now();
                self.latency
                    .saturating_record((now - before).as_nanos() as u64);
                self.report();
                if due.is_some_and(|due| now >= due) {
                    break;
                }
            }
            if self.is_late || self.control.is_stopped() {
                break;
            }
        }
        let learning = start.elapsed().saturating_sub(writing);
        let members = self.members.len() as f64;
        for member in &mut self.members {
            member.record.seconds.learn += learning.as_secs_f64() / members;
            member.record.seconds.write += writing.as_secs_f64() / members;
        }
        Ok(())
    }

    fn write_round(&mut self) -> Result<(), SweepError> {
        for member in &mut self.members {
            if let Some(profile) = &mut self.profile {
                let weight = self.batch.next_profile(member.lane, profile);
                let weight = weight.map_err(|it| self.task.failed(it))?;
                if let Some(play) = &mut member.play {
                    append(self.task, self.round, play, profile, weight)?;
                }
                if let Some((digest, _)) = &mut self.digest {
                    digest.observe(&self.task.of.named.game, profile, weight);
                }
            }
        }
        // A line can be so long that the warning of a large file cannot wait for a timed round.
        if self.played > 0 {
            self.report();
        }
        Ok(())
    }

    fn report(&mut self) {
        let (forecast, bytes) = (&self.task.of.forecast, streamed(&self.members));
        forecast.played((self.played - self.reported.0) * self.members.len() as u64);
        forecast.wrote(bytes.saturating_sub(self.reported.1));
        self.reported = (self.played, bytes);
    }

    /// Evaluates every seed, and hands over those that are done.
    pub fn measure(&mut self, recorded: bool, finished: Finished) -> Result<(), SweepError> {
        let (job, forecast) = (self.task.of.job, &self.task.of.forecast);
        let at_precision = self.batch.is_at_precision();
        let is_last = self.played == job.iterations;
        if !(recorded || job.target_gap.is_some() || at_precision || self.is_late) {
            return Ok(());
        }
        self.report();
        for mut member in std::mem::take(&mut self.members) {
            let start = Instant::now();
            let gaps = self.batch.gaps(member.lane);
            self.measuring = start.elapsed();
            member.record.seconds.evaluate += self.measuring.as_secs_f64();
            self.watch_deadline();
            let gaps = match gaps {
                // Rounds of no weight, with which a run may begin, have no average and so no row.
                Err(LearnError::Invalid(fault))
                    if fault.player.is_none()
                        && member.record.points.is_empty()
                        && !(is_last || self.is_late) =>
                {
                    self.members.push(member);
                    continue;
                }
                gaps => gaps.map_err(|it| self.task.failed(it))?,
            };
            let largest = Gaps::largest(&gaps, job.concept);
            let on_target = job.target_gap.is_some_and(|target| largest <= target);
            let ending = match job.time_limit {
                _ if on_target => Some(Ending::Target),
                _ if at_precision => Some(Ending::Precision),
                _ if is_last => Some(Ending::Iterations),
                Some(limit) if self.is_late => Some(Ending::TimeLimit(limit)),
                _ => None,
            };
            if let Some(Ending::TimeLimit(_)) = ending {
                self.save_member(&mut member)?;
            }
            forecast.measured(member.record.seed, self.played, largest, ending.is_some());
            if recorded || ending.is_some() {
                let point = Point::new(self.played, member.record.seconds.learn, &gaps);
                // A round that was cut short leaves the seed at one that may be recorded already.
                let points = &mut member.record.points;
                points.pop_if(|last| last.iteration == self.played);
                points.push(point);
            }
            match ending {
                Some(ending) => finished(self.finish(member, ending)?)?,
                None => self.members.push(member),
            }
        }
        Ok(())
    }

    fn finish(&mut self, member: Member, ending: Ending) -> Result<Record, SweepError> {
        let (mut record, start) = (member.record, Instant::now());
        if self.task.of.job.play_dir.is_some() {
            record.play_file = Some(self.whole_play(record.seed, member.play)?.finish()?);
        }
        if let Some((rounds, place)) = self.digest.take() {
            let chosen = self.batch.chosen_play();
            place.get_or_init(|| chosen.map_or(rounds, |it| it.digest(&self.task.of.named.game)));
        }
        record.seconds.write += start.elapsed().as_secs_f64();
        record.take_latency(&mut self.latency);
        record.ending = Some(ending);
        Ok(record)
    }

    /// The file of the play that was measured: the chosen one, or else the `stream` of rounds.
    fn whole_play(&self, seed: u64, stream: Option<PlayFile>) -> Result<PlayFile, SweepError> {
        let of = self.task.of;
        let Some(chosen) = self.batch.chosen_play() else {
            let cause = "the learner chose its play at first and now does not, so its rounds were \
                         not kept; give a chosen play always, or never";
            return stream.ok_or_else(|| of.aborted(seed, self.round, cause.to_owned()));
        };
        drop(stream);
        let file = self.checkpoints.play_file(of.job, seed, None)?;
        let mut file = file.expect("the job saves its play");
        let written = chosen.visit(&of.named.game, |profile, weight| {
            append(self.task, self.round, &mut file, profile, weight)
                .map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        written.break_value().map_or(Ok(file), Err)
    }

    pub fn save(&mut self) -> Result<(), SweepError> {
        let mut members = std::mem::take(&mut self.members);
        members.iter_mut().try_for_each(|it| self.save_member(it))?;
        self.members = members;
        Ok(())
    }

    /// A learner that cannot save its state leaves no checkpoint, and so starts again.
    fn save_member(&mut self, member: &mut Member) -> Result<(), SweepError> {
        let start = Instant::now();
        if let Some(snapshot) = self.batch.snapshot(member.lane) {
            member.record.take_latency(&mut self.latency);
            let saved = Saved {
                record: member.record.clone(),
                play: member.play.as_mut().map(PlayFile::sync).transpose()?,
            };
            self.checkpoints.save(self.task.of.job, &saved, &snapshot)?;
        }
        member.record.seconds.write += start.elapsed().as_secs_f64();
        Ok(())
    }
}

fn streamed(members: &[Member]) -> u64 {
    let files = members.iter().filter_map(|member| member.play.as_ref());
    files.map(PlayFile::bytes).sum()
}

fn append(
    task: &Task,
    round: u64,
    file: &mut PlayFile,
    profile: &Profile,
    weight: f64,
) -> Result<(), SweepError> {
    icfr_play::check_weight(weight)
        .map_err(|fault| task.of.aborted(task.seeds[0], round, fault.to_string()))?;
    Ok(file.append(&task.of.named.game, profile, weight)?)
}
