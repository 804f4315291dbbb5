//! The fast twin of `icfr-mixed`.
//!
//! The regrets are the largest table, so a round passes over them once. On the way down, each row takes in
//! the last round's gains and gives its weights for the next round at once. The predictions are those
//! gains, and so are not stored: a row's are the reach of its trigger times the infoset's values.

use bytemuck::{cast_slice, cast_slice_mut};
use icfr_learn::chain::Chain;
use icfr_learn::real::{self, Real};
use icfr_learn::rounded::Rounded;
use pulp::Simd;

use super::blocks::{Group, Table};
use super::side::{Side, Update, Weights};
use super::steps::{Matching, UNREACHED, Values, balance, gather, scratch, value_at};
use crate::number::{Doubles, with_actions};
use crate::threads::share;
use crate::vectors::vectorize;

/// A level with fewer slots is over before another thread could take part of it.
const SHARED_SLOTS: usize = 16_000;

/// One group's part of the state.
struct Rows<S: Simd> {
    regrets: Table,
    /// By blocking row and lane: the reach of its trigger.
    shares: Table,
    scratch: Vec<Doubles<S>>,
    chain: Chain,
}

/// What the pass over one group reads and writes. Only `above` and `values` are not cut to the group's slots.
struct Pass<'a, S: Simd> {
    group: &'a Group,
    rows: &'a mut Rows<S>,
    sums: &'a mut [f64],
    /// The next round's reach of the slots before the level.
    above: &'a [f64],
    values: &'a Rounded<Table>,
    /// The last round's reach.
    earlier: &'a [f64],
    mixes: &'a mut [f64],
    reach: &'a mut [f64],
}

