//! One player's strategy, values and evaluator sums, whatever the algorithm.

use bytemuck::{cast_slice, cast_slice_mut};
use icfr_control::Control;
use icfr_game::PlayerTable;
use icfr_gap::PlayerSums;
use icfr_learn::real::{self, Real};
use icfr_learn::rounded::Rounded;
use pulp::Simd;

use super::blocks::{Blocks, Slot, Table};
use super::steps::{dot, gather, scatter, zero_values};
use crate::number::Doubles;
use crate::vectors::vectorize;

/// A round's weight in the evaluator's sums, and in the regrets.
#[derive(Clone, Copy, Default)]
pub(super) struct Weights {
    pub sums: f64,
    pub regrets: f64,
    /// Where some action gains more than this, the round counts for as much less in the regrets.
    pub largest_gain: Option<f64>,
}

impl Weights {
    /// The weight in the regrets of an infoset whose actions gain this much over its strategy.
    #[inline(always)]
    pub fn in_regrets<R: Real>(self, like: R, gains: impl Iterator<Item = R>) -> R {
        let weight = like.constant(self.regrets);
        let Some(largest) = self.largest_gain else {
            return weight;
        };
        let mut most = like.constant(largest);
        for gain in gains {
            most = most.max(gain);
        }
        weight * (like.constant(largest) / most)
    }
}

/// What an algorithm does with one player's side of a round.
pub(super) trait Update<S: Simd>: Send {
    /// Takes the regrets in the plain twin's layout, and writes the strategy that they give.
    fn restore(&mut self, side: &mut Side<S>, regrets: &[f64]);

    /// Learns from the utilities in `side.values`, adds the round to the sums, and writes the
    /// next strategy.
    fn learn(&mut self, side: &mut Side<S>, weights: Weights);

    /// The regrets in the plain twin's layout.
    fn save(&self, side: &Side<S>) -> Vec<f64>;
}

pub(super) struct Side<'a, S> {
    pub simd: S,
    pub table: &'a PlayerTable,
    pub control: Control,
    pub blocks: Blocks,
    /// By slot: the probability of each action in the next round.
    pub mixes: Table,
    /// By slot: x in the next round.
    pub reach: Table,
    /// By slot: u[I, a] after the walk, and then û.
    pub values: Rounded<Table>,
    /// By group. They are empty if the rounds are not what is evaluated.
    pub sums: Vec<Table>,
    pub utility: f64,
}

impl<'a, S: Simd> Side<'a, S> {
    pub fn new(simd: S, table: &'a PlayerTable, control: &Control) -> Self {
        let blocks = Blocks::new(table, S::F64_LANES);
        let mut reach = Table::zeros(blocks.slots);
        reach[Slot::EMPTY.index()] = 1.0;
        Self {
            simd,
            table,
            control: control.clone(),
            mixes: Table::zeros(blocks.slots),
            reach,
            values: zero_values(blocks.slots),
            sums: vec![Table::default(); blocks.groups.len()],
            utility: 0.0,
            blocks,
        }
    }

    pub fn read_sums(&mut self, sums: &PlayerSums) {
        self.utility = sums.utility;
        for (group, packed) in self.blocks.groups.iter().zip(&mut self.sums) {
            *packed = Table::zeros(group.cells());
            group.for_each_row(self.table, |row| {
                (row.places.zip(&sums.cells[row.cell..])).for_each(|(at, &sum)| packed[at] = sum);
            });
        }
    }

    pub fn write_sums(&self, sums: &mut PlayerSums) {
        sums.utility = self.utility;
        for (group, packed) in self.blocks.groups.iter().zip(&self.sums) {
            group.for_each_row(self.table, |row| {
                let cells = row.places.zip(&mut sums.cells[row.cell..]);
                cells.for_each(|(at, sum)| *sum = packed[at]);
            });
        }
    }

    /// Writes the strategy by sequence.
    pub fn write_strategy(&self, strategy: &mut [f64]) {
        for sequence in self
            .table
            .choices()
            .flat_map(|it| self.table.sequences_at(it))
        {
            strategy[sequence.index()] = self.mixes[self.blocks.slot(sequence).index()];
        }
    }

    /// Turns the values from u[I, a] into û, bottom-up, and adds the round's payoff to the sums.
    pub fn follow_strategy(&mut self, weight: f64) {
        let simd = self.simd;
        vectorize(
            simd,
            #[inline(always)]
            || {
                for table in [&mut self.values.value, &mut self.values.error] {
                    for group in self.blocks.bottom_up().map(|at| &self.blocks.groups[at]) {
                        let (n, slots) = (group.actions, group.slots.clone());
                        let (above, values) = table[..slots.end].split_at_mut(slots.start);
                        let mixes = &self.mixes[slots];
                        if group.lanes == 1 {
                            above[group.parents[0].index()] += real::dot(&values[..n], mixes);
                            continue;
                        }
                        let values = cast_slice(values).chunks_exact(n);
                        let mixes = cast_slice(mixes).chunks_exact(n);
                        let parents = group.parents.chunks_exact(S::F64_LANES);
                        for ((values, mixes), parents) in values.zip(mixes).zip(parents) {
                            scatter(dot(simd, values, mixes), above, parents);
                        }
                    }
                }
            },
        );
        self.utility += weight * self.values.value[Slot::EMPTY.index()];
    }

    /// Adds the round to the evaluator's sums, once the values are û. No infoset may be wide.
    pub fn record(&mut self, weight: f64) {
        let simd = self.simd;
        vectorize(
            simd,
            #[inline(always)]
            || {
                let load = |raw| Doubles::from_raw(simd, raw);
                let weight = Doubles::splat(simd, weight);
                for (group, sums) in self.blocks.groups.iter().zip(&mut self.sums) {
                    let (n, mut triggers) =
                        (group.actions, group.triggers.chunks_exact(S::F64_LANES));
                    let mut rows = cast_slice_mut::<_, S::f64s>(sums).chunks_exact_mut(n);
                    let [values, mixes, reach] = [&self.values.value, &self.mixes, &self.reach]
                        .map(|table| cast_slice::<_, S::f64s>(&table[group.slots.clone()]));
                    for (block, &blockers) in group.blockers.iter().enumerate() {
                        let values = &values[block * n..][..n];
                        let expected = dot(simd, values, &mixes[block * n..]);
                        for (index, row) in rows.by_ref().take(n + blockers as usize).enumerate() {
                            let (share, obeyed) = if index < n {
                                (load(reach[block * n + index]), load(values[index]))
                            } else {
                                let slots = triggers.next().expect("a trigger for each row");
                                (gather(simd, &self.reach, slots), expected)
                            };
                            for (sum, &value) in row.iter_mut().zip(values) {
                                *sum = (load(*sum) + share * weight * (load(value) - obeyed)).raw();
                            }
                        }
                    }
                }
            },
        );
    }
}
