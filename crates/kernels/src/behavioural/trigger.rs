//! The fast twin of `trigger`.
//!
//! Its rows are not those of the evaluator's sums: a block has one for each own sequence, and then
//! one for each *inherited* trigger, which is any sequence at an earlier choice, those nearest the root
//! first. All of a player's blocks lie in one table, so that a row can name its trigger's cell at the
//! choice above:
//!
//! ```text
//!   choice above:  … [ row of σ:  a | via | c ] …        flow down:  q_σ-mass that takes `via`
//!                                     ▲                  flow up:    the value that follows it
//!   this choice:   … [ row of σ:  d | e ] ── above
//! ```

use bytemuck::{cast_slice, cast_slice_mut};
use icfr_game::{InfosetId, PlayerTable};
use icfr_learn::real::{Real, to_strategy};
use icfr_learn::rounded::Rounded;
use pulp::Simd;

use super::blocks::{Slot, Table};
use super::side::{Side, Update, Weights};
use super::steps::{
    Matching, Minimizers, Strided, UNREACHED, Values, balance, gather, scatter, scratch, value_at,
    zero_values,
};
use crate::number::{Doubles, with_actions};
use crate::vectors::vectorize;

/// One group's rows.
#[derive(Default)]
struct Rows {
    /// Where they start in the tables by cell, in vectors.
    start: usize,
    /// By block: how many rows are inherited.
    inherited: Vec<u32>,
    /// By inherited row and lane: its trigger, and its cell at the choice above.
    triggers: Vec<Slot>,
    above: Vec<Slot>,
}

pub(super) struct Trigger<S: Simd> {
    rows: Vec<Rows>,
    /// By cell: the CFR instances. Then the master, by trigger.
    minimizers: Minimizers,
    /// By cell: q.
    proposals: Table,
    /// By cell: `λ·x[σ]` times the reach under q on the way down, and the value after it on the way up.
    flow: Rounded<Table>,
    /// By slot: λ on the way down, and then each trigger's gain.
    by_slot: Rounded<Table>,
    /// By slot: u[I, a].
    utilities: Rounded<Table>,
    /// The slot of each trigger, and its λ.
    triggers: Vec<Slot>,
    lambda: Vec<f64>,
    scratch: Vec<Doubles<S>>,
}

/// The choices on the way to `infoset`, the nearest first, each with the action that leads on.
fn earlier(table: &PlayerTable, infoset: InfosetId) -> impl Iterator<Item = (InfosetId, usize)> {
    let above = |at: InfosetId| table.action_of(table.parent(at));
    std::iter::successors(above(infoset), move |&(at, _)| above(at))
        .filter(|&(at, _)| table.actions(at) > 1)
}

impl<S: Simd> Trigger<S> {
    pub fn new(side: &Side<S>, matching: Matching) -> Self {
        let (lanes, table, blocks) = (S::F64_LANES, side.table, &side.blocks);
        // By infoset: its first cell, and how many triggers it inherits. The first vector is for padding.
        let mut places = vec![(0, 0); table.infosets().len()];
        let (mut vectors, mut rows) = (1, Vec::new());
        // The first cell of a row, counted as in the plain twin, where the inherited rows come first.
        let cell = |(first, inherited): (usize, usize), n: usize, row: usize| {
            first + row.checked_sub(inherited).unwrap_or(n + row) * n * lanes
        };
        let inherits = |&infoset: &InfosetId| {
            let triggers = earlier(table, infoset).flat_map(|it| table.sequences_at(it.0).rev());
            let mut triggers: Vec<_> = triggers.map(|it| blocks.slot(it)).collect();
            triggers.reverse();
            triggers
        };
        for group in &blocks.groups {
            let mut own = Rows::default();
            let start = vectors;
            for block in group.infosets.chunks(lanes) {
                let lists: Vec<_> = block.iter().map(inherits).collect();
                let most = lists.iter().map(Vec::len).max().unwrap_or(0);
                for (row, lane) in (0..most * lanes).map(|at| (at / lanes, at % lanes)) {
                    let trigger = lists.get(lane).and_then(|list| list.get(row));
                    let above = trigger.and_then(|_| earlier(table, block[lane]).next());
                    own.triggers.push(*trigger.unwrap_or(&Slot::NOWHERE));
                    own.above.push(above.map_or(Slot::NOWHERE, |(at, via)| {
                        let first = cell(places[at.index()], table.actions(at), row);
                        Slot((first + via * lanes) as u32)
                    }));
                }
                for (lane, (infoset, list)) in block.iter().zip(lists).enumerate() {
                    places[infoset.index()] = (vectors * lanes + lane, list.len());
                }
                own.inherited.push(most as u32);
                vectors += (group.actions + most) * group.actions;
            }
            rows.push(Rows { start, ..own });
        }
        let triggers = table.choices().flat_map(|it| table.sequences_at(it));
        let triggers: Vec<_> = triggers.map(|it| blocks.slot(it)).collect();
        let instances = table.choices().flat_map(|infoset| {
            let (place, n) = (places[infoset.index()], table.actions(infoset));
            (0..place.1 + n).map(move |row| Strided::new(cell(place, n, row), lanes, n))
        });
        let proposals = Table::zeros(vectors * lanes);
        let all = instances.chain([Strided::new(proposals.len(), 1, triggers.len())]);
        let most = blocks.groups.iter().map(|group| group.actions).max();
        Self {
            rows,
            minimizers: Minimizers::new(matching, proposals.len() + triggers.len(), all),
            flow: zero_values(proposals.len()),
            proposals,
            by_slot: zero_values(blocks.slots),
            utilities: zero_values(blocks.slots),
            lambda: vec![0.0; triggers.len()],
            triggers,
            scratch: scratch(side.simd, most.unwrap_or(0)),
        }
    }

