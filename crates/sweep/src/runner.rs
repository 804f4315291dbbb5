//! Plays one task to its end: when to measure it, when to save it, and when to stop.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use icfr_control::Control;
use icfr_results::Checkpoints;

use crate::batch::{Finished, Running};
use crate::measurements::measurements;
use crate::task::Task;
use crate::{Options, Settings, SweepError};

/// Checkpoints take at most about this share of a run's time, unless the interval is 0.
const CHECKPOINT_SHARE: u32 = 20;

pub(crate) struct Runner<'a> {
    pub checkpoints: &'a Checkpoints,
    pub options: &'a Options,
    pub settings: &'a Settings,
    pub control: &'a Control,
}

impl Runner<'_> {
    /// Gives each seed's record to `finished`. If told to stop, it saves the other seeds and returns.
    pub fn run(&self, task: &Task, finished: Finished) -> Result<(), SweepError> {
        let mut run = None;
        // Nothing of a run that has panicked is used again, but for the number of its round.
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let started = run.insert(Running::start(task, self.checkpoints, self.control)?);
            let is_first = task.of.job.index == 0 && task.seeds == [self.settings.first_seed];
            if let Some(place) = self.options.digest.as_ref().filter(|_| is_first) {
                started.gather_digest(place);
            }
            let outcome = self.play(started, finished);
            run = None;
            outcome
        }));
        outcome.unwrap_or_else(|payload| {
            let round = run.map_or(task.played + 1, |run| run.round);
            Err(task.of.panicked(task.seeds[0], round, &*payload))
        })
    }

    fn play(&self, run: &mut Running, finished: Finished) -> Result<(), SweepError> {
        let every = self.options.checkpoint_every;
        let mut due = Instant::now().checked_add(every);
        // A seed that was saved at a round of measurement may not have been measured there yet.
        let (mut schedule, mut from) = (Vec::new(), run.played);
        while !run.is_done() {
            // The first round shows whether the run chooses its play.
            if schedule.is_empty() || run.played == 1 {
                let (last, checks) = (run.task.of.job.iterations, run.checks_per_decade());
                schedule = measurements(last, self.settings.points_per_decade, checks);
            }
            let (round, recorded) = schedule[schedule.partition_point(|it| it.0 < from)];
            while run.played < round && !run.is_late {
                run.play_until(round, due)?;
                let (stopping, start) = (self.control.is_halted(), Instant::now());
                if stopping || due.is_some_and(|due| start >= due) {
                    run.save()?;
                    let share = if every.is_zero() { 0 } else { CHECKPOINT_SHARE };
                    let least = start.elapsed() * share;
                    due = Instant::now().checked_add(every.max(least));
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
