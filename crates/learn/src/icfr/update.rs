//! One player's minimizers in the sparse kernel: sampling and updating at the infosets a walk touched.
//!
//! An infoset that the walk did not touch has utility 0 for every action, so it needs neither.

use std::marker::PhantomData;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use icfr_gap::PlayerSums;

use super::cuts;
use super::draw::Key;
use super::layout::{Group, ON_PATH, PlayerLayout, QUAD};
use super::list::{FLAGS, Instructions, List, STRIDE};
use super::local::{observe_internal, pick, recommend_internal};
use super::rows::Rows;
use crate::minimizer::Minimizer;
use crate::number::{scratch_len, with_actions};
use crate::trusted::Trusted;

/// All that a round needs of a quad besides its rows, in one cache line.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Record {
    /// û, which is 0 between rounds.
    values: [f64; QUAD],
    /// For each action, which blocking sequence the plan prescribes after it, or `ON_PATH`.
    turns: [u32; QUAD],
    /// The value of the sequence that leads here, with the records seen as a table of `f64`.
    parent_value: u32,
    /// Its turn, with the records seen as a table of `u32`.
    parent_turn: u32,
    /// Where the words for its first blocking sequence start, in its block of [`Rows`].
    external: u32,
    salt: u32,
}

impl Record {
    /// Where its block of [`Rows`] starts.
    #[inline(always)]
    fn block(&self, rows: Rows) -> usize {
        self.external as usize - rows.external(0)
    }
}

/// A record's size in `f64`.
pub(crate) const RECORD_WORDS: usize = size_of::<Record>() / size_of::<f64>();

/// Where the value of `slot` lies, if the records are seen as a table of `f64`.
#[inline(always)]
pub(crate) fn value_index(slot: u32) -> u32 {
    slot + (slot & !(QUAD as u32 - 1))
}

/// Where the turn of `slot` lies, if the records are seen as a table of `u32`.
fn turn_index(slot: u32) -> u32 {
    let (quad, action) = (slot as usize / QUAD, slot as usize % QUAD);
    ((quad * size_of::<Record>() + std::mem::offset_of!(Record, turns)) / size_of::<u32>() + action)
        as u32
}

/// A touched infoset that the player's plan turns away from.
#[derive(Clone, Copy, Default)]
struct Visit {
    quad: u32,
    /// Where the words of the external minimizer that acts there start.
    row: u32,
}

/// A group's part of the round's lists.
#[derive(Clone, Copy, Default)]
struct Span {
    start: usize,
    /// How many infosets the walk touched, and how many of those are off the plan's path.
    len: usize,
    off_path: usize,
}

pub(crate) struct Minimizers<M> {
    records: Vec<Record>,
    words: Vec<f64>,
    utility: f64,
    /// By quad: whether it is yet to be listed this round.
    touched: Vec<u8>,
    /// The touched quads; then those of them that are on the plan's path.
    listed: Vec<u32>,
    visits: Vec<Visit>,
    /// The action sampled at each visit, and then at each quad on the path.
    actions: Vec<u32>,
    spans: Vec<Span>,
    scratch: Vec<f32>,
    minimizer: PhantomData<M>,
}

