//! Bounds that hold although they are computed in floats.
//!
//! Take any multipliers of at least 0 on some deviations. An equilibrium's objective is at most itself
//! less the multiples of their gains, since none is positive; that is a mean over profiles, so it is at
//! most the largest value that any one profile gives it. How the multipliers were found does not matter.
//!
//! A sum of products computed in floats is within k·ε·M of the truth, where k is the most roundings on
//! the way from any input to the result and M is the sum of the terms' sizes (Higham, *Accuracy and
//! Stability of Numerical Algorithms*, chapter 3). Rounding keeps order, so a computed maximum is at
//! least the computed value of the truly best profile. ε here is twice the unit roundoff, which covers
//! the terms of higher order.

use icfr_game::numbers::nearest;

use crate::dag::Dag;
use crate::payoffs::{Objective, Payoffs};
use crate::program::{Play, Program};
use crate::targets::Standing;

/// More than all that can be lost to underflow.
const UNDERFLOW: f64 = 1e-250;

/// The objective less multiples of gains, as a worth for each product.
#[derive(Clone, Default)]
pub(crate) struct Lagrangian<N> {
    /// It may go on past the products, as scratch for a [`Dag`].
    pub worths: Vec<N>,
    /// The multiplier of each form of the objective.
    pub shares: Vec<N>,
    /// The sum of the multipliers on deviations.
    pub total: N,
}

/// A game's program with its numbers in floats.
pub(crate) struct Floats<'a> {
    pub program: &'a Program,
    pub payoffs: &'a Payoffs<f64>,
    pub objective: Objective<f64>,
}

impl Floats<'_> {
    /// The largest mean of `lagrangian` over profiles, in the objective's unit and as floats have it.
    pub fn maximum(&self, dag: &Dag, lagrangian: &mut Lagrangian<f64>) -> f64 {
        let forms = self.objective.forms.iter().zip(&lagrangian.shares);
        let constant: f64 = forms.map(|(form, share)| form.constant * share).sum();
        (dag.maximum(&mut lagrangian.worths) + constant) / lagrangian.shares.iter().sum::<f64>()
    }

    /// The bound that [`Self::maximum`] proves, if `lagrangian` has at most `repeats` deviations for a switch.
    pub fn proven(
        &self,
        dag: &Dag,
        lagrangian: &Lagrangian<f64>,
        maximum: f64,
        repeats: usize,
    ) -> f64 {
        // Against one profile, a player's terms come to at most 2 in size, whether they obey or not.
        let forms = self.objective.forms.iter().zip(&lagrangian.shares);
        let sizes = forms.map(|(form, share)| {
            let weights = form.weights.iter().map(|it| 2.0 * it.1.abs());
            share * (form.constant.abs() + weights.sum::<f64>())
        });
        let size = sizes.sum::<f64>() + 4.0 * lagrangian.total;
        let roundings = self.payoffs.roundings
            + self.program.roundings * repeats.max(1)
            + dag.roundings
            + 3 * lagrangian.shares.len()
            + 16;
        let error = size * (roundings as f64 * f64::EPSILON + UNDERFLOW) + UNDERFLOW;
        self.objective
            .at_most(maximum + error / lagrangian.shares.iter().sum::<f64>())
    }

    /// How good `play` seems, where no switch of a player gains more than their entry in `gains`.
    pub fn estimate(&self, play: &Play<'_, f64>, gains: &[f64]) -> Standing {
        let values = self.objective.values(self.program, &play.obedience, &1.0);
        let gains = gains
            .iter()
            .zip(&self.payoffs.units)
            .map(|it| it.0 * nearest(it.1));
        Standing {
            objective: self
                .objective
                .at_most(values.into_iter().fold(f64::INFINITY, f64::min)),
            gap: gains.fold(0.0, f64::max),
            within_rounding: false,
        }
    }
}
