//! Checks the play files of finished seeds against their last rows.

use std::ops::ControlFlow;

use icfr_gap::{Evaluator, Gaps};
use icfr_results::FolderWriter;

use crate::SweepError;
use crate::audit::{FIGURES, tolerance};
use crate::task::Prepared;

/// Refuses a folder with a play file that was cut short or changed.
pub(crate) fn check_all(prepared: &[Prepared], folder: &FolderWriter) -> Result<(), SweepError> {
    for (job, seed) in folder.check_play_files(|job| &prepared[job.index].named.game)? {
        evaluate(&prepared[job], seed, folder, || ControlFlow::Continue(()))?;
    }
    Ok(())
}

/// Refuses the seed's play file, if it has one, unless the evaluator finds the gaps and utilities of
/// the seed's last rows in it. If `watcher` breaks, nothing is said.
pub(crate) fn evaluate(
    of: &Prepared,
    seed: u64,
    folder: &FolderWriter,
    mut watcher: impl FnMut() -> ControlFlow<()>,
) -> Result<(), SweepError> {
    let Some(play) = of.job.play_file(seed) else {
        return Ok(());
    };
    let (game, path) = (&*of.named.game, folder.dir().join(play));
    let (mut evaluator, mut profiles) = (Evaluator::new(game), 0);
    let read = icfr_play::read(game, &path, |profile, weight| {
        evaluator.observe(game, profile, weight);
        profiles += 1;
        watcher()
    });
    let (found, tolerance) = (evaluator.gaps(game), tolerance(of, &evaluator, profiles));
    let agree = |(a, b): (&Gaps, &Gaps)| {
        FIGURES
            .iter()
            .all(|(_, figure)| (figure(a) - figure(b)).abs() <= tolerance)
    };
    let record = folder.record(of.job, seed)?;
    let last = record.points.last().map(icfr_results::Point::gaps);
    let is_right = read.is_ok() && last.is_some_and(|last| last.iter().zip(&found).all(agree));
    if is_right || watcher().is_break() {
        return Ok(());
    }
    let cause = "the evaluator does not find the recorded gaps and utilities in this play file, as if \
                 it was cut short, changed or compressed. Move or delete it, and --resume will write \
                 it again";
    Err(SweepError::file(&path, None, cause))
}
