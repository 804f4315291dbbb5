//! Checks a folder's gaps against the evaluator alone.
//!
//! A kernel fills the evaluator's ledger itself. An audit plays each seed again, takes nothing from it
//! but profiles and weights, and compares every recorded round. It evaluates each play file too.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use icfr_control::Control;
use icfr_gap::Evaluator;
use icfr_kernels::Run;
use icfr_results::{FolderWriter, Record};

use crate::SweepError;
use crate::agreement::disagreement;
use crate::task::Prepared;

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
    let (next, failures) = (AtomicUsize::new(0), Mutex::new(BTreeMap::new()));
    let failures_so_far = || failures.lock().expect("no panic escapes a check");
    control.broadcast(fitting.max(1) as usize, || {
        while !control.is_halted()
            && failures_so_far().is_empty()
            && let at = next.fetch_add(1, Relaxed)
            && let Some(&(of, seed)) = seeds.get(at)
        {
            let mut round = 1;
            let outcome = catch_unwind(AssertUnwindSafe(|| {
                compare(of, &folder.record(of.job, seed)?, control, &mut round)?;
                crate::saved_play::evaluate(of, seed, folder, control)
            }));
            let outcome = outcome.unwrap_or_else(|it| Err(of.panicked(seed, round, &*it)));
            failures_so_far().extend(outcome.err().map(|failure| (at, failure)));
            done.fetch_add(1, Relaxed);
        }
    });
    let first = failures_so_far().pop_first();
    match first {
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
            evaluator.observe(game, profile, weight);
            profiles += 1;
        });
        replayed.map(drop).map_err(failed)?;
        let found = evaluator.try_gaps(game).map_err(|it| failed(it.into()))?;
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
