//! Predictive regret matching⁺ (Farina, Kroer and Sandholm, 2021) at one decision.

/// Less than this is nothing at all. It keeps quotients finite and floats normal.
pub(super) const NEGLIGIBLE: f64 = 1e-100;

/// Learns from each action's value, and returns what `strategy` earned.
#[inline]
pub(super) fn learn(values: &[f64], regrets: &mut [f64], strategy: &mut [f64]) -> f64 {
    let positive = |value: f64| if value > 0.0 { value } else { 0.0 };
    let earned: f64 = values.iter().zip(&*strategy).map(|it| it.0 * it.1).sum();
    let mut total = 0.0;
    for (regret, value) in regrets.iter_mut().zip(values) {
        *regret = positive(*regret + (value - earned));
        total += positive(*regret + (value - earned));
    }
    if total > NEGLIGIBLE {
        let scale = total.recip();
        for ((share, regret), value) in strategy.iter_mut().zip(&*regrets).zip(values) {
            *share = positive(regret + (value - earned)) * scale;
        }
    }
    earned
}

/// Equal probabilities for decisions with these numbers of actions, one after another.
pub(super) fn uniform(decisions: impl Iterator<Item = usize>) -> Vec<f64> {
    decisions
        .flat_map(|actions| std::iter::repeat_n(1.0 / actions as f64, actions))
        .collect()
}

/// Adds `weight` times the `terms` to the `sums`, as far as both go.
#[inline]
pub(super) fn add(sums: &mut [f64], terms: &[f64], weight: f64) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += weight * term;
    }
}
