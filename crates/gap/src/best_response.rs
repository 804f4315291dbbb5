//! The best response to every trigger, in one bottom-up pass (the paper's Lemma 1).
//!
//! Seen from an infoset I, a trigger above it either turns away from I, and has a row of its own,
//! or lies on the path to I. One on the path fires exactly when one of I's own sequences, or a
//! blocking sequence further down than itself, is played; so its row is the sum of theirs (Lemma 3).

use icfr_game::{InfosetId, PlayerTable, SequenceId};

use crate::Concept;

/// The trigger with the largest gain.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Best {
    /// Where the deviation starts; at the root if there is none.
    pub infoset: Option<InfosetId>,
    /// The recommendation that sets it off, if it waits for one.
    pub recommended: Option<usize>,
    pub gain: f64,
}

pub(crate) struct Responses<'a> {
    table: &'a PlayerTable,
    /// For each sequence (I, a), the gain of best-responding from I when a is recommended.
    on_recommendation: Vec<f64>,
    /// For each infoset, the gain of best-responding from it whenever it is reached.
    on_arrival: Vec<f64>,
}

/// An infoset with a choice, whose children are being visited.
struct Visit {
    infoset: InfosetId,
    /// Where its rows start on the stack of rows: its own, its blocking sequences', then one for
    /// each sequence on its path, nearest first, that ends at an infoset with a choice or is empty.
    start: usize,
    /// Which action of the visit above leads here.
    via: usize,
}

enum Step {
    Enter { infoset: InfosetId, via: usize },
    Leave,
}

impl<'a> Responses<'a> {
    pub fn new(table: &'a PlayerTable, cells: &[f64]) -> Self {
        let mut responses = Self {
            table,
            on_recommendation: vec![0.0; table.sequences().len()],
            on_arrival: vec![0.0; table.infosets().len()],
        };
        let enter = |sequence, via| {
            let children = table.children(sequence);
            children.map(move |infoset| Step::Enter { infoset, via })
        };
        let (mut rows, mut visits) = (Vec::new(), Vec::new());
        let mut steps: Vec<_> = enter(SequenceId::EMPTY, 0).collect();
        while let Some(step) = steps.pop() {
            match step {
                Step::Enter { infoset, via } if table.actions(infoset) == 1 => {
                    steps.extend(enter(table.sequence(infoset, 0), via));
                }
                Step::Enter { infoset, via } => {
                    let start = rows.len();
                    push_rows(table, cells, infoset, &visits, &mut rows);
                    visits.push(Visit {
                        infoset,
                        start,
                        via,
                    });
                    steps.push(Step::Leave);
                    for (action, sequence) in table.sequences_at(infoset).enumerate() {
                        steps.extend(enter(sequence, action));
                    }
                }
                Step::Leave => responses.leave(&mut visits, &mut rows),
            }
        }
        // With one action there is nothing to change but what comes after.
        for infoset in table
            .infosets()
            .rev()
            .filter(|&infoset| table.actions(infoset) == 1)
        {
            let sequence = table.sequence(infoset, 0);
            let gain = responses.gain_after(sequence);
            responses.on_arrival[infoset.index()] = gain;
            responses.on_recommendation[sequence.index()] = gain;
        }
        responses
    }

    /// Takes the best action under each trigger, and credits its gain to the action above.
    fn leave(&mut self, visits: &mut Vec<Visit>, rows: &mut Vec<f64>) {
        let table = self.table;
        let Visit {
            infoset,
            start,
            via,
        } = visits.pop().expect("a visit is open");
        let (earlier, own) = rows.split_at_mut(start);
        let best = |row: &[f64]| row.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let mut gains = own.chunks_exact(table.actions(infoset)).map(best);
        for (sequence, gain) in table.sequences_at(infoset).zip(&mut gains) {
            self.on_recommendation[sequence.index()] = gain;
        }
        let blockers = table.blocking_sequences(infoset).len();
        self.on_arrival[infoset.index()] = gains.clone().nth(blockers).expect("σ(I) has a row");
        if let Some(above) = visits.last() {
            let actions = table.actions(above.infoset);
            let inherited = actions + table.blocking_sequences(above.infoset).len();
            let turning_away = (0..actions).filter(|&action| action != via);
            let targets = (actions..inherited)
                .chain(turning_away)
                .chain([via])
                .chain(inherited..);
            for (gain, row) in gains.zip(targets) {
                earlier[above.start + row * actions + via] += gain;
            }
        }
        rows.truncate(start);
    }

    fn gain_after(&self, sequence: SequenceId) -> f64 {
        self.on_arrival[self.table.children(sequence).indices()]
            .iter()
            .sum()
    }

    /// The trigger of `concept` with the largest gain, if any gains. Of equal ones it is the deepest,
    /// where the player has a choice to make.
    pub fn best(&self, concept: Concept) -> Option<Best> {
        let largest = |gains: &[f64]| {
            let best = (0..)
                .zip(gains.iter().copied())
                .max_by(|a, b| a.1.total_cmp(&b.1));
            best.filter(|&(_, gain): &(u32, f64)| gain > 0.0)
        };
        let (infoset, recommended, gain) = match concept {
            Concept::Efce => {
                let (sequence, gain) = largest(&self.on_recommendation)?;
                let (infoset, action) = self.table.action_of(sequence.into())?;
                (Some(infoset), Some(action), gain)
            }
            Concept::Efcce => {
                let (infoset, gain) = largest(&self.on_arrival)?;
                (Some(infoset.into()), None, gain)
            }
            Concept::Nfcce => (
                None,
                None,
                largest(&[self.gain_after(SequenceId::EMPTY)])?.1,
            ),
        };
        Some(Best {
            infoset,
            recommended,
            gain,
        })
    }
}

/// Pushes the stored rows of `infoset`, then those of the triggers on its path.
fn push_rows(
    table: &PlayerTable,
    cells: &[f64],
    infoset: InfosetId,
    path: &[Visit],
    rows: &mut Vec<f64>,
) {
    let actions = table.actions(infoset);
    let stored = &cells[table.cells_at(infoset)];
    rows.extend(stored);
    let (own, blocking) = stored.split_at(actions * actions);
    let mut blocking = blocking.rchunks_exact(actions);
    let add = |rows: &mut Vec<f64>, row: &[f64]| {
        let last = rows.len() - actions;
        rows[last..]
            .iter_mut()
            .zip(row)
            .for_each(|(sum, cell)| *sum += cell);
    };
    rows.resize(rows.len() + actions, 0.0);
    own.chunks_exact(actions).for_each(|row| add(rows, row));
    for above in path.iter().rev() {
        rows.extend_from_within(rows.len() - actions..);
        blocking
            .by_ref()
            .take(table.actions(above.infoset) - 1)
            .for_each(|row| add(rows, row));
    }
}
