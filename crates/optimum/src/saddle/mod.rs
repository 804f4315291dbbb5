//! The first-order method: the Lagrangian as a zero-sum game between the mediator, who picks a
//! profile, and a deviator, who picks the multipliers (Zhang et al., 2023).
//!
//! Both learn by regret minimization, in turn. The deviator's mean proves ever lower bounds, and the
//! mediator's nears an optimal equilibrium. A round is two passes over the program and two over the
//! graph, so it suits games far too large for a simplex table.

mod deviator;
mod maker;
mod matching;
mod mediator;
mod rounding;

use crate::bound::{Floats, Lagrangian};
use crate::dag::Dag;
use crate::ends::Ends;
use crate::program::Play;
use crate::targets::Standing;
use crate::watch::{Halt, Watch};
use deviator::{Deviations, Deviator};
use maker::Maker;
use mediator::{Flow, Mediator};

/// Less work than this, in edges or entries, is not worth a second thread.
const LEAST_SPLIT: usize = 8_192;
/// The means are measured after this many rounds, or after a tenth more than before if that is later.
const LEAST_ROUNDS: usize = 25;

/// The amount of work above which it is halved between threads.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Split(usize);

impl Split {
    pub const NEVER: Self = Self(usize::MAX);

    fn pays(self, work: usize) -> bool {
        work > self.0
    }
}

pub(crate) struct Saddle<'a> {
    floats: &'a Floats<'a>,
    dag: &'a Dag,
    mediator: Mediator<'a>,
    deviator: Deviator,
    /// Weighted sums over the rounds.
    mean_flows: Vec<f64>,
    mean_deviations: Deviations,
    lagrangian: Lagrangian<f64>,
    flow: Flow,
    pub rounds: usize,
}

/// A strategy of the mediator, as the probability of each edge.
struct Candidate {
    flows: Vec<f64>,
    estimate: Standing,
}

impl<'a> Saddle<'a> {
    pub fn new(floats: &'a Floats<'a>, dag: &'a Dag) -> Self {
        let deviator = Deviator::new(floats);
        let mut mean_deviations = deviator.now.clone();
        mean_deviations.clear();
        Self {
            floats,
            dag,
            mediator: Mediator::new(dag),
            deviator,
            mean_flows: vec![0.0; dag.edges()],
            mean_deviations,
            lagrangian: Lagrangian::default(),
            flow: Flow::default(),
            rounds: 0,
        }
    }

    /// Plays one round, which has the weight t³ in the means.
    pub fn step(&mut self, split: Split) {
        self.rounds += 1;
        let weight = (self.rounds as f64).powi(3);
        let mean = Some((&mut self.mean_deviations, weight));
        self.deviator
            .now
            .charge(self.floats, &mut self.lagrangian, mean, split);
        self.mediator.observe(&mut self.lagrangian.worths, split);
        let xi = self.flow.follow(
            self.dag,
            &self.mediator.strategy,
            (&mut self.mean_flows, weight),
            split,
        );
        self.deviator.observe(self.floats, xi, split);
    }

    /// The better of the bounds that the last and the mean multipliers prove.
    pub fn bound(&mut self, split: Split) -> f64 {
        let bounds = [&self.deviator.now, &self.mean_deviations].map(|deviations| {
            deviations.charge(self.floats, &mut self.lagrangian, None, split);
            let maximum = self.floats.maximum(self.dag, &mut self.lagrangian);
            self.floats.proven(self.dag, &self.lagrangian, maximum, 1)
        });
        bounds[0].min(bounds[1])
    }

    /// How good the mediator's mean seems.
    pub fn estimate(&mut self) -> Standing {
        candidate(
            self.floats,
            self.dag,
            &mut self.flow,
            &self.mean_flows,
            Split::NEVER,
        )
        .estimate
    }

    /// Improves both ends until it is stopped, on up to `threads` when the other workers leave them.
    pub fn run(
        &mut self,
        ends: &Ends<'_>,
        threads: usize,
        memory: u64,
        watch: &Watch,
    ) -> Result<(), Halt> {
        let size = self.dag.size() + self.floats.program.size();
        let pool = (threads > 1 && size > 8 * LEAST_SPLIT).then(|| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .ok()
        });
        let (pool, shared) = (
            pool.flatten(),
            Split(LEAST_SPLIT.max(size / (32 * threads))),
        );
        let mut maker = Maker::new(ends, memory);
        loop {
            let until = self.rounds + LEAST_ROUNDS.max(self.rounds / 10);
            let mut stretch =
                |split: Split| {
                    while self.rounds < until && (watch.busy() == 1 || split == Split::NEVER) {
                        watch.check()?;
                        self.step(split);
                    }
                    watch.check()?;
                    ends.offer_bound(self.bound(split));
                    let strategies = [&self.mean_flows, &self.mediator.strategy];
                    Ok(strategies
                        .map(|it| candidate(self.floats, self.dag, &mut self.flow, it, split)))
                };
            let [mean, last] = match &pool {
                Some(pool) if watch.busy() == 1 => pool.install(|| stretch(shared))?,
                _ => stretch(Split::NEVER)?,
            };
            if !self.dag.relaxed {
                let best =
                    std::cmp::min_by(mean, last, |a, b| ends.compare(a.estimate, b.estimate));
                maker.offer(self, &best, watch)?;
            }
        }
    }
}

fn candidate(
    floats: &Floats<'_>,
    dag: &Dag,
    flow: &mut Flow,
    weights: &[f64],
    split: Split,
) -> Candidate {
    let (program, mut flows) = (floats.program, vec![0.0; dag.edges()]);
    let play = Play::new(
        program,
        &floats.payoffs.terms,
        flow.follow(dag, weights, (&mut flows, 1.0), split),
    );
    let (mut values, mut largest) = (
        vec![0.0; program.choices.sequences()],
        vec![0.0; program.players()],
    );
    for switch in &program.switches {
        let largest = &mut largest[program.choices.player_of(switch.heard)];
        *largest = program.gain(switch, &play, &mut values).max(*largest);
    }
    let estimate = floats.estimate(&play, &largest);
    Candidate { flows, estimate }
}
