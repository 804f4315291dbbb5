//! Checks a folder's gaps against the evaluator alone.
//!
//! A kernel fills the evaluator's ledger itself. An audit plays each seed again, takes nothing from it
//! but profiles and weights, and compares every recorded round. It evaluates each play file too.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crossbeam::channel::{RecvTimeoutError, bounded};
use icfr_game::Game;
use icfr_gap::{Evaluator, Gaps};
use icfr_kernels::Run;
use icfr_results::{FolderWriter, Record};
use rayon::prelude::*;

use crate::scheduler::{TICK, pool};
use crate::task::Prepared;
use crate::{Progress, Sweep, SweepError};

pub(crate) type Figure = (&'static str, fn(&Gaps) -> f64);
pub(crate) const FIGURES: [Figure; 4] = [
    ("EFCE gap", |gaps| gaps.efce),
    ("EFCCE gap", |gaps| gaps.efcce),
    ("NFCCE gap", |gaps| gaps.nfcce),
    ("utility", |gaps| gaps.utility),
];

/// Audits every seed that `folder` holds, those of earlier calls included.
pub(crate) fn audit(
    sweep: &Sweep,
    prepared: &[Prepared],
    folder: &FolderWriter,
    threads: usize,
    observe: &mut dyn FnMut(Progress) -> ControlFlow<()>,
) -> Result<(), SweepError> {
    let each = |of| Prepared::seeds(of).map(move |seed| (of, seed));
    let seeds: Vec<_> = prepared.iter().flat_map(each).collect();
    // The second ledger is no larger than a seed.
    let largest = prepared.iter().map(|of| 2 * of.engine.seed_bytes()).max();
    let fitting = sweep.spare_memory()? / largest.unwrap_or(1).max(1);
    let pool = pool(fitting.clamp(1, threads as u64) as usize)?;
    let (stop, done) = (AtomicBool::new(false), AtomicU64::new(0));
    let check = |&(of, seed): &(&Prepared, u64)| {
        let (record, mut round) = (folder.record(of.job, seed)?, 1);
        let goes_on = || {
            if stop.load(Relaxed) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let wanted = |next| {
            round = next;
            goes_on().map_continue(|()| true)
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            compare(of, &record, wanted)?;
            crate::saved_play::evaluate(of, seed, folder, goes_on)
        }));
        done.fetch_add(1, Relaxed);
        outcome.unwrap_or_else(|payload| Err(of.panicked(seed, round, &*payload)))
    };
    let failure = pool.in_place_scope(|scope| {
        let (sender, receiver) = bounded(1);
        let (seeds, check) = (&seeds, &check);
        scope.spawn(move |_| {
            drop(sender.send(seeds.par_iter().find_map_first(|it| check(it).err())));
        });
        loop {
            let mut progress = Progress::after(seeds.len());
            progress.audited = Some(done.load(Relaxed) as usize);
            match receiver.recv_timeout(TICK) {
                Err(RecvTimeoutError::Timeout) if observe(progress).is_continue() => {}
                Err(RecvTimeoutError::Timeout) => stop.store(true, Relaxed),
                answer => break answer.expect("the audit's thread sends its answer"),
            }
        }
    });
    let interrupted = || SweepError::Interrupted(folder.dir().to_owned());
    let failure = failure.or(stop.into_inner().then(interrupted));
    failure.map_or(Ok(()), Err)
}

/// The most that underflow can set two ways of summing apart: some 10⁻³²³ for each leaf and cell.
///
/// A product below 2·10⁻³⁰⁸ is rounded to a multiple of the smallest number, however small it is, so
/// these errors do not shrink with the payoffs. A gap holds a few from each leaf, and one from each cell
/// and profile, which is divided by the total weight.
fn underflow(game: &Game, profiles_per_weight: f64) -> f64 {
    const SMALLEST: f64 = f64::MIN_POSITIVE * f64::EPSILON;
    let cells: usize = (0..game.players()).map(|it| game.player(it).cells()).sum();
    let products = (4 * (game.leaves().len() + cells)) as f64 * profiles_per_weight.max(1.0);
    products * SMALLEST
}

/// How far from the `evaluator` of some `profiles` another way of summing may leave a gap or a utility.
/// The two may round apart at each profile and each leaf, though few leaves share a sum.
pub(crate) fn tolerance(of: &Prepared, evaluator: &Evaluator, profiles: usize) -> f64 {
    let game = &*of.named.game;
    of.named.rounding() * (256 + 4 * profiles + game.leaves().len() / 16) as f64
        + underflow(game, profiles as f64 / evaluator.ledger().weight)
}

fn compare(
    of: &Prepared,
    record: &Record,
    mut wanted: impl FnMut(u64) -> ControlFlow<(), bool>,
) -> Result<(), SweepError> {
    let (game, seed) = (&*of.named.game, record.seed);
    let mut run = Run::new(game, of.entrant.clone(), seed);
    let (mut evaluator, mut profiles) = (Evaluator::new(game), 0);
    for point in &record.points {
        if run.chooses_play() {
            (evaluator, profiles) = (Evaluator::new(game), 0);
        }
        let replayed = run.replay(point.iteration, &mut wanted, |profile, weight| {
            evaluator.observe(game, profile, weight);
            profiles += 1;
        });
        if replayed.map_err(|it| of.failed(seed, it))?.is_break() {
            break;
        }
        let found = evaluator.try_gaps(game);
        let found = found.map_err(|it| of.failed(seed, it.into()))?;
        let tolerance = tolerance(of, &evaluator, profiles);
        for (player, (recorded, replayed)) in point.gaps().iter().zip(&found).enumerate() {
            for (what, figure) in FIGURES {
                let (recorded, replayed) = (figure(recorded), figure(replayed));
                if !(0.0..=tolerance).contains(&(recorded - replayed).abs()) {
                    return Err(SweepError::Audit {
                        algorithm: of.job.algorithm.clone(),
                        game: of.job.game.clone(),
                        seed,
                        round: point.iteration,
                        player,
                        what,
                        recorded,
                        replayed,
                    });
                }
            }
        }
    }
    Ok(())
}
