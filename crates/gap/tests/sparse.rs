//! The sparse walk against the evaluator that visits every leaf.

use icfr_control::Control;
use icfr_game::{Builder, Limits, Profile};
use icfr_gap::{Evaluator, Routes};
use icfr_testkit::{Shape, random_game, random_profile};

#[test]
fn the_sparse_walk_fills_the_same_ledger_as_the_dense_one() {
    let control = Control::new();
    for seed in 0..300 {
        let game = random_game(seed, Shape::small(1 + seed as usize % 3));
        let (mut dense, mut halves) = (
            Evaluator::new(&game),
            [(); 2].map(|()| Evaluator::new(&game)),
        );
        let routes = Routes::new(&game, 2, &control);
        for round in 0..6 {
            let profile = random_profile(&game, 6 * seed + round, round % 3 > 0);
            let weight = 0.5 + round as f64;
            dense.observe(&game, &profile, weight);
            let half = &mut halves[round as usize % 2];
            half.observe_with(&game, Some(&routes), &profile, weight, &control)
                .unwrap();
        }
        let [mut sparse, rest] = halves;
        sparse.absorb(rest);
        let sparse = sparse.ledger();
        assert_eq!(sparse.weight, dense.ledger().weight);
        for (found, expected) in sparse.players.iter().zip(&dense.ledger().players) {
            let cells = found.cells.iter().zip(&expected.cells);
            for (found, expected) in cells.chain([(&found.utility, &expected.utility)]) {
                assert!(
                    (found - expected).abs() < 1e-11,
                    "seed {seed}: {found}, not {expected}"
                );
            }
        }
    }
}

#[test]
fn an_evaluator_that_was_halted_certifies_nothing() {
    let (game, control) = (random_game(0, Shape::small(2)), Control::new());
    let (routes, profile) = (
        Routes::new(&game, 1, &control),
        random_profile(&game, 0, true),
    );
    control.stop();
    for routes in [None, Some(&routes)] {
        let mut evaluator = Evaluator::new(&game);
        assert!(
            evaluator
                .observe_with(&game, routes, &profile, 1.0, &control)
                .is_err()
        );
        assert_eq!(evaluator.gaps(&game)[0].efce, f64::INFINITY);
    }
}

#[test]
fn a_halt_does_not_wait_for_a_large_ledger_to_be_filled_or_read() {
    let mut tree = Builder::new("", vec![String::new()], Limits::default()).unwrap();
    tree.decision(0, 1, "", 600, |_| "").unwrap();
    (0..600).for_each(|payoff| tree.leaf(&[f64::from(payoff)], "").unwrap());
    let (game, control) = (tree.finish().unwrap(), Control::new());
    let (routes, profile) = (Routes::new(&game, 1, &control), Profile::uniform(&game));
    control.stop();
    for routes in [None, Some(&routes)] {
        let mut evaluator = Evaluator::new(&game);
        let observed = evaluator.observe_with(&game, routes, &profile, 1.0, &control);
        let cells = &evaluator.ledger().players[0].cells;
        assert!(observed.is_err() && cells.iter().all(|&cell| cell == 0.0));
    }
    assert!(
        Evaluator::new(&game)
            .try_gaps_with(&game, &control)
            .is_err()
    );
}
