//! The best response to every trigger, in one bottom-up pass (the paper's Lemma 1).
//!
//! Seen from an infoset I, a trigger above it either turns away from I, and has a row of its own,
//! or lies on the path to I. One on the path fires exactly when one of I's own sequences, or a
//! blocking sequence further down than itself, is played; so its row is the sum of theirs (Lemma 3).

use icfr_control::{Control, Halt};
use icfr_game::{InfosetId, PlayerTable, SequenceId};

use crate::{Concept, Trigger};

/// What each trigger of one player gains by its best response.
pub struct Responses<'a> {
    table: &'a PlayerTable,
    /// For each sequence (I, a), the gain of best-responding from I when a is recommended.
    on_recommendation: Vec<f64>,
    /// For each infoset, the gain of best-responding from it whenever it is reached.
    on_arrival: Vec<f64>,
}

/// An infoset with a choice, whose children are being visited.
#[derive(Clone, Copy)]
struct Frame {
    infoset: InfosetId,
    actions: usize,
    blockers: usize,
    /// Which action of the frame above leads here.
    via: usize,
    /// Where its credits start on their stack, if it has children.
    credits: Option<usize>,
}

enum Event {
    Enter { infoset: InfosetId, via: usize },
    Leave(Frame),
}

/// The state of the depth-first pass.
///
/// An infoset has a row for each of its blocking sequences, each of its own sequences, and each
/// sequence on its path, nearest first, that ends at a choice or is empty.
struct Pass {
    /// The frames above the current one.
    path: Vec<Frame>,
    /// For each of those, row and action: what best-responding after that action gains. The first
    /// stands for the empty sequence.
    credits: Vec<f64>,
}

impl Pass {
    fn rows(&self, frame: Frame) -> usize {
        frame.actions + frame.blockers + self.path.len() + 1
    }

    /// Takes the best action in each row, and credits its gain to the action above, in the row of the
    /// same trigger. Writes the gains of the own rows to `own_gains`, and returns that of arriving.
    /// `sum` has a 0 for each action.
    #[inline(always)]
    #[allow(
        clippy::inline_always,
        reason = "the loops over actions unroll where `sum` is an array"
    )]
    fn respond<const CREDITED: bool>(
        &mut self,
        frame: Frame,
        cells: &[f64],
        sum: &mut [f64],
        own_gains: &mut [f64],
    ) -> f64 {
        let (n, end) = (sum.len(), self.credits.len());
        let (earlier, credits) = self.credits.split_at_mut(frame.credits.unwrap_or(end));
        let gain = |row: &[f64], at: usize| {
            let credits = CREDITED.then(|| &credits[at * n..][..n]);
            let value = |action: usize| credits.map_or(row[action], |it| row[action] + it[action]);
            let larger = |best, value| if value > best { value } else { best };
            (0..n).map(value).fold(f64::NEG_INFINITY, larger)
        };
        let (stride, inherited, first) = self.path.last().map_or((1, 0, 0), |above| {
            (above.actions, above.blockers, above.credits.unwrap_or(0))
        });
        let (above, leading_here) = (&mut earlier[first + frame.via..], inherited + frame.via);

        let (own, mut blocking) = cells.split_at(n * n);
        for (at, row) in blocking.chunks_exact(n).enumerate() {
            above[(at + usize::from(at >= leading_here)) * stride] += gain(row, at);
        }
        let add =
            |sum: &mut [f64], row: &[f64]| (0..n).for_each(|action| sum[action] += row[action]);
        for (at, row) in own.chunks_exact(n).enumerate() {
            own_gains[at] = gain(row, frame.blockers + at);
            add(sum, row);
        }
        let on_arrival = gain(sum, frame.blockers + n);
        above[leading_here * stride] += on_arrival;
        for (at, earlier) in (frame.blockers + 1..).zip(self.path.iter().rev()) {
            let turning_away;
            (blocking, turning_away) = blocking.split_at(earlier.blockers * n);
            turning_away.chunks_exact(n).for_each(|row| add(sum, row));
            above[at * stride] += gain(sum, at + n);
        }
        on_arrival
    }
}

