//! The dynamics of the journal version: Farina, Celli, Marchesi and Gatti, *Simple Uncoupled
//! No-Regret Learning Dynamics for Extensive-Form Correlated Equilibrium* (JACM 2022).
//!
//! Each sequence σ = (I, a) is a trigger, with a continuation `q_σ` from I. The map `φ_σ` takes the
//! mass of x at and below σ and plays `q_σ` with it. The player plays the fixed point of `Σ λ_σ φ_σ`,
//! which takes one stationary distribution at each infoset.

use icfr_game::PlayerTable;
use icfr_gap::Concept;

use crate::agent::Agent;
use crate::chain::Chain;
use crate::continuations::Continuations;
use crate::feedback::Feedback;
use crate::regrets::Regrets;
use crate::rounded::Rounded;
use crate::spec::{Kernel, Spec, Tuning};

pub(super) const SPEC: Spec = Spec {
    kernel: Some(Kernel::Trigger),
    ..Spec::of::<Trigger>("trigger", Concept::Efce, Tuning::PLAIN)
};

struct Trigger {
    continuations: Continuations,
    chain: Chain,
}

impl Agent for Trigger {
    type Number = f64;

    fn cells(table: &PlayerTable, _: Tuning) -> usize {
        Continuations::cells(table, |actions| actions)
    }

    fn new(table: &PlayerTable, _: Tuning) -> Self {
        Self {
            continuations: Continuations::new(table, |actions| actions),
            chain: Chain::default(),
        }
    }

    fn recommend(&mut self, table: &PlayerTable, regrets: &Regrets, strategy: &mut [f64]) {
        let (continuations, chain) = (&mut self.continuations, &mut self.chain);
        continuations.fixed_point(table, regrets, strategy, |rates, mix, shares| {
            chain.reset(mix.len());
            for (action, proposal) in rates.proposals.chunks(mix.len()).enumerate() {
                chain.add(Some(action), rates.reach * rates.lambda[action], proposal);
            }
            chain.add(None, 1.0, rates.inflow);
            chain.balance(mix);
            for (share, probability) in shares.iter_mut().zip(mix) {
                *share = rates.reach * *probability;
            }
        });
    }

    fn observe(&mut self, table: &PlayerTable, regrets: &mut Regrets, feedback: Feedback) {
        let obeyed = |action: usize, values: &[Rounded], _| values[action];
        self.continuations.learn(table, regrets, feedback, obeyed);
    }
}
