//! Reweighing, against gaps by their definition.

use icfr_control::{Control, Halt};
use icfr_game::{Builder, Game, Limits, Profile};
use icfr_gap::Evaluator;
use icfr_mixture::Mixture;
use icfr_testkit::{Shape, random_game, random_profile, true_gaps};

fn equal_mixture(game: &Game, profiles: &[Profile]) -> Mixture<()> {
    let mut mixture = Mixture::new(game, vec![1.0; game.players()]);
    for profile in profiles {
        let mut evaluator = Evaluator::new(game);
        evaluator.observe(game, profile, 1.0);
        mixture.push((), evaluator.ledger(), 1.0);
    }
    mixture
}

/// The gap that the mixture claims, and its weights.
fn reweigh(game: &Game, profiles: &[Profile]) -> (f64, Vec<f64>) {
    let mut mixture = equal_mixture(game, profiles);
    let gap = mixture.reweigh(game, 30, &[], &Control::new());
    (gap.unwrap(), mixture.weights)
}

fn true_gap(game: &Game, weights: &[f64], profiles: &[Profile]) -> f64 {
    let play: Vec<_> = weights
        .iter()
        .copied()
        .zip(profiles.iter().cloned())
        .collect();
    let gaps = (0..game.players()).map(|player| true_gaps(game, &play, player).efce);
    gaps.fold(0.0, f64::max)
}

#[test]
fn the_gap_of_a_mixture_is_the_one_claimed_and_no_larger_than_before() {
    for seed in 0..40 {
        let game = random_game(seed, Shape::small(1 + seed as usize % 3));
        let profiles: Vec<_> = (0..12)
            .map(|at| random_profile(&game, 12 * seed + at, at % 2 == 0))
            .collect();
        let (gap, weights) = reweigh(&game, &profiles);
        assert!(weights.iter().all(|&weight| weight >= 0.0));
        assert!((gap - true_gap(&game, &weights, &profiles)).abs() < 1e-12);
        assert!(gap <= true_gap(&game, &[1.0; 12], &profiles) + 1e-12);
    }
}

/// The game's only correlated equilibrium is its Nash equilibrium, in which the row player plays
/// (2/5, 3/5) and the column player (1/4, 3/4).
#[test]
fn all_pure_profiles_mix_to_the_only_equilibrium() {
    let mut builder = Builder::new("", vec![String::new(); 2], Limits::default()).unwrap();
    builder.decision(0, 1, "", 2, |_| "").unwrap();
    for row in [[[3.0, 0.0], [0.0, 3.0]], [[0.0, 2.0], [1.0, 0.0]]] {
        builder.decision(1, 1, "", 2, |_| "").unwrap();
        row.iter()
            .for_each(|payoffs| builder.leaf(payoffs, "").unwrap());
    }
    let game = builder.finish().unwrap();
    let pure = |outcome: usize| {
        let mut profile = Profile::uniform(&game);
        profile.set_action(&game, 0, 0.into(), outcome / 2);
        profile.set_action(&game, 1, 0.into(), outcome % 2);
        profile
    };
    let (gap, weights) = reweigh(&game, &[0, 1, 2, 3].map(pure));
    assert!(gap < 1e-15, "{gap}");
    for (weight, expected) in weights.iter().zip([0.1, 0.3, 0.15, 0.45]) {
        assert!((weight - expected).abs() < 1e-14, "{weights:?}");
    }
}

#[test]
fn cuts_keep_to_their_room_and_a_stop_ends_the_reweighing() {
    let (game, control) = (random_game(4, Shape::small(2)), Control::new());
    let profiles = (0..300).map(|seed| random_profile(&game, seed, false));
    let mut free = equal_mixture(&game, &profiles.collect::<Vec<_>>());
    let mut limited = free.clone();
    limited.most_bytes = free.bytes() + 3_000;
    for mixture in [&mut free, &mut limited] {
        mixture.reweigh(&game, 3, &[], &control).unwrap();
    }
    assert!(limited.bytes() <= limited.most_bytes && limited.most_bytes < free.bytes());

    control.stop();
    free.weights.fill(1.0);
    assert_eq!(free.reweigh(&game, 3, &[], &control), Err(Halt::Stopped));
}
