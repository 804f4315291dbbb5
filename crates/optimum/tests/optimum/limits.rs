//! Settings that are refused, and searches that are cut short.

use std::ops::ControlFlow;
use std::time::Duration;

use icfr_control::Control;
use icfr_game::Limits;
use icfr_gap::{Concept, Evaluator};
use icfr_optimum::{Goal, OptimumError, Search, optimum, payoff_region, welfare_range};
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

#[test]
fn a_control_that_is_stopped_leaves_true_bounds() {
    let (game, control) = (load("BS"), Control::new());
    control.stop();
    let (search, go_on) = (Search::default(), |_| ControlFlow::Continue(()));
    let best = search.run_with(&game, &control, go_on).unwrap();
    assert!(!best.met && best.bound >= -0.557_009, "{best:?}");
    let region = search.region_with(&game, [0, 1], &control, go_on).unwrap();
    let most = region
        .outline
        .iter()
        .map(|[x, y]| x + y)
        .fold(f64::MIN, f64::max);
    assert!(
        !region.met && region.corners.is_empty() && most >= -0.557_009,
        "{region:?}"
    );
    assert_eq!(welfare_range(&load("sheriff"), &control), None);
}

#[test]
fn a_search_leaves_its_control_running_and_gives_all_memory_back() {
    let (game, control) = (load("sheriff"), Control::new().with_memory(100_000_000));
    for flow in [ControlFlow::Break(()), ControlFlow::Continue(())] {
        let best = Search::default().run_with(&game, &control, |_| flow);
        assert_eq!(best.unwrap().met, flow.is_continue());
        assert_eq!((control.is_halted(), control.spare()), (false, 100_000_000));
    }
}

#[test]
fn what_the_set_up_builds_counts_against_the_limit() {
    // Only a centred copy of this game shows that its sum is constant.
    let mut game = games::builder();
    game.decision(0, 1, "", 2, |_| "").unwrap();
    game.leaf(&[1e13 + 1.0, -1.0], "").unwrap();
    game.leaf(&[1e13 - 1.0, 1.0], "").unwrap();
    let (game, control) = (game.finish().unwrap(), Control::new().with_memory(1 << 30));
    let _held = game.hold(&control).unwrap();
    let (without_copy, mut spare) = (control.spare() - Evaluator::bytes(&game), u64::MAX);
    // The first finite bound is reported before any method starts.
    let observe = |bracket: icfr_optimum::Bracket| {
        if bracket.bound.is_infinite() {
            return ControlFlow::Continue(());
        }
        spare = control.spare();
        ControlFlow::Break(())
    };
    Search::default()
        .run_with(&game, &control, observe)
        .unwrap();
    assert!(spare < without_copy, "{spare} of {without_copy}");
}

#[test]
fn a_limit_with_no_room_to_measure_a_play_is_refused() {
    let mut search = Search::default();
    search.limits = Limits::with_memory(10_000_000);
    let refused = search.run(&games::centipede(2_000, 2), |_| ControlFlow::Continue(()));
    let message = refused.unwrap_err().to_string();
    assert!(
        message.contains("10.0 MB") && message.contains("--max-memory"),
        "{message}"
    );
}

#[test]
fn numbers_too_long_to_interrupt_are_left_to_floats() {
    // Each day adds a thousand bits to the probability of all that follows.
    let mut game = games::builder();
    for day in 0..150 {
        game.chance(&[1.234e-300, 1.0], |_| "").unwrap();
        game.leaf(&[f64::from(day), 0.0], "").unwrap();
    }
    game.decision(0, 1, "", 2, |_| "").unwrap();
    game.leaf(&[1.0, 2.0], "").unwrap();
    game.leaf(&[2.0, 0.0], "").unwrap();
    let mut search = Search::default();
    search.time_limit = None;
    let best = search.run(&game.finish().unwrap(), |_| ControlFlow::Continue(()));
    let best = best.unwrap();
    assert!(
        best.met && !best.exact && (best.welfare - 2.0).abs() < 1e-9,
        "{best:?}"
    );
}
