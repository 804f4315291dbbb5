//! One player's utilities against the plans of every lane at once.

use pulp::Simd;

use crate::flat::{Flat, Part};
use crate::number::{Word, Words};
use crate::trusted::Trusted;
use crate::view::View;

pub(super) struct Utilities<S: Simd> {
    branches: Vec<[u32; 2]>,
    /// The branch, slot and whole units of each payoff.
    payoffs: Vec<[u32; 3]>,
    parts: Vec<Part>,
    /// By branch, where its part was visited: all ones in the lanes whose plans lead there.
    open: Vec<Words<S>>,
}

impl<S: Simd> Utilities<S> {
    pub fn new(simd: S, view: &View) -> Self {
        let flat = Flat::new(view, 1);
        let payoffs = flat.payoffs.iter();
        Self {
            open: vec![Words::splat(simd, u32::MAX); flat.branches.len()],
            payoffs: payoffs
                .map(|&(branch, payoff)| [branch, payoff.slot, payoff.units as i32 as u32])
                .collect(),
            branches: flat.branches,
            parts: flat.parts,
        }
    }

    /// Adds u[I, a] to `values`, given the lanes that have `picked` each of the others' actions.
    #[inline(always)]
    pub fn add_to(&mut self, values: &mut [Words<S>], picked: &[Words<S>]) {
        let (branches, payoffs) = (Trusted(&self.branches[..]), Trusted(&self.payoffs[..]));
        let (picked, mut values) = (Trusted(picked), Trusted(values));
        let (mut open, mut next) = (Trusted(&mut self.open[..]), 0);
        while let Some(part) = self.parts.get(next) {
            if open[part.top].is_zero() {
                next = part.end;
                continue;
            }
            next += 1;
            for at in part.branches.clone() {
                let [above, slot] = branches[at];
                open[at] = open[above as usize] & picked[slot as usize];
            }
            for &[branch, slot, units] in payoffs.run(part.payoffs.start, part.payoffs.len()) {
                let lanes = open[branch as usize];
                values[slot as usize] = values[slot as usize] + (lanes & lanes.constant(units));
            }
        }
    }
}
