//! One player's groups of blocks, visited top-down to recommend and bottom-up to learn.

use std::marker::PhantomData;
use std::ops::Range;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use icfr_game::PlayerTable;
use icfr_gap::PlayerSums;
use pulp::Simd;
use rayon::prelude::*;

use super::block::Run;
use super::layout::groups;
use crate::trusted::Trusted;
use crate::vectors::vectorize;
use crate::view::slots_by_sequence;
use icfr_learn::minimizer::Minimizer;

/// Infosets in a run. A group of several runs is spread over the idle threads.
const RUN: usize = 4096;

struct Group<S: Simd> {
    actions: usize,
    /// Its part of the tables by slot, in vectors: one for each action of each block.
    vectors: Range<usize>,
    runs: Vec<Run<S>>,
}

impl<S: Simd> Group<S> {
    fn run_len(&self) -> usize {
        RUN / S::F64_LANES * self.actions
    }
}

/// A *slot* is a lane of a vector in the tables by slot. Slot 0 is the empty sequence.
pub(super) struct Player<S: Simd, M> {
    simd: S,
    groups: Vec<Group<S>>,
    slots: Vec<u32>,
    mixes: Vec<S::f64s>,
    reach: Vec<S::f64s>,
    /// û, which is 0 between rounds.
    values: Vec<S::f64s>,
    utility: f64,
    minimizer: PhantomData<M>,
}

impl<S: Simd, M: Minimizer> Player<S, M> {
    pub fn new(simd: S, table: &PlayerTable, regrets: &[f64], sums: &PlayerSums) -> Self {
        let (lanes, infosets) = (S::F64_LANES, groups(table));
        let (mut first_slots, mut groups, mut vectors) =
            (vec![0; table.infosets().len()], Vec::new(), 1);
        for group in &infosets {
            let (actions, start) = (table.actions(group[0]), vectors);
            for (at, infoset) in group.iter().enumerate() {
                first_slots[infoset.index()] = (start + at / lanes * actions) * lanes + at % lanes;
            }
            vectors += group.len().div_ceil(lanes) * actions;
            groups.push(Group {
                actions,
                vectors: start..vectors,
                runs: Vec::new(),
            });
        }
        let slots = slots_by_sequence(table, |infoset, action| {
            (first_slots[infoset.index()] + action * lanes) as u32
        });
        for (group, infosets) in groups.iter_mut().zip(&infosets) {
            for infosets in infosets.chunks(RUN) {
                let mut run = Run::new(simd, table, infosets, &slots, M::PLANES);
                for (infoset, first, lane) in run.places() {
                    let cells = table.cells_at(infoset);
                    let saved = &regrets[cells.start * M::PLANES..cells.end * M::PLANES];
                    let rows = run.regrets[first * M::PLANES..].iter_mut().zip(saved);
                    for (cell, &saved) in
                        rows.chain(run.sums[first..].iter_mut().zip(&sums.cells[cells]))
                    {
                        cell.lanes_mut()[lane] = saved;
                    }
                }
                group.runs.push(run);
            }
        }
        let zeros = vec![S::f64s::zeroed(); vectors];
        let (mixes, reach, values) = (zeros.clone(), zeros.clone(), zeros);
        let mut player = Self {
            simd,
            groups,
            slots,
            mixes,
            reach,
            values,
            utility: sums.utility,
            minimizer: PhantomData,
        };
        cast_slice_mut(&mut player.reach)[0] = 1.0_f64;
        cast_slice_mut(&mut player.mixes)[0] = 1.0_f64;
        player.recommend();
        player
    }

    /// The slot of each sequence.
    pub fn slots(&self) -> &[u32] {
        &self.slots
    }

    /// By slot: the probability of each action in the next round.
    pub fn strategy(&self) -> &[f64] {
        cast_slice(&self.mixes)
    }

