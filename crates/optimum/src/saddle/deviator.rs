//! The side that looks for deviations: a multiplier for each switch, and a way to play after it.

use super::Split;
use super::matching::{NEGLIGIBLE, learn, uniform};
use crate::bound::{Floats, Lagrangian};
use crate::program::{Play, Switch, sum};

/// A multiplier's first step, where payoffs and the objective are near 1, and the share of itself that is added.
const STEP: f64 = 0.15;
const GROWTH: f64 = 0.1;
/// No larger multiplier leaves a bound any precision.
const LARGEST: f64 = 1e12;

/// Multipliers on deviations. Any numbers of at least 0 will do.
#[derive(Clone)]
pub(super) struct Deviations {
    /// One for each switch.
    multipliers: Vec<f64>,
    /// A weight for each slot: switch by switch, each sequence after its start. Only the ratios at an infoset count.
    weights: Vec<f64>,
    /// One for each form of the objective.
    shares: Vec<f64>,
}

/// Where to cut `switches` in two parts that share no product, if that pays.
fn middle(switches: &[Switch], split: Split) -> Option<usize> {
    let (first, last) = (switches.first()?, switches.last()?);
    let half = first.first_entry.midpoint(last.first_entry);
    let heard = switches[switches.partition_point(|it| it.first_entry < half)].heard;
    let middle = switches.partition_point(|it| it.heard < heard.max(first.heard + 1));
    (split.pays((last.first_entry - first.first_entry) as usize) && middle < switches.len())
        .then_some(middle)
}

#[inline]
fn add(sums: &mut [f64], terms: &[f64], weight: f64) {
    sums.iter_mut()
        .zip(terms)
        .for_each(|(sum, term)| *sum += weight * term);
}

impl Deviations {
    pub fn clear(&mut self) {
        let all = [&mut self.multipliers, &mut self.weights, &mut self.shares];
        all.into_iter().for_each(|it| it.fill(0.0));
    }

    /// Writes the Lagrangian of these multipliers. It adds them to `mean`, if there is one, with a weight.
    pub fn charge(
        &self,
        floats: &Floats<'_>,
        out: &mut Lagrangian<f64>,
        mean: Option<(&mut Self, f64)>,
        split: Split,
    ) {
        let program = floats.program;
        out.worths.resize(out.worths.len().max(program.len()), 0.0);
        out.worths[..program.len()].fill(0.0);
        out.shares.clone_from(&self.shares);
        out.total = sum(&self.multipliers);
        let mean = mean.map(|(mean, weight)| {
            add(&mut mean.shares, &self.shares, weight);
            add(&mut mean.multipliers, &self.multipliers, weight);
            (&mut mean.weights[..], weight)
        });
        let worths = &mut out.worths[program.leaves.len()..];
        self.charge_entries(
            floats,
            (&program.switches, &self.multipliers),
            worths,
            mean,
            split,
        );
        let mut obeying = floats.objective.weights(program, &self.shares);
        for (switch, multiplier) in program.switches.iter().zip(&self.multipliers) {
            obeying[switch.obeyed.range()]
                .iter_mut()
                .for_each(|it| *it += multiplier);
        }
        program.credit(&floats.payoffs.terms, obeying, &mut out.worths);
    }

