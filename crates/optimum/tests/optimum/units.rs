//! Answers do not depend on the units of payoffs or weights, and carry no noise.

use icfr_gap::Concept;
use icfr_optimum::{optimum, payoff_region};

use crate::{assert_close, games};

#[test]
fn tiny_huge_and_shifted_payoffs_are_as_accurate() {
    let changes = [
        ([1e-6, 1e-6], 0.0),
        ([1e9, 1e9], 0.0),
        ([1e-6, 1e9], 0.0),
        ([1e99, 1e-99], 0.0),
        ([1.0, 1.0], 1e9),
    ];
    for seed in (0..20).step_by(2) {
        let game = games::random(seed, 4);
        let best = optimum(&game, Concept::Efce, [1.0, 1.0]).unwrap().welfare;
        let region = payoff_region(&game, Concept::Efce).unwrap();
        for (units, origin) in changes {
            let case = format!("seed {seed} in units of {units:?} from {origin}");
            let changed = games::with_leaves(&game, |copy, payoffs| {
                copy.leaf(&[0, 1].map(|i| origin + units[i] * payoffs[i]), "")
                    .unwrap();
            });
            let found = optimum(&changed, Concept::Efce, units.map(f64::recip)).unwrap();
            assert_close(found.objective - 2.0 * origin, best, 1e-6, &case);
            let corners = payoff_region(&changed, Concept::Efce).unwrap();
            assert_eq!(corners.len(), region.len(), "{case}");
            // Corners are rounded to 1e-6 here, and a float near `origin` holds them only so well.
            let tolerance = 1e-6 + origin * f64::EPSILON;
            for (found, expected) in corners.iter().zip(&region) {
                (0..2).for_each(|i| {
                    assert_close(
                        (found[i] - origin) / units[i],
                        expected[i],
                        tolerance,
                        &case,
                    );
                });
            }
        }
    }
}

#[test]
fn only_the_ratio_of_the_weights_moves_the_optimum() {
    let game = games::random(3, 4);
    let expected = optimum(&game, Concept::Efce, [1.0, 1.0]).unwrap();
    for weight in [f64::MIN_POSITIVE, 1e-30, 1e30, f64::MAX] {
        let found = optimum(&game, Concept::Efce, [weight; 2]).unwrap();
        assert_eq!(
            (found.welfare, found.utilities),
            (expected.welfare, expected.utilities)
        );
    }
}

#[test]
fn a_value_of_zero_prints_as_zero() {
    let rock_paper_scissors = games::matrix(3, |row, column| {
        let payoff = [0.0, 1.0, -1.0][(3 + row - column) % 3];
        [payoff, -payoff]
    });
    for &concept in Concept::ALL {
        let found = optimum(&rock_paper_scissors, concept, [-1.0, 0.5]).unwrap();
        let numbers = [
            found.welfare,
            found.objective,
            found.utilities[0],
            found.utilities[1],
        ];
        assert_eq!(numbers.map(|number| number.to_string()), ["0"; 4]);
    }
}

#[test]
fn a_player_with_one_payoff_gets_exactly_that() {
    let game = games::matrix(2, |_, column| [1.0 / 3.0, column as f64]);
    let found = optimum(&game, Concept::Efce, [1.0, 0.0]).unwrap();
    assert_eq!(found.utilities, [1.0 / 3.0, 1.0]);
}
