//! Counterfactual regret minimization (Zinkevich, Johanson, Bowling and Piccione, NeurIPS 2007),
//! with all players moving at once. The mean of its profiles tends to an NFCCE.

use icfr_game::PlayerTable;
use icfr_gap::Concept;

use crate::agent::Agent;
use crate::feedback::Feedback;
use crate::regrets::Regrets;
use crate::rounded::mean;
use crate::spec::{Kernel, Spec, Tuning};

pub(super) const SPEC: Spec = Spec {
    kernel: Some(Kernel::Cfr),
    ..Spec::of::<Cfr>("cfr", Concept::Nfcce, Tuning::PLAIN)
};

/// A minimizer at each infoset, in the cells of its sequences.
struct Cfr;

impl Agent for Cfr {
    type Number = f64;

    fn cells(table: &PlayerTable, _: Tuning) -> usize {
        table.sequences().len()
    }

    fn new(_: &PlayerTable, _: Tuning) -> Self {
        Self
    }

    fn recommend(&mut self, table: &PlayerTable, regrets: &Regrets, strategy: &mut [f64]) {
        for infoset in table.infosets() {
            let own = table.sequences_at(infoset).indices();
            regrets.strategy(own.start, &mut strategy[own]);
        }
    }

    fn observe(&mut self, table: &PlayerTable, regrets: &mut Regrets, feedback: Feedback) {
        let (strategy, values) = (feedback.strategy, feedback.values);
        for infoset in table.infosets().rev() {
            let own = table.sequences_at(infoset).indices();
            let expected = mean(&values[own.clone()], &strategy[own.clone()]);
            regrets.add(own.start, feedback.weight, &values[own], expected);
            values[table.parent(infoset).index()] += expected;
        }
    }
}
