//! The work at a run of blocks of infosets.

use icfr_game::{InfosetId, PlayerTable};
use pulp::Simd;

use super::layout::blockers;
use crate::number::{Doubles, scratch_len, with_actions};
use crate::trusted::Trusted;
use icfr_learn::minimizer::Minimizer;
use icfr_learn::real::Real;
use icfr_learn::real::dot;
use icfr_learn::stationary::stationary;

/// A slot whose reach is always 0, for the lanes and rows that only fill up a block.
const NOWHERE: u32 = 1;

/// Turns a probability that only the chain's trace made into 0. Most sequences are then unreachable,
/// which the walk exploits, and no product of probabilities is subnormal, which would be slow.
#[inline(always)]
pub(crate) fn drop_trace<R: Real>(probability: R) -> R {
    drop_below(1e-30, probability)
}

#[inline(always)]
fn drop_below<R: Real>(least: f64, value: R) -> R {
    R::select(
        value.exceeds(value.constant(least)),
        value,
        value.constant(0.0),
    )
}

/// Consecutive blocks of one group: the unit of work that a thread takes.
pub(super) struct Run<S: Simd> {
    simd: S,
    actions: usize,
    pub infosets: Vec<InfosetId>,
    /// By block: how many rows it has for blocking sequences.
    blockers: Vec<u32>,
    /// By block and lane: the slot of the sequence that leads there.
    pub parents: Vec<u32>,
    /// By blocking row and lane: the slot of the row's trigger.
    triggers: Vec<u32>,
    /// By blocking row: x[σ] of its trigger this round.
    shares: Vec<Doubles<S>>,
    pub regrets: Vec<Doubles<S>>,
    pub sums: Vec<Doubles<S>>,
    scratch: Vec<Doubles<S>>,
}

impl<S: Simd> Run<S> {
    pub fn new(
        simd: S,
        table: &PlayerTable,
        infosets: &[InfosetId],
        slots: &[u32],
        planes: usize,
    ) -> Self {
        let (actions, zero) = (table.actions(infosets[0]), Doubles::splat(simd, 0.0));
        let (mut counts, mut parents, mut triggers) = (Vec::new(), Vec::new(), Vec::new());
        for block in infosets.chunks(S::F64_LANES) {
            let lanes = || (0..S::F64_LANES).map(|lane| block.get(lane));
            counts.push(blockers(table, block) as u32);
            parents.extend(
                lanes().map(|lane| lane.map_or(NOWHERE, |&at| slots[table.parent(at).index()])),
            );
            for row in 0..blockers(table, block) {
                let sequences = lanes().map(|lane| table.blocking_sequences(*lane?).get(row));
                triggers.extend(
                    sequences.map(|sequence| sequence.map_or(NOWHERE, |it| slots[it.index()])),
                );
            }
        }
        let rows = triggers.len() / S::F64_LANES;
        let cells = (counts.len() * actions + rows) * actions;
        Self {
            simd,
            actions,
            infosets: infosets.to_vec(),
            blockers: counts,
            parents,
            triggers,
            shares: vec![zero; rows],
            regrets: vec![zero; cells * planes],
            sums: vec![zero; cells],
            scratch: vec![zero; if actions > 4 { scratch_len(actions) } else { 0 }],
        }
    }

    /// Each infoset with the first cell of its block and its lane there.
    pub fn places(&self) -> Vec<(InfosetId, usize, usize)> {
        let (mut places, mut cell) = (Vec::with_capacity(self.infosets.len()), 0);
        for (block, &blockers) in self.infosets.chunks(S::F64_LANES).zip(&self.blockers) {
            places.extend(
                block
                    .iter()
                    .enumerate()
                    .map(|(lane, &infoset)| (infoset, cell, lane)),
            );
            cell += (self.actions + blockers as usize) * self.actions;
        }
        places
    }

