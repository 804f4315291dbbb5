//! The side that looks for deviations: a multiplier for each constraint, and a way to play after it.

use std::ops::Range;

use super::matching::{NEGLIGIBLE, add, learn, uniform};
use super::split::{Split, tail};
use crate::model::bound::Lagrangian;
use crate::model::number::{add_to_all, sum};
use crate::model::objective::Problem;
use crate::model::primal::Primal;
use crate::model::program::Program;

/// A multiplier's first step, where payoffs and the objective are near 1, and the share of itself that is added.
const STEP: f64 = 0.15;
const GROWTH: f64 = 0.1;
/// No larger multiplier leaves a bound any precision.
const LARGEST: f64 = 1e12;

/// Multipliers on deviations. Any numbers of at least 0 will do.
pub(super) struct Deviations {
    /// One for each constraint.
    multipliers: Vec<f64>,
    /// A weight for each slot: constraint by constraint, each sequence after its start. Only the ratios at an infoset count.
    weights: Vec<f64>,
    /// One for each form of the objective.
    shares: Vec<f64>,
}

/// Where a last part of the constraints `among` starts, with about so many `entries`. It shares no product
/// with those before it.
fn last_part(program: &Program, among: &Range<usize>, entries: usize) -> usize {
    let constraints = &program.constraints[..among.end];
    let from = (constraints[among.end - 1].first_entry).saturating_sub(entries as u32);
    let heard = constraints[constraints.partition_point(|it| it.first_entry < from)].heard;
    constraints.partition_point(|it| it.heard < heard)
}

impl Deviations {
    pub fn zeros(&self) -> Self {
        Self {
            multipliers: vec![0.0; self.multipliers.len()],
            weights: vec![0.0; self.weights.len()],
            shares: vec![0.0; self.shares.len()],
        }
    }

    /// Writes the Lagrangian of these multipliers. It adds them to `mean`, if there is one, with a weight.
    pub fn charge(
        &self,
        problem: &Problem<'_, f64>,
        out: &mut Lagrangian<f64>,
        mean: Option<(&mut Self, f64)>,
        split: Split<'_>,
    ) {
        let (program, costs) = (problem.program, &mut out.reduced_costs);
        costs.resize(costs.len().max(program.len()), 0.0);
        costs[..program.len()].fill(0.0);
        out.shares.clone_from(&self.shares);
        out.total = sum(&self.multipliers);
        let mut mean = mean.map(|(mean, weight)| {
            add(&mut mean.shares, &self.shares, weight);
            add(&mut mean.multipliers, &self.multipliers, weight);
            (&mut mean.weights[..], weight)
        });
        let mut rest = &mut costs[..];
        let cut = |start: usize| {
            let first = program.constraints[start];
            let slot = first.first_slot as usize;
            let mean = mean
                .as_mut()
                .map(|(sums, weight)| (tail(sums, slot), *weight));
            (tail(&mut rest, first.first_product as usize), mean)
        };
        let start = |among: &_, entries| last_part(program, among, entries);
        split.each(0..self.multipliers.len(), start, cut, |part, own| {
            self.charge_entries(problem, part, own.0, own.1);
        });
        let mut obeying = problem.weights(&self.shares);
        for (constraint, multiplier) in program.constraints.iter().zip(&self.multipliers) {
            add_to_all(&mut obeying[constraint.obeyed.range()], multiplier);
        }
        problem.credit(obeying, costs);
    }

    /// `costs` and `mean` start with the products and slots of the first constraint of the `part`.
    fn charge_entries(
        &self,
        problem: &Problem<'_, f64>,
        part: Range<usize>,
        costs: &mut [f64],
        mut mean: Option<(&mut [f64], f64)>,
    ) {
        let (program, first) = (problem.program, problem.program.constraints[part.start]);
        let mut reach = vec![0.0; program.choices.sequences()];
        let charged = (program.constraints[part.clone()].iter()).zip(&self.multipliers[part]);
        for (constraint, &multiplier) in charged.filter(|it| *it.1 > 0.0) {
            reach[constraint.start as usize] = multiplier;
            let mut slot = constraint.first_slot as usize;
            for infoset in program.choices.infosets_below(constraint.start) {
                let own = &self.weights[slot..][..infoset.actions.len()];
                let above = reach[infoset.parent as usize];
                let (reach, total) = (&mut reach[infoset.actions.range()], sum(own));
                slot += own.len();
                if total > NEGLIGIBLE {
                    let scale = above / total;
                    (reach.iter_mut().zip(own)).for_each(|(reach, weight)| *reach = scale * weight);
                } else {
                    reach.fill(above / own.len() as f64);
                }
            }
            if let Some((sums, weight)) = &mut mean {
                let below = program.choices.sequences_below(constraint.start).range();
                let slot = (constraint.first_slot - first.first_slot) as usize;
                add(&mut sums[slot..], &reach[below], *weight);
            }
            let terms = program.terms_from(constraint.start).range();
            let payoffs = &problem.payoffs.terms[terms.clone()];
            let terms = program.terms[terms].iter().zip(payoffs);
            for ((term, payoff), product) in terms.zip(program.entries(constraint)) {
                costs[(product - first.first_product) as usize] -=
                    reach[term.sequence as usize] * payoff;
            }
        }
    }
}

