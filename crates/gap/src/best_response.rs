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
#[derive(Clone, Copy)]
struct Visit {
    infoset: InfosetId,
    actions: usize,
    blockers: usize,
    /// Which action of the visit above leads here.
    via: usize,
    /// Where its credits start on their stack, if it has children.
    credits: Option<usize>,
}

enum Step {
    Enter { infoset: InfosetId, via: usize },
    Leave(Visit),
}

/// The state of the depth-first pass.
///
/// An infoset has a row for each of its own sequences, each of its blocking sequences, and each
/// sequence on its path, nearest first, that ends at a choice or is empty.
#[derive(Default)]
struct Pass {
    /// The visits above the current one.
    path: Vec<Visit>,
    /// For each of those, action and row: what best-responding after that action gains.
    credits: Vec<f64>,
    /// For each row of the current visit: what best-responding from there gains.
    gains: Vec<f64>,
    sum: Vec<f64>,
}

impl Pass {
    fn rows(&self, visit: Visit) -> usize {
        visit.actions + visit.blockers + self.path.len() + 1
    }

    /// Takes the best action in each row. `sum` has a place for each action.
    #[inline(always)]
    #[expect(
        clippy::inline_always,
        reason = "the loops over actions unroll where `sum` is an array"
    )]
    fn respond(
        &mut self,
        visit: Visit,
        cells: &[f64],
        sum: &mut [f64],
        credit: impl Fn(&[f64], usize, usize) -> f64,
    ) {
        let (n, credits, gains) = (
            sum.len(),
            &self.credits[visit.credits.unwrap_or(0)..],
            &mut self.gains,
        );
        let mut respond = |row: &[f64]| {
            let values = (0..n).map(|action| row[action] + credit(credits, action, gains.len()));
            gains.push(values.fold(
                f64::NEG_INFINITY,
                |best, value| if value > best { value } else { best },
            ));
        };
        cells.chunks_exact(n).for_each(&mut respond);
        let add = |sum: &mut [f64], rows: &[f64]| {
            rows.chunks_exact(n)
                .for_each(|row| (0..n).for_each(|action| sum[action] += row[action]));
        };
        let (own, mut blocking) = cells.split_at(n * n);
        add(sum, own);
        respond(sum);
        for above in self.path.iter().rev() {
            let (earlier, turning_away) = blocking.split_at(above.blockers * n);
            add(sum, turning_away);
            respond(sum);
            blocking = earlier;
        }
    }

    /// Credits each row's gain to the action above, in the row of the same trigger.
    fn credit_above(&mut self, visit: Visit) {
        let Some(&above) = self.path.last() else {
            return;
        };
        let (rows, start) = (
            above.actions + above.blockers + self.path.len(),
            above.credits.unwrap_or(0),
        );
        let credits = &mut self.credits[start + visit.via * rows..][..rows];
        let (own, inherited) = credits.split_at_mut(above.actions);
        let (blocking, on_path) = inherited.split_at_mut(above.blockers);
        let (before, rest) = own.split_at_mut(visit.via);
        let (leading_here, after) = rest.split_at_mut(1);
        let mut gains = &self.gains[visit.actions..];
        for credits in [blocking, before, after, leading_here, on_path] {
            let (these, later) = gains.split_at(credits.len());
            credits
                .iter_mut()
                .zip(these)
                .for_each(|(credit, gain)| *credit += gain);
            gains = later;
        }
    }
}

impl<'a> Responses<'a> {
    pub fn new(table: &'a PlayerTable, cells: &[f64]) -> Self {
        let mut responses = Self {
            table,
            on_recommendation: vec![0.0; table.sequences().len()],
            on_arrival: vec![0.0; table.infosets().len()],
        };
        // Whether an infoset or one after it has anything to regret. Those that have not gain nothing.
        let mut live = vec![false; table.infosets().len()];
        let mut live_after = live.clone();
        for infoset in table.infosets().rev() {
            live[infoset.index()] = live_after[infoset.index()]
                || cells[table.cells_at(infoset)]
                    .iter()
                    .any(|&cell| cell != 0.0);
            if let Some((above, _)) = table.action_of(table.parent(infoset)) {
                live_after[above.index()] |= live[infoset.index()];
            }
        }
        let enter = |sequence, via| {
            let children = table
                .children(sequence)
                .filter(|infoset| live[infoset.index()]);
            children.map(move |infoset| Step::Enter { infoset, via })
        };
        let (mut pass, mut steps) = (
            Pass::default(),
            enter(SequenceId::EMPTY, 0).collect::<Vec<_>>(),
        );
        while let Some(step) = steps.pop() {
            match step {
                Step::Enter { infoset, via } if table.actions(infoset) == 1 => {
                    steps.extend(enter(table.sequence(infoset, 0), via));
                }
                Step::Enter { infoset, via } => {
                    let (actions, blockers) = (
                        table.actions(infoset),
                        table.blocking_sequences(infoset).len(),
                    );
                    let credits = live_after[infoset.index()].then_some(pass.credits.len());
                    let visit = Visit {
                        infoset,
                        actions,
                        blockers,
                        via,
                        credits,
                    };
                    if credits.is_none() {
                        responses.leave(visit, cells, &mut pass);
                        continue;
                    }
                    pass.credits
                        .resize(pass.credits.len() + actions * pass.rows(visit), 0.0);
                    pass.path.push(visit);
                    steps.push(Step::Leave(visit));
                    for (action, sequence) in table.sequences_at(infoset).enumerate() {
                        steps.extend(enter(sequence, action));
                    }
                }
                Step::Leave(visit) => {
                    pass.path.pop();
                    responses.leave(visit, cells, &mut pass);
                }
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

    fn leave(&mut self, visit: Visit, cells: &[f64], pass: &mut Pass) {
        let (cells, rows) = (&cells[self.table.cells_at(visit.infoset)], pass.rows(visit));
        let credited = |credits: &[f64], action: usize, row: usize| credits[action * rows + row];
        pass.gains.clear();
        match (visit.actions, visit.credits.is_some()) {
            (2, false) => pass.respond(visit, cells, &mut [0.0; 2], |_, _, _| 0.0),
            (3, false) => pass.respond(visit, cells, &mut [0.0; 3], |_, _, _| 0.0),
            (2, true) => pass.respond(visit, cells, &mut [0.0; 2], credited),
            (3, true) => pass.respond(visit, cells, &mut [0.0; 3], credited),
            (actions, any) => {
                let mut sum = std::mem::take(&mut pass.sum);
                sum.clear();
                sum.resize(actions, 0.0);
                pass.respond(visit, cells, &mut sum, |credits, action, row| {
                    if any {
                        credited(credits, action, row)
                    } else {
                        0.0
                    }
                });
                pass.sum = sum;
            }
        }
        let own = self.table.sequences_at(visit.infoset).indices();
        self.on_recommendation[own].copy_from_slice(&pass.gains[..visit.actions]);
        self.on_arrival[visit.infoset.index()] = pass.gains[visit.actions + visit.blockers];
        pass.credits
            .truncate(visit.credits.unwrap_or(pass.credits.len()));
        pass.credit_above(visit);
    }

    /// By sequence (I, a): the gain of best-responding from I when a is recommended.
    pub fn on_recommendation(&self) -> &[f64] {
        &self.on_recommendation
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
