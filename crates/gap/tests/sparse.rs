//! The sparse walk against the evaluator that visits every leaf.

use icfr_gap::{Evaluator, Ledger, Routes, SparseWalk};
use icfr_testkit::{Shape, random_game, random_profile};

#[test]
fn the_sparse_walk_fills_the_same_ledger_as_the_dense_one() {
    let mut walk = SparseWalk::default();
    for seed in 0..300 {
        let game = random_game(seed, Shape::small(1 + seed as usize % 3));
        let (mut dense, mut halves) = (Evaluator::new(&game), [(); 2].map(|()| Ledger::new(&game)));
        let routes = Routes::new(&game);
        for round in 0..6 {
            let profile = random_profile(&game, 6 * seed + round, round % 3 > 0);
            let weight = 0.5 + round as f64;
            dense.observe(&game, &profile, weight);
            walk.observe(
                (&game, &routes),
                &profile,
                weight,
                &mut halves[round as usize % 2],
            );
        }
        let [mut sparse, rest] = halves;
        sparse.absorb(&rest);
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
