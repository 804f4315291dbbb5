//! The sparse linear program itself: flows on the mediator's graph, under a row for each step of a deviation.
//!
//! | file | does |
//! |---|---|
//! | `presolve`, `rows`, `fold` | remove what no equilibrium plays, write the rows, and merge what is symmetric |
//! | `restricted`, `growth` | solve the program over a growing set of edges and rows |
//! | `play`, `offer`, `exact` | make profiles and a bound of a solution, and confirm it in whole numbers |
//! | `relaxation`, `bell`, `guide`, `pool`, `local_search` | bounds and plays where private chance makes the graph too large |

mod bell;
mod exact;
mod fold;
mod growth;
mod guide;
mod local_search;
mod offer;
mod play;
mod pool;
mod presolve;
mod relaxation;
mod restricted;
mod rows;

use std::sync::atomic::Ordering::Relaxed;

use super::method::{Method, SMALL_LEAVES, TINY_LEAVES, Task};
use crate::give_up::{Allowance, Attempt, GiveUp, if_it_fits, refuse_if};
use crate::goal::Goal;
use crate::model::graph::Graph;
use crate::model::objective::Problem;
use crate::simplex::field::Real;
use crate::simplex::wide::Wide;
use fold::Fold;
use growth::{Growth, Point};
pub(super) use guide::Guide;
use offer::{Prover, offer_flows};
pub(super) use relaxation::Relaxation;
use restricted::{Selection, Whole};
use rows::{Rows, Table};

/// The precision of `f64`, and those of the wide floats that follow if it is not enough.
const BITS: i32 = 53;
const WIDE_BITS: [i32; 4] = [192, 640, 2_048, 8_192];
/// A table in `f64` is scaled by at most 2 to this power.
const MOST_SHIFT: i32 = 60;
/// A program with fewer entries is quick as it is, and its play has fewer profiles if it is not folded.
const LEAST_FOLDED: usize = 100_000;
/// Once the search has converged, what solving a basis exactly may take, and what wide floats may. Each is a few
/// tenths of a second. A tiny game has no limit.
const EXACT_WORK: usize = 200_000_000;
const WIDE_WORK: usize = 5_000_000;

pub(super) struct Sparse {
    guide: Guide,
    reduced: Option<Reduced>,
    /// Where the last search ended.
    selection: Selection,
}

/// The program after all that does not depend on the goal's weights.
struct Reduced {
    graph: Graph,
    rows: Rows,
    fold: Option<Fold>,
    _room: [Allowance; 2],
}

impl Sparse {
    pub fn new(guide: Guide) -> Self {
        Self {
            guide,
            reduced: None,
            selection: Selection::default(),
        }
    }
}

impl Method for Sparse {
    fn turn_cost(&self) -> u32 {
        1
    }

    fn run(&mut self, task: &Task<'_>) -> Attempt {
        let (model, control) = (task.incumbent.model, task.control);
        let problem = model.problem(task.incumbent.goal, control)?;
        let table = Table::new(&problem).balanced(|&it| it, BITS, MOST_SHIFT);
        let graph = match if_it_fits(model.small_graph(control))? {
            Some(small) => small,
            None => match unless_unstable(pool::search(&problem, &table, &self.guide, task))? {
                Some(()) => return Ok(()),
                None => Some(model.graph(control)?)
                    .filter(|it| !it.relaxed)
                    .ok_or(GiveUp::Unstable)?,
            },
        };
        task.is_confirming
            .store(model.game.leaves().len() <= SMALL_LEAVES, Relaxed);
        if self.reduced.is_none() {
            self.reduced = Some(Reduced::new(&problem, graph, task)?);
        }
        let reduced = self.reduced.as_ref().expect("it was just made");
        // Where a gap is allowed, the first-order method is mostly sooner on a large tree.
        let is_large_tree = reduced.fold.is_none() && reduced.rows.groups.len() > SMALL_LEAVES;
        task.is_minor.store(
            is_large_tree && task.incumbent.targets.accepted > 0.0,
            Relaxed,
        );
        let solver = Solver {
            reduced,
            problem: &problem,
            table: &table,
            task,
        };
        solver.solve(&mut self.selection)
    }
}

impl Reduced {
    fn new(problem: &Problem<'_, f64>, graph: &Graph, task: &Task<'_>) -> Attempt<Self> {
        let (model, control) = (task.incumbent.model, task.control);

        let [mut room, mut for_rows] = [20, 40].map(|percent| model.allowance(percent, control));
        let (graph, alive) = presolve::presolve(problem, graph, task)?;
        room.resize(graph.bytes())?;
        let rows = Rows::new(problem, &alive, &mut for_rows)?;
        let mut fold = None;
        if rows.entries.values.len() >= LEAST_FOLDED {
            // With these weights, only what pays each player alike is folded, so it serves any weights.
            let weights = (0..model.game.players()).map(|player| (2.0 + player as f64).ln());
            let goal = if *task.incumbent.goal == Goal::Fair {
                Goal::Fair
            } else {
                Goal::Weights(weights.collect())
            };
            fold = if_it_fits(Fold::new(
                &graph,
                &rows,
                &Table::new(&model.problem(&goal, control)?),
                control,
            ))?
            .flatten();
            room.grow(fold.as_ref().map_or(0, Fold::bytes))?;
        }
        Ok(Self {
            graph,
            rows,
            fold,
            _room: [room, for_rows],
        })
    }

