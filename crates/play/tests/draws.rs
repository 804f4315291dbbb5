//! The mediator's draws.

mod common;

use common::{entry, file, random_play, sample, save, seeded};
use icfr_control::Control;
use icfr_play::{Draws, PlayFault};
use icfr_testkit::{Shape, random_game};
use proptest::prelude::*;

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_draw_among_many_is_the_one_that_its_key_gives_alone(seed: u64, keys: [u64; 5], players in 1..=3_usize, pure: bool) {
        let (game, control) = (random_game(seed, Shape::small(players)), Control::new());
        let file = save(&game, &random_play(&game, seed, pure));
        let draw = |keys: &[u64]| Draws::from_file(&game, file.path(), keys, &control).unwrap();
        prop_assert_eq!(draw(&keys), keys.map(|key| draw(&[key]).remove(0)));
    }
}

/// Ann's plan (leave, hold, merge, stay out) and Bob's (fight, yield), for each seed from 0.
fn sample_draws(seeds: u64) -> impl Iterator<Item = (usize, usize)> {
    let (game, keys) = (entry(), (0..seeds).collect::<Vec<_>>());
    let drawn = Draws::from_file(&game, &sample(), &keys, &Control::new()).unwrap();
    drawn.into_iter().map(move |plans| {
        let played = |&(infoset, action)| game.player(0).sequence(infoset, action).index();
        let ann = plans[0].iter().map(played).find(|at| (2..=5).contains(at));
        ((ann.unwrap() + 1) % 4, plans[1][0].1)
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
    let error = Draws::from_file(&entry(), damaged.path(), &[0], &Control::new()).unwrap_err();
    assert_eq!(error.line, Some(6));
}

#[test]
fn draws_past_the_memory_limit_are_refused() {
    let control = Control::new().with_memory(20_000_000);
    let draw = |count| Draws::from_file(&entry(), &sample(), &vec![0; count], &control);
    assert_eq!(draw(10).unwrap().len(), 10);
    assert!(matches!(
        *draw(100_000).unwrap_err().fault,
        PlayFault::TooLarge(_)
    ));
}
