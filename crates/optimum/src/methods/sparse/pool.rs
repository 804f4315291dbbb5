//! The program over a pool of profiles, for a game whose graph is large. Local search adds to the pool. Where that
//! finds nothing, the graph does if it can be built, and then also proves a bound.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use fastrand::Rng;
use foldhash::HashSet;

use super::exact::{EXACT_WORK, confirm};
use super::growth::{Growth, Point};
use super::guide::{Guide, Hints};
use super::local_search::LocalSearch;
use super::offer::{Prover, offer_profiles};
use super::restricted::{Selection, Whole};
use super::rows::{BITS, Rows, Table};
use crate::give_up::{Allowance, Attempt, GiveUp, if_it_fits, unless_unstable};
use crate::incumbent::targets::Standing;
use crate::methods::method::{SMALL_LEAVES, Task};
use crate::model::choices::{Infoset, Plans};
use crate::model::graph::Graph;
use crate::model::objective::Problem;
use crate::model::primal::Primal;

/// A round ends once it has found so many better profiles, or has found one and climbed so many times.
const ENOUGH_FOUND: usize = 8;
const ENOUGH_CLIMBS: usize = 24;
/// So many of the relaxation's profiles join the pool as they are.
const MOST_SUGGESTED: usize = 200;
/// Floats may fail so often, and the program start again from its pool.
const MOST_FAILURES: usize = 3;
/// So many climbs go with a round that has other things to add.
const CLIMBS_WHILE_OPEN: usize = 3;
/// So many climbs keep to the relaxation's sequences, and the graph is asked after twice as many in vain.
const FEW_CLIMBS: usize = 30;
/// With no graph and no time limit, the search ends after so many in vain.
const MOST_CLIMBS: usize = 2_000;

struct Pool<'a> {
    problem: &'a Problem<'a, f64>,
    /// One node, with an edge for each profile.
    graph: Graph,
    profiles: Vec<Plans>,
    /// Those that the relaxation has suggested.
    suggested: HashSet<Plans>,
    rng: Rng,
    room: Allowance,
}

pub(super) fn search(
    problem: &Problem<'_, f64>,
    table: &Table<f64>,
    guide: &Guide,
    task: &Task<'_>,
) -> Attempt {
    let (incumbent, control, products) = (task.incumbent, task.control, problem.program.len());
    let mut room = incumbent.model.allowance(30, control);
    let rows = Rows::new(problem, &vec![true; products], &mut room)?;
    let mut pool = Pool {
        problem,
        graph: Graph::empty(products, false),
        profiles: Vec::new(),
        suggested: HashSet::default(),
        rng: Rng::with_seed(0),
        room: incumbent.model.allowance(20, control),
    };
    pool.graph.roots = vec![pool.graph.end_node()];
    pool.add(Plans::new())?;
    let mut selection = Selection::default();
    let mut growth = Growth::new(&mut selection, table, BITS, control);
    growth.may_take_all = false;
    let (mut prover, model, mut failures) = (Prover::new(problem, table), incumbent.model, 0);
    loop {
        let round = growth.round(Whole {
            graph: &pool.graph,
            rows: &rows,
        });
        if round.as_ref().is_err_and(|&it| it == GiveUp::Unstable) && failures < MOST_FAILURES {
            (*growth.selection, failures) = (Selection::default(), failures + 1);
            continue;
        }
        let mut point = round?;
        if point.is_feasible {
            pool.offer(&point, task)?;
        }
        let climbs = if point.goes_on {
            CLIMBS_WHILE_OPEN
        } else {
            2 * FEW_CLIMBS
        };
        if pool.climb(&point, climbs, guide, task)? || point.goes_on {
            continue;
        }
        let Some(graph) = if_it_fits(model.graph(control))?.filter(|it| !it.relaxed) else {
            if !point.is_feasible && unless_unstable(growth.tighten(&point))?.is_some() {
                continue;
            }
            let climbs = control.time_left().map_or(MOST_CLIMBS, |_| usize::MAX);
            if pool.climb(&point, climbs, guide, task)? {
                continue;
            }
            return Ok(());
        };
        incumbent
            .offer_bound(prover.bound(Whole { graph, rows: &rows }, point.multipliers.clone()));
        task.is_confirming
            .store(model.game.leaves().len() <= SMALL_LEAVES, Relaxed);
        if graph.maximum(&mut point.reduced_costs) > point.to_beat {
            pool.add(graph.best_plans(&point.reduced_costs))?;
        } else if !growth.tighten(&point)? {
            task.is_confirming.store(true, Relaxed);
            offer_profiles(pool.profiles.iter().zip(point.flows), Instant::now(), task)?;
            if !task.exact && incumbent.has_converged() {
                return Ok(());
            }
            let exact = Problem::whole(
                problem.program,
                model.whole_payoffs(control)?,
                incumbent.goal,
                control,
            )?;
            let _room = control.reserve(Table::bytes(&exact) as u64)?;
            let (whole, numbers) = (
                Whole {
                    graph: &pool.graph,
                    rows: &rows,
                },
                (&exact, &Table::new(&exact)),
            );
            return confirm(
                whole,
                Some((graph, &pool.profiles)),
                numbers,
                growth.selection,
                EXACT_WORK,
                task,
            );
        }
    }
}

