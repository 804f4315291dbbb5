//! A play held in memory against the same profiles taken one by one.

use icfr_gap::Concept;
use icfr_play::Equilibrium;
use icfr_testkit::{Shape, random_game, random_profile, true_gaps};

#[test]
fn an_equilibrium_keeps_its_gaps_and_survives_a_file() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..30 {
        let game = random_game(seed, Shape::small(1 + seed as usize % 3));
        let profile = |at| {
            (
                0.5 + at as f64,
                random_profile(&game, seed + at, at % 2 == 0),
            )
        };
        let profiles: Vec<_> = (0..4).map(profile).collect();
        let mut play = Equilibrium::new();
        for (weight, profile) in &profiles {
            play.push(&game, profile, *weight);
        }
        for (player, gaps) in play.evaluate(&game).gaps(&game).iter().enumerate() {
            let expected = true_gaps(&game, &profiles, player);
            let pairs = Concept::ALL
                .iter()
                .map(|&it| (gaps.of(it), expected.of(it)));
            for (found, expected) in pairs.chain([(gaps.utility, expected.utility)]) {
                assert!((found - expected).abs() < 1e-12, "seed {seed}");
            }
        }

        let path = folder.path().join("play.jsonl");
        play.save(&game, &path).unwrap();
        let loaded = Equilibrium::load(&game, &path).unwrap();
        assert_eq!(loaded.weights(), [0.5, 1.5, 2.5, 3.5]);
        assert_eq!(loaded.profile(&game, 2), play.profile(&game, 2));
        assert_eq!(loaded.describe(&game), play.describe(&game));
    }
}

#[test]
fn a_save_that_fails_leaves_the_earlier_file() {
    let game = random_game(0, Shape::small(2));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("play.jsonl");
    std::fs::write(&path, "earlier").unwrap();
    assert!(Equilibrium::new().save(&game, &path).is_err());
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "earlier");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
