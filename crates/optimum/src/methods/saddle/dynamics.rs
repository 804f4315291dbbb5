//! The rounds of the mediator against the deviator, and their weighted means.

use icfr_control::{Control, Reservation};

use super::deviator::{Deviations, Deviator};
use super::mediator::{Flow, Mediator};
use super::split::Split;
use crate::give_up::{Attempt, PACE};
use crate::incumbent::targets::Standing;
use crate::model::bound::Lagrangian;
use crate::model::graph::Graph;
use crate::model::objective::Problem;
use crate::model::primal::Primal;

pub(crate) struct Dynamics<'a> {
    problem: &'a Problem<'a, f64>,
    pub graph: &'a Graph,
    split: Split<'a>,
    mediator: Mediator<'a>,
    deviator: Deviator,
    /// Weighted sums over the rounds.
    mean_flows: Vec<f64>,
    mean_deviations: Deviations,
    lagrangian: Lagrangian<f64>,
    flow: Flow,
    pub rounds: usize,
    _room: Reservation,
}

/// A strategy of the mediator, as the probability of each edge.
pub(crate) struct Candidate {
    pub flows: Vec<f64>,
    pub estimate: Standing,
}

impl<'a> Dynamics<'a> {
    pub fn new(
        problem: &'a Problem<'a, f64>,
        graph: &'a Graph,
        control: &'a Control,
    ) -> Attempt<Self> {
        let constraints = &problem.program.constraints;
        let slots = constraints.last().map_or(0, |it| it.first_slot as usize);
        // The vectors here, with those of the candidates and of their rounding.
        let floats = 6 * graph.edges() + 3 * graph.places() + 3 * slots + 5 * constraints.len();
        let room = control.reserve(8 * floats as u64)?;
        let deviator = Deviator::new(problem);
        Ok(Self {
            problem,
            graph,
            split: Split {
                control,
                part: None,
            },
            mediator: Mediator::new(graph),
            mean_flows: vec![0.0; graph.edges()],
            mean_deviations: deviator.now.zeros(),
            deviator,
            lagrangian: Lagrangian::default(),
            flow: Flow::default(),
            rounds: 0,
            _room: room,
        })
    }

    /// The coefficients and links that a pass visits.
    pub fn work(&self) -> usize {
        self.graph.size() + self.problem.program.size()
    }

    /// Shares the passes among the threads from now on, if that pays.
    pub fn share_out(&mut self) -> bool {
        self.split.begin(self.work())
    }

    /// Plays so many `rounds`. Round t has the weight t³ in the means.
    pub fn play(&mut self, rounds: usize) -> Attempt {
        let (problem, split) = (self.problem, self.split);
        let (work, mut pace) = (self.work(), split.control.pace(PACE));
        for _ in 0..rounds {
            self.rounds += 1;
            let weight = (self.rounds as f64).powi(3);
            let mean = Some((&mut self.mean_deviations, weight));
            pace.step(work)?;
            (self.deviator.now).charge(problem, &mut self.lagrangian, mean, split);
            pace.step(work)?;
            (self.mediator).observe(&mut self.lagrangian.reduced_costs, split);
            pace.step(work)?;
            let (strategy, sums) = (&self.mediator.strategy, &mut self.mean_flows);
            let xi = self.flow.follow(self.graph, strategy, sums, weight, split);
            pace.step(work)?;
            self.deviator.observe(problem, xi, split);
        }
        Ok(())
    }

    /// The better of the bounds that the last and the mean multipliers prove.
    pub fn bound(&mut self) -> Attempt<f64> {
        let mut bound = f64::INFINITY;
        for deviations in [&self.deviator.now, &self.mean_deviations] {
            self.split.control.check()?;
            deviations.charge(self.problem, &mut self.lagrangian, None, self.split);
            bound = bound.min(self.problem.bound(self.graph, &mut self.lagrangian, 0));
        }
        Ok(bound)
    }

    pub fn mean(&mut self) -> Attempt<Candidate> {
        self.candidate(&self.mean_flows.clone())
    }

    pub fn last(&mut self) -> Attempt<Candidate> {
        self.candidate(&self.mediator.strategy.clone())
    }

    /// The strategy that picks edges in proportion to `weights`.
    pub fn candidate(&mut self, weights: &[f64]) -> Attempt<Candidate> {
        let (problem, split, mut flows) = (self.problem, self.split, vec![0.0; weights.len()]);
        split.control.check()?;
        let xi = (self.flow).follow(self.graph, weights, &mut flows, 1.0, split);
        let point = Primal::new(problem, xi);
        let gains = point.violations(split.control)?;
        let estimate = Standing::estimate(&point, &gains);
        Ok(Candidate { flows, estimate })
    }
}