    /// Writes the run's strategies and reach, given the reach of the slots `above` it.
    ///
    /// With w = x[σ(I)], each infoset plays the stationary distribution of the chain whose rate
    /// from a to b is `w·R⁺[a→b] + Σ x[σ]·R⁺[σ→b]`, summed over σ in Σᶜ(I).
    #[inline(always)]
    pub fn recommend<M: Minimizer>(
        &mut self,
        above: &[f64],
        mixes: &mut [S::f64s],
        reach: &mut [S::f64s],
    ) {
        let (zero, lanes) = (Doubles::splat(self.simd, 0.0), S::F64_LANES);
        let (regrets, mut shares) = (Trusted(&self.regrets[..]), Trusted(&mut self.shares[..]));
        let (parents, triggers) = (Trusted(&self.parents[..]), Trusted(&self.triggers[..]));
        let (above, mut mixes, mut reach) = (Trusted(above), Trusted(mixes), Trusted(reach));
        let (mut cell, mut share) = (0, 0);
        with_actions!(self.actions, zero, self.scratch, |n, scratch| {
            let (rates, scratch) = scratch.split_at_mut(n * n);
            let (weights, scratch) = scratch.split_at_mut(n);
            let (inflow, len) = (&mut scratch[..n], n * M::PLANES);
            for (block, &blockers) in self.blockers.iter().enumerate() {
                let here = gather(zero, &above, parents.run(block * lanes, lanes));
                let own = cell;
                cell += n * len;
                inflow.fill(zero);
                for _ in 0..blockers {
                    shares[share] = gather(zero, &above, triggers.run(share * lanes, lanes));
                    M::weights(regrets.run(cell, len), weights);
                    for to in 0..n {
                        inflow[to] = inflow[to] + shares[share] * weights[to];
                    }
                    (cell, share) = (cell + len, share + 1);
                }
                let mut total = zero.constant(1e-300);
                for from in 0..n {
                    M::weights(regrets.run(own + from * len, len), weights);
                    for to in 0..n {
                        rates[from * n + to] = if from == to {
                            zero
                        } else {
                            here * weights[to] + inflow[to]
                        };
                        total = total + rates[from * n + to];
                    }
                }
                let scale = zero.constant(1.0) / total;
                for rate in &mut *rates {
                    *rate = *rate * scale;
                }
                stationary(n, rates, weights);
                for action in 0..n {
                    let probability = drop_trace(weights[action]);
                    mixes[block * n + action] = probability.raw();
                    reach[block * n + action] = drop_below(1e-100, here * probability).raw();
                }
            }
        });
    }

    /// Adds `x[I, a]·(û(b) − û(a))` to each own row and `x[σ]·(û(b) − p·û)` to each blocking row, of
    /// the evaluator's sums and of the regrets, each with its weight. Leaves p·û in place of the
    /// first action's value.
    #[inline(always)]
    pub fn learn<M: Minimizer>(
        &mut self,
        weights: (f64, f64),
        mixes: &[S::f64s],
        reach: &[S::f64s],
        values: &mut [S::f64s],
    ) {
        let (simd, zero) = (self.simd, Doubles::splat(self.simd, 0.0));
        let mut rows = Rows {
            regrets: Trusted(&mut self.regrets),
            sums: Trusted(&mut self.sums),
            weights: (zero.constant(weights.0), zero.constant(weights.1)),
            cell: 0,
        };
        let (mixes, reach, mut values) = (Trusted(mixes), Trusted(reach), Trusted(values));
        let (shares, mut share) = (Trusted(&self.shares[..]), 0);
        with_actions!(self.actions, zero, self.scratch, |n, scratch| {
            let (utilities, scratch) = scratch.split_at_mut(n);
            let (gains, scratch) = scratch.split_at_mut(n);
            for (block, &blockers) in self.blockers.iter().enumerate() {
                for action in 0..n {
                    utilities[action] = Doubles::from_raw(simd, values[block * n + action]);
                    gains[action] = Doubles::from_raw(simd, mixes[block * n + action]);
                }
                let expected = dot(utilities, gains);
                values[block * n] = expected.raw();
                for from in 0..n {
                    for to in 0..n {
                        gains[to] = utilities[to] - utilities[from];
                    }
                    rows.add::<M>(
                        Doubles::from_raw(simd, reach[block * n + from]),
                        gains,
                        scratch,
                    );
                }
                for to in 0..n {
                    gains[to] = utilities[to] - expected;
                }
                for _ in 0..blockers {
                    rows.add::<M>(shares[share], gains, scratch);
                    share += 1;
                }
            }
        });
    }
}

/// A cursor over the rows of a run.
struct Rows<'a, S: Simd> {
    regrets: Trusted<&'a mut [Doubles<S>]>,
    sums: Trusted<&'a mut [Doubles<S>]>,
    weights: (Doubles<S>, Doubles<S>),
    cell: usize,
}

impl<S: Simd> Rows<'_, S> {
    #[inline(always)]
    fn add<M: Minimizer>(
        &mut self,
        share: Doubles<S>,
        gains: &[Doubles<S>],
        scratch: &mut [Doubles<S>],
    ) {
        let n = gains.len();
        let (sums, regrets) = (self.sums.run_mut(self.cell, n), &mut scratch[..n]);
        let (in_sums, in_regrets) = (share * self.weights.0, share * self.weights.1);
        for action in 0..n {
            sums[action] = sums[action] + in_sums * gains[action];
            regrets[action] = in_regrets * gains[action];
        }
        M::observe(
            self.regrets.run_mut(self.cell * M::PLANES, n * M::PLANES),
            regrets,
        );
        self.cell += n;
    }
}

#[inline(always)]
fn gather<S: Simd>(mut vector: Doubles<S>, from: &Trusted<&[f64]>, slots: &[u32]) -> Doubles<S> {
    for lane in 0..S::F64_LANES {
        vector.lanes_mut()[lane] = from[slots[lane] as usize];
    }
    vector
}
