//! The compact program against the one over whole plans.

use icfr_gap::Concept;
use icfr_optimum::{optimum, program_size};

use crate::brute_force::{best_objective, whole_plans};
use crate::{assert_close, games};

#[test]
fn optimum_equals_the_best_distribution_over_plans() {
    let all_weights = [
        [1.0, 1.0],
        [-1.0, -1.0],
        [1.0, 0.0],
        [-0.5, 2.0],
        [0.0, -3.0],
    ];
    let small = (0..).map(|seed| (seed, games::random(seed, 4 + seed as usize % 3 / 2)));
    let small =
        small.filter(|(_, game)| whole_plans(game, 0).len() * whole_plans(game, 1).len() <= 600);
    // How often each concept does better than the next stricter one.
    let mut separated = [0; 2];
    for (seed, game) in small.take(300) {
        let weights = all_weights[seed as usize % all_weights.len()];
        let objectives = [Concept::Efce, Concept::Efcce, Concept::Nfcce].map(|concept| {
            let case = format!("{concept} of seed {seed}");
            let found = optimum(&game, concept, weights).expect(&case);
            let [first, second] = found.utilities;
            assert_close(
                found.objective,
                best_objective(&game, concept, weights),
                1e-6,
                &case,
            );
            assert_close(
                found.objective,
                weights[0] * first + weights[1] * second,
                1e-6,
                &case,
            );
            assert_close(found.welfare, first + second, 1e-6, &case);
            found.objective
        });
        for (count, pair) in separated.iter_mut().zip(objectives.windows(2)) {
            *count += usize::from(pair[1] > pair[0] + 1e-4);
        }
    }
    assert!(
        separated.iter().all(|&count| count >= 10),
        "too few games tell the concepts apart: {separated:?}"
    );
}

#[test]
fn what_chance_never_picks_changes_nothing() {
    for seed in 0..10 {
        let game = games::random(seed, 4);
        let padded = games::with_leaves(&game, |copy, payoffs| {
            copy.chance(&[0.0, 1.0], |_| "").unwrap();
            copy.leaf(&[1e30, -1e30], "").unwrap();
            copy.leaf(&payoffs, "").unwrap();
        });
        for &concept in Concept::ALL {
            let [found, expected] =
                [&padded, &game].map(|it| optimum(it, concept, [1.0, 1.0]).unwrap());
            assert_eq!(found, expected);
        }
    }
}

#[test]
fn forced_moves_add_nothing_to_a_program() {
    let [deep, shallow] = [200_000, 0].map(|moves| games::centipede(moves, 1));
    for &concept in Concept::ALL {
        let [deep_size, size] = [&deep, &shallow].map(|game| program_size(game, concept).unwrap());
        assert_eq!(deep_size, size);
        assert_eq!(
            optimum(&deep, concept, [1.0, 1.0]).unwrap().utilities,
            [200_000.0; 2]
        );
    }
}
