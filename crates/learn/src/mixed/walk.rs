//! One player's utilities against behavioural strategies, skipping what has probability 0.

use crate::trusted::Trusted;
use crate::view::View;

pub(super) struct Walk {
    view: View,
    /// The branches that the others reach, and with what probability.
    branches: Vec<u32>,
    probabilities: Vec<f64>,
}

impl Walk {
    pub fn new(view: View) -> Self {
        let len = view.branches.len();
        Self {
            view,
            branches: vec![0; len],
            probabilities: vec![1.0; len],
        }
    }

    /// Adds u[I, a] to `values`. An infoset's actions lie `stride` apart in `strategies`.
    pub fn run(&mut self, strategies: &[f64], stride: usize, values: &mut [f64]) {
        let (bounds, forks) = (
            Trusted(&self.view.branches[..]),
            Trusted(&self.view.forks[..]),
        );
        let (payoffs, strategies, mut values) = (
            Trusted(&self.view.payoffs[..]),
            Trusted(strategies),
            Trusted(values),
        );
        let (mut branches, mut probabilities) = (
            Trusted(&mut self.branches[..]),
            Trusted(&mut self.probabilities[..]),
        );
        let (mut visited, mut len) = (0, 1);
        while visited < len {
            let (branch, probability) = (branches[visited] as usize, probabilities[visited]);
            let (from, to) = (bounds[branch], bounds[branch + 1]);
            for payoff in payoffs.run(from.payoffs as usize, (to.payoffs - from.payoffs) as usize) {
                values[payoff.slot as usize] += probability * payoff.units;
            }
            for fork in from.forks as usize..to.forks as usize {
                let mut slot = forks[fork].strategy as usize;
                for below in forks[fork].branches..forks[fork + 1].branches {
                    (branches[len], probabilities[len]) = (below, probability * strategies[slot]);
                    len += usize::from(probabilities[len] > 1e-100);
                    slot += stride;
                }
            }
            visited += 1;
        }
    }
}