impl Pool<'_> {
    fn add(&mut self, plans: Plans) -> Attempt {
        self.graph.reopen_node();
        self.graph.push_edge(
            self.profiles.len() as u32,
            self.problem.program.products_of(&plans),
        );
        self.graph.end_node();
        self.profiles.push(plans);
        self.room.resize(3 * self.graph.bytes())
    }

    fn offer(&self, point: &Point<f64>, task: &Task<'_>) -> Attempt {
        let at = Primal::new(self.problem, &point.xi);
        let estimate = Standing::estimate(&at, &at.violations(task.control)?);
        if !task.incumbent.wants(estimate, false, task.control) {
            return Ok(());
        }
        offer_profiles(
            self.profiles.iter().zip(point.flows.iter().copied()),
            Instant::now(),
            task,
        )
    }

    /// Adds profiles that would improve `point`, in at `most` so many climbs, and says whether it added any.
    fn climb(
        &mut self,
        point: &Point<f64>,
        most: usize,
        guide: &Guide,
        task: &Task<'_>,
    ) -> Attempt<bool> {
        let (program, known) = (self.problem.program, self.profiles.len());
        let (hints, search) = (guide.get(), LocalSearch::new(program, &point.reduced_costs));
        let played = hints.as_ref().map(|it| it.played());
        let used: Vec<_> = (0..point.flows.len())
            .filter(|&it| point.flows[it] > 0.0)
            .collect();
        let (mut values, least) = (
            Vec::new(),
            point.to_beat + 1e-9 * (1.0 + point.to_beat.abs()),
        );
        for climb in 0..most {
            if climb == ENOUGH_CLIMBS && point.is_feasible {
                self.offer(point, task)?;
            }
            let found = self.profiles.len() - known;
            if found >= ENOUGH_FOUND || found > 0 && climb >= ENOUGH_CLIMBS {
                break;
            }
            let (start, first) = (
                self.start(climb, &used, hints.as_deref())?,
                self.rng.usize(..program.players()),
            );
            // Where the relaxation is tight, some optimal play keeps to its sequences, so those are tried first.
            let allowed = played.as_deref().filter(|_| climb < FEW_CLIMBS);
            let (plans, value) = search.climb(&start, first, allowed, task.control)?;
            if value > least && !values.contains(&value) {
                values.push(value);
                self.add(plans)?;
            }
        }
        Ok(self.profiles.len() > known)
    }

    /// Climbs start in turn from a profile that is `used`, from one that the relaxation suggests, and from anywhere.
    fn start(&mut self, climb: usize, used: &[usize], hints: Option<&Hints>) -> Attempt<Plans> {
        let (choices, rng) = (&self.problem.program.choices, &mut self.rng);
        if climb.is_multiple_of(3)
            && let Some(&profile) = rng.choice(used)
        {
            let mut plans = self.profiles[profile].clone();
            // A local optimum is left by changing one choice.
            if let Some(infoset) = rng.choice(&choices.infosets).filter(|_| climb % 2 == 1) {
                plans.retain(|&it| !infoset.actions.range().contains(&(it as usize)));
                plans.push(any_action(infoset, rng));
            }
            return Ok(plans);
        }
        let Some(hints) = hints.filter(|_| climb % 3 == 1) else {
            return Ok(choices
                .infosets
                .iter()
                .map(|it| any_action(it, rng))
                .collect());
        };
        let plans = hints.draw(choices, rng);
        if self.suggested.len() < MOST_SUGGESTED && self.suggested.insert(plans.clone()) {
            self.add(plans.clone())?;
        }
        Ok(plans)
    }
}

fn any_action(infoset: &Infoset, rng: &mut Rng) -> u32 {
    rng.u32(infoset.actions.start..infoset.actions.end)
}
