//! Counterfactual regret minimization (Zinkevich, Johanson, Bowling and Piccione, NeurIPS 2007),
//! with all players moving at once. The mean of its profiles tends to an NFCCE.

use icfr_game::PlayerTable;
use icfr_gap::Concept;

use crate::agent::{Agent, Seat, Spec, Tuning};
use crate::regrets::Regrets;
use crate::rounded::{Rounded, mean};

pub(super) const SPEC: Spec = Spec::of::<Cfr>("cfr", Concept::Nfcce, Tuning::PLAIN);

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

    fn recommend(&mut self, seat: &Seat, regrets: &Regrets, strategy: &mut [f64]) {
        for infoset in seat.table.infosets() {
            let own = seat.table.sequences_at(infoset).indices();
            regrets.strategy(own.start, &mut strategy[own]);
        }
    }

    fn observe(
        &mut self,
        seat: &Seat,
        regrets: &mut Regrets,
        strategy: &[f64],
        values: &mut [Rounded],
    ) {
        for infoset in seat.table.infosets().rev() {
            let own = seat.table.sequences_at(infoset).indices();
            let expected = mean(&values[own.clone()], &strategy[own.clone()]);
            let weight = seat.weight_at(&values[own.clone()], expected);
            regrets.add(own.start, weight, &values[own], expected);
            values[seat.table.parent(infoset).index()] += expected;
        }
    }
}