impl<'a> Responses<'a> {
    /// From the player's [`cells`](crate::PlayerSums::cells), whose unit the gains keep.
    pub fn new(table: &'a PlayerTable, cells: &[f64], control: &Control) -> Result<Self, Halt> {
        let mut pace = control.pace(1 << 18);
        let mut step = |at| pace.step(table.cells_at(at).len());
        let mut responses = Self {
            table,
            on_recommendation: vec![0.0; table.sequences().len()],
            on_arrival: vec![0.0; table.infosets().len()],
        };
        // Whether an infoset or one after it has anything to regret. Those that have not gain nothing,
        // and in a deep game their credits would take as much memory as the cells.
        let mut live = vec![false; table.infosets().len()];
        let mut live_after = live.clone();
        for infoset in table.infosets().rev() {
            step(infoset)?;
            // Without an early exit the loop is vectorised. The shift drops the sign of a zero.
            let bits = |all, cell: &f64| all | cell.to_bits();
            live[infoset.index()] = live_after[infoset.index()]
                || cells[table.cells_at(infoset)].iter().fold(0, bits) << 1 != 0;
            if let Some((above, _)) = table.action_of(table.parent(infoset)) {
                live_after[above.index()] |= live[infoset.index()];
            }
        }
        let enter = |sequence, via| {
            let children = table.children(sequence).filter(|it| live[it.index()]);
            children.map(move |infoset| Event::Enter { infoset, via })
        };
        let mut pass = Pass {
            path: Vec::new(),
            credits: vec![0.0],
        };
        let mut sum = Vec::new();
        let mut events: Vec<_> = enter(SequenceId::EMPTY, 0).collect();
        while let Some(event) = events.pop() {
            match event {
                Event::Enter { infoset, via } if table.actions(infoset) == 1 => {
                    events.extend(enter(table.sequence(infoset, 0), via));
                }
                Event::Enter { infoset, via } => {
                    step(infoset)?;
                    let actions = table.actions(infoset);
                    let credits = live_after[infoset.index()].then_some(pass.credits.len());
                    let frame = Frame {
                        infoset,
                        actions,
                        blockers: table.blocking_sequences(infoset).len(),
                        via,
                        credits,
                    };
                    if credits.is_none() {
                        responses.leave(frame, cells, &mut pass, &mut sum);
                        continue;
                    }
                    pass.credits
                        .resize(pass.credits.len() + actions * pass.rows(frame), 0.0);
                    pass.path.push(frame);
                    events.push(Event::Leave(frame));
                    for (action, sequence) in table.sequences_at(infoset).enumerate() {
                        events.extend(enter(sequence, action));
                    }
                }
                Event::Leave(frame) => {
                    pass.path.pop();
                    responses.leave(frame, cells, &mut pass, &mut sum);
                }
            }
        }
        // With one action there is nothing to change but what comes after.
        for infoset in table.infosets().rev().filter(|&it| table.actions(it) == 1) {
            let sequence = table.sequence(infoset, 0);
            let gain = responses.gain_after(sequence);
            responses.on_arrival[infoset.index()] = gain;
            responses.on_recommendation[sequence.index()] = gain;
        }
        Ok(responses)
    }

    /// Finds the gains at an infoset whose children are done. `sum` is scratch.
    fn leave(&mut self, frame: Frame, cells: &[f64], pass: &mut Pass, sum: &mut Vec<f64>) {
        let cells = &cells[self.table.cells_at(frame.infoset)];
        let own = &mut self.on_recommendation[self.table.sequences_at(frame.infoset).indices()];
        self.on_arrival[frame.infoset.index()] = match (frame.actions, frame.credits.is_some()) {
            (2, false) => pass.respond::<false>(frame, cells, &mut [0.0; 2], own),
            (3, false) => pass.respond::<false>(frame, cells, &mut [0.0; 3], own),
            (2, true) => pass.respond::<true>(frame, cells, &mut [0.0; 2], own),
            (3, true) => pass.respond::<true>(frame, cells, &mut [0.0; 3], own),
            (actions, credited) => {
                sum.clear();
                sum.resize(actions, 0.0);
                if credited {
                    pass.respond::<true>(frame, cells, sum, own)
                } else {
                    pass.respond::<false>(frame, cells, sum, own)
                }
            }
        };
        pass.credits.truncate(frame.credits.unwrap_or(usize::MAX));
    }

    /// The gain of best-responding from `trigger` on.
    #[inline]
    pub fn gain(&self, trigger: Trigger) -> f64 {
        match trigger {
            Trigger::Start => self.gain_after(SequenceId::EMPTY),
            Trigger::Arrival(infoset) => self.on_arrival[infoset.index()],
            Trigger::Recommendation(sequence) => self.on_recommendation[sequence.index()],
        }
    }

    fn gain_after(&self, sequence: SequenceId) -> f64 {
        let children = self.table.children(sequence).indices();
        self.on_arrival[children].iter().sum()
    }

    /// The trigger of `concept` that gains most, with its gain, if any gains. Of equal ones it is the
    /// deepest, where the player has a choice to make.
    pub fn best(&self, concept: Concept) -> Option<(Trigger, f64)> {
        let gains = concept.triggers(self.table).map(|it| (it, self.gain(it)));
        let best = gains.reduce(|best, next| if next.1 >= best.1 { next } else { best });
        best.filter(|&(_, gain)| gain > 0.0)
    }
}
