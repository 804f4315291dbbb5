//! Plays one task to its end: when to measure it, when to save it, and when to stop.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use icfr_results::{Checkpoints, Record};

use crate::SweepError;
use crate::running::Running;
use crate::schedule::measurements;
use crate::task::Task;

/// Checkpoints take at most about this share of a run's time, unless the interval is 0.
const CHECKPOINT_SHARE: u32 = 20;

pub(crate) struct Runner<'a> {
    pub checkpoints: &'a Checkpoints,
    pub checkpoint_every: Duration,
    pub points_per_decade: u32,
    pub stop: &'a AtomicBool,
}

impl Runner<'_> {
    /// Gives each seed's record to `finished`. If told to stop, it saves the other seeds and returns.
    pub fn run(&self, task: &Task, finished: &dyn Fn(Record)) -> Result<(), SweepError> {
        let mut run = None;
        // Nothing of a run that has panicked is used again, but for the number of its round.
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let outcome = self.play(
                run.insert(Running::start(task, self.checkpoints)?),
                finished,
            );
            run = None;
            outcome
        }));
        outcome.unwrap_or_else(|payload| {
            let round = run.map_or(task.played + 1, |run| run.round);
            Err(task.of.panicked(task.seeds[0], round, &*payload))
        })
    }

    fn play(&self, run: &mut Running, finished: &dyn Fn(Record)) -> Result<(), SweepError> {
        let mut due = Instant::now().checked_add(self.checkpoint_every);
        // A seed saved at a round of measurement was saved before that measurement.
        let (mut schedule, mut from) = (Vec::new(), run.played);
        while !run.is_done() {
            // The first round shows whether the run chooses its play.
            if schedule.is_empty() || run.played == 1 {
                let last = run.task.of.job.iterations;
                schedule = measurements(last, self.points_per_decade, run.checks_per_decade());
            }
            let (round, recorded) = schedule[schedule.partition_point(|it| it.0 < from)];
            while run.played < round && !run.is_late {
                run.play_until(round, due, self.stop)?;
                let (stopping, start) = (self.stop.load(Relaxed), Instant::now());
                if stopping || due.is_some_and(|due| start >= due) {
                    run.save()?;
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
            from = run.played + 1;
        }
        Ok(())
    }
}
