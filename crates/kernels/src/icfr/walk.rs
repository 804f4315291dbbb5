//! The sparse walk: one player's utilities, from the leaves that the others' plans lead to.
//!
//! The walk is breadth-first and free of data-dependent branches in the usual case, so
//! the processor overlaps many visits. The others' actions are drawn as their infosets come up.

use std::collections::HashMap;

use super::cuts;
use super::draw::Key;
use super::layout::QUAD;
use super::list::{Instructions, List, STRIDE};
use super::record::{RECORD_WORDS, value_index};
use crate::trusted::Trusted;
use crate::vectors::{Vectors, vectorize, with_narrow_simd};
use crate::view::View;

/// How many forks ahead the walk fetches.
const AHEAD: usize = STRIDE - 1;

/// A [`View`] packed so that a visit to a fork reads one or two cache lines.
///
/// Each fork has a block of pairs: for each action, where its branch's forks and payoffs start; then
/// where the block ends; then the branches. A fork in a branch is the slot of its strategy and its
/// block, and a payoff is the place of its value and of its amount. The first block is the root's.
pub(crate) struct Trail {
    pairs: Vec<[u32; 2]>,
    /// The distinct payoffs, which are few in most games.
    amounts: Vec<f64>,
    forks: usize,
    payoffs: usize,
    /// Whether some fork has more than a quad of actions.
    wide: bool,
}

impl Trail {
    pub fn new(view: &View) -> Self {
        let of_forks = view
            .forks
            .windows(2)
            .map(|pair| pair[0].branches as usize..pair[1].branches as usize);
        let blocks: Vec<_> = std::iter::once(0..1).chain(of_forks).collect();
        let (mut starts, mut payoffs) = (vec![0], 0);
        for branches in &blocks {
            let (from, to) = (view.branches[branches.start], view.branches[branches.end]);
            let paid: usize = branches.clone().map(|at| view.payoffs(at).count()).sum();
            payoffs += paid;
            let len = (branches.len() + 1 + paid) as u32 + (to.forks - from.forks);
            starts.push(starts[starts.len() - 1] + len);
        }

        let (mut pairs, mut amounts, mut known) = (
            Vec::with_capacity(starts[blocks.len()] as usize),
            Vec::new(),
            HashMap::new(),
        );
        for branches in &blocks {
            let table = pairs.len();
            pairs.resize(table + branches.len() + 1, [0; 2]);
            for (action, bounds) in view.branches[branches.start..=branches.end]
                .windows(2)
                .enumerate()
            {
                let first_fork = pairs.len() as u32;
                pairs.extend(
                    (bounds[0].forks as usize..bounds[1].forks as usize)
                        .map(|at| [view.forks[at].strategy, starts[at + 1]]),
                );
                pairs[table + action] = [first_fork, pairs.len() as u32];
                for payoff in view.payoffs(branches.start + action) {
                    let amount = *known.entry(payoff.units.to_bits()).or_insert_with(|| {
                        amounts.push(payoff.units);
                        amounts.len() as u32 - 1
                    });
                    pairs.push([value_index(payoff.slot), amount]);
                }
            }
            pairs[table + branches.len()][0] = pairs.len() as u32;
        }
        let wide = blocks.iter().any(|branches| branches.len() > QUAD);
        Self {
            pairs,
            amounts,
            forks: blocks.len(),
            payoffs,
            wide,
        }
    }
}

/// The lists of a walk.
pub(crate) struct Walk {
    forks: Vec<u32>,
    payoffs: Vec<u32>,
}

impl Walk {
    pub fn new(trail: &Trail) -> Self {
        Self {
            forks: vec![0; trail.forks + STRIDE],
            payoffs: vec![0; trail.payoffs + STRIDE],
        }
    }

    /// Adds u[I, a] to the `values` of the player's records, and flags each record that it adds to.
    pub fn run(
        &mut self,
        vectors: Vectors,
        trail: &Trail,
        cuts: &[u32],
        key: Key<u32>,
        values: &mut [f64],
        touched: &mut [u8],
    ) {
        with_narrow_simd!(vectors, |simd| vectorize(
            simd,
            #[inline(always)]
            move || self.run_with(simd, trail, cuts, key, values, touched),
        ));
    }

    #[inline(always)]
    fn run_with(
        &mut self,
        simd: impl Instructions,
        trail: &Trail,
        cuts: &[u32],
        key: Key<u32>,
        values: &mut [f64],
        touched: &mut [u8],
    ) {
        let reached = if trail.wide {
            self.descend::<true>(simd, trail, cuts, key)
        } else {
            self.descend::<false>(simd, trail, cuts, key)
        };
        let (pairs, amounts) = (Trusted(&trail.pairs[..]), Trusted(&trail.amounts[..]));
        let (mut values, mut touched) = (Trusted(values), Trusted(touched));
        for &at in &self.payoffs[..reached] {
            let [value, amount] = pairs[at as usize];
            values[value as usize] += amounts[amount as usize];
            touched[value as usize / RECORD_WORDS] = u8::MAX;
        }
    }

    /// Lists the payoffs that the others' plans lead to, and returns how many there are.
    #[inline(always)]
    fn descend<const WIDE: bool>(
        &mut self,
        simd: impl Instructions,
        trail: &Trail,
        cuts: &[u32],
        key: Key<u32>,
    ) -> usize {
        let (pairs, mut forks, mut payoffs) = (
            Trusted(&trail.pairs[..]),
            List::new(&mut self.forks),
            List::new(&mut self.payoffs),
        );
        let (mut branch, mut visited, last) = (0, 0, trail.pairs.len() - 1);
        loop {
            let ([first_fork, first_payoff], end) = (pairs[branch], pairs[branch + 1][0]);
            forks.push_range(simd, first_fork, first_payoff);
            payoffs.push_range(simd, first_payoff, end);
            if visited == forks.len {
                return payoffs.len;
            }
            // Past the end of the list this reads a stale index, which is kept in bounds.
            let [strategy, block] = pairs[(forks.items[visited + AHEAD] as usize).min(last)];
            simd.prefetch(trail.pairs.as_ptr().wrapping_add(block as usize));
            simd.prefetch(cuts.as_ptr().wrapping_add(strategy as usize));

            let [strategy, block] = pairs[forks.items[visited] as usize];
            let actions = if WIDE {
                pairs[block as usize][0] - block - 1
            } else {
                0
            };
            branch = block as usize + cuts::pick(cuts, strategy as usize, actions as usize, key);
            visited += 1;
        }
    }
}
