//! How low and how high an equilibrium's welfare can be, for a fixed amount of work.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::time::Duration;

use icfr_game::numbers::{Fractions, Given};
use icfr_game::{Game, Limits};
use num_rational::BigRational;

use crate::centred::Centring;
use crate::fraction::at_least;
use crate::plain::Plain;
use crate::saddle::{Saddle, Split};
use crate::scale::Scale;
use crate::search::{Model, STACK_BYTES, TINY_LEAVES};
use crate::watch::{Halt, Watch};
use crate::{Goal, Search};

/// A larger game would get too few rounds, and so would one that needs more memory than this beside its own.
const MOST_LEAVES: usize = 50_000;
const MEMORY: u64 = 64 << 20;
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

/// The limits, if they are cheap to find and seem nearly tight. `waiting` may break to give up.
pub fn welfare_range(game: &Game, mut control: impl Waiting) -> Option<WelfareRange> {
    let mut waiting = || control.go_on();
    let goals = [-1.0, 1.0].map(|weight| Goal::Weights(vec![weight; game.players()]));
    let tolerance = Scale::without_penalties(game).tolerance(1.0);
    let near = NEAR * tolerance;
    let plain = Plain::new(game, &goals[1], &Centring::new(MEMORY));
    let mut ends = [plain.opposite, plain.bound].map(|bound| End { bound, slack: 0.0 });
    if plain.width() <= tolerance {
        if let Some(sum) = constant_sum(game) {
            (ends[0].bound, ends[1].bound) = (at_least(&-&sum) + 0.0, at_least(&sum));
        }
    } else if game.leaves().len() > MOST_LEAVES {
        return None;
    } else {
        let mut search = Search {
            limits: Limits::with_memory(game.table_bytes() + MEMORY),
            time_limit: Some(EXACT_TIME),
            threads: Some(1),
            ..Search::default()
        };
        let model = Model::new(game, &search);
        ends = first_order(&model, &goals, ends, near, &mut waiting)?;
        // A penalty leaves that method far from the truth.
        for (end, goal) in ends.iter_mut().zip(goals) {
            if end.slack > near && game.leaves().len() <= TINY_LEAVES {
                search.goal = goal;
                let best = model.solve(&search, &mut |_| waiting());
                if best.exact {
                    (end.bound, end.slack) = (best.bound, 0.0);
                }
            }
        }
    }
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
fn constant_sum(game: &Game) -> Option<BigRational> {
    if game.sources().bytes() > 0 {
        return None;
    }
    let (fractions, tree, players) = (Fractions::new(game), game.tree(), 0..game.players());
    let (mut lists, mut leaves, mut sum) = (HashSet::new(), HashSet::new(), None);
    for piece in (0..tree.pieces()).map(|id| tree.piece(id)) {
        let key: Vec<_> = players.clone().map(|it| piece.payoff_list(it)).collect();
        let count = piece.payoffs(0).len() * usize::from(lists.insert(key));
        for leaf in 0..count {
            let payoffs = players
                .clone()
                .map(|it| Given::from(piece.payoffs(it)[leaf]));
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

/// Improves both `ends` side by side, for an amount of work that does not depend on the clock.
fn first_order(
    model: &Model<'_>,
    goals: &[Goal; 2],
    ends: [End; 2],
    near: f64,
    waiting: &mut dyn FnMut() -> ControlFlow<()>,
) -> Option<[End; 2]> {
    let watch = Watch::default();
    let end = |side: usize| bound(model, &goals[side], ends[side].bound, near, &watch);
    let both = || {
        model.build(&watch)?;
        let (worst, best) = rayon::join(|| end(0), || end(1));
        Ok::<_, Halt>([worst?, best?])
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let worker = thread.spawn_scoped(scope, both).ok()?;
        while !worker.is_finished() {
            std::thread::sleep(Duration::from_millis(5));
            if waiting().is_break() {
                watch.stop();
            }
        }
        worker.join().expect("no worker panics").ok()
    })
}

fn bound(
    model: &Model<'_>,
    goal: &Goal,
    mut bound: f64,
    near: f64,
    watch: &Watch,
) -> Result<End, Halt> {
    let (floats, dag) = (
        model.floats(goal, watch)?,
        model.dag(watch)?.ok_or(Halt::TooLarge)?,
    );
    if dag.relaxed {
        return Err(Halt::TooLarge);
    }
    let rounds = MOST_ROUNDS.min(WORK / (1 + dag.size() + floats.program.size()));
    let mut saddle = Saddle::new(&floats, dag);
    loop {
        for _ in 0..ROUNDS_A_LOOK {
            watch.check()?;
            saddle.step(Split::NEVER);
        }
        bound = bound.min(saddle.bound(Split::NEVER));
        let estimate = saddle.estimate();
        let slack = (bound - estimate.objective).abs() + estimate.gap;
        if slack <= near || saddle.rounds >= rounds {
            return Ok(End { bound, slack });
        }
    }
}

// SHIM: `welfare_range` takes a `&Control`; a closure still passes for one.
#[doc(hidden)]
pub trait Waiting {
    fn go_on(&mut self) -> ControlFlow<()>;
}

impl Waiting for &icfr_control::Control {
    fn go_on(&mut self) -> ControlFlow<()> {
        crate::api::until_halted(self, ControlFlow::Continue(()))
    }
}

impl<F: FnMut() -> ControlFlow<()>> Waiting for F {
    fn go_on(&mut self) -> ControlFlow<()> {
        self()
    }
}
