//! External-regret minimizers on a simplex. To add one, write its file and name it in
//! [`with_minimizer`] and [`MinimizerKind`].

pub(crate) mod hedge;
pub(crate) mod matching;

use std::fmt;

use crate::number::Real;
use crate::stationary::{dot, sum};

/// Which minimizer the dynamics use at each infoset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MinimizerKind {
    /// Regret matching (Hart and Mas-Colell, 2000).
    Rm,
    /// Regret matching⁺ (Tammelin, 2014).
    RmPlus,
    /// Predictive regret matching⁺ (Farina, Kroer and Sandholm, 2021).
    PredictiveRmPlus,
    /// Optimistic hedge (Rakhlin and Sridharan, 2013), with an adaptive step.
    OptimisticHedge,
}

impl MinimizerKind {
    /// Every minimizer, with its name in flags and configs.
    pub const NAMES: &[(Self, &str)] = &[
        (Self::Rm, "rm"),
        (Self::RmPlus, "rm+"),
        (Self::PredictiveRmPlus, "prm+"),
        (Self::OptimisticHedge, "hedge"),
    ];
}

impl fmt::Display for MinimizerKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = Self::NAMES.iter().find(|(kind, _)| kind == self);
        f.write_str(named.map_or("", |(_, name)| name))
    }
}

/// Evaluates `$body` with the type `$m` standing for the minimizer of `$kind`.
macro_rules! with_minimizer {
    ($kind:expr, |$m:ident| $body:expr) => {{
        use $crate::minimizer::{MinimizerKind as Kind, hedge, matching};
        match $kind {
            Kind::Rm => {
                type $m = matching::Rm;
                $body
            }
            Kind::RmPlus => {
                type $m = matching::RmPlus;
                $body
            }
            Kind::PredictiveRmPlus => {
                type $m = matching::PredictiveRmPlus;
                $body
            }
            Kind::OptimisticHedge => {
                type $m = hedge::OptimisticHedge;
                $body
            }
        }
    }};
}
pub(crate) use with_minimizer;

/// A minimizer over n actions. Its state is a *row* of `PLANES * n` numbers that start at zero.
pub(crate) trait Minimizer: Send + Sync + 'static {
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
        let total = sum(weights);
        let padding = R::select(
            total.is_positive(),
            total.constant(0.0),
            total.constant(1.0),
        );
        for weight in &mut *weights {
            *weight = *weight + padding;
        }
        total + padding * total.constant(weights.len() as f64)
    }

    /// Writes the recommendation as probabilities.
    #[inline(always)]
    fn strategy<R: Real>(row: &[R], mix: &mut [R]) {
        let total = Self::recommend(row, mix);
        for weight in mix {
            *weight = *weight / total;
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The mean regret against an adversary that rewards the action least likely to be played.
    fn mean_regret<M: Minimizer>(rounds: u32) -> f64 {
        let (mut row, mut weights, mut regrets) = (vec![0.0; 3 * M::PLANES], [0.0; 3], [0.0; 3]);
        for _ in 0..rounds {
            let total = M::recommend(&row, &mut weights);
            let worst = (0..3)
                .min_by(|&a, &b| f64::total_cmp(&weights[a], &weights[b]))
                .unwrap();
            let mut utilities = [0.2, 0.0, 0.0];
            utilities[worst] += 1.0;
            let expected = dot(&weights, &utilities) / total;
            (0..3).for_each(|action| regrets[action] += utilities[action] - expected);
            M::learn(&mut row, &mut weights, total, &utilities, 1.0);
        }
        regrets.into_iter().fold(0.0, f64::max) / f64::from(rounds)
    }

    #[test]
    fn regret_grows_like_the_root_of_the_rounds_against_an_adversary() {
        for &(kind, name) in MinimizerKind::NAMES {
            let regret = with_minimizer!(kind, |M| mean_regret::<M>(10_000));
            assert!(regret < 0.04, "{name}: {regret}");
        }
    }
}
