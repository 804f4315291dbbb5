//! Checks a folder's gaps against the evaluator alone.
//!
//! A kernel fills the evaluator's ledger itself. An audit plays each seed again, takes nothing from it
//! but profiles and weights, and compares every recorded round. It evaluates each play file too.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use icfr_control::Control;
use icfr_gap::Evaluator;
use icfr_kernels::Run;
use icfr_play::PlayFault;
use icfr_results::{FolderWriter, Record};

use crate::SweepError;
use crate::agreement::disagreement;
use crate::task::Prepared;
use crate::workers::work_through;

/// Audits every seed that `folder` holds, those of earlier calls included, and counts them in `done`.
pub(crate) fn audit(
    prepared: &[Prepared],
    folder: &FolderWriter,
    control: &Control,
    done: &AtomicUsize,
) -> Result<(), SweepError> {
    // Each run builds tables of its own, and the evaluator's ledger is no larger than a seed.
    let bytes = |of: &Prepared| {
        of.engine.table_bytes() + of.engine.pool_bytes() + 2 * of.engine.seed_bytes()
    };
    let fitting = control.spare() / prepared.iter().map(bytes).fold(1, u64::max);
    let each = |of| Prepared::seeds(of).map(move |seed| (of, seed));
    let seeds: Vec<_> = prepared.iter().flat_map(each).collect();
    let failures = work_through(&seeds, fitting.max(1) as usize, control, |&(of, seed)| {
        let mut round = 1;
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            compare(of, &folder.record(of.job, seed)?, control, &mut round)?;
            evaluate_play_file(of, seed, folder, control)
        }));
        outcome.unwrap_or_else(|it| Err(of.panicked(seed, round, &*it)))?;
        done.fetch_add(1, Relaxed);
        Ok(())
    });
    match failures.into_iter().min_by_key(|&(at, _)| at) {
        Some((_, failure)) => Err(failure),
        None if done.load(Relaxed) < seeds.len() => Err(SweepError::halted()),
        None => Ok(()),
    }
}

/// Plays the seed of `record` again, and keeps the number of its `round` for a panic.
fn compare(
    of: &Prepared,
    record: &Record,
    control: &Control,
    round: &mut u64,
) -> Result<(), SweepError> {
    let (game, seed) = (&*of.named.game, record.seed);
    let failed = |error| of.failed(seed, error);
    let mut run = Run::new_with(game, of.entrant.clone(), seed, control).map_err(failed)?;
    let (mut evaluator, mut profiles) = (Evaluator::new(game), 0);
    for point in &record.points {
        if run.chooses_play() {
            (evaluator, profiles) = (Evaluator::new(game), 0);
        }
        let wanted = |next| {
            *round = next;
            ControlFlow::Continue(true)
        };
        let replayed = run.replay(point.iteration, wanted, |profile, weight| {
            // After a halt the replay ends too, and says so.
            let _ = evaluator.observe_with(game, None, profile, weight, control);
            profiles += 1;
        });
        replayed.map(drop).map_err(failed)?;
        let found = (control.check()).and_then(|()| evaluator.try_gaps_with(game, control));
        let found = (found.map_err(|_| SweepError::halted())?).map_err(|it| failed(it.into()))?;
        let play = (profiles, evaluator.ledger().weight);
        if let Some(it) = disagreement(game, &point.gaps(), &found, play) {
            return Err(SweepError::Audit {
                algorithm: of.job.algorithm.clone(),
                game: of.job.game.clone(),
                seed,
                round: point.iteration,
                player: it.player,
                what: it.what,
                recorded: it.recorded,
                replayed: it.found,
            });
        }
    }
    Ok(())
}

/// Refuses a folder with a play file that was cut short or changed.
pub(crate) fn check_play_files(
    prepared: &[Prepared],
    folder: &FolderWriter,
    control: &Control,
) -> Result<(), SweepError> {
    for (job, seed) in folder.check_play_files(|job| &prepared[job.index].named.game)? {
        evaluate_play_file(&prepared[job], seed, folder, control)?;
    }
    Ok(())
}

/// Refuses the seed's play file, if it has one, unless the evaluator finds the gaps and utilities of
/// the seed's last rows in it.
fn evaluate_play_file(
    of: &Prepared,
    seed: u64,
    folder: &FolderWriter,
    control: &Control,
) -> Result<(), SweepError> {
    let Some(play) = of.job.play_file(seed) else {
        return Ok(());
    };
    let (game, path) = (&*of.named.game, folder.dir().join(play));
    let (mut evaluator, mut profiles) = (Evaluator::new(game), 0);
    let read = icfr_play::read_with(game, &path, control, |profile, weight| {
        profiles += 1;
        let added = evaluator.observe_with(game, None, profile, weight, control);
        added.map_or(ControlFlow::Break(()), ControlFlow::Continue)
    });
    control.check().map_err(|_| SweepError::halted())?;
    if let Err(error) = &read
        && matches!(*error.fault, PlayFault::TooLarge(_))
    {
        return Err(SweepError::file(&path, None, &error.fault));
    }
    let found = (evaluator.try_gaps_with(game, control)).map_err(|_| SweepError::halted())?;
    let play = (profiles, evaluator.ledger().weight);
    if let (Ok(()), Ok(found)) = (read, found)
        && let Some(last) = folder.record(of.job, seed)?.points.last()
        && disagreement(game, &last.gaps(), &found, play).is_none()
    {
        return Ok(());
    }
    let cause = "the evaluator does not find the recorded gaps and utilities in this play file, as if \
                 it was cut short, changed or compressed. Move or delete it, and --resume will write \
                 it again";
    Err(SweepError::file(&path, None, cause))
}
