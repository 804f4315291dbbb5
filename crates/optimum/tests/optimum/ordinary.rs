//! Games of the kinds that economists write. Their values are from a general solver, on the textbook program or that of
//! von Stengel and Forges, unless they are known by hand.

use std::ops::ControlFlow;
use std::time::Duration;

use icfr_game::Game;
use icfr_gap::Concept;
use icfr_optimum::{Goal, Search};

use crate::{assert_close, games, hard_games, search};

#[track_caller]
fn assert_exact_welfare(game: &Game, expected: f64) {
    let best = search(game, Concept::Efce, &Goal::Welfare);
    assert!(best.exact, "{best:?}");
    assert_close(best.welfare, expected, 1e-7, "welfare");
}

/// Each player's share of a prize for the higher of two bids.
fn shares(first: usize, second: usize) -> [f64; 2] {
    let own = f64::midpoint(f64::from(first > second), f64::from(first >= second));
    [own, 1.0 - own]
}

/// Each bidder's value is private, and one of so many steps up to the number of `bids`.
fn first_price(values: usize, bids: usize) -> Game {
    let mut game = games::builder();
    game.chance(
        &vec![1.0 / (values * values) as f64; values * values],
        |_| "",
    )
    .unwrap();
    for deal in (0..values * values).map(|it| [it / values, it % values]) {
        game.decision(0, deal[0] as u64, "", bids, |_| "").unwrap();
        for first in 0..bids {
            game.decision(1, deal[1] as u64, "", bids, |_| "").unwrap();
            for bid in (0..bids).map(|second| [first, second]) {
                let surplus =
                    |it: usize| ((deal[it] + 1) * bids) as f64 - (bid[it] * values) as f64;
                let payoffs =
                    [0, 1].map(|it| shares(bid[0], bid[1])[it] * surplus(it) / values as f64);
                game.leaf(&payoffs, "").unwrap();
            }
        }
    }
    game.finish().unwrap()
}

#[test]
fn the_travellers_dilemma_unravels() {
    let payoffs = |first: usize, second: usize| {
        shares(second, first).map(|share| first.min(second) as f64 + 4.0 * share)
    };
    assert_exact_welfare(&games::matrix(40, payoffs), 4.0);
}

#[test]
fn a_repeated_prisoners_dilemma_unravels() {
    fn round(game: &mut icfr_game::Builder, history: u64, left: u32, paid: [f64; 2]) {
        if left == 0 {
            return game.leaf(&paid, "").unwrap();
        }
        game.decision(0, history, "", 2, |_| "").unwrap();
        for (row, first) in [[[3.0, 3.0], [0.0, 5.0]], [[5.0, 0.0], [1.0, 1.0]]]
            .into_iter()
            .zip(0..)
        {
            game.decision(1, history, "", 2, |_| "").unwrap();
            for ([one, two], second) in row.into_iter().zip(0..) {
                round(
                    game,
                    4 * history + 2 * first + second,
                    left - 1,
                    [paid[0] + one, paid[1] + two],
                );
            }
        }
    }
    let mut game = games::builder();
    round(&mut game, 1, 5, [0.0; 2]);
    assert_exact_welfare(&game.finish().unwrap(), 10.0);
}

#[test]
fn price_competition_has_its_known_welfare() {
    let payoffs = |first: usize, second: usize| {
        let profit = |price: usize, cost: f64| (price as f64 - cost) * (51 - price) as f64;
        let [one, two] = shares(second, first);
        [one * profit(first, 0.0), two * profit(second, 2.0)]
    };
    assert_exact_welfare(&games::matrix(51, payoffs), 98.0);
}

#[test]
fn an_all_pay_auction_has_its_known_welfare() {
    let payoffs = |first: usize, second: usize| {
        let [one, two] = shares(first, second);
        [15.0 * one - first as f64, 15.0 * two - second as f64]
    };
    assert_exact_welfare(&games::matrix(15, payoffs), 1.0);
}

#[test]
fn private_values_close_below_the_bound_of_von_stengel_and_forges() {
    // That bound is 2.7572016. With this little memory there is no room for the true graph.
    let mut search = Search::default();
    search.limits = icfr_game::Limits::with_memory(40_000_000);
    search.time_limit = Some(Duration::from_secs(300));
    let best = search
        .run(&first_price(6, 7), |_| ControlFlow::Continue(()))
        .unwrap();
    assert!(best.met && best.within_rounding, "{best:?}");
    assert_close(best.bound, 173.0 / 63.0, 2e-6, "the bound");
}

#[test]
fn no_bound_of_the_relaxation_cuts_off_an_equilibrium() {
    for (values, bids) in [(4, 6), (5, 4), (5, 5)] {
        let game = first_price(values, bids);
        for (&concept, weights) in Concept::ALL
            .iter()
            .zip([[1.0, 0.0], [-1.0, -1.0], [1.0, 1.0]])
        {
            // A play that passed a bound would not be an equilibrium's, and the search would not converge.
            let best = search(&game, concept, &Goal::Weights(weights.into()));
            assert!(best.met && best.within_rounding, "{concept}: {best:?}");
            assert!(best.approximation.is_none() && best.objective <= best.bound + 1e-12);
        }
    }
}

#[test]
fn small_games_with_ties_and_penalties_are_exact() {
    let cases = (0..).filter_map(|seed| Some((seed, hard_games::case(seed)?)));
    for (seed, (game, concept, goal)) in cases.take(150) {
        let best = search(&game, concept, &goal);
        assert!(best.exact, "seed {seed}: {best:?}");
    }
}
