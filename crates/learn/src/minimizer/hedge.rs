//! Optimistic hedge (Rakhlin and Sridharan, 2013), with a step that needs no tuning to the payoffs:
//! it falls with the root of the summed squared errors of the predictions.

use super::rule::Minimizer;
use crate::real::Real;

/// The step, in units of one over the root of the summed squared errors.
const STEP: f64 = 2.0;

/// The row is the cumulative regret, then the last regrets, which predict the next, then the summed
/// squared error in the first cell of the third plane.
pub struct OptimisticHedge;

impl Minimizer for OptimisticHedge {
    const PLANES: usize = 3;
    const FORGETS: bool = false;
    const MATCHES: bool = false;

    #[inline(always)]
    fn weights<R: Real>(row: &[R], weights: &mut [R]) {
        let n = weights.len();
        let mut best = row[0] + row[n];
        for action in 0..n {
            weights[action] = row[action] + row[n + action];
            best = best.max(weights[action]);
        }
        let step = best.constant(STEP) / (row[2 * n].sqrt() + best.constant(R::TRACE));
        for weight in weights {
            *weight = exp_negative((*weight - best) * step);
        }
    }

    #[inline(always)]
    fn observe<R: Real>(row: &mut [R], regrets: &[R]) {
        let n = regrets.len();
        let mut error = regrets[0].constant(0.0);
        for action in 0..n {
            let miss = regrets[action] - row[n + action];
            error = error.max(miss * miss);
            row[action] = row[action] + regrets[action];
            row[n + action] = regrets[action];
        }
        row[2 * n] = row[2 * n] + error;
    }
}

/// eˣ for x ≤ 0, and e⁻³² below -32. The platform's `exp` would differ between machines.
#[inline(always)]
fn exp_negative<R: Real>(x: R) -> R {
    let y = x.max(x.constant(-32.0)) * x.constant(1.0 / 32.0);
    let mut power = y.constant(1.0 / 5040.0);
    for factorial in [720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0] {
        power = power * y + y.constant(1.0 / factorial);
    }
    for _ in 0..5 {
        power = power * power;
    }
    power
}

#[test]
fn the_polynomial_is_the_exponential() {
    for tenths in 0..400 {
        let x = f64::from(-tenths) / 10.0;
        assert!((exp_negative(x) - x.exp()).abs() < 1e-10, "at {x}");
    }
}
