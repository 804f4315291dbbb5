//! The evaluator against the definitions of the gaps.

use icfr_control::Control;
use icfr_game::{Builder, Game, Limits, Profile};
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

/// Tenths of 1, 2 and -3 do not cancel as floats.
#[test]
fn actions_that_are_equally_good_tie_exactly() {
    let mut tree = Builder::new("", vec![String::new()], Limits::default()).unwrap();
    tree.chance(&[0.1, 0.1, 0.1, 0.7], |_| "").unwrap();
    for payoff in [1.0, 2.0, -3.0, 0.0] {
        tree.decision(0, 1, "", 2, |_| "").unwrap();
        tree.leaf(&[payoff], "").unwrap();
        tree.leaf(&[0.0], "").unwrap();
    }
    let game = tree.finish().unwrap();
    let mut evaluator = Evaluator::new(&game);
    evaluator.observe(&game, &Profile::uniform(&game), 1.0);
    assert_eq!(evaluator.utilities(0), [0.0; 3]);
    assert_eq!(evaluator.gaps(&game)[0].efce, 0.0);
}

#[test]
fn summing_in_whole_units_changes_utilities_by_rounding_alone() {
    for seed in 0..200 {
        let game = random_game(seed, Shape::small(1 + seed as usize % 3));
        let mut evaluator = Evaluator::new(&game);
        evaluator.observe(&game, &random_profile(&game, seed, false), 1.0);
        for player in 0..game.players() {
            let mut rest = evaluator.utilities(player).to_vec();
            for leaf in 0..game.leaves().len() {
                let sequence = |player| game.leaf_sequences(player)[leaf].index();
                let others = (0..game.players()).filter(|&it| it != player);
                let reach: f64 = others.map(|it| evaluator.reach(it)[sequence(it)]).product();
                rest[sequence(player)] -=
                    reach * game.leaf_chances()[leaf] * game.payoffs(player)[leaf];
            }
            assert!(rest.iter().all(|it| it.abs() < 1e-13), "{seed}");
        }
    }
}
