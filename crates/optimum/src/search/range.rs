//! How low and how high an equilibrium's welfare can be, for a fixed amount of work.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::time::Duration;

use icfr_control::Control;
use icfr_game::numbers::{Fractions, Given, at_least};
use icfr_game::{Game, Limits};
use num_rational::BigRational;

use super::driver::Driver;
use crate::give_up::{Attempt, PACE, refuse_if};
use crate::goal::Goal;
use crate::incumbent::scale::Scale;
use crate::incumbent::unconstrained::Unconstrained;
use crate::methods::method::TINY_LEAVES;
use crate::methods::saddle::dynamics::Dynamics;
use crate::model::Model;
use crate::settings::Search;

/// A larger game would get too few rounds, and so would one that needs more memory than this beside its own.
const MOST_LEAVES: usize = 50_000;
const MOST_MEMORY: u64 = 64 << 20;
/// The work on each end, in coefficients and links visited: about a second.
const WORK: usize = 125_000_000;
const MOST_ROUNDS: usize = 20_000;
const ROUNDS_A_LOOK: usize = 100;
/// An end is left once the mediator's mean is within so many of the usual tolerances of its bound.
const NEAR: f64 = 100.0;
/// There is no range if a bound is further from the mediator's mean than this share of it.
const LOOSEST: f64 = 0.1;
/// The most time for an exact end of a tiny game.
const EXACT_TIME: Duration = Duration::from_secs(10);

/// Proven limits on the welfare of every EFCE.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WelfareRange {
    /// No EFCE has less.
    pub worst: f64,
    /// No EFCE has more.
    pub best: f64,
    /// Whether they are so near that all equilibria may have one welfare.
    pub narrow: bool,
}

/// The limits, if they are cheap to find and seem nearly tight, unless `control` halts first.
pub fn welfare_range(game: &Game, control: &Control) -> Option<WelfareRange> {
    let goals = [-1.0, 1.0].map(|weight| Goal::Weights(vec![weight; game.players()]));
    let tolerance = Scale::without_penalties(game).tolerance(1.0);
    let near = NEAR * tolerance;
    let mut search = Search {
        limits: Limits::with_memory(game.hold(control).ok()?.bytes() + MOST_MEMORY),
        time_limit: Some(EXACT_TIME),
        ..Search::default()
    };
    let mut driver = Driver::new(game, &search, &control.with_threads(1)).ok()?;
    let bounds = Unconstrained::new(&driver.model, &goals[1], control);
    let mut ends = [bounds.opposite, bounds.bound].map(|bound| End { bound, slack: 0.0 });
    if bounds.width() <= tolerance {
        if let Some(sum) = constant_sum(game, control) {
            (ends[0].bound, ends[1].bound) = (at_least(&-&sum) + 0.0, at_least(&sum));
        }
    } else if game.leaves().len() > MOST_LEAVES {
        return None;
    } else {
        let model = &driver.model;
        let end = |side: usize| first_order(model, &goals[side], ends[side].bound, near, control);
        // Building the graph takes more stack than the caller's thread may have.
        let both = || control.join(|| end(0), || end(1));
        let (worst, best) = control
            .child()
            .supervise(both, || ControlFlow::Continue(()));
        ends = [worst.ok()?, best.ok()?];
        // A penalty leaves that method far from the truth.
        for (end, goal) in ends.iter_mut().zip(goals) {
            if end.slack > near && game.leaves().len() <= TINY_LEAVES {
                search.goal = goal;
                let best = driver.solve(&search, &mut |_| ControlFlow::Continue(()));
                if best.exact {
                    (end.bound, end.slack) = (best.bound, 0.0);
                }
            }
        }
    }
    control.check().ok()?;
    let (worst, best) = (-ends[0].bound + 0.0, ends[1].bound);
    let narrow = best - worst <= 4.0 * near;
    let is_tight = ends[0].slack.max(ends[1].slack) <= LOOSEST * (best - worst);
    (narrow || is_tight).then_some(WelfareRange {
        worst,
        best,
        narrow,
    })
}

/// A bound on a goal, and how far it is from what the mediator's mean reaches.
#[derive(Clone, Copy)]
struct End {
    bound: f64,
    slack: f64,
}

/// The sum of the payoffs, if their floats say all and it is the same at every leaf.
fn constant_sum(game: &Game, control: &Control) -> Option<BigRational> {
    if game.sources().bytes() > 0 {
        return None;
    }
    let fractions = Fractions::new_with(game, control).ok()?;
    let (tree, players, mut pace) = (game.tree(), 0..game.players(), control.pace(PACE));
    let (mut lists, mut leaves, mut sum) = (HashSet::new(), HashSet::new(), None);
    for piece in (0..tree.pieces()).map(|id| tree.piece(id)) {
        let key: Vec<_> = players.clone().map(|it| piece.payoff_list(it)).collect();
        let count = piece.payoffs(0).len() * usize::from(lists.insert(key));
        pace.step(1 + count).ok()?;
        for leaf in 0..count {
            let payoff = |player| Given::from(piece.payoffs(player)[leaf]);
            let payoffs = players.clone().map(payoff);
            if leaves.insert(payoffs.clone().collect::<Vec<_>>()) {
                let own = payoffs.enumerate().map(|it| fractions.payoff(it.0, it.1));
                let own: BigRational = own.sum();
                if leaves.len() > MOST_LEAVES || *sum.get_or_insert_with(|| own.clone()) != own {
                    return None;
                }
            }
        }
    }
    sum
}

/// Lowers a `bound` on `goal`, for an amount of work that does not depend on the clock.
fn first_order(
    model: &Model<'_>,
    goal: &Goal,
    mut bound: f64,
    near: f64,
    control: &Control,
) -> Attempt<End> {
    let (graph, problem) = (model.graph(control)?, model.problem(goal, control)?);
    refuse_if(graph.relaxed)?;
    let mut dynamics = Dynamics::new(&problem, graph, control)?;
    let rounds = MOST_ROUNDS.min(WORK / (1 + dynamics.work()));
    loop {
        dynamics.play(ROUNDS_A_LOOK)?;
        bound = bound.min(dynamics.bound()?);
        let estimate = dynamics.mean()?.estimate;
        let slack = (bound - estimate.objective).abs() + estimate.gap;
        if slack <= near || dynamics.rounds >= rounds {
            return Ok(End { bound, slack });
        }
    }
}
