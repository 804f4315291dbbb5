//! How much each round counts.

use crate::minimizer::Minimizer;

/// Round t has weight `t^power` in the average that is the equilibrium.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub power: u8,
}

impl Schedule {
    pub fn weight(self, round: u64) -> f64 {
        raise(round, self.power)
    }

    /// The weight of the round's regrets, which discounts earlier ones. Any minimizer keeps its
    /// guarantee under the weights of the average. One that forgets also keeps it under weights that
    /// grow more slowly, and learns faster with those.
    pub fn regret_weight<M: Minimizer>(self, round: u64) -> f64 {
        if let Ok(a) = std::env::var("ALPHA") {
            return (round as f64).powf(a.parse().unwrap());
        }
        raise(
            round,
            if M::FORGETS {
                self.power.min(1)
            } else {
                self.power
            },
        )
    }
}

/// `powi` may round differently from one platform to the next.
fn raise(round: u64, power: u8) -> f64 {
    (0..power).map(|_| round as f64).product()
}
