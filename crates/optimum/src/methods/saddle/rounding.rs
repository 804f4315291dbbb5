//! Rounds a strategy of the mediator to as few pure profiles as keep it about as good.

use std::time::Instant;

use fastrand::Rng;

use super::dynamics::{Candidate, Dynamics};
use crate::give_up::{Allowance, Attempt, GiveUp, if_it_fits, refuse_if};
use crate::incumbent::targets::Standing;
use crate::methods::method::Task;
use crate::model::choices::Plans;

/// More would take the evaluator, and whoever reads the play, too long.
const MOST_PROFILES: usize = 100_000;
/// Room for what rounding to profiles adds to a gap.
const ROUNDING_ROOM: f64 = 1.3;
/// Each try at rounding has a grain this many times finer.
const REFINEMENT: f64 = 3.0;
const FINEST_GRAIN: f64 = 1e-14;

pub(super) struct Rounding<'a> {
    task: &'a Task<'a>,
    /// The grain that served last.
    grain: f64,
    /// Whether a finer grain would give too many profiles.
    is_finest: bool,
    /// How many times larger the evaluator found the last gap. It adds up the gains of later triggers.
    optimism: f64,
    /// The round before which another try is of no use.
    next_round: usize,
}

struct Rounded {
    profiles: Vec<(Plans, f64)>,
    estimate: Standing,
    _room: Allowance,
}

impl<'a> Rounding<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        Self {
            task,
            grain: 1e-3,
            is_finest: false,
            optimism: 1.0,
            next_round: 0,
        }
    }

    /// An `estimate` with the gap that the evaluator is likely to find, and some `room` more.
    fn judged(&self, estimate: Standing, room: f64) -> Standing {
        let gap = estimate.gap * self.optimism * room;
        Standing { gap, ..estimate }
    }

    /// Offers a play like the mediator's mean or last strategy, if that would be an improvement.
    pub fn offer(&mut self, dynamics: &mut Dynamics<'_>) -> Attempt {
        let (incumbent, control) = (self.task.incumbent, self.task.control);
        let (targets, bound) = (incumbent.targets, incumbent.bound());
        let rank = |it: &Candidate| targets.rank(targets.guess(it.estimate), bound);
        let (mean, last) = (dynamics.mean()?, dynamics.last()?);
        let best = if rank(&last) < rank(&mean) {
            last
        } else {
            mean
        };
        let (aim, start) = (self.judged(best.estimate, ROUNDING_ROOM), Instant::now());
        if dynamics.rounds < self.next_round || !incumbent.wants(aim, false, control) {
            return Ok(());
        }
        let rounded = self.refine(dynamics, &best.flows, aim)?;
        if self.judged(rounded.estimate, 1.0).gap > targets.admissible {
            self.next_round = 2 * dynamics.rounds;
            return Ok(());
        }
        let profiles = rounded.profiles.iter().map(|it| (&it.0[..], it.1));
        let found = incumbent.offer_profiles(profiles.collect(), start, control)?;
        if rounded.estimate.gap > 0.0 {
            self.optimism = (found.gap / rounded.estimate.gap).clamp(1.0, 100.0);
        }
        Ok(())
    }

    /// The coarsest rounding that is about as good as `aim`, or else the finest that fits.
    fn refine(
        &mut self,
        dynamics: &mut Dynamics<'_>,
        flows: &[f64],
        aim: Standing,
    ) -> Attempt<Rounded> {
        let (incumbent, mut last) = (self.task.incumbent, None);
        while let Some(rounded) = if_it_fits(self.round(dynamics, flows))? {
            let judged = self.judged(rounded.estimate, 1.0);
            let good = (incumbent.targets).is_about_as_good(judged, aim, incumbent.bound());
            if good || self.is_finest || self.grain < FINEST_GRAIN {
                return Ok(rounded);
            }
            (last, self.grain) = (Some(rounded), self.grain / REFINEMENT);
        }
        (self.grain, self.is_finest) = (self.grain * REFINEMENT, true);
        last.ok_or(GiveUp::TooLarge)
    }

    /// Each profile takes the edges that have the most of their `flows` left, and as much weight as they
    /// all still have, but at least the grain. So no edge is missed by much more than that, and the
    /// number of profiles grows only with the logarithm of its inverse until it nears the inverse itself.
    fn round(&self, dynamics: &mut Dynamics<'_>, flows: &[f64]) -> Attempt<Rounded> {
        let (graph, grain) = (dynamics.graph, self.grain);
        let mut room = self.task.incumbent.model.allowance(5, self.task.control);
        let (mut left, mut rest) = (flows.to_vec(), 1.0_f64);
        let (mut profiles, mut taken, mut rng) = (Vec::new(), Vec::new(), Rng::with_seed(0));
        while rest > 0.0 {
            taken.clear();
            let mut plans = graph.walk(|node| {
                let edges = graph.edges_of(node);
                let edge =
                    edges.start + choose(&left[edges.clone()], &flows[edges], grain, &mut rng);
                taken.push(edge);
                edge
            });
            let common = taken.iter().map(|&edge| left[edge]).fold(rest, f64::min);
            let weight = common.max(grain).min(rest);
            taken.iter().for_each(|&edge| left[edge] -= weight);
            rest -= weight;
            refuse_if(profiles.len() == MOST_PROFILES)?;
            room.grow(4 * plans.len() + 64)?;
            plans.shrink_to_fit();
            profiles.push((plans, weight));
        }
        for (left, flow) in left.iter_mut().zip(flows) {
            *left = flow - *left;
        }
        Ok(Rounded {
            profiles,
            estimate: dynamics.candidate(&left)?.estimate,
            _room: room,
        })
    }
}

/// Among the edges within a grain of the most left, chance decides. A rule would err alike at all
/// the nodes of a symmetric game, and a deviation would collect all those errors.
fn choose(left: &[f64], flows: &[f64], grain: f64, rng: &mut Rng) -> usize {
    let floor = (left.iter().copied().fold(0.0, f64::max) - grain).max(0.0);
    let above = left.iter().map(|left| (left - floor).max(0.0));
    draw(above, rng)
        .or_else(|| draw(flows.iter().copied(), rng))
        .unwrap_or(0)
}

fn draw(mut weights: impl Iterator<Item = f64> + Clone, rng: &mut Rng) -> Option<usize> {
    let mut rest = rng.f64() * weights.clone().sum::<f64>();
    weights.position(|weight| {
        rest -= weight;
        rest < 0.0
    })
}
