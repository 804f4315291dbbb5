//! Compressed play against gaps and utilities found by brute force.

use std::fmt::Write;
use std::ops::ControlFlow;

use icfr_game::{Game, Limits, Profile};
use icfr_play::{CompressError, Compression, Equilibrium, HEADER, compress};
use icfr_testkit::{Shape, random_game, random_profile, true_gaps};

fn true_gap(game: &Game, play: &Equilibrium) -> f64 {
    let profiles = (0..play.len()).map(|at| (play.weights()[at], play.profile(game, at)));
    let profiles: Vec<_> = profiles.collect();
    let gaps = (0..game.players()).map(|player| true_gaps(game, &profiles, player).efce);
    gaps.fold(0.0, f64::max)
}

/// The most that a player's utility differs, as a sum over the leaves.
fn true_shift(game: &Game, plays: [&Equilibrium; 2]) -> f64 {
    let utility = |play: &Equilibrium, player| {
        let digest = play.digest(game);
        let leaves = game.leaves().zip(game.payoffs(player));
        leaves
            .map(|(leaf, payoff)| digest.probability(leaf) * payoff)
            .sum::<f64>()
    };
    let shift = |player| (utility(plays[0], player) - utility(plays[1], player)).abs();
    (0..game.players()).map(shift).fold(0.0, f64::max)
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
        let needed =
            |small: &Equilibrium| true_gap(&game, small).max(true_shift(&game, [&play, small]));
        assert!(needed(&small) <= 1.5 * own + 1e-12, "seed {seed}");
        let is_own = |at| (0..20).any(|it| play.profile(&game, it) == small.profile(&game, at));
        assert!(!wanted.pure || (0..small.len()).all(is_own), "seed {seed}");

        wanted.gap = Some(own / 10.0);
        match play.compress(&game, wanted) {
            Ok(small) => assert!(needed(&small) <= own / 10.0 + 1e-12),
            Err(CompressError::Unreachable { reached, .. }) => assert!(reached <= own + 1e-12),
            Err(other) => panic!("seed {seed}: {other}"),
        }
    }
}

/// The penalty is half of the sizes that a payoff has, and the play never meets it.
#[test]
fn a_huge_penalty_does_not_let_utilities_move() {
    let text = r#"NFG 1 R "" { "A" "B" } { 2 2 } 1 0 -1e20 -1e20 -1e20 -1e20 0 1"#;
    let loaded = icfr_gambit::parse(text, "", Limits::default());
    let (game, mut play) = (loaded.unwrap().game, Equilibrium::new());
    for action in [1, 2] {
        let line = serde_json::json!([{"1": action}, {"1": action}]);
        let profile = icfr_play::parse_profile(&game, &line).unwrap();
        play.push(&game, &profile, 0.5);
    }
    let small = play.compress(&game, Compression::default()).unwrap();
    assert!(true_shift(&game, [&play, &small]) <= 1e-15);
}

/// Each of chicken's two pure equilibria has a gap of 0 alone, so only the utilities decide their weights.
#[test]
fn reweighing_keeps_the_utilities_that_a_sample_of_the_profiles_would_miss() {
    let text = r#"NFG 1 R "" { "A" "B" } { 2 2 } 6 6 7 2 2 7 0 0"#;
    let game = icfr_gambit::parse(text, "", Limits::default())
        .unwrap()
        .game;
    let mut play = Equilibrium::new();
    for (weight, actions) in [(5.0, [0, 0]), (8.0, [0, 1]), (13.0, [1, 0])] {
        let mut profile = Profile::uniform(&game);
        for (player, action) in actions.into_iter().enumerate() {
            let infoset = game.player(player).infosets().next().unwrap();
            let mix = profile.at_mut(&game, player, infoset);
            (mix[action], mix[1 - action]) = (1.0, 0.0);
        }
        play.push(&game, &profile, weight);
    }
    // A sample of two has equal weights, which move a utility by 0.77.
    let mut wanted = Compression::default();
    (wanted.gap, wanted.pure) = (Some(0.3), true);
    let small = play.compress(&game, wanted).unwrap();
    assert_eq!(small.len(), 2);
    assert!(true_shift(&game, [&play, &small]) <= 0.3);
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
