//! The fast twin of `cfr`. Its regrets lie by slot, like the strategy.

use bytemuck::cast_slice_mut;
use icfr_learn::real::{Real, to_strategy};
use pulp::Simd;

use super::blocks::Slot;
use super::side::{Side, Update, Weights};
use super::steps::{Matching, Minimizers, Strided, UNREACHED, Values, gather};
use crate::number::Doubles;
use crate::vectors::vectorize;

pub(super) struct Cfr<S: Simd> {
    minimizers: Minimizers,
    mix: Vec<Doubles<S>>,
}

impl<S: Simd> Cfr<S> {
    pub fn new(side: &Side<S>, matching: Matching) -> Self {
        let actions = side.blocks.groups.iter().map(|group| group.actions).max();
        // The plain twin also has a cell for the empty sequence and for each forced move, which stays 0.
        let unused = || Strided::new(Slot::NOWHERE.index(), 0, 1);
        let first = |infoset| side.blocks.slot(side.table.sequence(infoset, 0)).index();
        let rows = (side.table.infosets()).map(|it| match side.table.actions(it) {
            1 => unused(),
            actions => Strided::new(first(it), S::F64_LANES, actions),
        });
        let rows = std::iter::once(unused()).chain(rows);
        Self {
            minimizers: Minimizers::new(matching, side.blocks.slots, rows),
            mix: vec![Doubles::splat(side.simd, 0.0); actions.unwrap_or(0)],
        }
    }

    /// Takes in the round's gains if it has a `weight`, and writes the next strategy.
    fn sweep(&mut self, side: &mut Side<S>, weight: Option<f64>) {
        let (simd, matching) = (side.simd, self.minimizers.matching);
        vectorize(
            simd,
            #[inline(always)]
            || {
                let load = |raw| Doubles::from_raw(simd, raw);
                let planes = self.minimizers.planes.each_mut();
                let [regrets, last] = planes.map(|it| cast_slice_mut::<_, S::f64s>(it));
                let mixes = cast_slice_mut(&mut side.mixes);
                for group in &side.blocks.groups {
                    let (n, mix) = (group.actions, &mut self.mix[..group.actions]);
                    let firsts = (group.slots.start / S::F64_LANES..).step_by(n);
                    for (first, parents) in firsts.zip(group.parents.chunks_exact(S::F64_LANES)) {
                        let values = Values::new(simd, &side.values, first, n);
                        let expected = values.mean(&mixes[first..]);
                        for (at, share) in (first..).zip(&mut *mix) {
                            if let Some(weight) = weight {
                                let gain = values.at(at - first).over(expected);
                                let gain = gain.times(Doubles::splat(simd, weight));
                                matching.store(&mut regrets[at], &mut last[at], gain);
                            }
                            *share = matching.weight(load(regrets[at]), load(last[at]));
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
}

impl<S: Simd> Update<S> for Cfr<S> {
    fn restore(&mut self, side: &mut Side<S>, regrets: &[f64]) {
        self.minimizers.restore(regrets);
        self.sweep(side, None);
    }

    fn learn(&mut self, side: &mut Side<S>, weights: Weights) {
        side.follow_strategy(weights.sums);
        side.record(weights.sums);
        self.sweep(side, Some(weights.regrets));
    }

    fn save(&self, _: &Side<S>) -> Vec<f64> {
        self.minimizers.save()
    }
}
