//! What a minimizer on a simplex has to define.

use crate::real::{Real, dot, to_strategy, uniform_if_zero};

/// A minimizer over n actions. Its state is a *row* of `PLANES * n` numbers that start at zero.
/// The first n are the cumulative regrets, and the next n, if any, predict the next round's.
pub trait Minimizer: Send + Sync + 'static {
    /// How many numbers it keeps for each action; at most 3.
    const PLANES: usize;
    /// Whether it forgets negative regret, so that its guarantee also holds for an average that
    /// weighs late rounds more than it did.
    const FORGETS: bool;
    /// Whether its weights are positive regrets, which can be compared from one row to another.
    const MATCHES: bool = true;

    /// Writes a weight of at least 0 for each action. All may be 0.
    fn weights<R: Real>(row: &[R], weights: &mut [R]);

    /// Takes in what each action would have gained over the last recommendation.
    fn observe<R: Real>(row: &mut [R], regrets: &[R]);

    /// Writes weights in proportion to the recommendation, which is uniform if there is no
    /// preference, and returns their positive total.
    #[inline(always)]
    fn recommend<R: Real>(row: &[R], weights: &mut [R]) -> R {
        Self::weights(row, weights);
        uniform_if_zero(weights)
    }

    /// Writes the recommendation as probabilities.
    #[inline(always)]
    fn strategy<R: Real>(row: &[R], mix: &mut [R]) {
        Self::weights(row, mix);
        to_strategy(mix);
    }

    /// Observes `share` times the actions' `utilities`, given the `weights` and `total` that
    /// [`Self::recommend`] gave. `weights` is used up.
    #[inline(always)]
    fn learn<R: Real>(row: &mut [R], weights: &mut [R], total: R, utilities: &[R], share: R) {
        let expected = dot(weights, utilities) / total;
        for action in 0..weights.len() {
            weights[action] = share * (utilities[action] - expected);
        }
        Self::observe(row, weights);
    }
}
