//! How low and how high an equilibrium's welfare can be, for a fixed amount of work.

use std::ops::ControlFlow;
use std::time::Duration;

use icfr_game::{Game, Limits};

use crate::bound::without_incentives;
use crate::ends::Targets;
use crate::saddle::{Saddle, Split};
use crate::search::{Model, STACK_BYTES};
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

/// Proven limits on the welfare of every EFCE, the lower first, if they are cheap to find and seem
/// nearly tight. They are equal if all equilibria have one welfare. Nothing depends on the clock, but
/// `waiting` may break to give up.
pub fn welfare_range(
    game: &Game,
    mut waiting: impl FnMut() -> ControlFlow<()>,
) -> Option<[f64; 2]> {
    let goals = [-1.0, 1.0].map(|weight| Goal::Weights(vec![weight; game.players()]));
    let limits = Limits::with_memory(game.table_bytes() + MEMORY);
    let search = Search {
        limits,
        ..Search::default()
    };
    let tolerance = Targets::new(game, &search).tolerance;
    let plain = goals.each_ref().map(|goal| without_incentives(game, goal));
    let mut ends = plain.map(|bound| (bound, 0.0));
    if plain[0] + plain[1] > tolerance {
        if game.leaves().len() > MOST_LEAVES {
            return None;
        }
        let (model, watch) = (Model::new(game, &search), Watch::default());
        let end = |side: usize| bound(&model, &goals[side], plain[side], NEAR * tolerance, &watch);
        let both = || {
            model.build(&watch)?;
            let (worst, best) = rayon::join(|| end(0), || end(1));
            Ok::<_, Halt>([worst?, best?])
        };
        ends = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            let worker = thread.spawn_scoped(scope, both).ok()?;
            while !worker.is_finished() {
                std::thread::sleep(Duration::from_millis(5));
                if waiting().is_break() {
                    watch.stop();
                }
            }
            worker.join().expect("no worker panics").ok()
        })?;
    }
    let ([worst, best], slack) = ([-ends[0].0, ends[1].0], ends[0].1.max(ends[1].1));
    if best - worst <= 4.0 * NEAR * tolerance {
        let middle = crate::pairs::rounded(worst.midpoint(best), (best - worst).max(tolerance));
        return Some([middle; 2]);
    }
    (slack <= LOOSEST * (best - worst)).then_some([worst, best])
}

/// A bound on `goal`, and how far it is from what the mediator's mean reaches.
fn bound(
    model: &Model<'_>,
    goal: &Goal,
    mut bound: f64,
    near: f64,
    watch: &Watch,
) -> Result<(f64, f64), Halt> {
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
            return Ok((bound, slack));
        }
    }
}