    #[inline(always)]
    fn fixed_point(&mut self, side: &mut Side<S>) {
        let (simd, lanes, matching) = (side.simd, S::F64_LANES, self.minimizers.matching);
        let load = |raw| Doubles::from_raw(simd, raw);
        let zero = Doubles::splat(simd, 0.0);
        let planes = self.minimizers.planes.each_ref();
        let [regrets, last] = planes.map(|it| &it[self.proposals.len()..]);
        for ((lambda, &regret), &last) in self.lambda.iter_mut().zip(regrets).zip(last) {
            *lambda = matching.weight(regret, last);
        }
        to_strategy(&mut self.lambda);
        for (slot, &lambda) in self.triggers.iter().zip(&self.lambda) {
            self.by_slot.value[slot.index()] = lambda;
        }

        let [regrets, last] = planes.map(|it| cast_slice::<_, S::f64s>(it));
        let proposals = cast_slice_mut::<_, S::f64s>(&mut self.proposals);
        for (group, rows) in side.blocks.groups.iter().zip(&self.rows) {
            let (mut cell, mut own) = (rows.start, group.slots.start / lanes);
            let mut above = rows.above.chunks_exact(lanes);
            let parents = group.parents.chunks_exact(lanes);
            with_actions!(group.actions, zero, self.scratch, |n, scratch| {
                let (rates, scratch) = scratch.split_at_mut(n * n);
                let (inflow, mix) = scratch[..2 * n].split_at_mut(n);
                for (&inherited, parents) in rows.inherited.iter().zip(parents) {
                    let cells = cell..cell + (n + inherited as usize) * n;
                    let regrets = regrets[cells.clone()].chunks_exact(n);
                    let state = regrets.zip(last[cells.clone()].chunks_exact(n));
                    let proposals = &mut proposals[cells.clone()];
                    for (proposal, (regrets, last)) in proposals.chunks_exact_mut(n).zip(state) {
                        for to in 0..n {
                            mix[to] = matching.weight(load(regrets[to]), load(last[to]));
                        }
                        to_strategy(mix);
                        for to in 0..n {
                            proposal[to] = mix[to].raw();
                        }
                    }
                    let (earlier, flow) = self.flow.value.split_at_mut(cell * lanes);
                    let flow = &mut cast_slice_mut::<_, S::f64s>(flow)[..cells.len()];
                    let (own_flow, flow) = flow.split_at_mut(n * n);
                    let (own_proposals, proposals) = proposals.split_at(n * n);
                    inflow.fill(zero);
                    let inherited = flow.chunks_exact_mut(n).zip(proposals.chunks_exact(n));
                    for ((flow, proposal), above) in inherited.zip(&mut above) {
                        let mass = gather(simd, earlier, above);
                        for to in 0..n {
                            let sent = (mass * load(proposal[to])).drop_below(UNREACHED);
                            (flow[to], inflow[to]) = (sent.raw(), inflow[to] + sent);
                        }
                    }
                    let here = gather(simd, &side.reach, parents);
                    let lambda = &cast_slice::<_, S::f64s>(&self.by_slot.value)[own..own + n];
                    for at in 0..n * n {
                        let rate =
                            here * load(lambda[at / n]) * load(own_proposals[at]) + inflow[at % n];
                        rates[at] = if at / n == at % n { zero } else { rate };
                    }
                    balance(rates, mix);
                    for from in 0..n {
                        let reach = (here * mix[from]).drop_below(UNREACHED);
                        cast_slice_mut(&mut side.mixes)[own + from] = mix[from].raw();
                        cast_slice_mut(&mut side.reach)[own + from] = reach.raw();
                        for at in from * n..from * n + n {
                            own_flow[at] =
                                (load(lambda[from]) * reach * load(own_proposals[at])).raw();
                        }
                    }
                    (cell, own) = (cells.end, own + n);
                }
            });
        }
    }

