//! What an audit catches.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use icfr::*;
use icfr_results::{FolderWriter, Manifest, jobs};
use tempfile::tempdir;

use crate::support::*;

#[test]
fn a_kernel_with_a_wrong_ledger_fails_the_audit() {
    for name in ["icfr", "icfr-mixed"] {
        let (dir, mut sweep) = (
            tempdir().unwrap(),
            Sweep::new(vec![kuhn()], Settings::default()),
        );
        sweep.settings.algorithms = vec![name.parse().unwrap()];
        (sweep.settings.iterations, sweep.settings.time_limit) = (3, Some(Duration::from_nanos(1)));
        let mut options = options(dir.path());
        options.audit = true;
        run(&sweep, &options).unwrap();

        let manifest = Manifest::read(dir.path()).unwrap();
        let job = jobs(&manifest).remove(0);
        let folder = FolderWriter::open(
            dir.path(),
            manifest,
            Existing::Resume,
            &icfr::Control::new(),
        )
        .unwrap();
        let (saved, mut state) = folder.checkpoints().load(&job, 0).unwrap();
        state.ledger.players[1].cells.fill(100.0);
        folder.checkpoints().save(&job, &saved, &state).unwrap();
        drop(folder);

        sweep.settings.time_limit = None;
        let message = run(&sweep, &options).unwrap_err().to_string();
        let place = format!("the audit failed: {name} on K2.3, seed 0: round 1: player 2");
        assert!(message.starts_with(&place), "{message}");
        assert!(Results::open(dir.path()).is_ok());
    }
}

#[test]
fn a_learner_that_depends_on_more_than_its_seed_fails_the_audit() {
    static VISITS: AtomicU64 = AtomicU64::new(0);
    let fickle = Bend::NONE.meddling(|seed, round, profile| {
        if (seed, round) == (1, 30) && VISITS.fetch_add(1, SeqCst) == 0 {
            let nudged = profile.strategy_mut(0).iter_mut().skip(1);
            nudged.for_each(|p| *p = 1e-6 + *p * (1.0 - 2e-6));
        }
    });
    let dir = tempdir().unwrap();
    let mut options = options(dir.path());
    options.audit = true;
    let failure = run(&sweep_of(fickle), &options).unwrap_err();
    let found = matches!(
        failure,
        SweepError::Audit {
            seed: 1,
            round: 40,
            ..
        }
    );
    assert!(found, "{failure}");
}
