//! Extensive-form regret minimization: Morrill, D'Orazio, Lanctot, Wright, Bowling and Greenwald,
//! *Efficient Deviation Types and Learning for Hindsight Rationality in Extensive-Form Games*
//! (ICML 2021).
//!
//! Each infoset runs regret matching with time selection. A *deviation set* says which action
//! transformations have regrets there, internal (a → b) or external (→ b), and which memory
//! probabilities weigh them. Each of those is the reach `x[σ]` of one of the player's sequences.

use icfr_game::{InfosetId, PlayerTable, SequenceId};
use icfr_gap::Concept::{self, Efcce, Efce, Nfcce};

use crate::agent::Agent;
use crate::chain::Chain;
use crate::feedback::Feedback;
use crate::regrets::Regrets;
use crate::rounded::mean;
use crate::spec::{Spec, Tuning};

/// Causal, twice informed, counterfactual and blind partial sequences; informed and blind
/// counterfactual deviations. The last is CFR.
const SETS: &[(Concept, &str)] = &[
    (Efce, "csps"),
    (Efce, "tips"),
    (Efcce, "cfps"),
    (Efcce, "bps"),
    (Nfcce, "informed-cf"),
    (Nfcce, "blind-cf"),
];

pub(super) const SPEC: Spec = Spec {
    variants: Some(("deviations", SETS)),
    compares_regrets: true,
    ..Spec::of::<Efr>("efr", Efce, Tuning::PLAIN)
};

/// A minimizer at an infoset: the action that it moves away from, unless it moves from all, and the
/// sequence whose reach is its memory probability.
type Row = (Option<usize>, SequenceId);

fn rows(table: &PlayerTable, infoset: InfosetId, set: &str) -> Vec<Row> {
    let (root, here) = (SequenceId::EMPTY, table.parent(infoset));
    // The player's earlier choices, as the sequences that lead on from them to here.
    let earlier = |&sequence: &SequenceId| Some(table.parent(table.action_of(sequence)?.0));
    let has_choice = |(at, _)| table.actions(at) > 1;
    let is_choice = |&it: &SequenceId| table.action_of(it).is_some_and(has_choice);
    let path = std::iter::successors(Some(here), earlier).filter(is_choice);
    let followed: Vec<_> = path.chain([root]).collect();
    let observed = [&followed, table.blocking_sequences(infoset)].concat();
    let (internal, external) = match set {
        "csps" => (vec![here], observed),
        "tips" => (observed, vec![]),
        "cfps" => (followed, vec![]),
        "bps" => (vec![], followed),
        "informed-cf" => (vec![root], vec![]),
        _ => (vec![], vec![root]),
    };
    let actions = 0..table.actions(infoset);
    let from_each = |memory| actions.clone().map(move |action| (Some(action), memory));
    let from_all = external.into_iter().map(|memory| (None, memory));
    let from_one = internal.into_iter().flat_map(from_each);
    from_one.chain(from_all).collect()
}

/// The rows of each infoset; none where there is no choice.
fn all_rows(table: &PlayerTable, tuning: Tuning) -> impl Iterator<Item = Vec<Row>> {
    let (_, set) = SETS[usize::from(tuning.variant)];
    table.infosets().map(move |it| match table.actions(it) {
        1 => Vec::new(),
        _ => rows(table, it, set),
    })
}

struct Efr {
    rows: Vec<Vec<Row>>,
    /// x, by sequence.
    reach: Vec<f64>,
    chain: Chain,
}

impl Agent for Efr {
    type Number = f64;

    fn cells(table: &PlayerTable, tuning: Tuning) -> usize {
        let cells = |(rows, infoset): (Vec<_>, _)| rows.len() * table.actions(infoset);
        let by_infoset = all_rows(table, tuning).zip(table.infosets());
        by_infoset.map(cells).sum()
    }

    fn new(table: &PlayerTable, tuning: Tuning) -> Self {
        Self {
            rows: all_rows(table, tuning).collect(),
            reach: vec![1.0; table.sequences().len()],
            chain: Chain::default(),
        }
    }

    /// Plays the fixed point of the transformations, each weighed by `Σ x[σ]·R⁺` over its memories.
    fn recommend(&mut self, table: &PlayerTable, regrets: &Regrets, strategy: &mut [f64]) {
        let mut cell = 0;
        for (infoset, rows) in table.infosets().zip(&self.rows) {
            let own = table.sequences_at(infoset).indices();
            let mix = &mut strategy[own.clone()];
            self.chain.reset(mix.len());
            for &(from, memory) in rows {
                regrets.weights(cell, mix);
                self.chain.add(from, self.reach[memory.index()], mix);
                cell += mix.len();
            }
            self.chain.balance(mix);
            let here = self.reach[table.parent(infoset).index()];
            own.for_each(|sequence| self.reach[sequence] = here * strategy[sequence]);
        }
    }

    /// Adds each transformation's gain in counterfactual value, times the memory probability.
    fn observe(&mut self, table: &PlayerTable, regrets: &mut Regrets, feedback: Feedback) {
        let (values, mut cell) = (feedback.values, regrets.cells());
        for (infoset, rows) in table.infosets().zip(&self.rows).rev() {
            let own = table.sequences_at(infoset).indices();
            let (mix, here) = (&feedback.strategy[own.clone()], &values[own]);
            let expected = mean(here, mix);
            for &(from, memory) in rows.iter().rev() {
                cell -= mix.len();
                let (moved, obeyed) = from.map_or((1.0, expected), |it| (mix[it], here[it]));
                let share = feedback.weight * self.reach[memory.index()] * moved;
                regrets.add(cell, share, here, obeyed);
            }
            values[table.parent(infoset).index()] += expected;
        }
    }
}