impl<M: Minimizer> Minimizers<M> {
    /// `cuts` are the player's own slots.
    pub fn new(
        layout: &PlayerLayout,
        regrets: &[f64],
        sums: &PlayerSums,
        cuts: &mut [u32],
    ) -> Self {
        let quads = layout.sites.len();
        let mut records = vec![
            Record {
                turns: [ON_PATH; QUAD],
                ..Record::zeroed()
            };
            quads
        ];
        let mut len = 0;
        for (rows, quad) in Self::infosets(layout) {
            let (site, record) = (layout.sites[quad], &mut records[quad]);
            (record.parent_value, record.parent_turn) =
                (value_index(site.parent), turn_index(site.parent));
            (record.external, record.salt) = ((len + rows.external(0)) as u32, site.salt);
            len += rows.external(site.blockers as usize);
        }
        assert!(
            u32::try_from(len.max(quads * 2 * RECORD_WORDS)).is_ok(),
            "the limit on cells keeps indices within 32 bits"
        );
        let (mut words, mut scratch) = (
            vec![0.0; len],
            vec![0.0; scratch_len(layout.most_actions())],
        );
        for (rows, quad) in Self::infosets(layout) {
            let (site, block) = (layout.sites[quad], &mut words[records[quad].block(rows)..]);
            let cells = site.cells(rows.actions);
            rows.pack(
                block,
                &sums.cells[cells.clone()],
                &regrets[cells.start * M::PLANES..cells.end * M::PLANES],
            );
            let (regrets, mix) = rows.split_internal(&mut block[rows.internal()]);
            recommend_internal::<M, _>(rows.actions, regrets, &mut scratch, mix);
            cuts::store(&mut cuts[quad * QUAD..], site.salt, mix);
        }
        Self {
            records,
            words,
            utility: sums.utility,
            touched: vec![0; quads],
            listed: vec![0; quads + STRIDE],
            visits: vec![Visit::default(); quads],
            actions: vec![0; quads],
            spans: vec![Span::default(); layout.groups.len()],
            scratch,
            minimizer: PhantomData,
        }
    }

    fn infosets(layout: &PlayerLayout) -> impl Iterator<Item = (Rows, usize)> {
        layout
            .groups
            .iter()
            .flat_map(|group| group.sites().map(|quad| (rows::<M>(group.actions), quad)))
    }

    /// Where a walk adds its utilities, and its flags.
    pub fn targets(&mut self) -> (&mut [f64], &mut [u8]) {
        (cast_slice_mut(&mut self.records), &mut self.touched)
    }

    pub fn write_sums(&self, layout: &PlayerLayout, sums: &mut PlayerSums) {
        sums.utility = self.utility;
        for group in &layout.groups {
            with_actions!(group.actions, (), [(); 0], |n, _unused| {
                for quad in group.sites() {
                    let block = &self.words[self.records[quad].block(rows::<M>(n))..];
                    rows::<M>(n).unpack_sums(block, &mut sums.cells[layout.sites[quad].cells(n)]);
                }
            });
        }
    }

    pub fn write_regrets(&self, layout: &PlayerLayout, regrets: &mut [f64]) {
        for (rows, quad) in Self::infosets(layout) {
            let (block, cells) = (
                &self.words[self.records[quad].block(rows)..],
                layout.sites[quad].cells(rows.actions),
            );
            rows.unpack_regrets(
                block,
                &mut regrets[cells.start * M::PLANES..cells.end * M::PLANES],
            );
        }
    }

