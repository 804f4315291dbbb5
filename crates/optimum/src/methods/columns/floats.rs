//! Column generation in floats, which also finds the start for exact arithmetic.

use std::time::Instant;

use fastrand::Rng;

use super::column::Column;
use super::local_search::LocalSearch;
use super::master::Master;
use crate::give_up::{Attempt, GiveUp, refuse_if};
use crate::incumbent::targets::Standing;
use crate::methods::method::Task;
use crate::model::choices::{Infoset, Plans};
use crate::model::graph::Graph;
use crate::model::number::sum_at;
use crate::model::primal::Primal;

/// The first penalty on a gain, and the last. It grows whenever a gain still pays.
pub(super) const FIRST_PENALTY: f64 = 64.0;
const LAST_PENALTY: f64 = 1e8;
/// Past this many profiles in use, a dense table is too slow to be worth a thread.
const MOST_PROFILES: usize = 1_500;
/// How many deviations join the program in a round.
const CUTS: usize = 20;
/// What a deviation may gain once the perturbation is gone. An optimum can rest on a chain of ever rarer
/// profiles, whose end floats still resolve.
const TOLERANCES: [f64; 3] = [1e-15, 1e-20, 1e-26];
/// Without the perturbation the simplex method may wander among ties, so it gets only so many rounds more.
const UNPERTURBED_ROUNDS: usize = 2_000;
/// After so many rounds the table is computed afresh, without what twice as many did not use.
const TIDY_EVERY: usize = 50;
/// A profile must promise this much for each unit of the multipliers.
const PRICE_NOISE: f64 = 1e-10;
/// The centre's share in the reduced costs that are priced first.
const SMOOTHING: f64 = 0.8;
/// A graph this many times as large as the products is only used when local search fails.
const COSTLY_GRAPH: usize = 20;
/// The fewest local searches in a round, the most before the graph is used, and the most without one.
const FEWEST_CLIMBS: usize = 3;
const CLIMBS_WITH_GRAPH: usize = 10;
const MOST_CLIMBS: usize = 200;

pub(super) struct Generator<'a> {
    pub master: Master<'a, f64>,
    /// Exact pricing, if the game allows it.
    graph: Option<&'a Graph>,
    task: &'a Task<'a>,
    /// The reduced costs that have come nearest to proving the optimum, and how near.
    centre: Option<(Vec<f64>, f64)>,
    rng: Rng,
}

impl<'a> Generator<'a> {
    pub fn new(master: Master<'a, f64>, graph: Option<&'a Graph>, task: &'a Task<'a>) -> Self {
        Self {
            master,
            graph,
            task,
            centre: None,
            rng: Rng::with_seed(0),
        }
    }

    /// Goes on until floats see nothing to improve, or for `most_rounds`.
    pub fn run(&mut self, mut most_rounds: usize) -> Attempt {
        let (incumbent, control) = (self.task.incumbent, self.task.control);
        let places = self.master.problem.program.len() + self.graph.map_or(0, Graph::nodes);
        let _vectors = control.reserve(48 * places as u64)?;
        let (mut failures, mut tolerances) = (0, TOLERANCES.into_iter());
        let (mut rounds, mut room) = (0, incumbent.model.allowance(20, control));
        while rounds < most_rounds {
            rounds += 1;
            // The basis is a second copy of the columns.
            room.resize(2 * self.master.bytes())?;
            match self.round() {
                Ok(true) => {}
                Ok(false) if incumbent.has_converged() => return Ok(()),
                // The perturbation has left a gap, and closing it can take more profiles.
                Ok(false) => {
                    let Some(tolerance) = tolerances.next() else {
                        return Ok(());
                    };
                    self.master.unperturb(tolerance)?;
                    most_rounds = most_rounds.min(rounds + UNPERTURBED_ROUNDS);
                    self.centre = None;
                }
                Err(GiveUp::Unstable) if failures < 3 + rounds / 100 => {
                    failures += 1;
                    self.master.tidy(0)?;
                }
                Err(reason) => return Err(reason),
            }
            if rounds.is_multiple_of(TIDY_EVERY) {
                refuse_if(self.master.tableau.weights().len() > MOST_PROFILES)?;
                self.master.tidy(2 * TIDY_EVERY)?;
            }
        }
        Err(GiveUp::Unstable)
    }

    /// Whether there was anything to add.
    fn round(&mut self) -> Attempt<bool> {
        self.master.solve()?;
        let cuts = self.separate(false)?;
        if cuts > 0 {
            self.master.solve()?;
        }
        if self.price()? || cuts > 0 {
            return Ok(true);
        }
        if self.master.tableau.excess() > 0.0 && self.master.tableau.penalty < LAST_PENALTY {
            self.master.tableau.penalty *= 16.0;
            self.centre = None;
            return Ok(true);
        }
        if !self.master.is_perturbed {
            self.master.tidy(2 * TIDY_EVERY)?;
        }
        self.separate(true)?;
        Ok(false)
    }

