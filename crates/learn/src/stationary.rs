//! The stationary distribution of a small Markov chain.

use crate::real::{Real, normalise, sum};

/// Writes to `mix` the stationary distribution of the chain whose rate from state a to b is
/// `rates[a * n + b]`, at most about 1. The diagonal is ignored, and `rates` is used up.
///
/// Regret matching often gives a reducible or periodic chain, on which power iteration fails. A
/// trace added to each rate makes the answer unique, and since nothing here subtracts, the answer
/// is accurate however small the trace is.
#[inline(always)]
pub fn stationary<R: Real>(n: usize, rates: &mut [R], mix: &mut [R]) {
    let (q, mix) = (&mut rates[..n * n], &mut mix[..n]);
    let trace = q[0].constant(R::TRACE);
    for rate in &mut *q {
        *rate = *rate + trace;
    }
    match n {
        2 => (mix[0], mix[1]) = (q[2], q[1]),
        // Each state's weight is that of the spanning trees directed towards it.
        3 => {
            mix[0] = q[3] * (q[6] + q[7]) + q[5] * q[6];
            mix[1] = q[1] * (q[6] + q[7]) + q[2] * q[7];
            mix[2] = q[2] * (q[3] + q[5]) + q[1] * q[5];
        }
        _ => return eliminate(n, q, mix),
    }
    normalise(mix);
}

/// The elimination of Grassmann, Taksar and Heyman.
#[inline(always)]
fn eliminate<R: Real>(n: usize, q: &mut [R], mix: &mut [R]) {
    let one = q[0].constant(1.0);
    for last in (1..n).rev() {
        let (kept, leaving) = q.split_at_mut(last * n);
        let leaving = &mut leaving[..last];
        mix[last] = sum(leaving);
        let share = one / mix[last];
        for rate in &mut *leaving {
            *rate = *rate * share;
        }
        for from in 0..last {
            let through = kept[from * n + last];
            let row = &mut kept[from * n..][..last];
            for to in 0..last {
                row[to] = row[to] + through * leaving[to];
            }
        }
    }
    mix[0] = one;
    for state in 1..n {
        let (outflow, mut inflow) = (mix[state], mix[0] * q[state]);
        for from in 1..state {
            inflow = inflow + mix[from] * q[from * n + state];
        }
        // Normalising at each step keeps a run of tiny outflows from overflowing.
        let share = one / (inflow + outflow);
        for from in 0..state {
            mix[from] = mix[from] * (outflow * share);
        }
        mix[state] = inflow * share;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
        })]

        /// Most rates are zero, so most of these chains are reducible or periodic.
        #[test]
        fn flow_into_each_state_equals_flow_out(
            n in 2..=9_usize,
            rates in prop::collection::vec(prop_oneof![4 => Just(0.0), 1 => Just(1.0), 1 => 0.0..1.0_f32], 81),
        ) {
            let mut mix = vec![0.0; n];
            stationary(n, &mut rates.clone(), &mut mix);
            prop_assert!((sum(&mix) - 1.0).abs() < 1e-5 && mix.iter().all(|&p| p >= 0.0));
            for state in 0..n {
                let net = (0..n).map(|other| mix[other] * rates[other * n + state] - mix[state] * rates[state * n + other]);
                prop_assert!(net.sum::<f32>().abs() < 1e-5, "{mix:?}");
            }
        }
    }
}
