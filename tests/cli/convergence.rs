//! How fast δ falls, against the means of an independent implementation.

use crate::support::{Scratch, number};

fn mean_delta(game: &str, flags: &str) -> f64 {
    let scratch = Scratch::new();
    scratch.run(&format!("solve {game} {flags} --out out"));
    number(scratch.rows("out/summary.csv").last().unwrap(), "efce_mean")
}

/// The games are in falling order of δ.
fn assert_within_a_factor_of_two(flags: &str, expected: &[(&str, f64)]) {
    let mut previous = f64::INFINITY;
    for &(game, expected) in expected {
        let delta = mean_delta(game, flags);
        assert!(
            (0.5..=2.0).contains(&(delta / expected)),
            "{game}: {delta}, not {expected}"
        );
        assert!(delta < previous, "{game} is out of order");
        previous = delta;
    }
}

#[test]
fn small_games_reach_the_reference_gaps_in_ten_thousand_rounds() {
    let expected = [
        ("G2.3", 0.002_06),
        ("K3.4", 0.000_96),
        ("G3.3", 0.000_42),
        ("K3.3", 0.000_22),
    ];
    assert_within_a_factor_of_two("--iterations 10000 --seeds 8", &expected);
}

#[test]
fn large_games_reach_the_reference_gaps_in_a_hundred_rounds() {
    let expected = [("L3.3", 0.744), ("BS", 0.505), ("G2.4", 0.0947)];
    assert_within_a_factor_of_two("--iterations 100 --seeds 8", &expected);
}

#[test]
fn icfr_mixed_is_under_the_reference_without_sampling() {
    for (game, reference) in [
        ("G2.3", 6.3e-5),
        ("K3.4", 1.5e-4),
        ("G3.3", 5.3e-7),
        ("K3.3", 2.3e-8),
    ] {
        let delta = mean_delta(game, "--algorithm icfr-mixed --iterations 10000");
        assert!(delta <= reference, "{game}: {delta}");
    }
}

/// A tie that rounding splits would send the two players different ways within a few rounds.
#[test]
fn icfr_mixed_treats_the_players_of_a_symmetric_game_alike() {
    let scratch = Scratch::new();
    scratch.run("solve G2.3 --algorithm icfr-mixed --iterations 100 --out out");
    for pair in scratch.rows("out/convergence.csv").chunks(2) {
        let [one, two] = [0, 1].map(|player| number(&pair[player], "utility"));
        assert!((one - two).abs() < 1e-12, "{one} and {two}");
    }
}

#[test]
fn cfr_finds_the_value_of_two_player_kuhn() {
    let scratch = Scratch::new();
    scratch.run("solve K2.3 --algorithm cfr --iterations 30000 --out out");
    let rows = scratch.rows("out/convergence.csv");
    let utility = number(&rows[rows.len() - 2], "utility");
    assert!((utility + 1.0 / 18.0).abs() < 3e-3, "{utility}");
}
