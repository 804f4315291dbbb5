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

use super::graph::Graph;
use super::objective::Problem;

/// More than all that can be lost to underflow.
const UNDERFLOW: f64 = 1e-250;

/// The objective less multiples of gains, as a reduced cost for each product.
#[derive(Clone, Default)]
pub(crate) struct Lagrangian<N> {
    /// It may go on past the products, as scratch for a [`Graph`].
    pub reduced_costs: Vec<N>,
    /// The multiplier of each form of the objective.
    pub shares: Vec<N>,
    /// The sum of the multipliers on deviations.
    pub total: N,
}

impl Problem<'_, f64> {
    /// The bound that `lagrangian` proves, if its reduced costs have had at most so many `more` roundings
    /// than the program counts. It leaves the values of [`Graph::maximum`] among the reduced costs.
    pub fn bound(&self, graph: &Graph, lagrangian: &mut Lagrangian<f64>, more: usize) -> f64 {
        let most = graph.maximum(&mut lagrangian.reduced_costs) + self.constant(&lagrangian.shares);
        let total: f64 = lagrangian.shares.iter().sum();
        // Against one profile, a player's terms come to at most 2 in size, whether they obey or not.
        let forms = self.forms.iter().zip(&lagrangian.shares);
        let sizes = forms.map(|(form, share)| {
            let weights = form.weights.iter().map(|it| 2.0 * it.1.abs());
            share * (form.constant.abs() + weights.sum::<f64>())
        });
        let size = sizes.sum::<f64>() + 4.0 * lagrangian.total;
        let roundings = self.payoffs.roundings
            + self.program.roundings
            + more
            + graph.roundings
            + 3 * lagrangian.shares.len()
            + 16;
        let error = size * (roundings as f64 * f64::EPSILON + UNDERFLOW) + UNDERFLOW;
        self.at_most(most / total + error / total)
    }
}
