//! One player's minimizers in the sparse kernel: sampling and updating at the infosets a walk touched.
//!
//! An infoset that the walk did not touch has utility 0 for every action, so it needs neither.

use std::marker::PhantomData;

use icfr_gap::PlayerSums;

use super::draw::Key;
use super::layout::{ALIGN, Group, ON_PATH, PlayerLayout, QUAD, Site};
use super::local::{observe_internal, pick, recommend_internal};
use super::walk::CutTable;
use crate::minimizer::Minimizer;
use crate::number::{scratch_len, with_actions};
use crate::trusted::Trusted;

/// For each byte, the positions of its set bits.
static POSITIONS: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut byte = 0;
    while byte < 256 {
        let (mut bits, mut found) = (byte as u8, 0);
        while bits != 0 {
            table[byte][found] = bits.trailing_zeros() as u8;
            bits &= bits - 1;
            found += 1;
        }
        byte += 1;
    }
    table
};

pub(crate) struct Minimizers<M> {
    /// Laid out like the evaluator's cells, with `M::PLANES` numbers for each.
    pub regrets: Vec<f32>,
    /// By slot: û, which is 0 between rounds.
    pub values: Vec<f64>,
    /// By quad: whether it is yet to be listed this round.
    pub touched: Vec<u8>,
    /// By slot: the recommendation of the internal minimizer.
    mixes: Vec<f32>,
    /// By slot: which blocking sequence the plan prescribes for the infosets after it, or `ON_PATH`.
    turns: Vec<u32>,
    /// By quad: the sampled action.
    actions: Vec<u32>,
    /// The touched infosets, those of the last group first.
    listed: Vec<u32>,
    /// By group: its part of `listed`.
    spans: Vec<(usize, usize)>,
    scratch: Vec<f32>,
    minimizer: PhantomData<M>,
}

/// The tables that the work at an infoset reads and writes.
struct Tables<'a> {
    sites: Trusted<&'a [Site]>,
    regrets: Trusted<&'a mut [f32]>,
    values: Trusted<&'a mut [f64]>,
    mixes: Trusted<&'a mut [f32]>,
    turns: Trusted<&'a mut [u32]>,
    actions: Trusted<&'a mut [u32]>,
    cuts: CutTable<'a>,
    first_slot: usize,
    key: Key<u32>,
}

impl<M: Minimizer> Minimizers<M> {
    pub fn new(layout: &PlayerLayout, regrets: &[f64], cuts: CutTable) -> Self {
        let quads = layout.sites.len();
        let mut this = Self {
            regrets: regrets.iter().map(|&regret| regret as f32).collect(),
            values: vec![0.0; quads * QUAD],
            touched: vec![0; quads],
            mixes: vec![0.0; quads * QUAD],
            turns: vec![ON_PATH; quads * QUAD],
            actions: vec![0; quads],
            listed: vec![0; quads + ALIGN],
            spans: vec![(0, 0); layout.groups.len()],
            scratch: vec![0.0; scratch_len(layout.most_actions())],
            minimizer: PhantomData,
        };
        for group in &layout.groups {
            for quad in group.sites() {
                let (site, mix) = (
                    layout.sites[quad],
                    &mut this.mixes[quad * QUAD..][..group.actions],
                );
                let rows = &this.regrets[site.cells as usize * M::PLANES..];
                recommend_internal::<M, _>(group.actions, rows, &mut this.scratch, mix);
                cuts.store(layout.first_slot + quad * QUAD, site.salt, mix);
            }
        }
        this
    }

    /// Samples the plan at the touched infosets, then updates their minimizers and the evaluator's
    /// `sums`. Returns how many infosets that was.
    #[inline(always)]
    pub fn update(
        &mut self,
        layout: &PlayerLayout,
        cuts: CutTable,
        key: Key<u32>,
        sums: &mut PlayerSums,
    ) -> usize {
        let touched = self.list_touched(layout);
        let mut tables = Tables {
            sites: Trusted(&layout.sites),
            regrets: Trusted(&mut self.regrets),
            values: Trusted(&mut self.values),
            mixes: Trusted(&mut self.mixes),
            turns: Trusted(&mut self.turns),
            actions: Trusted(&mut self.actions),
            cuts,
            first_slot: layout.first_slot,
            key,
        };
        let mut cells = Trusted(&mut sums.cells[..]);
        for (group, &(start, end)) in layout.groups.iter().zip(&self.spans) {
            if !group.last {
                with_actions!(group.actions, 0.0, self.scratch, |n, scratch| {
                    for &quad in &self.listed[start..end] {
                        tables.sample::<M>(n, quad as usize, scratch);
                    }
                });
            }
        }
        for (group, &(start, end)) in layout.groups.iter().zip(&self.spans).rev() {
            with_actions!(group.actions, 0.0, self.scratch, |n, scratch| {
                if group.last {
                    for &quad in &self.listed[start..end] {
                        tables.learn::<M, true>(n, quad as usize, &mut cells, scratch);
                    }
                } else {
                    for &quad in &self.listed[start..end] {
                        tables.learn::<M, false>(n, quad as usize, &mut cells, scratch);
                    }
                }
            });
        }
        sums.utility += std::mem::take(&mut self.values[0]);
        touched
    }

