//! No result claims more than is proven, in games where a small gap buys much welfare.

use std::ops::ControlFlow;
use std::time::Duration;

use icfr_control::Control;
use icfr_game::Game;
use icfr_gap::Concept;
use icfr_optimum::{BestEquilibrium, Goal, Search, welfare_range};

use crate::brute_force::{best_objective, rational};
use crate::{games, load};

/// Both get the lower claim, from 2 up. Its maker gets 2 more, and the other 2 less.
fn travellers_dilemma(claims: usize, fee: f64) -> Game {
    games::matrix(claims, |row, column| {
        [(row, column), (column, row)].map(|(own, other)| {
            fee + (2 + own.min(other)) as f64 + 2.0 * f64::from(other.cmp(&own) as i8)
        })
    })
}

/// Stops a search without exact arithmetic once it has had a play for some reports.
fn hurried(game: &Game, change: impl Fn(&mut Search)) -> BestEquilibrium {
    let (mut search, mut reports) = (Search::default(), 0);
    (search.exact, search.time_limit) = (false, Some(Duration::from_secs(300)));
    change(&mut search);
    let observe = |bracket: icfr_optimum::Bracket| {
        reports += usize::from(bracket.gap.is_some_and(|gap| gap < 1e-12));
        if reports < 10 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    search.run(game, observe).unwrap()
}

#[test]
fn the_travellers_dilemma_gives_its_only_equilibrium_at_any_tolerance() {
    for (claims, tolerance) in [(30, 0.2), (40, 0.1), (60, 100.0)] {
        let game = travellers_dilemma(claims, 0.0);
        let best = hurried(&game, |search| search.tolerance = Some(tolerance));
        assert!((best.welfare - 4.0).abs() < 1e-9, "{best:?}");
        assert!(best.within_rounding && best.bound >= 4.0, "{best:?}");
        assert_eq!(best.met, best.bound - 4.0 <= tolerance, "{best:?}");
    }
}

#[test]
fn a_large_fee_for_taking_part_hides_no_gain() {
    let best = hurried(&travellers_dilemma(50, 1e13), |it| {
        it.tolerance = Some(10.0);
    });
    assert_eq!(best.welfare - 2e13, 4.0, "{best:?}");
}

#[test]
fn a_large_constant_sum_is_seen_to_be_constant() {
    let mut rng = fastrand::Rng::with_seed(0);
    let shares: Vec<_> = (0..50 * 50).map(|_| f64::from(rng.u8(..100))).collect();
    let game = games::matrix(50, |row, column| {
        let share = shares[50 * row + column];
        [share, 1e6 - share]
    });
    let best = Search::default().run(&game, |_| ControlFlow::Break(()));
    let best = best.unwrap();
    assert!((1e6..1e6 + 1e-8).contains(&best.bound), "{best:?}");
}

#[test]
fn a_random_table_gets_an_equilibrium_at_its_bound() {
    // Such an optimum often rests on a chain of profiles with ever smaller weights.
    for seed in 0..4 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let cells: Vec<_> = (0..32 * 32).map(|_| [rng.f64(), rng.f64()]).collect();
        let game = games::matrix(32, |row, column| cells[32 * row + column]);
        let mut search = Search::default();
        (search.exact, search.time_limit) = (false, Some(Duration::from_secs(300)));
        let best = search.run(&game, |_| ControlFlow::Continue(())).unwrap();
        assert!(best.met && best.within_rounding, "{best:?}");
    }
}

#[test]
fn a_first_price_auction_gives_an_equilibrium_and_not_a_better_play() {
    let (values, bids, mut game) = (10, 11, games::builder());
    game.chance(&vec![0.01; values * values], |_| "").unwrap();
    for deal in (0..values * values).map(|it| [it / values, it % values]) {
        game.decision(0, deal[0] as u64, "", bids, |_| "").unwrap();
        for first in 0..bids {
            game.decision(1, deal[1] as u64, "", bids, |_| "").unwrap();
            for bid in (0..bids).map(|second| [first, second]) {
                let payoff = |own: usize| {
                    let share = f64::from(bid[own].cmp(&bid[1 - own]) as i8 + 1) / 2.0;
                    share * (1.1 * (deal[own] + 1) as f64 - bid[own] as f64)
                };
                game.leaf(&[payoff(0), payoff(1)], "").unwrap();
            }
        }
    }
    let best = hurried(&game.finish().unwrap(), |_| {});
    // HiGHS gives this bound from the relaxation of von Stengel and Forges.
    assert!(best.welfare <= 3.976_574 && best.gap < 1e-14, "{best:?}");
    assert!(best.within_rounding && best.is_equilibrium, "{best:?}");
}

