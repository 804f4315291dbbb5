//! Optima and payoff regions against their definitions and known values.

mod brute_force;
mod claims;
mod definitions;
mod games;
mod hard_games;
mod ill_conditioned;
mod known_values;
mod limits;
mod ordinary;
mod regions;
mod units;

use icfr_game::{Game, Limits};
use icfr_gap::Concept;
use icfr_optimum::{BestEquilibrium, Goal, Search};

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64, case: &str) {
    let close = (found - expected).abs() <= tolerance;
    assert!(close, "{case}: {found} is not {expected}");
}

fn load(name: &str) -> Game {
    icfr_catalog::load(name, Limits::default()).unwrap()
}

fn search(game: &Game, concept: Concept, goal: &Goal) -> BestEquilibrium {
    let mut search = Search::default();
    (search.concept, search.goal) = (concept, goal.clone());
    search.time_limit = Some(std::time::Duration::from_secs(300));
    search
        .run(game, |_| std::ops::ControlFlow::Continue(()))
        .unwrap()
}