impl<S: Simd> Pass<'_, S> {
    #[inline(always)]
    fn blocks(self, simd: S, matching: Matching, weights: Weights) {
        let (zero, lanes) = (Doubles::splat(simd, 0.0), S::F64_LANES);
        let load = |raw| Doubles::from_raw(simd, raw);
        let first = self.group.slots.start / lanes;
        let in_sums = zero.constant(weights.sums);
        let shares = cast_slice_mut::<_, S::f64s>(&mut self.rows.shares).iter_mut();
        let mut shares = shares.zip(self.group.triggers.chunks_exact(lanes));
        let mut regrets = cast_slice_mut::<_, S::f64s>(&mut self.rows.regrets);
        let mut sums = cast_slice_mut::<_, S::f64s>(self.sums);
        let blocks = (self.group.blockers.iter()).zip(self.group.parents.chunks_exact(lanes));
        with_actions!(self.group.actions, zero, self.rows.scratch, |n, scratch| {
            let (rates, scratch) = scratch.split_at_mut(n * n);
            let (gains, scratch) = scratch.split_at_mut(n);
            let (real_gains, scratch) = scratch.split_at_mut(n);
            let (errors, scratch) = scratch.split_at_mut(n);
            let (inflow, mix) = scratch[..2 * n].split_at_mut(n);
            for (block, (&blockers, parents)) in blocks.enumerate() {
                let own = block * n..block * n + n;
                let values = Values::new(simd, self.values, first + own.start, n);
                let earlier = &cast_slice::<_, S::f64s>(self.earlier)[own.clone()];
                let mixes = &mut cast_slice_mut::<_, S::f64s>(self.mixes)[own.clone()];
                let reach = &mut cast_slice_mut::<_, S::f64s>(self.reach)[own];
                let cells = (n + blockers as usize) * n;
                let rows = regrets.split_off_mut(..cells).expect("rows for each block");
                let (internal, external) = rows.split_at_mut(n * n);
                let (internal_sums, external_sums) = match sums.split_off_mut(..cells) {
                    Some(sums) => sums.split_at_mut(n * n),
                    None => Default::default(),
                };

                let expected = values.mean(mixes);
                for to in 0..n {
                    // The sums take each gain as computed, so that no gap depends on what is a tie.
                    (gains[to], inflow[to]) = (values.at(to).value - expected.value, zero);
                    let gain = values.at(to).over(expected);
                    (real_gains[to], errors[to]) = (gain.value, gain.error);
                }
                let in_regrets = weights.in_regrets(zero, gains.iter().copied());
                let mut external_sums = external_sums.chunks_exact_mut(n);
                for (row, (stored, triggers)) in external.chunks_exact_mut(n).zip(&mut shares) {
                    let (last, next) = (load(*stored), gather(simd, self.above, triggers));
                    *stored = next.raw();
                    for to in 0..n {
                        let mut regret = load(row[to]);
                        let (value, error) = (real_gains[to], errors[to]);
                        let gain = Rounded { value, error }.times(last * in_regrets);
                        let weight = matching.observe(&mut regret, gain);
                        (row[to], inflow[to]) = (regret.raw(), inflow[to] + next * weight);
                    }
                    if let Some(sums) = external_sums.next() {
                        for to in 0..n {
                            sums[to] = (load(sums[to]) + last * in_sums * gains[to]).raw();
                        }
                    }
                }

                let here = gather(simd, self.above, parents);
                for from in 0..n {
                    for to in 0..n {
                        let (cell, last) = (from * n + to, load(earlier[from]));
                        rates[cell] = zero;
                        if from != to {
                            let (value, obeyed) = (values.at(to), values.at(from));
                            let gain = value.over(obeyed).times(last * in_regrets);
                            let mut regret = load(internal[cell]);
                            let weight = matching.observe(&mut regret, gain);
                            (internal[cell], rates[cell]) =
                                (regret.raw(), here * weight + inflow[to]);
                            if let Some(sum) = internal_sums.get_mut(cell) {
                                let gain = value.value - obeyed.value;
                                *sum = (load(*sum) + last * in_sums * gain).raw();
                            }
                        }
                    }
                }
                balance(rates, mix);
                for action in 0..n {
                    mixes[action] = mix[action].raw();
                    reach[action] = (here * mix[action]).drop_below(UNREACHED).raw();
                }
            }
        });
    }

    /// The same for one wide infoset, whose loops over actions the compiler vectorises.
    #[inline(always)]
    fn wide(self, matching: Matching, weights: Weights) {
        let (n, rows) = (self.group.actions, self.rows);
        let values = &self.values.value[self.group.slots.start..][..n];
        let errors = &self.values.error[self.group.slots.start..][..n];
        let of_action = |action: usize| Rounded {
            value: values[action],
            error: errors[action],
        };
        let expected = Rounded {
            value: real::dot(values, self.mixes),
            error: real::dot(errors, self.mixes),
        };
        let here = self.above[self.group.parents[0].index()];
        let row_weights = &mut self.reach[..n];
        let mut sums = self.sums.chunks_exact_mut(n);
        let in_regrets = weights.in_regrets(0.0, values.iter().map(|value| value - expected.value));
        rows.chain.reset(n);
        let regrets = rows.regrets[..self.group.cells()].chunks_exact_mut(n);
        for (index, row) in regrets.enumerate() {
            let (from, last, next, obeyed) = if let Some(blocker) = index.checked_sub(n) {
                let next = self.above[self.group.triggers[blocker].index()];
                let last = std::mem::replace(&mut rows.shares[blocker], next);
                (None, last, next, expected)
            } else {
                (Some(index), self.earlier[index], here, of_action(index))
            };
            for to in 0..n {
                let gain = of_action(to).over(obeyed).times(last * in_regrets);
                row_weights[to] = matching.observe(&mut row[to], gain);
            }
            rows.chain.add(from, next, row_weights);
            if let Some(sums) = sums.next().filter(|_| last > 0.0) {
                for to in 0..n {
                    sums[to] += last * weights.sums * (values[to] - obeyed.value);
                }
            }
        }
        rows.chain.balance(&mut self.mixes[..n]);
        for action in 0..n {
            self.reach[action] = (here * self.mixes[action]).drop_below(UNREACHED);
        }
    }
}

pub(super) struct Mixed<S: Simd> {
    matching: Matching,
    rows: Vec<Rows<S>>,
    /// By slot: the last round's reach and strategy, and its weights.
    earlier: Table,
    earlier_mixes: Table,
    weights: Weights,
    /// The saved regrets, until the first round gives predictions to work them out from.
    restored: Option<Vec<f64>>,
}

impl<S: Simd> Mixed<S> {
    pub fn new(side: &Side<S>, matching: Matching) -> Self {
        let rows = |group: &Group| Rows {
            regrets: Table::zeros(group.cells()),
            shares: Table::zeros(group.triggers.len()),
            scratch: scratch(side.simd, if group.lanes > 1 { group.actions } else { 0 }),
            chain: Chain::default(),
        };
        Self {
            matching,
            rows: side.blocks.groups.iter().map(rows).collect(),
            earlier: side.reach.clone(),
            earlier_mixes: side.mixes.clone(),
            weights: Weights::default(),
            restored: None,
        }
    }

