//! The coarse trigger dynamics of Anagnostides, Farina, Kroer, Celli and Sandholm, *Faster No-Regret
//! Learning Dynamics for Extensive-Form Correlated and Coarse Correlated Equilibria* (EC 2022). The
//! mean of their profiles tends to an EFCCE.
//!
//! Each infoset I is a trigger, with a continuation `q_I`. The map `φ_I` replaces x below I with
//! `x[σ(I)]·q_I`. The fixed point of `Σ λ_I φ_I` has a closed form: for a sequence s at J,
//! `x[s] = Σ λ_I·x[σ(I)]·q_I[s] / Σ λ_I`, over the I at or above J.

use icfr_game::PlayerTable;
use icfr_gap::Concept;

use crate::agent::{Agent, Seat, Spec, Tuning};
use crate::continuations::Continuations;
use crate::real::{normalise, sum};
use crate::regrets::Regrets;
use crate::rounded::Rounded;

pub(super) const SPEC: Spec =
    Spec::of::<TriggerCoarse>("trigger-coarse", Concept::Efcce, Tuning::PREDICTIVE);

struct TriggerCoarse(Continuations);

impl Agent for TriggerCoarse {
    type Number = f64;

    fn cells(table: &PlayerTable, _: Tuning) -> usize {
        Continuations::cells(table, |_| 1)
    }

    fn new(table: &PlayerTable, _: Tuning) -> Self {
        Self(Continuations::new(table, |_| 1))
    }

    fn recommend(&mut self, seat: &Seat, regrets: &Regrets, strategy: &mut [f64]) {
        self.0
            .fixed_point(seat.table, regrets, strategy, |pull, mix, share| {
                share[0] = pull.reach;
                for (action, mass) in mix.iter_mut().enumerate() {
                    *mass =
                        pull.inflow[action] + pull.lambda[0] * pull.reach * pull.proposals[action];
                }
                // Where no trigger has any weight, any split is a fixed point.
                if sum(mix) < f64::MIN_POSITIVE {
                    mix.copy_from_slice(pull.proposals);
                }
                normalise(mix);
            });
    }

    fn observe(
        &mut self,
        seat: &Seat,
        regrets: &mut Regrets,
        strategy: &[f64],
        values: &mut [Rounded],
    ) {
        self.0
            .learn(seat, regrets, (strategy, values), |_, _, expected| expected);
    }
}