/// Optimistic gradient ascent on one multiplier. Its step is measured against the gains seen so far,
/// which makes it as quick for a rare trigger as for a common one.
#[derive(Clone, Copy, Default)]
struct Ascent {
    level: f64,
    last_gain: f64,
    /// The sum of the squared changes of the gain.
    surprise: f64,
}

impl Ascent {
    /// The next multiplier.
    #[inline]
    fn observe(&mut self, gain: f64) -> f64 {
        let change = gain - std::mem::replace(&mut self.last_gain, gain);
        if gain <= 0.0 && self.level == 0.0 {
            return 0.0;
        }
        self.surprise += change * change;
        let step = (STEP + GROWTH * self.level) * gain / (self.surprise + NEGLIGIBLE).sqrt();
        self.level = (self.level + step).clamp(0.0, LARGEST);
        (self.level + step).clamp(0.0, LARGEST)
    }
}

pub(super) struct Deviator {
    pub now: Deviations,
    ascents: Vec<Ascent>,
    regrets: Vec<f64>,
    share_regrets: Vec<f64>,
}

impl Deviator {
    pub fn new(problem: &Problem<'_, f64>) -> Self {
        let (program, forms) = (problem.program, problem.forms.len());
        let starts = program.constraints.iter().map(|it| it.start);
        let infosets = starts.flat_map(|start| program.choices.infosets_below(start));
        let weights = uniform(infosets.map(|infoset| infoset.actions.len()));
        Self {
            ascents: vec![Ascent::default(); program.constraints.len()],
            regrets: vec![0.0; weights.len()],
            share_regrets: vec![0.0; forms],
            now: Deviations {
                multipliers: vec![0.0; program.constraints.len()],
                weights,
                shares: uniform([forms].into_iter()),
            },
        }
    }

    /// Learns from the mediator's `xi`.
    pub fn observe(&mut self, problem: &Problem<'_, f64>, xi: &[f64], split: Split<'_>) {
        let (program, point) = (problem.program, Primal::new(problem, xi));
        let choices = &program.choices;
        let (mut ascents, mut multipliers) = (&mut self.ascents[..], &mut self.now.multipliers[..]);
        let mut by_slot = [&mut self.regrets[..], &mut self.now.weights[..]];
        let cut = |start: usize| {
            let slot = program.constraints[start].first_slot as usize;
            let learners =
                (tail(&mut ascents, start).iter_mut()).zip(tail(&mut multipliers, start));
            (learners, by_slot.each_mut().map(|it| tail(it, slot)))
        };
        let start = |among: &_, entries| last_part(program, among, entries);
        let all = 0..program.constraints.len();
        split.each(all, start, cut, |part, (learners, [regrets, weights])| {
            let (mut values, mut slots) = (vec![0.0; choices.sequences()], 0);
            for (constraint, (ascent, multiplier)) in program.constraints[part].iter().zip(learners)
            {
                point.deviating(constraint, &mut values);
                slots += choices.sequences_below(constraint.start).len();
                let mut own = slots..slots;
                for infoset in choices.infosets_below(constraint.start).iter().rev() {
                    own = own.start - infoset.actions.len()..own.start;
                    let (regrets, weights) = (&mut regrets[own.clone()], &mut weights[own.clone()]);
                    values[infoset.parent as usize] +=
                        learn(&values[infoset.actions.range()], regrets, weights);
                }
                let obeying = point.obeying(constraint);
                *multiplier = ascent.observe(values[constraint.start as usize] - obeying);
            }
        });
        let losses: Vec<_> = point.values(&1.0).map(|value| -value).collect();
        learn(&losses, &mut self.share_regrets, &mut self.now.shares);
    }
}
