//! One player's utilities against the others' behavioural strategies.
//!
//! A branch of the view often pays several of the player's sequences, one for each private card. Such
//! sequences share a *bundle*, which one vector operation adds to. A sequence is in one bundle only,
//! so its terms are added in the order of the branches however the bundles fall.

use std::collections::HashMap;

use crate::flat::{Flat, Part};
use crate::trusted::Trusted;
use crate::view::View;

/// How many sequences a bundle holds.
const WIDTH: usize = 4;
/// A part that is less likely than this is skipped, before a product can become subnormal.
const NEGLIGIBLE: f64 = 1e-100;
/// The slot of the empty sequence, whose probability is 1.
const CERTAIN: u32 = 0;

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Bundle([f64; WIDTH]);

/// What a branch pays to one bundle. Its reach is that of the branch `above` times the probability
/// at `slot`, so a branch with nothing below it needs no place of its own.
#[derive(Clone, Copy)]
struct Term {
    above: u32,
    slot: u32,
    bundle: u32,
    amounts: u32,
}

pub(super) struct Utilities {
    branches: Vec<[u32; 2]>,
    terms: Vec<Term>,
    /// A part's `payoffs` are its terms.
    parts: Vec<Part>,
    /// The distinct amounts of the terms, which are few in most games.
    amounts: Vec<Bundle>,
    /// The slot of each sequence that is paid, and its place among the bundles' lanes.
    paid: Vec<[u32; 2]>,
    /// By branch: its reach this round, where its part was visited.
    open: Vec<f64>,
    /// 0 between rounds.
    sums: Vec<Bundle>,
}

impl Utilities {
    /// The player has this many `slots`, and an infoset's actions lie `stride` slots apart.
    pub fn new(view: &View, slots: usize, stride: usize) -> Self {
        let mut flat = Flat::new(view, stride);
        let (places, bundles) = assign_places(&flat, slots);
        let (branches, kept_before) = inner_branches(&flat);
        let (mut terms, mut amounts, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        let mut placed = Vec::new();
        for part in &mut flat.parts {
            let first_term = terms.len();
            for payoffs in flat.payoffs[part.payoffs.clone()].chunk_by(|a, b| a.0 == b.0) {
                let branch = payoffs[0].0 as usize;
                let [above, slot] = flat.branches[branch];
                let (above, slot) = if kept_before[branch] < kept_before[branch + 1] {
                    (kept_before[branch], CERTAIN)
                } else {
                    (kept_before[above as usize], slot)
                };
                placed.clear();
                placed.extend(
                    payoffs
                        .iter()
                        .map(|(_, payoff)| (places[payoff.slot as usize] as usize, payoff.units)),
                );
                placed.sort_unstable_by_key(|&(place, _)| place);
                for together in placed.chunk_by(|a, b| a.0 / WIDTH == b.0 / WIDTH) {
                    let mut lanes = [0.0; WIDTH];
                    for &(place, units) in together {
                        lanes[place % WIDTH] = units;
                    }
                    let index = *known.entry(lanes.map(f64::to_bits)).or_insert_with(|| {
                        amounts.push(Bundle(lanes));
                        amounts.len() as u32 - 1
                    });
                    terms.push(Term {
                        above,
                        slot,
                        bundle: (together[0].0 / WIDTH) as u32,
                        amounts: index,
                    });
                }
            }
            let renumber = |branch: usize| kept_before[branch] as usize;
            part.top = renumber(part.top);
            part.branches = renumber(part.branches.start)..renumber(part.branches.end);
            part.payoffs = first_term..terms.len();
        }
        let paid = (0..).zip(places).filter(|&(_, place)| place != UNPAID);
        Self {
            open: vec![1.0; branches.len()],
            branches,
            terms,
            parts: flat.parts,
            amounts,
            paid: paid.map(Into::into).collect(),
            sums: vec![Bundle::default(); bundles],
        }
    }

    /// Writes u[I, a] to `values`, given the probability of each of the others' actions.
    #[inline(always)]
    pub fn write_to(&mut self, values: &mut [f64], strategies: &[f64]) {
        let (branches, terms) = (Trusted(&self.branches[..]), Trusted(&self.terms[..]));
        let (amounts, strategies) = (Trusted(&self.amounts[..]), Trusted(strategies));
        let (mut open, mut sums) = (Trusted(&mut self.open[..]), Trusted(&mut self.sums[..]));
        let mut next = 0;
        while let Some(part) = self.parts.get(next) {
            if open[part.top] < NEGLIGIBLE {
                next = part.end;
                continue;
            }
            next += 1;
            for at in part.branches.clone() {
                let [above, slot] = branches[at];
                open[at] = open[above as usize] * strategies[slot as usize];
            }
            for term in terms.run(part.payoffs.start, part.payoffs.len()) {
                let reach = open[term.above as usize] * strategies[term.slot as usize];
                let (mut sum, amounts) =
                    (sums[term.bundle as usize], amounts[term.amounts as usize]);
                for lane in 0..WIDTH {
                    sum.0[lane] += reach * amounts.0[lane];
                }
                sums[term.bundle as usize] = sum;
            }
        }
        let mut values = Trusted(values);
        for &[slot, place] in &self.paid {
            values[slot as usize] = sums[place as usize / WIDTH].0[place as usize % WIDTH];
        }
        self.sums.fill(Bundle::default());
    }
}

/// In place of a place: no branch pays the slot.
const UNPAID: u32 = u32::MAX;

/// The place of each slot among the bundles' lanes, and the number of bundles. The branches that pay
/// the most sequences choose first, since the others leave out those that they pay 0.
fn assign_places(flat: &Flat, slots: usize) -> (Vec<u32>, usize) {
    let mut by_branch: Vec<_> = flat.payoffs.chunk_by(|a, b| a.0 == b.0).collect();
    by_branch.sort_by_key(|payoffs| std::cmp::Reverse(payoffs.len()));
    let (mut places, mut next, mut fresh) = (vec![UNPAID; slots], 0_usize, Vec::new());
    for payoffs in by_branch {
        let slots = payoffs.iter().map(|(_, payoff)| payoff.slot as usize);
        fresh.extend(slots.filter(|&slot| places[slot] == UNPAID));
        if (next % WIDTH + fresh.len()).div_ceil(WIDTH) > fresh.len().div_ceil(WIDTH)
            && !fresh.is_empty()
        {
            next = next.next_multiple_of(WIDTH);
        }
        for slot in fresh.drain(..) {
            places[slot] = next as u32;
            next += 1;
        }
    }
    (places, next.div_ceil(WIDTH))
}

/// The root, the tops of parts and the branches that have others below them, numbered anew; and for
/// each of the old numbers and the next, how many of those come before it.
fn inner_branches(flat: &Flat) -> (Vec<[u32; 2]>, Vec<u32>) {
    let mut kept = vec![false; flat.branches.len()];
    let aboves = flat.branches.iter().map(|&[above, _]| above as usize);
    for branch in aboves.chain(flat.parts.iter().map(|part| part.top)) {
        kept[branch] = true;
    }
    let (mut branches, mut kept_before) = (Vec::new(), vec![0]);
    for (&[above, slot], kept) in flat.branches.iter().zip(kept) {
        if kept {
            branches.push([kept_before[above as usize], slot]);
        }
        kept_before.push(branches.len() as u32);
    }
    (branches, kept_before)
}