    #[inline(always)]
    fn observe(&mut self, side: &Side<S>, weight: f64) {
        let (simd, lanes, matching) = (side.simd, S::F64_LANES, self.minimizers.matching);
        let load = |raw| Doubles::from_raw(simd, raw);
        let zero = Doubles::splat(simd, 0.0);
        let planes = self.minimizers.planes.each_mut();
        let [regrets, last] = planes.map(|it| cast_slice_mut::<_, S::f64s>(it));
        let [proposals, reach] =
            [&self.proposals, &side.reach].map(|it| cast_slice::<_, S::f64s>(it));
        self.flow.value.fill(0.0);
        self.flow.error.fill(0.0);
        for at in side.blocks.bottom_up() {
            let (group, rows) = (&side.blocks.groups[at], &self.rows[at]);
            let (mut cell, mut own) = (rows.start, group.slots.start / lanes);
            let triggers = rows.triggers.chunks_exact(lanes);
            let mut inherited = triggers.zip(rows.above.chunks_exact(lanes));
            with_actions!(group.actions, zero, self.scratch, |n, scratch| {
                let (continuing, errors) = scratch[..2 * n].split_at_mut(n);
                for &count in &rows.inherited {
                    let now = Values::new(simd, &self.utilities, own, n);
                    let values = Values::new(simd, &side.values, own, n);
                    for row in 0..n + count as usize {
                        let later = Values::new(simd, &self.flow, cell, n);
                        let proposal = &proposals[cell..cell + n];
                        for to in 0..n {
                            let sum = later.at(to) + now.at(to);
                            (continuing[to], errors[to]) = (sum.value, sum.error);
                        }
                        let of_action = |to: usize| Rounded {
                            value: continuing[to],
                            error: errors[to],
                        };
                        let mut continued = of_action(0).times(load(proposal[0]));
                        for to in 1..n {
                            continued += of_action(to).times(load(proposal[to]));
                        }
                        let share = if row < n {
                            let share = load(reach[own + row]);
                            let gain = continued.over(values.at(row)).times(share);
                            cast_slice_mut(&mut self.by_slot.value)[own + row] = gain.value.raw();
                            cast_slice_mut(&mut self.by_slot.error)[own + row] = gain.error.raw();
                            share
                        } else {
                            let (triggers, above) = inherited.next().expect("a row's trigger");
                            scatter(continued.value, &mut self.flow.value, above);
                            scatter(continued.error, &mut self.flow.error, above);
                            gather(simd, &side.reach, triggers)
                        };
                        let (regrets, last) =
                            (&mut regrets[cell..cell + n], &mut last[cell..cell + n]);
                        for to in 0..n {
                            let gain = of_action(to).over(continued);
                            let gain = gain.times(zero.constant(weight) * share);
                            matching.store(&mut regrets[to], &mut last[to], gain);
                        }
                        cell += n;
                    }
                    own += n;
                }
            });
        }
        // What the padding sent up must not flow down again.
        self.flow.value[Slot::NOWHERE.index()] = 0.0;

        let planes = self.minimizers.planes.each_mut();
        let [regrets, last] = planes.map(|it| &mut it[self.proposals.len()..][..self.lambda.len()]);
        let gains = (self.triggers.iter()).map(|it| value_at(&self.by_slot, it.index()));
        let mut expected = Rounded::default();
        for (gain, &lambda) in gains.clone().zip(&self.lambda) {
            expected += gain.times(lambda);
        }
        for ((regret, last), gain) in regrets.iter_mut().zip(last).zip(gains) {
            let gain = gain.over(expected).times(weight);
            matching.observe(regret, gain);
            *last = gain.against(*regret);
        }
    }

    fn step(&mut self, side: &mut Side<S>, weight: Option<f64>) {
        if self.triggers.is_empty() {
            return;
        }
        vectorize(
            side.simd,
            #[inline(always)]
            || {
                if let Some(weight) = weight {
                    self.observe(side, weight);
                }
                self.fixed_point(side);
            },
        );
    }
}

impl<S: Simd> Update<S> for Trigger<S> {
    fn restore(&mut self, side: &mut Side<S>, regrets: &[f64]) {
        self.minimizers.restore(regrets);
        self.step(side, None);
    }

    fn learn(&mut self, side: &mut Side<S>, weights: Weights) {
        self.utilities.value.copy_from_slice(&side.values.value);
        self.utilities.error.copy_from_slice(&side.values.error);
        side.follow_strategy(weights.sums);
        side.record(weights.sums);
        self.step(side, Some(weights.regrets));
    }

    fn save(&self, _: &Side<S>) -> Vec<f64> {
        self.minimizers.save()
    }
}
