//! To *settle* a visit, once all that comes after it is settled, is to pass û up, and to
//! add what each action gains over the one sampled to the evaluator's sums and to the regrets.

use bytemuck::{cast, cast_slice_mut};
use icfr_learn::minimizer::Minimizer;
use icfr_learn::minimizer::matching::Rm;
use icfr_learn::real::Real;

use super::visits::{OffPath, Span};
use crate::icfr::amount::Amount;
use crate::icfr::choices::{QUAD, Quad, Slot};
use crate::icfr::draw::Key;
use crate::icfr::many_infosets::{Across, across, load, store};
use crate::icfr::one_infoset::pick;
use crate::icfr::rows::padded;
use crate::vectors::Vectors;

/// The tables that a visit changes.
pub(super) struct Accounts<'a, A> {
    /// û, by slot.
    pub values: &'a mut [[A; QUAD]],
    pub words: &'a mut [u64],
}

impl<A: Amount> Accounts<'_, A> {
    /// Passes the value of `action` at `quad` to its `parent`, and adds the gains over it to the sums
    /// at `row`. Writes them to `gains`, one for each action, and returns whether any is not 0.
    #[inline(always)]
    pub fn settle(
        &mut self,
        (quad, parent): (Quad, Slot),
        (row, action): (usize, usize),
        gains: &mut [f32],
    ) -> bool {
        let (n, mut moved) = (gains.len(), false);
        let own = &mut self.values[quad.index()..quad.index() + n.div_ceil(QUAD)];
        let played = own[if n > QUAD { action / QUAD } else { 0 }][action % QUAD];
        let sums = &mut self.words[row..row + padded(n) * size_of::<A>() / size_of::<u64>()];
        let sums: &mut [A] = cast_slice_mut(sums);
        for part in 0..n.div_ceil(QUAD) {
            let values = std::mem::take(&mut own[part]);
            for at in part * QUAD..n.min((part + 1) * QUAD) {
                let gain = values[at % QUAD] - played;
                (sums[at], gains[at]) = (sums[at] + gain, gain.to_f32());
                moved |= gains[at] != 0.0;
            }
        }
        let above = &mut self.values.as_flattened_mut()[parent.index()];
        *above = *above + played;
        moved
    }

    /// `SampleInternal` and `UpdateInternal` at a group's visits off the path, which have `n` actions.
    #[inline(always)]
    pub fn settle_off_path<M: Minimizer>(
        &mut self,
        n: usize,
        (visits, span): (&OffPath, &Span),
        key: Key,
        scratch: &mut [f32],
    ) {
        let (gains, weights) = scratch[..2 * n].split_at_mut(n);
        let sums = padded(n) * size_of::<A>() / size_of::<u64>();
        let [quads, rows, salts, parents] = visits.columns(span.off_path.clone());
        for at in 0..quads.len() {
            let (row, site) = (rows[at] as usize, (Quad(quads[at]), Slot(parents[at])));
            let regrets = row + sums..row + sums + padded(n * M::PLANES) / 2;
            let total = M::recommend(cast_slice_mut(&mut self.words[regrets.clone()]), weights);
            let action = pick(weights, key.at(salts[at]) * total);
            // Zero gains leave a plain regret as it is, and would only wipe a prediction.
            if self.settle(site, (row, action), gains) || (M::PLANES == 1 && n <= QUAD) {
                let regrets = cast_slice_mut(&mut self.words[regrets]);
                M::learn(regrets, weights, total, gains, 1.0);
            }
        }
    }
}

/// The same for regret matching with whole amounts and at most a quad of `actions`, several at once.
pub(super) fn settle_across(
    vectors: Vectors,
    actions: usize,
    accounts: &mut Accounts<i32>,
    visits: (&OffPath, &Span),
    key: Key,
) {
    across!(vectors, |zero| match actions {
        2 => settle_lanes::<2, _>(zero, accounts, visits, key),
        3 => settle_lanes::<3, _>(zero, accounts, visits, key),
        _ => settle_lanes::<QUAD, _>(zero, accounts, visits, key),
    });
}

#[inline(always)]
fn settle_lanes<const N: usize, W: Across>(
    zero: W,
    accounts: &mut Accounts<i32>,
    (visits, span): (&OffPath, &Span),
    key: Key,
) {
    let (table, values) = (cast_slice_mut(accounts.words), &mut *accounts.values);
    let (key, start) = (key.splat(zero), span.off_path.start);
    let columns = visits.columns(start..start + span.off_path.len().next_multiple_of(W::LANES));
    let [quads, rows, salts, parents] = columns.map(|it| it.chunks_exact(W::LANES));
    for ((quads, rows), (salts, parents)) in quads.zip(rows).zip(salts.zip(parents)) {
        let row = &mut [zero.to_real(); 2 * QUAD][..2 * padded(N)];
        let mut weights = [zero.to_real(); N];
        load(zero, table, rows, row);
        let (sums, regrets) = row.split_at_mut(padded(N));
        let total = Rm::recommend(regrets, &mut weights);
        let point = key.unit(zero.each(|lane| salts[lane])) * total;

        let own = zero.gather(|lane| cast(std::mem::take(&mut values[quads[lane] as usize])));
        let (mut played, mut below, mut gains) = (zero.bits_of(own[0]), weights[0], weights);
        for action in 1..N {
            played = W::select(below.exceeds(point), played, zero.bits_of(own[action]));
            below = below + weights[action];
        }
        for action in 0..N {
            let gain = zero.bits_of(own[action]) - played;
            sums[action] = (zero.bits_of(sums[action]) + gain).reinterpret();
            gains[action] = gain.to_real();
        }
        Rm::learn(regrets, &mut weights, total, &gains, total.constant(1.0));
        store(zero, table, rows, row);
        for lane in 0..W::LANES {
            values.as_flattened_mut()[parents[lane] as usize] += played.lane(lane) as i32;
        }
    }
}
