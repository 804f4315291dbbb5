//! One player's minimizers in the sparse kernel: their tables, and a pass over the infosets a walk touched.
//!
//! An infoset that the walk did not touch has utility 0 for every action, so the pass skips it.

use std::marker::PhantomData;

use bytemuck::{Zeroable, cast_slice_mut};
use icfr_gap::PlayerSums;

use super::cuts;
use super::draw::Key;
use super::layout::{Group, ON_PATH, PlayerLayout, QUAD};
use super::list::{FLAGS, Instructions, List, STRIDE};
use super::local::recommend_internal;
use super::record::{RECORD_WORDS, Record, turn_index, value_index};
use super::round::{Round, Visit, rows};
use super::rows::Rows;
use crate::number::{scratch_len, with_actions};
use crate::trusted::Trusted;
use icfr_learn::minimizer::Minimizer;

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
