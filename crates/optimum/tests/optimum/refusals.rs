//! What is refused, and with which reason.

use icfr_game::Game;
use icfr_gap::Concept;
use icfr_optimum::{OptimumError, optimum, payoff_region, program_size};
use icfr_testkit::{Shape, random_game};

use crate::games;

/// The reason that all three functions give.
fn refusal(game: &Game, concept: Concept) -> OptimumError {
    let error = program_size(game, concept).unwrap_err();
    assert_eq!(optimum(game, concept, [1.0, 1.0]).unwrap_err(), error);
    assert_eq!(payoff_region(game, concept).unwrap_err(), error);
    error
}

#[test]
fn other_numbers_of_players_are_refused() {
    for players in [1, 3] {
        let error = refusal(&random_game(0, Shape::small(players)), Concept::Efce);
        assert_eq!(error, OptimumError::Players { players });
    }
}

#[test]
fn chance_is_refused_as_np_hard() {
    let mut game = games::builder();
    game.chance(&[0.5, 0.5], |_| "").unwrap();
    (0..2).for_each(|_| game.leaf(&[0.0, 1.0], "").unwrap());
    let error = refusal(&game.finish().unwrap(), Concept::Nfcce);
    assert_eq!(error, OptimumError::Chance);
    assert!(error.to_string().contains("NP-hard"));
}

#[test]
fn weights_must_be_finite_and_not_both_zero() {
    let game = games::centipede(2, 2);
    for weights in [[0.0, -0.0], [f64::NAN, 1.0], [1.0, f64::INFINITY]] {
        let error = optimum(&game, Concept::Efce, weights).unwrap_err();
        assert!(matches!(error, OptimumError::Weights { .. }), "{error}");
    }
}

#[test]
fn deep_and_wide_games_are_refused_by_counting() {
    // The first has too many connected pairs; the second has few, but too many deviations.
    let wide = games::matrix(400, |row, column| [row as f64, column as f64]);
    for game in [games::centipede(2_000, 2), wide] {
        let error = refusal(&game, Concept::Efce);
        assert!(
            matches!(error, OptimumError::TooManyCoefficients { .. }),
            "{error}"
        );
    }
}

#[test]
fn a_short_program_that_factors_densely_is_refused_by_its_size() {
    let game = games::matrix(64, |row, column| [(row * 64 + column) as f64; 2]);
    let error = refusal(&game, Concept::Efce);
    assert!(matches!(error, OptimumError::TooLarge { .. }), "{error}");
    assert!(program_size(&game, Concept::Nfcce).is_ok());
}

#[test]
fn a_centipede_gives_its_true_optimum_or_an_error() {
    // Its only equilibrium outcome is to stop at once, but the longer it is, the smaller the
    // violation of incentives that sustains a far higher welfare.
    let welfare = |moves| {
        optimum(&games::centipede(moves, 2), Concept::Efce, [1.0, 1.0]).map(|it| it.welfare)
    };
    assert_eq!(welfare(16), Ok(2.0));
    for moves in [24, 28, 40] {
        match welfare(moves) {
            Ok(welfare) => assert_eq!(welfare, 2.0),
            Err(error) => assert!(
                matches!(error, OptimumError::NotConverged { .. }),
                "{error}"
            ),
        }
    }
}
