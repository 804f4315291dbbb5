//! The mediator's draws.

mod common;

use common::{entry, file, random_play, sample, save, seeded};
use icfr_game::Limits;
use icfr_play::{Mediator, PlayFault, draw};
use icfr_testkit::{Shape, random_game};
use proptest::prelude::*;

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_held_file_gives_the_pure_plans_of_a_streamed_one(seed: u64, players in 1..=3_usize, pure: bool) {
        let game = random_game(seed, Shape::small(players));
        let file = save(&game, &random_play(&game, seed, pure));
        let held = Mediator::open(&game, file.path(), Limits::default()).unwrap().draw(&game, seed);
        prop_assert!((0..players).flat_map(|player| held.strategy(player)).all(|p| [0.0, 1.0].contains(p)));
        prop_assert_eq!(held, draw(&game, file.path(), seed).unwrap());
    }
}

/// Ann's plan (leave, hold, merge, stay out) and Bob's (fight, yield), for each seed from 0.
fn sample_draws(seeds: u64) -> impl Iterator<Item = (usize, usize)> {
    let game = entry();
    let mediator = Mediator::open(&game, &sample(), Limits::default()).unwrap();
    (0..seeds).map(move |seed| {
        let plans = mediator.draw(&game, seed);
        let ann = [2, 3, 4, 5]
            .into_iter()
            .find(|&at| plans.strategy(0)[at] == 1.0)
            .unwrap();
        ((ann + 1) % 4, plans.strategy(1)[2] as usize)
    })
}

#[test]
fn plans_are_drawn_with_their_joint_probabilities() {
    let seeds = 40_000;
    let mut counts = [[0.0; 2]; 4];
    sample_draws(seeds).for_each(|(ann, bob)| counts[ann][bob] += 1.0);
    let in_32nds = [[0.0, 0.0], [6.0, 19.0], [0.0, 1.0], [4.0, 2.0]];
    for (count, share) in counts.as_flattened().iter().zip(in_32nds.as_flattened()) {
        let expected = share / 32.0 * seeds as f64;
        assert!(
            (count - expected).abs() <= 4.0 * expected.sqrt(),
            "{counts:?}"
        );
    }
}

#[test]
fn a_seed_always_gives_the_same_draw() {
    assert_eq!(
        sample_draws(12).collect::<Vec<_>>(),
        [
            (1, 1),
            (1, 0),
            (1, 1),
            (1, 1),
            (1, 1),
            (3, 0),
            (1, 1),
            (1, 1),
            (1, 1),
            (3, 0),
            (1, 1),
            (1, 1)
        ]
    );
}

#[test]
fn a_draw_checks_the_whole_file() {
    let damaged = file(std::fs::read_to_string(sample()).unwrap() + "{\"wei");
    assert_eq!(draw(&entry(), damaged.path(), 0).unwrap_err().line, Some(6));
}

#[test]
fn a_file_past_the_memory_limit_is_not_held() {
    let error = Mediator::open(&entry(), &sample(), Limits::with_memory(200)).unwrap_err();
    assert!(matches!(*error.fault, PlayFault::Memory { limit: 200 }));
}
