//! The coarse trigger dynamics of Anagnostides, Farina, Kroer, Celli and Sandholm, *Faster No-Regret
//! Learning Dynamics for Extensive-Form Correlated and Coarse Correlated Equilibria* (EC 2022). The
//! mean of their profiles tends to an EFCCE.
//!
//! Each infoset I is a trigger, with a continuation `q_I`. The map `φ_I` replaces x below I with
//! `x[σ(I)]·q_I`. The fixed point of `Σ λ_I φ_I` has a closed form: for a sequence s at J,
//! `x[s] = Σ λ_I·x[σ(I)]·q_I[s] / Σ λ_I`, over the I at or above J.

use icfr_game::PlayerTable;
use icfr_gap::Concept;

use crate::agent::Agent;
use crate::continuations::Continuations;
use crate::feedback::Feedback;
use crate::real::{normalise, sum};
use crate::regrets::Regrets;
use crate::spec::{Spec, Tuning};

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

    fn recommend(&mut self, table: &PlayerTable, regrets: &Regrets, strategy: &mut [f64]) {
        let Self(continuations) = self;
        continuations.fixed_point(table, regrets, strategy, |rates, mix, share| {
            share[0] = rates.reach;
            for ((mass, inflow), q) in mix.iter_mut().zip(rates.inflow).zip(rates.proposals) {
                *mass = inflow + rates.lambda[0] * rates.reach * q;
            }
            // Where no trigger has any weight, any split is a fixed point.
            if sum(mix) < f64::MIN_POSITIVE {
                mix.copy_from_slice(rates.proposals);
            }
            normalise(mix);
        });
    }

    fn observe(&mut self, table: &PlayerTable, regrets: &mut Regrets, feedback: Feedback) {
        self.0.learn(table, regrets, feedback, |_, _, mean| mean);
    }
}
