//! A seed's equilibrium, recovered from its result folder.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use icfr::seed::Seed;
use icfr::*;
use tempfile::tempdir;

use crate::support::kuhn;

fn solved(out: &Path, algorithm: &str) -> Seed {
    let (mut settings, game) = (Settings::default(), kuhn());
    (settings.algorithms, settings.iterations) = (vec![algorithm.parse().unwrap()], 20);
    let sweep = Sweep::new(vec![game.clone()], settings);
    let results = sweep.run(&Options::new(out), |_| ControlFlow::Continue(()));
    Seed::find(
        &results.unwrap(),
        game.clone(),
        &game.name,
        algorithm,
        0,
        &Control::new(),
    )
    .unwrap()
}

#[test]
fn a_replay_that_runs_out_of_time_gives_its_rounds_with_their_own_gaps() {
    for algorithm in ["icfr", "icfr-precise"] {
        let dir = tempdir().unwrap();
        let mut seed = solved(dir.path(), algorithm);
        seed.digest(&Control::new()).unwrap();
        assert_eq!((seed.rounds, &seed.warning), (20, &None));

        seed.rounds = u64::MAX;
        let control = Control::new().with_time_limit(Duration::from_secs(1));
        let (game, digest) = (kuhn().game, seed.digest(&control).unwrap());
        assert!(seed.warning.unwrap().contains("time to play only"));
        let term = |leaf| digest.probability(leaf) * game.payoffs(0)[LeafId::index(leaf)];
        let utility: f64 = game.leaves().map(term).sum();
        assert!((utility - seed.gaps[0].utility).abs() < 1e-9);
    }
}