    fn pass(&mut self, side: &mut Side<S>, weights: Weights) {
        let (simd, matching) = (side.simd, self.matching);
        std::mem::swap(&mut self.earlier, &mut side.reach);
        self.earlier_mixes.copy_from_slice(&side.mixes);
        let work = |pass: Pass<S>| {
            vectorize(
                simd,
                #[inline(always)]
                || match pass.group.lanes {
                    1 => pass.wide(matching, weights),
                    _ => pass.blocks(simd, matching, weights),
                },
            );
        };
        for level in &side.blocks.levels {
            let groups = &side.blocks.groups[level.clone()];
            let slots = groups[0].slots.start..groups[groups.len() - 1].slots.end;
            let (above, mut reach) = side.reach.split_at_mut(slots.start);
            let (above, mut mixes) = (&*above, &mut side.mixes[slots.clone()]);
            let state = (self.rows[level.clone()].iter_mut()).zip(&mut side.sums[level.clone()]);
            let passes = groups.iter().zip(state).map(|(group, (rows, sums))| Pass {
                group,
                rows,
                sums,
                above,
                values: &side.values,
                earlier: &self.earlier[group.slots.clone()],
                mixes: mixes.split_off_mut(..group.slots.len()).expect("its slots"),
                reach: reach.split_off_mut(..group.slots.len()).expect("its slots"),
            });
            share(&side.control, slots.len() >= SHARED_SLOTS, passes, work);
        }
    }

    /// Sets each regret from its place among the plain twin's numbers and that of its prediction.
    fn fill(&mut self, side: &Side<S>, regret: impl Fn(usize, usize) -> f64) {
        let planes = self.matching.planes();
        for (group, rows) in side.blocks.groups.iter().zip(&mut self.rows) {
            group.for_each_row(side.table, |row| {
                for (saved, at) in (row.cell * planes..).zip(row.places) {
                    rows.regrets[at] = regret(saved, saved + (planes - 1) * group.actions);
                }
            });
        }
    }
}

impl<S: Simd> Update<S> for Mixed<S> {
    fn restore(&mut self, side: &mut Side<S>, regrets: &[f64]) {
        // A round of no weight turns rows that hold their weights into the strategy.
        let matching = self.matching;
        self.fill(side, |at, last| matching.weight(regrets[at], regrets[last]));
        self.pass(side, Weights::default());
        self.fill(side, |at, _| regrets[at]);
        self.weights = Weights::default();
        self.restored = (regrets.iter().any(|&it| it != 0.0)).then(|| regrets.to_vec());
    }

    fn learn(&mut self, side: &mut Side<S>, weights: Weights) {
        side.follow_strategy(weights.sums);
        self.pass(side, weights);
        (self.weights, self.restored) = (weights, None);
    }

    fn save(&self, side: &Side<S>) -> Vec<f64> {
        if let Some(regrets) = &self.restored {
            return regrets.clone();
        }
        let (table, planes) = (side.table, self.matching.planes());
        let mut saved = vec![0.0; table.cells() * planes];
        let slot = |it| side.blocks.slot(it).index();
        for (group, rows) in side.blocks.groups.iter().zip(&self.rows) {
            group.for_each_row(table, |row| {
                let saved = &mut saved[row.cell * planes..][..group.actions * planes];
                let (regrets, last) = saved.split_at_mut(group.actions);
                (regrets.iter_mut().zip(row.places)).for_each(|(it, at)| *it = rows.regrets[at]);
                let own = || table.sequences_at(row.infoset).map(slot);
                let (value, mut expected) = (|at| value_at(&side.values, at), Rounded::default());
                own().for_each(|at| expected += value(at).times(self.earlier_mixes[at]));
                let gains = own().map(|at| value(at).value - expected.value);
                let weight = self.weights.in_regrets(0.0, gains);
                let (trigger, obeyed) = if let Some(trigger) = own().nth(row.index) {
                    (trigger, value(trigger))
                } else {
                    let blocking = table.blocking_sequences(row.infoset);
                    (slot(blocking[row.index - group.actions]), expected)
                };
                for ((last, regret), at) in last.iter_mut().zip(regrets).zip(own()) {
                    let gain = value(at).over(obeyed).times(self.earlier[trigger] * weight);
                    *last = gain.against(*regret);
                }
            });
        }
        saved
    }
}
