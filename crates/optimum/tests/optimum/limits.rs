//! Settings that are refused, and searches that are cut short.

use std::ops::ControlFlow;
use std::time::Duration;

use icfr_game::Limits;
use icfr_gap::Concept;
use icfr_optimum::{Goal, OptimumError, Search, optimum, payoff_region};
use icfr_testkit::{Shape, random_game};

use crate::{games, load};

#[test]
fn the_functions_of_pairs_need_two_players() {
    for players in [1, 3] {
        let (game, error) = (
            random_game(0, Shape::small(players)),
            OptimumError::Players { players },
        );
        assert_eq!(
            optimum(&game, Concept::Efce, [1.0, 1.0]).unwrap_err(),
            error
        );
        assert_eq!(payoff_region(&game, Concept::Efce).unwrap_err(), error);
    }
}

#[test]
fn settings_that_do_not_suit_the_game_are_refused() {
    let game = random_game(0, Shape::small(3));
    let refusal = |change: fn(&mut Search)| {
        let mut search = Search::default();
        change(&mut search);
        search
            .run(&game, |_| ControlFlow::Continue(()))
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(|it| it.goal = Goal::Weights(vec![1.0; 2])).contains("3 players"));
    assert!(refusal(|it| it.goal = Goal::Weights(vec![0.0, -0.0, 0.0])).contains("not all 0"));
    assert!(refusal(|it| it.goal = Goal::Weights(vec![1.0, f64::NAN, 0.0])).contains("finite"));
    assert!(refusal(|it| it.tolerance = Some(-1.0)).contains("tolerance"));
    assert!(refusal(|it| it.tolerance = Some(f64::NAN)).contains("tolerance"));
    assert!(refusal(|it| it.max_gap = Some(-1.0)).contains("gap"));
    assert!(refusal(|it| it.goal = Goal::Weights(vec![1e308; 3])).contains("overflows"));
    assert!(refusal(|it| it.threads = Some(0)).contains("thread"));
    for players in [[1, 1], [0, 3]] {
        assert!(
            Search::default()
                .region(&game, players, |_| ControlFlow::Continue(()))
                .is_err()
        );
    }
    let error = optimum(&games::centipede(2, 2), Concept::Efce, [1.0, f64::INFINITY]).unwrap_err();
    assert!(matches!(error, OptimumError::Weights { .. }), "{error}");
}

#[test]
fn a_search_that_is_stopped_at_once_has_a_play_and_a_true_bound() {
    let game = load("BS");
    let mut hurried = Search::default();
    hurried.time_limit = Some(Duration::ZERO);
    let late = hurried.run(&game, |_| ControlFlow::Continue(()));
    for best in [
        late,
        Search::default().run(&game, |_| ControlFlow::Break(())),
    ] {
        let best = best.unwrap();
        assert!(
            !best.met && !best.exact && best.bound >= -0.557_009,
            "{best:?}"
        );
        let gaps = best.equilibrium.evaluate(&game).gaps(&game);
        assert_eq!(best.gap, gaps[0].efce.max(gaps[1].efce));
    }
}

#[test]
fn without_memory_for_a_program_there_is_still_an_equilibrium() {
    let game = load("goofspiel(players=2,ranks=4,prizes=sorted)");
    let mut search = Search::default();
    search.goal = Goal::Weights(vec![-1.0; 2]);
    (search.limits, search.time_limit) = (Limits::with_memory(game.table_bytes()), None);
    let best = search.run(&game, |_| ControlFlow::Continue(())).unwrap();
    assert!(
        best.is_equilibrium && !best.met && best.bound >= -6.579_072,
        "{best:?}"
    );
}

#[test]
fn an_observer_sees_the_bound_fall_and_one_thread_is_enough() {
    let (mut search, mut bounds) = (Search::default(), Vec::new());
    (search.threads, search.tolerance, search.time_limit) = (Some(1), Some(1e-2), None);
    let observe = |bracket: icfr_optimum::Bracket| {
        bounds.push(bracket.bound);
        ControlFlow::Continue(())
    };
    let best = search
        .run(&load("sheriff(items=10,bribe=2,rounds=3)"), observe)
        .unwrap();
    assert!(
        best.met && best.gap <= 1e-4 && (10.0..10.02).contains(&best.bound),
        "{best:?}"
    );
    assert!(
        bounds.is_sorted_by(|a, b| a >= b) && bounds[0] > best.bound,
        "{bounds:?}"
    );
}
