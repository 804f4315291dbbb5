//! The dynamics of the journal version: Farina, Celli, Marchesi and Gatti, *Simple Uncoupled
//! No-Regret Learning Dynamics for Extensive-Form Correlated Equilibrium* (JACM 2022).
//!
//! Each sequence σ = (I, a) is a trigger, with a continuation `q_σ` from I. The map `φ_σ` takes the
//! mass of x at and below σ and plays `q_σ` with it. The player plays the fixed point of `Σ λ_σ φ_σ`,
//! which takes one stationary distribution at each infoset.

use icfr_game::PlayerTable;
use icfr_gap::Concept;

use crate::agent::{Agent, Seat, Spec, Tuning};
use crate::chain::Chain;
use crate::continuations::Continuations;
use crate::regrets::Regrets;
use crate::rounded::Rounded;

pub(super) const SPEC: Spec = Spec::of::<Trigger>("trigger", Concept::Efce, Tuning::PLAIN);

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

    fn recommend(&mut self, seat: &Seat, regrets: &Regrets, strategy: &mut [f64]) {
        let Self {
            continuations,
            chain,
        } = self;
        continuations.fixed_point(seat.table, regrets, strategy, |pull, mix, shares| {
            chain.reset(mix.len());
            for (action, proposal) in pull.proposals.chunks(mix.len()).enumerate() {
                chain.add(Some(action), pull.reach * pull.lambda[action], proposal);
            }
            chain.add(None, 1.0, pull.inflow);
            chain.balance(mix);
            for (share, probability) in shares.iter_mut().zip(mix) {
                *share = pull.reach * *probability;
            }
        });
    }

    fn observe(
        &mut self,
        seat: &Seat,
        regrets: &mut Regrets,
        strategy: &[f64],
        values: &mut [Rounded],
    ) {
        let recommended = |action: usize, values: &[Rounded], _| values[action];
        self.continuations
            .learn(seat, regrets, (strategy, values), recommended);
    }
}
