//! The fast twin of `cfr`. Its regrets lie by slot, like the strategy.

use bytemuck::cast_slice_mut;
use icfr_game::PlayerTable;
use icfr_learn::real::Real;
use pulp::Simd;

use super::blocks::Table;
use super::lanes::{Matching, UNREACHED, Values, gather, to_strategy};
use super::side::{Rule, Side, Weights};
use crate::number::Doubles;
use crate::vectors::vectorize;

pub(super) struct Cfr<S: Simd> {
    matching: Matching,
    /// The regrets, and the last gains.
    planes: [Table; 2],
    mix: Vec<Doubles<S>>,
}

impl<S: Simd> Cfr<S> {
    pub fn new(side: &Side<S>, matching: Matching) -> Self {
        let actions = side.blocks.runs.iter().map(|run| run.actions).max();
        Self {
            matching,
            planes: [(); 2].map(|()| Table::zeros(side.blocks.slots)),
            mix: vec![Doubles::splat(side.simd, 0.0); actions.unwrap_or(0)],
        }
    }

    /// Takes in the round's gains if it has a `weight`, and writes the next strategy.
    fn sweep(&mut self, side: &mut Side<S>, weight: Option<f64>) {
        let simd = side.simd;
        vectorize(
            simd,
            #[inline(always)]
            || {
                let load = |raw| Doubles::from_raw(simd, raw);
                let [regrets, last] = self
                    .planes
                    .each_mut()
                    .map(|it| cast_slice_mut::<_, S::f64s>(it));
                let mixes = cast_slice_mut(&mut side.mixes);
                for run in &side.blocks.runs {
                    let (n, mix) = (run.actions, &mut self.mix[..run.actions]);
                    let firsts = (run.slots.start / S::F64_LANES..).step_by(n);
                    for (first, parents) in firsts.zip(run.parents.chunks_exact(S::F64_LANES)) {
                        let values = Values::new(simd, &side.values, first, n);
                        let expected = values.mean(&mixes[first..]);
                        for (at, share) in (first..).zip(&mut *mix) {
                            if let Some(weight) = weight {
                                let gain = values.at(at - first).over(expected);
                                let gain = gain.times(Doubles::splat(simd, weight));
                                self.matching.store(&mut regrets[at], &mut last[at], gain);
                            }
                            *share = self.matching.weight(load(regrets[at]), load(last[at]));
                        }
                        to_strategy(mix);
                        let here = gather(simd, &side.reach, parents);
                        let reach = cast_slice_mut::<_, S::f64s>(&mut side.reach);
                        for (at, &probability) in (first..).zip(&*mix) {
                            mixes[at] = probability.raw();
                            reach[at] = (here * probability).drop_below(UNREACHED).raw();
                        }
                    }
                }
            },
        );
    }

    /// Each number's plane and slot, and its place among the plain twin's.
    fn for_each(
        side: &Side<S>,
        table: &PlayerTable,
        planes: usize,
        mut visit: impl FnMut(usize, usize, usize),
    ) {
        for infoset in table.infosets().filter(|&it| table.actions(it) > 1) {
            let own = table.sequences_at(infoset);
            let places = (0..planes).flat_map(|plane| own.clone().map(move |it| (plane, it)));
            for (saved, (plane, sequence)) in (own.indices().start * planes..).zip(places) {
                visit(plane, side.blocks.slot(sequence).index(), saved);
            }
        }
    }
}

impl<S: Simd> Rule<S> for Cfr<S> {
    fn restore(&mut self, side: &mut Side<S>, table: &PlayerTable, regrets: &[f64]) {
        Self::for_each(side, table, self.matching.planes(), |plane, slot, saved| {
            self.planes[plane][slot] = regrets[saved];
        });
        self.sweep(side, None);
    }

    fn learn(&mut self, side: &mut Side<S>, weights: Weights) {
        side.follow_strategy(weights.sums);
        side.record(weights.sums);
        self.sweep(side, Some(weights.regrets));
    }

    fn save(&self, side: &Side<S>, table: &PlayerTable) -> Vec<f64> {
        let mut regrets = vec![0.0; table.sequences().len() * self.matching.planes()];
        Self::for_each(side, table, self.matching.planes(), |plane, slot, saved| {
            regrets[saved] = self.planes[plane][slot];
        });
        regrets
    }
}
