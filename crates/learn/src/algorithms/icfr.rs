//! ICFR: Algorithm 1 of Celli, Marchesi, Farina and Gatti, *No-Regret Learning Dynamics for
//! Extensive-Form Correlated Equilibrium* (NeurIPS 2020). Its plans tend to an EFCE.
//!
//! Each infoset I has an internal-regret minimizer, which acts when the player's plan leads to I,
//! and an external-regret minimizer for each σ in Σᶜ(I), which acts when the plan prescribes σ.
//!
//! The internal one is Blum and Mansour's (2007): an external one for each action, whose
//! recommendations are the rows of a Markov chain. It plays the chain's stationary distribution p,
//! and the minimizer of action a observes `p[a]` times the utilities.

use icfr_game::{InfosetId, PlayerTable, SequenceId};
use icfr_gap::Concept;

use crate::agent::Agent;
use crate::draw::Draws;
use crate::feedback::Feedback;
use crate::regrets::Regrets;
use crate::rounded::Rounded;
use crate::spec::{Kernel, Kind, Spec, Tuning};
use crate::stationary::stationary;

pub(super) const SPEC: Spec = Spec {
    kind: Kind::Sampled,
    kernel: Some(Kernel::Icfr),
    ..Spec::of::<Icfr>("icfr", Concept::Efce, Tuning::PLAIN)
};

/// The same without its fast twin, so that this file is what runs.
pub(super) const DENSE: Spec = Spec {
    name: "icfr-dense",
    kernel: None,
    ..SPEC
};

struct Icfr {
    /// πᵢ: the action at each infoset.
    plan: Vec<usize>,
    draws: Draws,
}

impl Icfr {
    /// The external minimizer of `σ_I^t`, the blocking sequence that the plan prescribes, unless
    /// the plan leads to `infoset`.
    fn external(&self, table: &PlayerTable, infoset: InfosetId) -> Option<usize> {
        let is_prescribed = |&sequence: &SequenceId| {
            let prescribed = |(at, action): (InfosetId, _)| self.plan[at.index()] == action;
            table.action_of(sequence).is_some_and(prescribed)
        };
        let blocking = table.blocking_sequences(infoset);
        let row = blocking.iter().position(is_prescribed)?;
        let n = table.actions(infoset);
        Some(table.cells_at(infoset).start + (n + row) * n)
    }

    /// The recommendation of the internal minimizer.
    fn internal(table: &PlayerTable, regrets: &Regrets<f32>, infoset: InfosetId) -> Vec<f32> {
        let (n, first) = (table.actions(infoset), table.cells_at(infoset).start);
        let (mut chain, mut mix) = (vec![0.0; n * n], vec![0.0; n]);
        for (action, row) in chain.chunks_mut(n).enumerate() {
            regrets.strategy(first + action * n, row);
        }
        stationary(n, &mut chain, &mut mix);
        mix
    }
}

impl Agent for Icfr {
    type Number = f32;

    fn new(table: &PlayerTable, _: Tuning) -> Self {
        let (plan, draws) = (vec![0; table.infosets().len()], Draws::default());
        Self { plan, draws }
    }

    fn set_draws(&mut self, draws: Draws) {
        self.draws = draws;
    }

    /// `SampleInternal`.
    fn recommend(&mut self, table: &PlayerTable, regrets: &Regrets<f32>, strategy: &mut [f64]) {
        for infoset in table.choices() {
            let mut draw = self.draws.at(infoset);
            let mut weights = vec![0.0; table.actions(infoset)];
            match self.external(table, infoset) {
                Some(external) => draw *= regrets.recommend(external, &mut weights),
                None => weights = Self::internal(table, regrets, infoset),
            }
            let mut below = 0.0;
            let passed = weights[..weights.len() - 1].iter().filter(|&weight| {
                below += weight;
                below <= draw
            });
            let action = passed.count();
            self.plan[infoset.index()] = action;
            strategy[table.sequences_at(infoset).indices()].fill(0.0);
            strategy[table.sequence(infoset, action).index()] = 1.0;
        }
    }

    /// `UpdateInternal`. Bottom-up, `values` become û.
    fn observe(&mut self, table: &PlayerTable, regrets: &mut Regrets<f32>, feedback: Feedback) {
        let Feedback { values, units, .. } = feedback;
        for infoset in table.infosets().rev() {
            let played = values[table.sequence(infoset, self.plan[infoset.index()]).index()];
            values[table.parent(infoset).index()] += played;
            // Regrets are blind to a shift of the utilities, and this one saves precision.
            let gain = |it: &Rounded| units.round(it.value - played.value) as f32;
            let own = &values[table.sequences_at(infoset).indices()];
            let gains: Vec<_> = own.iter().map(gain).collect();
            if gains.iter().all(|&gain| gain == 0.0) {
                continue;
            }
            if let Some(external) = self.external(table, infoset) {
                regrets.observe(external, 1.0, &gains);
            } else {
                let rows = table.cells_at(infoset).step_by(gains.len());
                for (row, share) in rows.zip(Self::internal(table, regrets, infoset)) {
                    regrets.observe(row, share, &gains);
                }
            }
        }
    }
}
