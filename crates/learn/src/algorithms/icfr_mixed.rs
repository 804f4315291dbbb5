//! ICFR without sampling: its rows of regrets, with a behavioural strategy that balances all of an
//! infoset's rows at once. The mean of its profiles tends to an EFCE.
//!
//! This is regret matching with time selection (Blum and Mansour, *From External to Internal
//! Regret*, JMLR 2007): each row's trigger σ weighs its regrets by its probability `x[σ]`.

use icfr_game::PlayerTable;
use icfr_gap::Concept;

use crate::agent::Agent;
use crate::chain::Chain;
use crate::feedback::Feedback;
use crate::regrets::Regrets;
use crate::rounded::mean;
use crate::spec::{Kernel, Spec, Tuning};

pub(super) const SPEC: Spec = Spec {
    kernel: Some(Kernel::Mixed),
    compares_regrets: true,
    ..Spec::of::<IcfrMixed>("icfr-mixed", Concept::Efce, Tuning::PREDICTIVE)
};

pub(crate) struct IcfrMixed {
    /// x, by sequence.
    reach: Vec<f64>,
    chain: Chain,
}

impl Agent for IcfrMixed {
    type Number = f64;

    fn new(table: &PlayerTable, _: Tuning) -> Self {
        Self {
            reach: vec![1.0; table.sequences().len()],
            chain: Chain::default(),
        }
    }

    /// Top-down, plays the stationary distribution of the chain whose rate from a to b is
    /// `x[σ(I)]·R⁺[a→b] + Σ x[σ]·R⁺[σ→b]`, summed over σ in Σᶜ(I).
    fn recommend(&mut self, table: &PlayerTable, regrets: &Regrets, strategy: &mut [f64]) {
        for infoset in table.infosets() {
            let own = table.sequences_at(infoset);
            let here = self.reach[table.parent(infoset).index()];
            let (n, mix) = (own.len(), &mut strategy[own.indices()]);
            let internal = (0..n).map(|action| (Some(action), here));
            let blocking = table.blocking_sequences(infoset).iter();
            let external = blocking.map(|trigger| (None, self.reach[trigger.index()]));
            self.chain.reset(n);
            let rows = table.cells_at(infoset).step_by(n);
            for (row, (from, share)) in rows.zip(internal.chain(external)) {
                regrets.weights(row, mix);
                self.chain.add(from, share, mix);
            }
            self.chain.balance(mix);
            own.indices()
                .for_each(|it| self.reach[it] = here * strategy[it]);
        }
    }

    /// Bottom-up, adds `x[I, a]·(û(b) − û(a))` to `R[a→b]`, and `x[σ]·(û(b) − p·û)` to `R[σ→b]`.
    fn observe(&mut self, table: &PlayerTable, regrets: &mut Regrets, feedback: Feedback) {
        let (values, largest) = (feedback.values, feedback.largest_gain);
        for infoset in table.infosets().rev() {
            let own = table.sequences_at(infoset).indices();
            let here = &values[own.clone()];
            let expected = mean(here, &feedback.strategy[own.clone()]);
            let gains = here.iter().map(|it| it.value - expected.value);
            let weight = feedback.weight * (largest / gains.fold(largest, f64::max));
            let internal = own.map(|trigger| (trigger, values[trigger]));
            let blocking = table.blocking_sequences(infoset).iter();
            let external = blocking.map(|trigger| (trigger.index(), expected));
            let rows = table.cells_at(infoset).step_by(here.len());
            for (row, (trigger, obeyed)) in rows.zip(internal.chain(external)) {
                regrets.add(row, weight * self.reach[trigger], here, obeyed);
            }
            values[table.parent(infoset).index()] += expected;
        }
    }
}
