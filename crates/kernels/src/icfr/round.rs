//! The sparse kernel's work at one infoset in a round: sampling its action and updating its row.

use std::marker::PhantomData;

use bytemuck::{cast_slice, cast_slice_mut};

use super::cuts;
use super::draw::Key;
use super::layout::{ON_PATH, QUAD};
use super::list::Instructions;
use super::local::{observe_internal, pick, recommend_internal};
use super::record::Record;
use super::rows::Rows;
use crate::trusted::Trusted;
use icfr_learn::minimizer::Minimizer;

/// A touched infoset that the player's plan turns away from.
#[derive(Clone, Copy, Default)]
pub(crate) struct Visit {
    quad: u32,
    /// Where the words of the external minimizer that acts there start.
    row: u32,
}

#[inline(always)]
pub(crate) fn rows<M: Minimizer>(actions: usize) -> Rows {
    Rows {
        actions,
        planes: M::PLANES,
    }
}

/// What the work at an infoset reads and writes. Each method takes the infoset's number of actions.
pub(crate) struct Round<'a, M> {
    pub records: Trusted<&'a mut [Record]>,
    pub words: Trusted<&'a mut [f64]>,
    pub cuts: &'a mut [u32],
    pub key: Key<u32>,
    pub minimizer: PhantomData<M>,
}

impl<M: Minimizer> Round<'_, M> {
    /// The turn of the sequence that leads to `quad`.
    #[inline(always)]
    fn parent_turn(&self, quad: usize) -> u32 {
        Trusted(cast_slice(self.records.0))[self.records[quad].parent_turn as usize]
    }

    /// Finds the minimizer that acts at each of the `quads`, and starts to fetch its row. Those off
    /// the path go to `visits`, and their number is returned; the others move to the front of `quads`.
    #[inline(always)]
    pub fn find_minimizers(
        &self,
        simd: impl Instructions,
        n: usize,
        quads: &mut [u32],
        visits: &mut [Visit],
    ) -> usize {
        let (count, len) = (quads.len(), rows::<M>(n).external_len() as u32);
        let (mut quads, mut visits, mut off_path) = (Trusted(quads), Trusted(visits), 0);
        for at in 0..count {
            let (quad, turn) = (quads[at], self.parent_turn(quads[at] as usize));
            // On the path this wraps to a word of the internal minimizer, which is as good to fetch.
            let row = self.records[quad as usize]
                .external
                .wrapping_add(turn.wrapping_mul(len));
            simd.prefetch(self.words.0.as_ptr().wrapping_add(row as usize + n - 1));
            (visits[off_path], quads[at - off_path]) = (Visit { quad, row }, quad);
            off_path += usize::from(turn != ON_PATH);
        }
        off_path
    }

    /// `SampleInternal` where the plan has turned away.
    #[inline(always)]
    pub fn sample_external(&mut self, n: usize, visit: Visit, scratch: &mut [f32]) -> u32 {
        let (quad, turn, weights) = (
            visit.quad as usize,
            self.parent_turn(visit.quad as usize),
            &mut scratch[..n],
        );
        for part in 0..n.div_ceil(QUAD) {
            self.records[quad + part].turns = [turn; QUAD];
        }
        let (_, regrets) = rows::<M>(n).split_external(
            self.words
                .run_mut(visit.row as usize, rows::<M>(n).external_len()),
        );
        let total = M::recommend(regrets, weights);
        pick(0, weights, self.key.unit(self.records[quad].salt) * total)
    }

    /// Records that the plan leads to `quad` and takes `action`, which blocks what follows the others.
    #[inline(always)]
    pub fn turn_away(&mut self, n: usize, quad: usize, action: u32, blockers: u32) {
        for other in 0..n {
            // Σᶜ skips the action that leads on, so later actions move down a place.
            let blocker = blockers + action - u32::from(action > other as u32);
            let turn = std::hint::select_unpredictable(action == other as u32, ON_PATH, blocker);
            self.records[quad + other / QUAD].turns[other % QUAD] = turn;
        }
    }

    /// `UpdateInternal` where the plan has turned away. If no choice follows, the action is not
    /// `sampled` until now, so that the row is read once.
    #[inline(always)]
    pub fn update_external(
        &mut self,
        n: usize,
        visit: Visit,
        sampled: Option<u32>,
        scratch: &mut [f32],
    ) {
        let (quad, row, len) = (
            visit.quad as usize,
            visit.row as usize,
            rows::<M>(n).external_len(),
        );
        let (gains, weights) = scratch[..2 * n].split_at_mut(n);
        let total = M::recommend(
            rows::<M>(n).split_external(self.words.run_mut(row, len)).1,
            weights,
        );
        let action = match sampled {
            Some(action) => action,
            None => pick(0, weights, self.key.unit(self.records[quad].salt) * total),
        };
        // Zero gains leave a plain regret as it is, and would only wipe a prediction.
        if self.settle(quad, action as usize, row, gains) || M::PLANES == 1 {
            M::learn(
                rows::<M>(n).split_external(self.words.run_mut(row, len)).1,
                weights,
                total,
                gains,
                1.0,
            );
        }
    }

    /// `UpdateInternal` where the plan leads.
    #[inline(always)]
    pub fn update_internal(&mut self, n: usize, quad: usize, action: usize, scratch: &mut [f32]) {
        let (gains, scratch) = scratch.split_at_mut(n);
        let block = self.records[quad].block(rows::<M>(n));
        // With plain regrets, a branch around zero gains is mispredicted too often to save anything.
        if self.settle(quad, action, block + action * n, gains) || (M::PLANES == 1 && n == 2) {
            let words = rows::<M>(n).internal();
            let (regrets, mix) =
                rows::<M>(n).split_internal(self.words.run_mut(block + words.start, words.len()));
            observe_internal::<M, _>(n, regrets, mix, gains, scratch);
            recommend_internal::<M, _>(n, regrets, scratch, mix);
            cuts::store(
                Trusted(&mut *self.cuts).run_mut(quad * QUAD, n),
                self.records[quad].salt,
                mix,
            );
        }
    }

    /// Passes the value of `action` up, and writes what each action gains over it to `gains` and to
    /// the evaluator's sums at `row`. Returns whether any gain is not 0.
    #[inline(always)]
    fn settle(&mut self, quad: usize, action: usize, row: usize, gains: &mut [f32]) -> bool {
        let (n, parent) = (gains.len(), self.records[quad].parent_value);
        let played = if n <= QUAD {
            Trusted(&self.records[quad].values[..])[action]
        } else {
            self.records[quad + action / QUAD].values[action % QUAD]
        };
        let mut any = false;
        for first in (0..n).step_by(QUAD) {
            // Copies, so that the compiler sees that the values and the sums do not overlap.
            let values = std::mem::take(&mut self.records[quad + first / QUAD].values);
            let sums = self.words.run_mut(row + first, QUAD.min(n - first));
            for at in 0..sums.len() {
                sums[at] += values[at] - played;
                gains[first + at] = (values[at] - played) as f32;
                any |= gains[first + at] != 0.0;
            }
        }
        Trusted(cast_slice_mut::<_, f64>(self.records.0))[parent as usize] += played;
        any
    }
}