    /// Adds the deviations that gain most, and offers the present play.
    fn separate(&mut self, last: bool) -> Attempt<usize> {
        let master = &mut self.master;
        let (incumbent, control) = (self.task.incumbent, self.task.control);
        let mut weights = master.tableau.weights();
        let xi = master.mix(&weights);
        let point = Primal::new(master.problem, &xi);
        let (added, gains) = master.separate(&point, CUTS)?;
        if incumbent.wants(Standing::estimate(&point, &gains), last, control) {
            // Without the perturbation the gap is 0, as long as the same profiles still serve.
            if master.is_perturbed && added == 0 {
                weights = (master.tableau.unperturbed_weights(&-1e-13)).unwrap_or(weights);
            }
            let least = master.tableau.tolerance.min(1e-14);
            let kept = weights.into_iter().filter(|it| it.1 > least);
            let profiles = kept.map(|(column, weight)| (&master.columns[column].plans[..], weight));
            incumbent.offer_profiles(profiles.collect(), Instant::now(), control)?;
        }
        Ok(added)
    }

    /// Adds profiles that the multipliers favour, and says whether there were any.
    fn price(&mut self) -> Attempt<bool> {
        let (mut lagrangian, convexity_dual) = self.master.lagrangian()?;
        let least = convexity_dual + PRICE_NOISE * (1.0 + lagrangian.total);
        let costly = |graph: &Graph| graph.size() > COSTLY_GRAPH * graph.products;
        if self.graph.is_none_or(costly) && self.climb(&lagrangian.reduced_costs, least)? {
            return Ok(true);
        }
        let Some(graph) = self.graph else {
            return Ok(false);
        };
        if let Some(plans) = self.smoothed(graph, &lagrangian.reduced_costs)
            && self.consider(plans, &lagrangian.reduced_costs, least)
        {
            return Ok(true);
        }
        self.task.control.check()?;
        let bound = (self.master.problem).bound(graph, &mut lagrangian, self.master.rows());
        self.task.incumbent.offer_bound(bound);
        let costs = lagrangian.reduced_costs;
        let found = self.consider(graph.best_plans(&costs), &costs, least);
        let value = sum_at(&graph.roots, &costs);
        if self.centre.as_ref().is_none_or(|centre| value < centre.1) {
            self.centre = Some((costs, value));
        }
        Ok(found)
    }

    /// Adds `plans` if their reduced `costs` come to more than `least`.
    fn consider(&mut self, plans: Plans, costs: &[f64], least: f64) -> bool {
        let column = Column::new(self.master.problem.program, plans);
        let helps = sum_at(&column.products, costs) > least;
        if helps {
            self.master.add(column);
        }
        helps
    }

    /// The best profile for reduced costs between `costs` and the centre. The multipliers of a small program
    /// swing widely, and this steadies them (Wentges, 1997).
    fn smoothed(&mut self, graph: &Graph, costs: &[f64]) -> Option<Plans> {
        let (centre, least) = self.centre.as_mut()?;
        let between = |(old, new): (&f64, &f64)| new + SMOOTHING * (old - new);
        let mut costs: Vec<_> = centre.iter().zip(costs).map(between).collect();
        let value = graph.maximum(&mut costs);
        let plans = graph.best_plans(&costs);
        if value < *least {
            (*centre, *least) = (costs, value);
        }
        Some(plans)
    }

    /// Local search from the known profiles, and then, if it is all there is, from random ones.
    fn climb(&mut self, costs: &[f64], least: f64) -> Attempt<bool> {
        let program = self.master.problem.program;
        let (search, mut added) = (LocalSearch::new(program, costs), Vec::new());
        for attempt in 0..self.graph.map_or(MOST_CLIMBS, |_| CLIMBS_WITH_GRAPH) {
            let start = if attempt < CLIMBS_WITH_GRAPH || attempt % 2 == 0 {
                let columns = &self.master.columns;
                columns[self.rng.usize(..columns.len())].plans.clone()
            } else {
                let any = |it: &Infoset| self.rng.u32(it.actions.start..it.actions.end);
                program.choices.infosets.iter().map(any).collect()
            };
            let first = self.rng.usize(..program.players());
            let (plans, value) = search.climb(&start, first, self.task.control)?;
            if value > least && !added.contains(&value) && self.consider(plans, costs, least) {
                added.push(value);
            }
            if attempt + 1 >= FEWEST_CLIMBS && !added.is_empty() {
                break;
            }
        }
        Ok(!added.is_empty())
    }
}
