//! The work at one infoset, for any number of lanes.
//!
//! The internal-regret minimizer is Blum and Mansour's, as in the plain twin.

use icfr_learn::minimizer::Minimizer;
use icfr_learn::real::Real;
use icfr_learn::stationary::stationary;

/// The action in whose share of the `weights` the `point` falls.
#[inline(always)]
pub(crate) fn pick(weights: &[f32], point: f32) -> usize {
    let (mut action, mut below) = (0, weights[0]);
    for next in 1..weights.len() {
        action += usize::from(!below.exceeds(point));
        below += weights[next];
    }
    action
}

/// Writes to `mix` the recommendation of the internal minimizer whose rows start `rows`.
#[inline(always)]
pub(crate) fn recommend_internal<M: Minimizer, R: Real>(
    n: usize,
    rows: &[R],
    scratch: &mut [R],
    mix: &mut [R],
) {
    for from in 0..n {
        let row = &rows[from * n * M::PLANES..][..n * M::PLANES];
        M::strategy(row, &mut scratch[from * n..][..n]);
    }
    stationary(n, scratch, mix);
}

/// Shows `utilities` to the internal minimizer that recommended `mix`.
#[inline(always)]
pub(crate) fn observe_internal<M: Minimizer, R: Real>(
    n: usize,
    rows: &mut [R],
    mix: &[R],
    utilities: &[R],
    scratch: &mut [R],
) {
    let weights = &mut scratch[..n];
    for from in 0..n {
        let row = &mut rows[from * n * M::PLANES..][..n * M::PLANES];
        let total = M::recommend(row, weights);
        M::learn(row, weights, total, utilities, mix[from]);
    }
}