    /// By slot: where the round's utilities go.
    pub fn values_mut(&mut self) -> &mut [f64] {
        cast_slice_mut(&mut self.values)
    }

    pub fn recommend(&mut self) {
        for group in &mut self.groups {
            let (len, simd) = (group.run_len(), self.simd);
            let (above, reach) = self.reach[..group.vectors.end].split_at_mut(group.vectors.start);
            let (above, mixes) = (cast_slice(above), &mut self.mixes[group.vectors.clone()]);
            let work = |run: &mut Run<S>, mixes: &mut _, reach: &mut _| {
                vectorize(
                    simd,
                    #[inline(always)]
                    || run.recommend::<M>(above, mixes, reach),
                );
            };
            match &mut group.runs[..] {
                [run] => work(run, mixes, reach),
                runs => {
                    let parts = runs
                        .par_iter_mut()
                        .zip(mixes.par_chunks_mut(len))
                        .zip(reach.par_chunks_mut(len));
                    parts.for_each(|((run, mixes), reach)| work(run, mixes, reach));
                }
            }
        }
    }

    /// `weights` are the round's weight in the average, and in the regrets.
    pub fn learn(&mut self, weights: (f64, f64)) {
        for group in self.groups.iter_mut().rev() {
            let (len, simd) = (group.run_len(), self.simd);
            let (above, values) =
                self.values[..group.vectors.end].split_at_mut(group.vectors.start);
            let (mixes, reach) = (
                &self.mixes[group.vectors.clone()],
                &self.reach[group.vectors.clone()],
            );
            let work = |at: usize, run: &mut Run<S>, values: &mut _| {
                vectorize(
                    simd,
                    #[inline(always)]
                    || run.learn::<M>(weights, &mixes[at * len..], &reach[at * len..], values),
                );
            };
            match &mut group.runs[..] {
                [run] => work(0, run, values),
                runs => {
                    let parts = runs
                        .par_iter_mut()
                        .zip(values.par_chunks_mut(len))
                        .enumerate();
                    parts.for_each(|(at, (run, values))| work(at, run, values));
                }
            }
            // Siblings may lie in different runs, so their sum is taken here, in a fixed order.
            let mut above = Trusted(cast_slice_mut::<_, f64>(above));
            let parents = group
                .runs
                .iter()
                .flat_map(|run| run.parents.chunks_exact(S::F64_LANES));
            parents
                .zip(values.chunks_exact(group.actions))
                .for_each(|(parents, block)| {
                    let expected: &[f64] = cast_slice(&block[..1]);
                    for lane in 0..S::F64_LANES {
                        above[parents[lane] as usize] += expected[lane];
                    }
                });
            values.fill(S::f64s::zeroed());
        }
        self.utility += weights.0 * std::mem::take(&mut self.values_mut()[0]);
    }

    pub fn write_sums(&self, table: &PlayerTable, sums: &mut PlayerSums) {
        sums.utility = self.utility;
        self.unpack(table, 1, |run| &run.sums, &mut sums.cells);
    }

    pub fn regrets(&self, table: &PlayerTable) -> Vec<f64> {
        let mut regrets = vec![0.0; table.cells() * M::PLANES];
        self.unpack(table, M::PLANES, |run| &run.regrets, &mut regrets);
        regrets
    }

    /// Copies a table of the runs to `out`, infoset by infoset.
    fn unpack(
        &self,
        table: &PlayerTable,
        planes: usize,
        of: fn(&Run<S>) -> &[crate::number::Doubles<S>],
        out: &mut [f64],
    ) {
        for run in self.groups.iter().flat_map(|group| &group.runs) {
            for (infoset, first, lane) in run.places() {
                let cells = table.cells_at(infoset);
                for (cell, packed) in out[cells.start * planes..cells.end * planes]
                    .iter_mut()
                    .zip(&of(run)[first * planes..])
                {
                    *cell = packed.lanes()[lane];
                }
            }
        }
    }
}
