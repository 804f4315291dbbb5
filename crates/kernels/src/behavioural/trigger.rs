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
use icfr_game::{InfosetId, PlayerTable, SequenceId};
use icfr_learn::real::Real;
use icfr_learn::rounded::Rounded;
use pulp::Simd;

use super::blocks::{Slot, Table};
use super::lanes::{
    Matching, UNREACHED, Values, balance, gather, scatter, scratch, to_strategy, value_at,
    zero_values,
};
use super::side::{Rule, Side, Weights};
use crate::number::{Doubles, with_actions};
use crate::vectors::vectorize;

/// One run's rows.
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
    matching: Matching,
    rows: Vec<Rows>,
    /// By cell: the regrets and the last gains of the CFR instances. Then the master's, by trigger.
    planes: [Table; 2],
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
    /// For each row of the plain twin: its first cell here, the stride and the number of its cells.
    saved_rows: Vec<[u32; 3]>,
    scratch: Vec<Doubles<S>>,
}

/// The choices on the way to `infoset`, the nearest first, each with the sequence that leads on.
fn earlier_choices(
    table: &PlayerTable,
    infoset: InfosetId,
) -> impl Iterator<Item = (InfosetId, usize)> {
    let above = |at: InfosetId| table.action_of(table.parent(at));
    std::iter::successors(above(infoset), move |&(at, _)| above(at))
        .filter(|&(at, _)| table.actions(at) > 1)
}

impl<S: Simd> Trigger<S> {
    pub fn new(side: &Side<S>, table: &PlayerTable, matching: Matching) -> Self {
        let (lanes, blocks) = (S::F64_LANES, &side.blocks);
        // By infoset: its first cell, and how many triggers it inherits. The first vector is for padding.
        let (mut places, mut vectors, mut rows) =
            (vec![(0, 0); table.infosets().len()], 1, Vec::new());
        let cell = |(first, inherited): (usize, usize), n: usize, row: usize| {
            first
                + if row < inherited {
                    n + row
                } else {
                    row - inherited
                } * n
                    * lanes
        };
        for run in &blocks.runs {
            let mut own = Rows {
                start: vectors,
                inherited: Vec::new(),
                triggers: Vec::new(),
                above: Vec::new(),
            };
            for block in run.infosets.chunks(lanes) {
                let inherits = |&infoset: &InfosetId| {
                    let earlier = earlier_choices(table, infoset);
                    let mut triggers: Vec<SequenceId> = earlier
                        .flat_map(|(at, _)| table.sequences_at(at).rev())
                        .collect();
                    triggers.reverse();
                    triggers
                };
                let lists: Vec<_> = block.iter().map(inherits).collect();
                let most = lists.iter().map(Vec::len).max().unwrap_or(0);
                for (row, lane) in (0..most).flat_map(|row| (0..lanes).map(move |lane| (row, lane)))
                {
                    let trigger = lists.get(lane).and_then(|list| list.get(row));
                    let above = trigger.and_then(|_| earlier_choices(table, block[lane]).next());
                    own.triggers
                        .push(trigger.map_or(Slot::NOWHERE, |&it| blocks.slot(it)));
                    own.above.push(above.map_or(Slot::NOWHERE, |(at, via)| {
                        Slot(
                            (cell(places[at.index()], table.actions(at), row) + via * lanes) as u32,
                        )
                    }));
                }
                for (lane, (infoset, list)) in block.iter().zip(lists).enumerate() {
                    places[infoset.index()] = (vectors * lanes + lane, list.len());
                }
                own.inherited.push(most as u32);
                vectors += (run.actions + most) * run.actions;
            }
            rows.push(own);
        }
        let choices = || table.infosets().filter(|&it| table.actions(it) > 1);
        let triggers: Vec<_> = choices()
            .flat_map(|it| table.sequences_at(it))
            .map(|it| blocks.slot(it))
            .collect();
        let saved_rows = |infoset: InfosetId| {
            let (place, n) = (places[infoset.index()], table.actions(infoset));
            (0..place.1 + n).map(move |row| [cell(place, n, row), lanes, n])
        };
        let (proposals, most) = (
            Table::zeros(vectors * lanes),
            blocks.runs.iter().map(|run| run.actions).max(),
        );
        let master = [proposals.len(), 1, triggers.len()];
        Self {
            matching,
            rows,
            planes: [(); 2].map(|()| Table::zeros(proposals.len() + triggers.len())),
            flow: zero_values(proposals.len()),
            proposals,
            by_slot: zero_values(blocks.slots),
            utilities: zero_values(blocks.slots),
            lambda: vec![0.0; triggers.len()],
            triggers,
            saved_rows: choices()
                .flat_map(saved_rows)
                .chain([master])
                .map(|row| row.map(|it| it as u32))
                .collect(),
            scratch: scratch(side.simd, most.unwrap_or(0)),
        }
    }

    /// The plane and place of each of the plain twin's numbers, in its order.
    fn saved_places(rows: &[[u32; 3]], planes: usize) -> impl Iterator<Item = (usize, usize)> {
        rows.iter().flat_map(move |&[first, stride, n]| {
            (0..planes).flat_map(move |plane| {
                (0..n).map(move |at| (plane, (first + at * stride) as usize))
            })
        })
    }