    /// `worths` and `mean` start with the products and slots of the first of `switches`.
    fn charge_entries(
        &self,
        floats: &Floats<'_>,
        (switches, multipliers): (&[Switch], &[f64]),
        worths: &mut [f64],
        mut mean: Option<(&mut [f64], f64)>,
        split: Split,
    ) {
        let (program, Some(first)) = (floats.program, switches.first()) else {
            return;
        };
        if let Some(middle) = middle(switches, split) {
            let worths = worths
                .split_at_mut((switches[middle].first_product - first.first_product) as usize);
            let slots = (switches[middle].first_slot - first.first_slot) as usize;
            let means = mean.map(|(sums, weight)| (sums.split_at_mut(slots), weight));
            let means = means
                .map(|(sums, weight)| ((sums.0, weight), (sums.1, weight)))
                .unzip();
            let (switches, multipliers) = (switches.split_at(middle), multipliers.split_at(middle));
            rayon::join(
                || {
                    self.charge_entries(
                        floats,
                        (switches.0, multipliers.0),
                        worths.0,
                        means.0,
                        split,
                    );
                },
                || {
                    self.charge_entries(
                        floats,
                        (switches.1, multipliers.1),
                        worths.1,
                        means.1,
                        split,
                    );
                },
            );
            return;
        }
        let mut reach = vec![0.0; program.choices.sequences()];
        for (switch, &multiplier) in switches.iter().zip(multipliers).filter(|it| *it.1 > 0.0) {
            reach[switch.start as usize] = multiplier;
            let mut slot = switch.first_slot as usize;
            for infoset in program.choices.infosets_below(switch.start) {
                let (own, above) = (
                    &self.weights[slot..][..infoset.actions.len()],
                    reach[infoset.parent as usize],
                );
                let (reach, total) = (&mut reach[infoset.actions.range()], sum(own));
                slot += own.len();
                if total > NEGLIGIBLE {
                    let scale = above / total;
                    reach
                        .iter_mut()
                        .zip(own)
                        .for_each(|(reach, weight)| *reach = scale * weight);
                } else {
                    reach.fill(above / own.len() as f64);
                }
            }
            if let Some((sums, weight)) = &mut mean {
                let below = program.choices.sequences_below(switch.start).range();
                add(
                    &mut sums[(switch.first_slot - first.first_slot) as usize..],
                    &reach[below],
                    *weight,
                );
            }
            let terms = program.terms_from(switch.start).range();
            let terms = program.terms[terms.clone()]
                .iter()
                .zip(&floats.payoffs.terms[terms]);
            for ((term, payoff), product) in terms.zip(program.entries(switch)) {
                worths[(product - first.first_product) as usize] -=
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

/// What learns for some neighbouring switches: by switch, and by slot.
struct Learners<'a> {
    switches: &'a [Switch],
    ascents: &'a mut [Ascent],
    multipliers: &'a mut [f64],
    regrets: &'a mut [f64],
    weights: &'a mut [f64],
}

impl Deviator {
    pub fn new(floats: &Floats<'_>) -> Self {
        let (program, forms) = (floats.program, floats.objective.forms.len());
        let infosets = program
            .switches
            .iter()
            .flat_map(|it| program.choices.infosets_below(it.start));
        let weights = uniform(infosets.map(|infoset| infoset.actions.len()));
        Self {
            ascents: vec![Ascent::default(); program.switches.len()],
            regrets: vec![0.0; weights.len()],
            share_regrets: vec![0.0; forms],
            now: Deviations {
                multipliers: vec![0.0; program.switches.len()],
                weights,
                shares: uniform([forms].into_iter()),
            },
        }
    }

    /// Learns from the mediator's `xi`.
    pub fn observe(&mut self, floats: &Floats<'_>, xi: &[f64], split: Split) {
        let play = Play::new(floats.program, &floats.payoffs.terms, xi);
        let learners = Learners {
            switches: &floats.program.switches,
            ascents: &mut self.ascents,
            multipliers: &mut self.now.multipliers,
            regrets: &mut self.regrets,
            weights: &mut self.now.weights,
        };
        learners.observe(floats, &play, split);
        let forms = floats
            .objective
            .values(floats.program, &play.obedience, &1.0);
        let losses: Vec<_> = forms.iter().map(|value| -value).collect();
        learn(&losses, &mut self.share_regrets, &mut self.now.shares);
    }
}

impl Learners<'_> {
    fn observe(mut self, floats: &Floats<'_>, play: &Play<'_, f64>, split: Split) {
        let (program, Some(first)) = (floats.program, self.switches.first()) else {
            return;
        };
        if let Some(middle) = middle(self.switches, split) {
            let slots = (self.switches[middle].first_slot - first.first_slot) as usize;
            let inside = "the middle is inside";
            let later = Learners {
                switches: self.switches.split_off(middle..).expect(inside),
                ascents: self.ascents.split_off_mut(middle..).expect(inside),
                multipliers: self.multipliers.split_off_mut(middle..).expect(inside),
                regrets: self.regrets.split_off_mut(slots..).expect(inside),
                weights: self.weights.split_off_mut(slots..).expect(inside),
            };
            rayon::join(
                || self.observe(floats, play, split),
                || later.observe(floats, play, split),
            );
            return;
        }
        let mut values = vec![0.0; program.choices.sequences()];
        let learners = self.ascents.iter_mut().zip(self.multipliers);
        for (switch, (ascent, multiplier)) in self.switches.iter().zip(learners) {
            program.earnings(switch, play.payoffs, play.xi, &mut values);
            let slots = program.choices.sequences_below(switch.start).len();
            let mut end = (switch.first_slot - first.first_slot) as usize + slots;
            for infoset in program.choices.infosets_below(switch.start).iter().rev() {
                let own = end - infoset.actions.len()..end;
                end = own.start;
                let (regrets, weights) = (&mut self.regrets[own.clone()], &mut self.weights[own]);
                values[infoset.parent as usize] +=
                    learn(&values[infoset.actions.range()], regrets, weights);
            }
            *multiplier = ascent.observe(
                values[switch.start as usize] - sum(&play.obedience[switch.obeyed.range()]),
            );
        }
    }
}
