//! An algorithm's entry in the registry, and its settings.

use icfr_game::{Game, PlayerTable};
use icfr_gap::Concept;

use crate::learner::Learner;
use crate::minimizer::{Minimizer, MinimizerKind};
use crate::with_minimizer;

#[derive(Clone, Copy)]
pub(crate) struct Spec {
    pub name: &'static str,
    /// Stored results name an algorithm by how it differs from these, so they never change.
    pub defaults: Tuning,
    pub concept: Concept,
    /// The name of its own setting, and each value with the concept that it reaches.
    pub variants: Option<(&'static str, &'static [(Concept, &'static str)])>,
    pub kind: Kind,
    /// Its fast twin. Without one, its plain file runs.
    pub kernel: Option<Kernel>,
    /// Whether it weighs its minimizers against each other by their regrets.
    pub compares_regrets: bool,
    /// How many actions a player's minimizers have in all.
    pub cells: fn(&PlayerTable, Tuning) -> usize,
    pub start: fn(&Game, Tuning, u64) -> Box<dyn Learner>,
}

/// How an algorithm comes to its equilibrium.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// By averaging plans that are drawn with the seed.
    Sampled,
    /// By averaging behavioural profiles.
    Deterministic,
    /// By choosing a play itself. It has nothing to tune, not even the number of rounds.
    Solver,
}

/// The fast twins that `icfr-kernels` has, each named after its algorithm.
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the algorithms' files document them")]
pub enum Kernel {
    Icfr,
    Mixed,
    Precise,
    Trigger,
    Cfr,
}

/// An algorithm's settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tuning {
    /// The local minimizer.
    pub minimizer: MinimizerKind,
    /// Round t has weight t to this power in the average that is the equilibrium.
    pub weight_power: u8,
    /// Which of the algorithm's own variants, by its place in their list.
    pub variant: u8,
}

impl Tuning {
    /// Regret matching, with every round counting alike.
    pub(crate) const PLAIN: Self = Self {
        minimizer: MinimizerKind::Rm,
        weight_power: 0,
        variant: 0,
    };
    /// Predictive regret matching⁺ with quadratic weights (Farina, Kroer and Sandholm, 2021).
    pub(crate) const PREDICTIVE: Self = Self {
        minimizer: MinimizerKind::PredictiveRmPlus,
        weight_power: 2,
        variant: 0,
    };

    /// The weight of `round` in the average. `powi` may round differently from one platform to the next.
    pub fn weight(self, round: u64) -> f64 {
        (0..self.weight_power).map(|_| round as f64).product()
    }

    /// The weight of the round's regrets. Any minimizer keeps its guarantee under the weights of the
    /// average. One that forgets also keeps it with none (Tammelin et al., 2015), and then learns
    /// about ten times faster than when its earlier regrets are discounted.
    pub fn regret_weight(self, round: u64) -> f64 {
        if with_minimizer!(self.minimizer, |M| M::FORGETS) {
            1.0
        } else {
            self.weight(round)
        }
    }
}
