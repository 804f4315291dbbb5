//! Compressed play against gaps found by brute force.

use std::fmt::Write;
use std::ops::ControlFlow;

use icfr_game::{Game, Limits};
use icfr_play::{CompressError, Compression, Equilibrium, HEADER, compress};
use icfr_testkit::{Shape, brute_force_gaps, random_game, random_profile};

fn true_gap(game: &Game, play: &Equilibrium) -> f64 {
    let profiles = (0..play.len()).map(|at| (play.weights()[at], play.profile(game, at)));
    let profiles: Vec<_> = profiles.collect();
    let gaps = (0..game.players()).map(|player| brute_force_gaps(game, &profiles, player)[0]);
    gaps.fold(0.0, f64::max)
}

#[test]
fn a_compressed_play_meets_its_bound_and_a_pure_one_keeps_to_its_own_profiles() {
    for seed in 0..30 {
        let game = random_game(seed, Shape::small(1 + seed as usize % 3));
        let (mut play, mut wanted) = (Equilibrium::new(), Compression::default());
        wanted.pure = seed % 2 == 0;
        for at in 0..20 {
            let profile = random_profile(&game, seed + at, wanted.pure);
            play.push(&game, &profile, 0.5 + at as f64);
        }
        let own = true_gap(&game, &play);
        let small = play.compress(&game, wanted).unwrap();
        assert!(true_gap(&game, &small) <= 1.5 * own + 1e-12, "seed {seed}");
        let is_own = |at| (0..20).any(|it| play.profile(&game, it) == small.profile(&game, at));
        assert!(!wanted.pure || (0..small.len()).all(is_own), "seed {seed}");

        wanted.gap = Some(own / 10.0);
        match play.compress(&game, wanted) {
            Ok(small) => assert!(true_gap(&game, &small) <= own / 10.0 + 1e-12),
            Err(CompressError::Unreachable { reached, .. }) => assert!(reached <= own + 1e-12),
            Err(other) => panic!("seed {seed}: {other}"),
        }
    }
}

/// An exact equilibrium of rock, paper, scissors in which a tie is worst: the six other outcomes in
/// turn, 200 times. Merging neighbours makes the players tie.
#[test]
fn an_exact_equilibrium_that_goes_round_in_circles_stays_exact_and_gets_small() {
    let text = r#"NFG 1 R "" { "A" "B" } { 3 3 } 0 0 5 4 4 5 4 5 0 0 5 4 5 4 4 5 0 0"#;
    let game = icfr_gambit::parse(text, "", Limits::default())
        .unwrap()
        .game;
    let mut lines = HEADER.to_owned();
    for (a, b) in [(1, 2), (2, 3), (3, 1), (2, 1), (3, 2), (1, 3)].repeat(200) {
        writeln!(
            lines,
            r#"{{"weight":1,"strategies":[{{"1":{a}}},{{"1":{b}}}]}}"#
        )
        .unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let [play, out] = ["play", "out"].map(|name| folder.path().join(name));
    std::fs::write(&play, lines).unwrap();
    for pure in [false, true] {
        let mut wanted = Compression::default();
        wanted.pure = pure;
        let go_on = || ControlFlow::Continue(());
        let [before, after] = compress(&game, &play, &out, wanted, go_on).unwrap();
        assert_eq!((before.profiles, before.gap, after.gap), (1200, 0.0, 0.0));
        assert!(after.profiles <= 6, "{after:?}");
        assert!(true_gap(&game, &Equilibrium::load(&game, &out).unwrap()) < 1e-12);
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }
}
