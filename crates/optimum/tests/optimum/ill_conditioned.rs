//! Games in which a gain that floats cannot see would buy much welfare.

use icfr_game::Game;
use icfr_gap::Concept;
use icfr_optimum::Goal;

use crate::{games, search};

#[track_caller]
fn assert_exact_welfare(game: &Game, concepts: &[Concept], expected: f64) {
    for &concept in concepts {
        let best = search(game, concept, &Goal::Welfare);
        assert_eq!((best.welfare, best.exact), (expected, true), "{concept}");
    }
}

#[test]
fn a_centipede_stops_at_once_however_long() {
    for moves in [2, 3, 16, 26, 41, 100] {
        assert_exact_welfare(
            &games::centipede(moves, 2),
            &[Concept::Efce, Concept::Efcce],
            2.0,
        );
    }
}

#[test]
fn a_gain_of_1_among_thousands_is_enough_to_stop() {
    let mut game = games::builder();
    for (player, payoffs) in [[10_001.0, 0.0], [10_000.0, 20_001.0]].iter().enumerate() {
        game.decision(player, 1, "", 2, |_| "").unwrap();
        game.leaf(payoffs, "").unwrap();
    }
    game.leaf(&[30_001.0, 20_000.0], "").unwrap();
    assert_exact_welfare(&game.finish().unwrap(), Concept::ALL, 10_001.0);
}

#[test]
fn a_near_tie_is_still_a_prisoners_dilemma() {
    let payoffs = [
        [[1.0, 1.0], [-1e-9, 1.000_000_001]],
        [[1.000_000_001, -1e-9], [0.0, 0.0]],
    ];
    assert_exact_welfare(
        &games::matrix(2, |row, column| payoffs[row][column]),
        Concept::ALL,
        0.0,
    );
}

#[test]
fn a_dominated_action_changes_nothing_however_bad() {
    let chicken = [[[6.0, 6.0], [2.0, 7.0]], [[7.0, 2.0], [0.0, 0.0]]];
    for penalty in [-1e7, -1e9, -1e15, -1e100] {
        let payoffs = |row: usize, column: usize| match (row, column) {
            (0..2, 0..2) => chicken[row][column],
            _ => [row, column].map(|action| if action == 2 { penalty } else { 0.0 }),
        };
        assert_exact_welfare(&games::matrix(3, payoffs), Concept::ALL, 10.5);
    }
}

#[test]
fn a_tie_between_the_fractions_that_were_meant_is_a_tie() {
    // In binary the gamble pays the first player less than the sure 0.3, so they would never take it.
    let mut game = games::builder();
    game.decision(0, 1, "", 2, |_| "").unwrap();
    game.leaf(&[0.3, 0.0], "").unwrap();
    game.chance(&[1.0 / 3.0, 2.0 / 3.0], |_| "").unwrap();
    game.leaf(&[0.7, 1.0], "").unwrap();
    game.leaf(&[0.1, 1.0], "").unwrap();
    let game = game.finish().unwrap();
    assert_exact_welfare(&game, Concept::ALL, 1.3);
    assert_eq!(
        search(&game, Concept::Efce, &Goal::Weights(vec![-1.0; 2])).welfare,
        0.3
    );
}