#[test]
fn a_gain_that_is_tiny_or_beside_a_penalty_is_still_a_gain() {
    for (gain, penalty) in [(1e-7, 0.0), (1e-10, 0.0), (1e-4, -1e12), (1.0, -1e30)] {
        // The second row would pay the other player 100, but the first is better by `gain`.
        let game = games::matrix(3, |row, column| match (row, column) {
            (0, _) => [1.0 + gain, 0.0],
            (1, _) => [1.0, 100.0],
            _ => [penalty, 0.0],
        });
        let best = hurried(&game, |_| {});
        assert!((best.welfare - 1.0 - gain).abs() < 1e-9, "{best:?}");
    }
}

#[test]
fn a_chain_of_ever_rarer_moves_hides_no_gain() {
    // Each mover gains 1 by stopping, unless the next goes on with a probability of 1e-4.
    for moves in 2..9 {
        let mut game = games::builder();
        for turn in 0..=moves {
            let mut payoffs = [1e4 * f64::from(turn); 2];
            payoffs[turn as usize % 2] += 10_001.0;
            if turn < moves {
                game.decision(turn as usize % 2, turn as u64, "", 2, |_| "")
                    .unwrap();
            }
            game.leaf(&payoffs, "").unwrap();
        }
        let best = hurried(&game.finish().unwrap(), |it| it.tolerance = Some(1.0));
        assert!((best.welfare - 10_001.0).abs() < 1e-6, "{best:?}");
    }
}

#[test]
fn an_approximate_play_is_the_answer_only_on_request() {
    let mut search = Search::default();
    (search.tolerance, search.max_gap) = (Some(1e-2), Some(1e-2));
    (search.exact, search.time_limit) = (false, None);
    let best = search.run(&load("G2.4"), |_| ControlFlow::Continue(()));
    let best = best.unwrap();
    assert!(best.met && best.gap <= 1e-2, "{best:?}");
    assert!((9.99..=best.bound).contains(&best.objective), "{best:?}");
    assert_eq!(best.within_rounding, best.gap < 1e-11, "{best:?}");
}

#[test]
fn a_range_contains_the_truth_whatever_the_penalties() {
    let mut rng = fastrand::Rng::with_seed(0);
    for case in 0..60 {
        let penalty = -2_f64.powi([10, 20, 30, 40][case % 4]);
        let mut payoff = || match rng.u8(..5) {
            0 => penalty,
            _ => f64::from(rng.i8(0..8)),
        };
        let cells: Vec<_> = (0..9).map(|_| [payoff(), payoff()]).collect();
        let game = games::matrix(3, |row, column| cells[3 * row + column]);
        let [worst, best] = [-1.0, 1.0]
            .map(|weight| best_objective(&game, Concept::Efce, &Goal::Weights(vec![weight; 2])));
        let range = welfare_range(&game, &Control::new());
        let range = range.unwrap_or_else(|| panic!("{cells:?} has no range"));
        assert!(
            rational(range.worst) <= -&worst && best <= rational(range.best),
            "{cells:?}: {range:?} for {worst} and {best}"
        );
    }
}

#[test]
fn the_range_of_a_constant_sum_holds_that_sum() {
    let range = |game: &Game| welfare_range(game, &Control::new()).unwrap();
    let kuhn = range(&load("K3.4"));
    assert_eq!((kuhn.worst, kuhn.best, kuhn.narrow), (0.0, 0.0, true));
    let tenths = range(&games::matrix(3, |row, column| {
        let share = (row * column) as f64 / 10.0;
        [share, 0.7 - share]
    }));
    assert_eq!((tenths.worst, tenths.best), (0.7, 0.7_f64.next_up()));
}
