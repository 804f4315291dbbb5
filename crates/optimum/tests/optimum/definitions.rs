//! Optima, plays and bounds against the program over whole plans.

use std::ops::ControlFlow;

use icfr_control::Control;
use icfr_game::Game;
use icfr_gap::Concept;
use icfr_optimum::{BestEquilibrium, Goal, Search, optimum, welfare_range};
use icfr_testkit::{Shape, random_game, true_gaps};
use num_traits::ToPrimitive;

use crate::brute_force::{best_objective, count_profiles, rational};
use crate::{assert_close, games, search};

/// Random games of 1 to 4 players with private chance and tied payoffs, each with a goal.
fn cases(count: usize) -> impl Iterator<Item = (u64, Game, Goal)> {
    let case = |seed: u64| {
        let players = [2, 3, 2, 4, 1][seed as usize % 5];
        let weights = (0..players)
            .map(|player| [2.0, -0.5, 0.0, 1.0, -3.0][(seed as usize / 20 + player) % 5]);
        let goal = match seed / 5 % 4 {
            0 => Goal::Fair,
            1 if players > 1 => Goal::Weights(weights.collect()),
            2 => Goal::Weights(vec![-1.0; players]),
            _ => Goal::Welfare,
        };
        (seed, random_game(seed, Shape::small(players)), goal)
    };
    (0..)
        .map(case)
        .filter(|it| (6.0..=80.0).contains(&count_profiles(&it.1)))
        .take(count)
}

/// The gap and utilities that `best` states are those of its play, by their definitions.
fn assert_play_is_as_stated(game: &Game, concept: Concept, best: &BestEquilibrium, case: &str) {
    let play = &best.equilibrium;
    let profiles: Vec<_> = (0..play.len())
        .map(|at| (play.weights()[at], play.profile(game, at)))
        .collect();
    let mut gap = 0.0_f64;
    for (player, &utility) in best.utilities.iter().enumerate() {
        let found = true_gaps(game, &profiles, player);
        assert_close(utility, found.utility, 1e-12, case);
        gap = gap.max(found.of(concept));
    }
    assert_close(best.gap, gap, 1e-12, case);
    assert_close(best.welfare, best.utilities.iter().sum(), 1e-12, case);
}

#[test]
fn the_optimum_equals_the_best_distribution_over_plans() {
    // How often each concept does better than the next stricter one.
    let (mut separated, mut with_chance) = ([0; 2], 0);
    for (seed, game, goal) in cases(200) {
        let objectives = [Concept::Efce, Concept::Efcce, Concept::Nfcce].map(|concept| {
            let case = format!("{concept} of seed {seed}");
            let (best, expected) = (
                search(&game, concept, &goal),
                best_objective(&game, concept, &goal),
            );
            assert!(
                best.exact && best.met && best.gap < 1e-14,
                "{case}: {best:?}"
            );
            assert_eq!(best.objective, expected.to_f64().unwrap(), "{case}");
            assert!(
                rational(best.bound) >= expected && best.bound <= best.objective.next_up(),
                "{case}"
            );
            assert_play_is_as_stated(&game, concept, &best, &case);
            best.objective
        });
        for (count, pair) in separated.iter_mut().zip(objectives.windows(2)) {
            *count += usize::from(pair[1] > pair[0]);
        }
        with_chance += usize::from(game.has_chance());
    }
    assert!(
        separated.iter().all(|&count| count >= 5) && with_chance >= 50,
        "{separated:?}, {with_chance}"
    );
}

#[test]
fn bounds_in_floats_never_fall_below_the_optimum() {
    for (seed, game, goal) in cases(100) {
        let (concept, case) = (Concept::ALL[seed as usize % 3], format!("seed {seed}"));
        let expected = best_objective(&game, concept, &goal);
        let mut search = Search::default();
        (search.concept, search.goal, search.exact) = (concept, goal, false);
        let best = search.run(&game, |_| ControlFlow::Continue(())).unwrap();
        assert!(
            best.met && !best.exact && rational(best.bound) >= expected,
            "{case}: {best:?}"
        );
        assert_close(best.bound, expected.to_f64().unwrap(), 1e-5, &case);
        assert_play_is_as_stated(&game, concept, &best, &case);
    }
}

#[test]
fn the_first_order_method_brackets_the_welfare_of_every_equilibrium() {
    let mut wide = 0;
    for (seed, game, _) in cases(200) {
        let best = best_objective(&game, Concept::Efce, &Goal::Welfare);
        let worst = -best_objective(
            &game,
            Concept::Efce,
            &Goal::Weights(vec![-1.0; game.players()]),
        );
        let case = format!("seed {seed}");
        let range = welfare_range(&game, &Control::new()).expect(&case);
        let (low, high) = (range.worst, range.best);
        assert_close(low, worst.to_f64().unwrap(), 1e-2, &case);
        assert_close(high, best.to_f64().unwrap(), 1e-2, &case);
        assert!(rational(low) <= worst && best <= rational(high), "{case}");
        wide += usize::from(!range.narrow);
    }
    assert!(wide >= 20, "only {wide} games have a range");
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
            assert_eq!(found.welfare, expected.welfare);
        }
    }
}

#[test]
fn forced_moves_change_nothing() {
    let deep = games::centipede(200_000, 1);
    for &concept in Concept::ALL {
        assert_eq!(
            optimum(&deep, concept, [1.0, 1.0]).unwrap().utilities,
            [200_000.0; 2]
        );
    }
}