    #[inline(always)]
    fn fixed_point(&mut self, side: &mut Side<S>) {
        let (simd, lanes, matching) = (side.simd, S::F64_LANES, self.matching);
        let (load, zero) = (
            |raw| Doubles::from_raw(simd, raw),
            Doubles::splat(simd, 0.0),
        );
        let [regrets, last] = self.planes.each_ref().map(|it| &it[self.proposals.len()..]);
        for ((lambda, &regret), &last) in self.lambda.iter_mut().zip(regrets).zip(last) {
            *lambda = matching.weight(regret, last);
        }
        to_strategy(&mut self.lambda);
        self.triggers
            .iter()
            .zip(&self.lambda)
            .for_each(|(slot, &it)| self.by_slot.value[slot.index()] = it);

        let [regrets, last] = self
            .planes
            .each_ref()
            .map(|it| cast_slice::<_, S::f64s>(it));
        let proposals = cast_slice_mut::<_, S::f64s>(&mut self.proposals);
        for (run, rows) in side.blocks.runs.iter().zip(&self.rows) {
            let (mut cell, mut own, mut above) = (
                rows.start,
                run.slots.start / lanes,
                rows.above.chunks_exact(lanes),
            );
            with_actions!(run.actions, zero, self.scratch, |n, scratch| {
                let (rates, scratch) = scratch.split_at_mut(n * n);
                let (inflow, mix) = scratch[..2 * n].split_at_mut(n);
                for (&inherited, parents) in
                    rows.inherited.iter().zip(run.parents.chunks_exact(lanes))
                {
                    let cells = cell..cell + (n + inherited as usize) * n;
                    let state = regrets[cells.clone()]
                        .chunks_exact(n)
                        .zip(last[cells.clone()].chunks_exact(n));
                    for (proposal, (regrets, last)) in
                        proposals[cells.clone()].chunks_exact_mut(n).zip(state)
                    {
                        for to in 0..n {
                            mix[to] = matching.weight(load(regrets[to]), load(last[to]));
                        }
                        to_strategy(mix);
                        for to in 0..n {
                            proposal[to] = mix[to].raw();
                        }
                    }
                    let (earlier, flow) = self.flow.value.split_at_mut(cell * lanes);
                    let (own_flow, flow) =
                        cast_slice_mut::<_, S::f64s>(flow)[..cells.len()].split_at_mut(n * n);
                    let (own_proposals, proposals) = proposals[cells.clone()].split_at(n * n);
                    inflow.fill(zero);
                    for ((flow, proposal), above) in flow
                        .chunks_exact_mut(n)
                        .zip(proposals.chunks_exact(n))
                        .zip(&mut above)
                    {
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
        let (simd, lanes, matching) = (side.simd, S::F64_LANES, self.matching);
        let (load, zero) = (
            |raw| Doubles::from_raw(simd, raw),
            Doubles::splat(simd, 0.0),
        );
        let [regrets, last] = self
            .planes
            .each_mut()
            .map(|it| cast_slice_mut::<_, S::f64s>(it));
        let [proposals, reach] =
            [&self.proposals, &side.reach].map(|it| cast_slice::<_, S::f64s>(it));
        self.flow.value.fill(0.0);
        self.flow.error.fill(0.0);
        for at in side.blocks.levels.iter().rev().flat_map(Clone::clone) {
            let (run, rows) = (&side.blocks.runs[at], &self.rows[at]);
            let (mut cell, mut own) = (rows.start, run.slots.start / lanes);
            let mut inherited = rows
                .triggers
                .chunks_exact(lanes)
                .zip(rows.above.chunks_exact(lanes));
            with_actions!(run.actions, zero, self.scratch, |n, scratch| {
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
                            let (triggers, above) =
                                inherited.next().expect("a trigger for each row");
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

        let [regrets, last] = self
            .planes
            .each_mut()
            .map(|it| &mut it[self.proposals.len()..][..self.lambda.len()]);
        let gains = self
            .triggers
            .iter()
            .map(|it| value_at(&self.by_slot, it.index()));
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

impl<S: Simd> Rule<S> for Trigger<S> {
    fn restore(&mut self, side: &mut Side<S>, _: &PlayerTable, regrets: &[f64]) {
        for ((plane, at), &saved) in
            Self::saved_places(&self.saved_rows, self.matching.planes()).zip(regrets)
        {
            self.planes[plane][at] = saved;
        }
        self.step(side, None);
    }

    fn learn(&mut self, side: &mut Side<S>, weights: Weights) {
        self.utilities.value.copy_from_slice(&side.values.value);
        self.utilities.error.copy_from_slice(&side.values.error);
        side.follow_strategy(weights.sums);
        side.record(weights.sums);
        self.step(side, Some(weights.regrets));
    }

    fn save(&self, _: &Side<S>, _: &PlayerTable) -> Vec<f64> {
        let places = Self::saved_places(&self.saved_rows, self.matching.planes());
        places.map(|(plane, at)| self.planes[plane][at]).collect()
    }
}
