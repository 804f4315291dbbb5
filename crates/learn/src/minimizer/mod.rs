//! External-regret minimizers on a simplex. To add one, write its file and name it in
//! [`crate::with_minimizer`] and [`MinimizerKind`].

pub mod hedge;
pub mod matching;
mod rule;

use std::fmt;

pub use rule::Minimizer;

/// Which minimizer the dynamics use at each infoset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    #[doc(hidden)]
    pub const NAMES: &[(Self, &str)] = &[
        (Self::Rm, "rm"),
        (Self::RmPlus, "rm+"),
        (Self::PredictiveRmPlus, "prm+"),
        (Self::OptimisticHedge, "hedge"),
    ];

    /// How many numbers it keeps for each action.
    #[doc(hidden)]
    pub fn planes(self) -> usize {
        crate::with_minimizer!(self, |M| M::PLANES)
    }
}

impl fmt::Display for MinimizerKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = Self::NAMES.iter().find(|(kind, _)| kind == self);
        f.write_str(named.map_or("", |(_, name)| name))
    }
}

/// Evaluates `$body` with the type `$m` standing for the minimizer of `$kind`.
#[macro_export]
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::real::dot;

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
