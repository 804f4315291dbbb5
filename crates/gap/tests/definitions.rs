//! The evaluator against the definitions of the gaps.

use icfr_control::Control;
use icfr_game::{Game, Profile};
use icfr_gap::{Concept, Deviation, Evaluator, Routes};
use icfr_testkit::{Shape, random_game, random_profile, true_gaps};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn random_play(game: &Game, seed: u64, pure: bool) -> (Vec<(f64, Profile)>, Evaluator) {
    let weighted = |k: u8| {
        (
            f64::from(k),
            random_profile(game, seed ^ u64::from(k), pure),
        )
    };
    let play: Vec<_> = (1..=4).map(weighted).collect();
    let mut evaluator = Evaluator::new(game);
    for (weight, profile) in &play {
        evaluator.observe(game, profile, *weight);
    }
    (play, evaluator)
}

/// The player's utility when they follow `deviation` in pure `play`.
fn utility_of(game: &Game, play: &[(f64, Profile)], player: usize, deviation: &Deviation) -> f64 {
    let mut evaluator = Evaluator::new(game);
    for (weight, profile) in play {
        let mut profile = profile.clone();
        let trigger = deviation.infoset.zip(deviation.recommended);
        if trigger.is_none_or(|(infoset, action)| profile.at(game, player, infoset)[action] == 1.0)
        {
            // A deviation hears no more recommendations, even where its plan leaves the choice open.
            let table = game.player(player);
            let mut deaf = vec![deviation.infoset.is_none(); table.sequences().len()];
            for infoset in table.infosets() {
                if Some(infoset) == deviation.infoset || deaf[table.parent(infoset).index()] {
                    deaf[table.sequences_at(infoset).indices()].fill(true);
                    profile.set_action(game, player, infoset, 0);
                }
            }
            for &(infoset, action) in &deviation.plan {
                profile.set_action(game, player, infoset, action);
            }
        }
        evaluator.observe(game, &profile, *weight);
    }
    evaluator.gaps(game)[player].utility
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn gaps_equal_the_best_of_all_trigger_agents(seed: u64, players in 1..=4_usize, pure: bool, exact: bool) {
        let game = random_game(seed, Shape { exact, ..Shape::small(players) });
        let (play, evaluator) = random_play(&game, seed, pure);
        for (player, gaps) in evaluator.gaps(&game).into_iter().enumerate() {
            let expected = true_gaps(&game, &play, player);
            let close = Concept::ALL.iter().all(|&it| (gaps.of(it) - expected.of(it)).abs() < 1e-12);
            prop_assert!(close && (gaps.utility - expected.utility).abs() < 1e-12, "{gaps:?} is not {expected:?}");
        }
    }

    #[test]
    fn a_sparse_walk_without_routes_gives_the_gaps(seed: u64, players in 1..=4_usize, pure: bool) {
        let game = random_game(seed, Shape { depth: 5, ..Shape::small(players) });
        let (play, evaluator) = random_play(&game, seed, pure);
        let (control, mut sparse) = (Control::new().with_memory(0), Evaluator::new(&game));
        let routes = Routes::new(&game, 1, &control);
        for (weight, profile) in &play {
            sparse.observe_with(&game, Some(&routes), profile, *weight, &control).unwrap();
        }
        for (found, expected) in sparse.gaps(&game).into_iter().zip(evaluator.gaps(&game)) {
            prop_assert!(Concept::ALL.iter().all(|&it| (found.of(it) - expected.of(it)).abs() < 1e-12));
        }
    }

    #[test]
    fn playing_the_best_deviation_gains_the_gap(seed: u64, players in 1..=4_usize) {
        let game = random_game(seed, Shape { depth: 5, ..Shape::small(players) });
        let (play, evaluator) = random_play(&game, seed, true);
        for (player, gaps) in evaluator.gaps(&game).into_iter().enumerate() {
            for &concept in Concept::ALL {
                let deviation = evaluator.ledger().best_deviation(&game, player, concept);
                let gain = deviation.map_or(0.0, |it| utility_of(&game, &play, player, &it) - gaps.utility);
                prop_assert!((gain - gaps.of(concept)).abs() < 1e-12, "{concept}: {gain} against {gaps:?}");
            }
        }
    }
}

#[test]
fn summing_in_whole_units_changes_utilities_by_rounding_alone() {
    for seed in 0..200 {
        let game = random_game(seed, Shape::small(1 + seed as usize % 3));
        let profile = random_profile(&game, seed, false);
        let mut both = [
            Evaluator::new(&game),
            Evaluator::new(&game).keeping_ties(&game),
        ];
        both.iter_mut()
            .for_each(|it| it.observe(&game, &profile, 1.0));
        for player in 0..game.players() {
            let mut pairs = both[0]
                .utilities(player)
                .iter()
                .zip(both[1].utilities(player));
            assert!(
                pairs.all(|(plain, whole)| (plain - whole).abs() < 1e-13),
                "{seed}"
            );
        }
    }
}