    fn whole(&self) -> Whole<'_> {
        Whole {
            graph: &self.graph,
            rows: &self.rows,
        }
    }

    /// The program that is solved.
    fn smallest(&self) -> Whole<'_> {
        self.fold
            .as_ref()
            .map_or(self.whole(), |Fold { graph, rows, .. }| Whole {
                graph,
                rows,
            })
    }
}

struct Solver<'a> {
    reduced: &'a Reduced,
    problem: &'a Problem<'a, f64>,
    table: &'a Table<f64>,
    task: &'a Task<'a>,
}

impl Solver<'_> {
    /// Solves the program in ever wider floats, until their basis is exactly optimal or that is not asked for.
    fn solve(&self, selection: &mut Selection) -> Attempt {
        let (incumbent, control, model) = (
            self.task.incumbent,
            self.task.control,
            self.task.incumbent.model,
        );
        let is_exact_wanted = self.task.exact && self.reduced.fold.is_none();
        let is_done = || !is_exact_wanted && incumbent.has_converged();
        let mut outcome = unless_unstable(self.grow(
            Growth::new(selection, self.table, BITS, control),
            self.table,
        ))?;
        if is_done() {
            return Ok(());
        }
        let problem = Problem::whole(
            self.problem.program,
            model.whole_payoffs(control)?,
            incumbent.goal,
            control,
        )?;
        let whole = Table::new(&problem);
        for bits in WIDE_BITS.into_iter().map(Some).chain([None]) {
            if outcome.is_some() && self.reduced.fold.is_none() {
                let most_work = self.most_work(EXACT_WORK);
                let confirmed = exact::confirm(
                    self.reduced.whole(),
                    None,
                    (&problem, &whole),
                    selection,
                    most_work,
                    self.task,
                );
                if unless_unstable(confirmed)?.is_some() {
                    return Ok(());
                }
            }
            let Some(bits) = bits.filter(|_| !is_done()) else {
                break;
            };
            let _room = control.reserve((whole.values.len() * (64 + bits as usize / 8)) as u64)?;
            let table = whole.balanced(|it| Wide::new(it.clone(), 0, bits), bits, i32::MAX);
            outcome =
                unless_unstable(self.grow(Growth::new(selection, &table, bits, control), &table))?;
        }
        Err(GiveUp::Unstable)
    }

    /// `work`, if that is only for confirming what is known to be within the tolerance.
    fn most_work(&self, work: usize) -> usize {
        let incumbent = self.task.incumbent;
        if incumbent.model.game.leaves().len() > TINY_LEAVES && incumbent.has_converged() {
            work
        } else {
            usize::MAX
        }
    }

    /// Goes on to the optimum, and leaves a basis without the excess.
    fn grow<R: Real>(&self, mut growth: Growth<'_, R>, table: &Table<R>) -> Attempt {
        let is_wide = size_of::<R>() > size_of::<f64>();
        let (mut prover, mut proved_at) = (Prover::new(self.problem, self.table), 0);
        let proof_work = self.reduced.rows.len() + self.reduced.graph.size();
        loop {
            let point = growth.round(self.reduced.smallest())?;
            self.task
                .is_confirming
                .fetch_or(point.is_feasible && !point.goes_on, Relaxed);
            if !point.goes_on || growth.work > proved_at + 20 * proof_work {
                proved_at = growth.work;
                self.offer(&point, table, &mut prover)?;
            }
            refuse_if(is_wide && growth.work > self.most_work(WIDE_WORK))?;
            if !point.goes_on && !growth.tighten(&point)? {
                return Ok(());
            }
        }
    }

    /// Offers the bound of `point`, and its play if it is an equilibrium.
    fn offer<R: Real>(
        &self,
        point: &Point<R>,
        table: &Table<R>,
        prover: &mut Prover<'_>,
    ) -> Attempt {
        let reduced = self.reduced;
        let mut multipliers = prover.converted(reduced.smallest().rows, table, &point.multipliers);
        if let Some(fold) = &reduced.fold {
            multipliers = fold.multipliers(&multipliers);
        }
        self.task
            .incumbent
            .offer_bound(prover.bound(reduced.whole(), multipliers));
        if !point.is_feasible
            || self.task.incumbent.has_converged()
            || point.goes_on && reduced.fold.is_some()
        {
            return Ok(());
        }
        let mut flows: Vec<_> = point.flows.iter().map(R::to_f64).collect();
        if let Some(fold) = &reduced.fold {
            flows = fold.flows(&flows);
        }
        if_it_fits(offer_flows(reduced.whole(), &flows, self.task)).map(drop)
    }
}

/// What `attempt` made, or nothing if its floats were not precise enough.
fn unless_unstable<T>(attempt: Attempt<T>) -> Attempt<Option<T>> {
    match attempt {
        Err(GiveUp::Unstable) => Ok(None),
        made => made.map(Some),
    }
}
