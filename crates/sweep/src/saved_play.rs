//! Checks the play files of finished seeds against their last rows.

use std::ops::ControlFlow;

use icfr_control::Control;
use icfr_gap::Evaluator;
use icfr_play::PlayFault;
use icfr_results::FolderWriter;

use crate::SweepError;
use crate::agreement::disagreement;
use crate::task::Prepared;

/// Refuses a folder with a play file that was cut short or changed.
pub(crate) fn check_all(
    prepared: &[Prepared],
    folder: &FolderWriter,
    control: &Control,
) -> Result<(), SweepError> {
    for (job, seed) in folder.check_play_files(|job| &prepared[job.index].named.game)? {
        evaluate(&prepared[job], seed, folder, control)?;
    }
    Ok(())
}

/// Refuses the seed's play file, if it has one, unless the evaluator finds the gaps and utilities of
/// the seed's last rows in it.
pub(crate) fn evaluate(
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
        evaluator.observe(game, profile, weight);
        profiles += 1;
        ControlFlow::Continue(())
    });
    control.check().map_err(|_| SweepError::halted())?;
    if let Err(error) = &read
        && matches!(*error.fault, PlayFault::TooLarge(_))
    {
        return Err(SweepError::file(&path, None, &error.fault));
    }
    let (found, play) = (evaluator.gaps(game), (profiles, evaluator.ledger().weight));
    if read.is_ok()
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