    /// Samples the plan at the touched infosets, then updates their minimizers and the evaluator's
    /// sums.
    #[inline(always)]
    pub fn update(
        &mut self,
        simd: impl Instructions,
        layout: &PlayerLayout,
        cuts: &mut [u32],
        key: Key<u32>,
    ) {
        self.list_touched(simd, layout);
        let (records, words) = (Trusted(&mut self.records[..]), Trusted(&mut self.words[..]));
        let mut round = Round::<M> {
            records,
            words,
            cuts,
            key,
            minimizer: PhantomData,
        };
        let (mut listed, mut visits) =
            (Trusted(&mut self.listed[..]), Trusted(&mut self.visits[..]));
        let mut actions = Trusted(&mut self.actions[..]);
        for (group, span) in layout.groups.iter().zip(&mut self.spans) {
            let (quads, visits) = (
                listed.run_mut(span.start, span.len),
                visits.run_mut(span.start, span.len),
            );
            span.off_path = round.find_minimizers(simd, group.actions, quads, visits);
            let on_path = Trusted(&*quads);
            for at in 0..span.len - span.off_path {
                let action =
                    cuts::pick(round.cuts, on_path[at] as usize * QUAD, group.actions, key);
                actions[span.start + span.off_path + at] = action as u32;
            }
            if !group.last {
                with_actions!(group.actions, 0.0, self.scratch, |n, scratch| {
                    for at in 0..span.off_path {
                        actions[span.start + at] =
                            round.sample_external(n, Trusted(&*visits)[at], scratch);
                    }
                    for at in 0..span.len - span.off_path {
                        let (quad, action) = (
                            on_path[at] as usize,
                            actions[span.start + span.off_path + at],
                        );
                        round.turn_away(n, quad, action, layout.sites[quad].blockers);
                    }
                });
            }
        }
        for (group, span) in layout.groups.iter().zip(&self.spans).rev() {
            let (off_path, actions) = (
                visits.run(span.start, span.off_path),
                Trusted(actions.run(span.start, span.len)),
            );
            with_actions!(group.actions, 0.0, self.scratch, |n, scratch| {
                if group.last {
                    for &visit in off_path {
                        round.update_external(n, visit, None, scratch);
                    }
                } else {
                    for at in 0..span.off_path {
                        round.update_external(n, off_path[at], Some(actions[at]), scratch);
                    }
                }
                for at in 0..span.len - span.off_path {
                    round.update_internal(
                        n,
                        listed[span.start + at] as usize,
                        actions[span.off_path + at] as usize,
                        scratch,
                    );
                }
            });
        }
        self.utility += std::mem::take(&mut self.records[0].values[0]);
    }

    /// Lists the flagged infosets and all that come before them, and clears the flags.
    #[inline(always)]
    fn list_touched(&mut self, simd: impl Instructions, layout: &PlayerLayout) {
        let (mut touched, mut listed) =
            (Trusted(&mut self.touched[..]), List::new(&mut self.listed));
        let records = Trusted(&self.records[..]);
        for (group, span) in layout.groups.iter().zip(&mut self.spans).rev() {
            let (start, mut first) = (listed.len, group.quads.start);
            while first < group.quads.end {
                listed.push_flagged(
                    simd,
                    first as u32,
                    touched
                        .run_mut(first, FLAGS)
                        .try_into()
                        .expect("that many flags"),
                );
                first += FLAGS;
            }
            if group.actions > QUAD {
                listed.len = start
                    + keep_first_quads(group, listed.items.run_mut(start, listed.len - start));
            }
            for &quad in listed.items.run(start, listed.len - start) {
                touched[records[quad as usize].parent_value as usize / RECORD_WORDS] = u8::MAX;
            }
            (span.start, span.len) = (start, listed.len - start);
        }
    }
}

#[inline(always)]
fn rows<M: Minimizer>(actions: usize) -> Rows {
    Rows {
        actions,
        planes: M::PLANES,
    }
}

/// Replaces each quad by the first of its infoset, and drops repeats. Returns how many are left.
fn keep_first_quads(group: &Group, quads: &mut [u32]) -> usize {
    let (stride, mut len) = (group.actions.div_ceil(QUAD) as u32, 0);
    for at in 0..quads.len() {
        let first = quads[at] - (quads[at] - group.quads.start as u32) % stride;
        if len == 0 || quads[len - 1] != first {
            quads[len] = first;
            len += 1;
        }
    }
    len
}

/// What the work at an infoset reads and writes. Each method takes the infoset's number of actions.
struct Round<'a, M> {
    records: Trusted<&'a mut [Record]>,
    words: Trusted<&'a mut [f64]>,
    cuts: &'a mut [u32],
    key: Key<u32>,
    minimizer: PhantomData<M>,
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
    fn find_minimizers(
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
    fn sample_external(&mut self, n: usize, visit: Visit, scratch: &mut [f32]) -> u32 {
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
    fn turn_away(&mut self, n: usize, quad: usize, action: u32, blockers: u32) {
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
    fn update_external(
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
    fn update_internal(&mut self, n: usize, quad: usize, action: usize, scratch: &mut [f32]) {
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
