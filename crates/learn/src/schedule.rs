//! How much each round counts.

use crate::minimizer::Minimizer;

/// Round t has weight `t^power` in the average that is the equilibrium.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub power: u8,
}

impl Schedule {
    /// `powi` is avoided because it may round differently from one platform to the next.
    pub fn weight(self, round: u64) -> f64 {
        (0..self.power).map(|_| round as f64).product()
    }

    /// The weight of the round's regrets. Any minimizer keeps its guarantee under the weights of the
    /// average. One that forgets also keeps it with none (Tammelin et al., 2015), and then learns
    /// about ten times faster than when its earlier regrets are discounted.
    pub fn regret_weight<M: Minimizer>(self, round: u64) -> f64 {
        if M::FORGETS { 1.0 } else { self.weight(round) }
    }
}