    /// Lists the flagged infosets and all that come before them, and clears the flags.
    #[inline(always)]
    fn list_touched(&mut self, layout: &PlayerLayout) -> usize {
        let (mut touched, mut listed) = (
            Trusted(&mut self.touched[..]),
            Trusted(&mut self.listed[..]),
        );
        let (sites, mut len) = (Trusted(&layout.sites[..]), 0);
        for (group, span) in layout.groups.iter().zip(&mut self.spans).rev() {
            let (start, mut first) = (len, group.quads.start);
            while first < group.quads.end {
                let flags: &mut [u8; 8] =
                    touched.run_mut(first, 8).try_into().expect("eight flags");
                // The multiplication gathers the low bit of each byte into the top byte.
                let bits = u64::from_le_bytes(std::mem::take(flags))
                    .wrapping_mul(0x0102_0408_1020_4080)
                    >> 56;
                let (positions, out) = (POSITIONS[bits as usize], listed.run_mut(len, 8));
                for at in 0..8 {
                    out[at] = first as u32 + u32::from(positions[at]);
                }
                len += bits.count_ones() as usize;
                first += ALIGN;
            }
            if group.actions > QUAD {
                len = start + keep_first_quads(group, listed.run_mut(start, len - start));
            }
            for &quad in listed.run(start, len - start) {
                touched[sites[quad as usize].parent as usize / QUAD] = 1;
            }
            *span = (start, len);
        }
        len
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

impl Tables<'_> {
    /// `SampleInternal` at an infoset with `n` actions that others follow.
    #[inline(always)]
    fn sample<M: Minimizer>(&mut self, n: usize, quad: usize, scratch: &mut [f32]) {
        let site = self.sites[quad];
        let turn = self.turns[site.parent as usize];
        let turns = self.turns.run_mut(quad * QUAD, n);
        self.actions[quad] = if turn == ON_PATH {
            let action = self.cuts.pick(self.first_slot + quad * QUAD, n, self.key);
            for other in 0..n {
                turns[other] = site.blockers + action as u32 - u32::from(action > other);
            }
            turns[action.min(n - 1)] = ON_PATH;
            action as u32
        } else {
            turns.fill(turn);
            let (row, weights) = (
                site.cells as usize + (n + turn as usize) * n,
                &mut scratch[..n],
            );
            let total = M::recommend(self.regrets.run(row * M::PLANES, n * M::PLANES), weights);
            pick(0, weights, self.key.unit(site.salt) * total)
        };
    }

    /// `UpdateInternal` at an infoset with `n` actions. At a `LAST` one it samples too, to read the
    /// row once.
    #[inline(always)]
    fn learn<M: Minimizer, const LAST: bool>(
        &mut self,
        n: usize,
        quad: usize,
        cells: &mut Trusted<&mut [f64]>,
        scratch: &mut [f32],
    ) {
        let (site, slot) = (self.sites[quad], quad * QUAD);
        let turn = self.turns[site.parent as usize];
        let (gains, scratch) = scratch.split_at_mut(n);
        if turn == ON_PATH {
            let action = if LAST {
                self.cuts.pick(self.first_slot + slot, n, self.key)
            } else {
                self.actions[quad] as usize
            };
            if self.settle(
                site,
                slot,
                action,
                cells.run_mut(site.cells as usize + action * n, n),
                gains,
            ) {
                let rows = self
                    .regrets
                    .run_mut(site.cells as usize * M::PLANES, n * n * M::PLANES);
                let mix = self.mixes.run_mut(slot, n);
                observe_internal::<M, _>(n, rows, mix, gains, true, scratch);
                recommend_internal::<M, _>(n, rows, scratch, mix);
                self.cuts.store(self.first_slot + slot, site.salt, mix);
            }
        } else {
            let (row, weights) = (
                site.cells as usize + (n + turn as usize) * n,
                &mut scratch[..n],
            );
            let total = M::recommend(self.regrets.run(row * M::PLANES, n * M::PLANES), weights);
            let action = if LAST {
                pick(0, weights, self.key.unit(site.salt) * total)
            } else {
                self.actions[quad]
            };
            // Zero gains leave a plain regret as it is, and would only wipe a prediction.
            if self.settle(site, slot, action as usize, cells.run_mut(row, n), gains)
                || M::PLANES == 1
            {
                M::learn(
                    self.regrets.run_mut(row * M::PLANES, n * M::PLANES),
                    weights,
                    total,
                    gains,
                    1.0,
                );
            }
        }
    }

    /// Passes the value of `action` up, and writes what each action gains over it to `gains` and to
    /// the evaluator's `row`. Returns whether any gain is not 0.
    #[inline(always)]
    fn settle(
        &mut self,
        site: Site,
        slot: usize,
        action: usize,
        row: &mut [f64],
        gains: &mut [f32],
    ) -> bool {
        let played = self.values[slot + action];
        let values = self.values.run_mut(slot, gains.len());
        let mut any = false;
        for other in 0..gains.len() {
            let gain = values[other] - played;
            row[other] += gain;
            gains[other] = gain as f32;
            any |= gains[other] != 0.0;
        }
        values.fill(0.0);
        self.values[site.parent as usize] += played;
        any
    }
}
