//! The behavioural strategy at an infoset that balances the regrets for leaving each action.

use crate::real::{Real, sum};
use crate::stationary::stationary;

/// A probability below this was made by the chain's trace alone, and counts as 0. Most sequences
/// are then unreachable, and no product of probabilities is subnormal, which would be slow.
pub const NEGLIGIBLE: f64 = 1e-30;
/// A chain with more states than this is solved on its closed classes alone.
pub const WIDE: usize = 32;

/// A Markov chain over an infoset's actions, whose rates are added up from regrets.
#[derive(Default)]
pub struct Chain {
    /// By row and column: the rate from one action to another.
    rates: Vec<f64>,
    /// The rate to each action from all the others.
    inflow: Vec<f64>,
    among: Vec<f64>,
}

impl Chain {
    /// Makes it the chain over `actions` whose rates are all 0.
    #[inline(always)]
    pub fn reset(&mut self, actions: usize) {
        self.rates.clear();
        self.rates.resize(actions * actions, 0.0);
        self.inflow.clear();
        self.inflow.resize(actions, 0.0);
    }

    /// Adds `share·weights[b]` to the rate to each action b: from one action, or else from all.
    #[inline(always)]
    pub fn add(&mut self, from: Option<usize>, share: f64, weights: &[f64]) {
        let rates = match from {
            Some(action) => &mut self.rates[action * weights.len()..],
            None => &mut self.inflow,
        };
        for (rate, weight) in rates.iter_mut().zip(weights) {
            *rate += share * weight;
        }
    }

    /// Writes a stationary distribution. The chain has to be reset before its next use.
    #[inline(always)]
    pub fn balance(&mut self, mix: &mut [f64]) {
        let n = mix.len();
        for (from, rates) in self.rates.chunks_exact_mut(n).enumerate() {
            for (rate, inflow) in rates.iter_mut().zip(&self.inflow) {
                *rate += inflow;
            }
            rates[from] = 0.0;
        }
        if n <= WIDE {
            return solve(&mut self.rates, mix);
        }
        // Few of many actions keep a positive regret, so the classes are small and the cube of
        // their size is too. Any mixture of their distributions is stationary.
        let classes = closed_classes(n, &self.rates);
        let recurrent: usize = classes.iter().map(Vec::len).sum();
        mix.fill(0.0);
        for class in classes {
            self.among.clear();
            for &from in &class {
                let rates = &self.rates[from * n..][..n];
                self.among.extend(class.iter().map(|&to| rates[to]));
            }
            let within = &mut self.inflow[..class.len()];
            solve(&mut self.among, within);
            for (&action, probability) in class.iter().zip(within) {
                mix[action] = *probability * class.len() as f64 / recurrent as f64;
            }
        }
    }
}

#[inline(always)]
fn solve(rates: &mut [f64], mix: &mut [f64]) {
    let total = sum(rates).max(f64::MIN_POSITIVE);
    for rate in &mut *rates {
        *rate /= total;
    }
    stationary(mix.len(), rates, mix);
    for probability in mix {
        *probability = probability.drop_below(NEGLIGIBLE);
    }
}

/// The sets of states that all lead to each other and to no other state.
///
/// This is Tarjan's search (1972), cut short: the first component that a search completes is closed,
/// and the other states that it has seen lead there. So do all, if it meets an earlier search.
fn closed_classes(n: usize, rates: &[f64]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = usize::MAX;
    const SETTLED: usize = usize::MAX - 1;
    let (mut classes, mut places) = (Vec::new(), vec![UNSEEN; n]);
    for root in 0..n {
        if places[root] != UNSEEN {
            continue;
        }
        places[root] = 0;
        // On the path: a state, its next target to try, and the earliest place that it leads to.
        let (mut seen, mut path) = (vec![root], vec![(root, 0, 0)]);
        while let Some((state, next, earliest)) = path.pop() {
            match (next..n).find(|&to| rates[state * n + to] > 0.0) {
                Some(to) if places[to] == SETTLED => break,
                Some(to) if places[to] == UNSEEN => {
                    places[to] = seen.len();
                    path.extend([(state, to + 1, earliest), (to, 0, seen.len())]);
                    seen.push(to);
                }
                Some(to) => path.push((state, to + 1, earliest.min(places[to]))),
                None if earliest == places[state] => {
                    let mut class = seen[earliest..].to_vec();
                    class.sort_unstable();
                    classes.push(class);
                    break;
                }
                None => {
                    let before = path.last_mut().expect("the root leads to no earlier place");
                    before.2 = before.2.min(earliest);
                }
            }
        }
        seen.into_iter().for_each(|state| places[state] = SETTLED);
    }
    classes
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
        })]

        /// From no rates at all to one large class, by way of many small ones.
        #[test]
        fn flow_into_each_action_of_a_wide_chain_equals_flow_out(
            edges in prop::collection::vec((0..40_usize, 0..40_usize, 0.1..1.0_f64), 0..200),
        ) {
            let (mut chain, mut mix, mut net) = (Chain::default(), [0.0; 40], [0.0; 40]);
            chain.reset(40);
            for &(from, to, rate) in &edges {
                let mut weights = [0.0; 40];
                weights[to] = rate;
                chain.add(Some(from), 1.0, &weights);
            }
            chain.balance(&mut mix);
            for &(from, to, rate) in &edges {
                net[from] -= mix[from] * rate;
                net[to] += mix[from] * rate;
            }
            prop_assert!((sum(&mix) - 1.0).abs() < 1e-12 && mix.iter().all(|&p| p >= 0.0));
            prop_assert!(net.iter().all(|flow| flow.abs() < 1e-12), "{mix:?}");
        }
    }
}
