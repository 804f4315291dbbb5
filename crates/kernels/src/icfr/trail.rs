//! A player's [`View`], with its payoffs gathered into quads.
//!
//! A *payment* adds four amounts to the values of one quad. A branch's *bill* names a list of quads,
//! and where their amounts start. Both are shared among branches, so the tables of a poker game stay
//! small.
//!
//! ```text
//! fork ──action──▶ branch ──▶ its forks, which lie together
//!  │                 └─▶ bill ─┬▶ list:     quad 7    quad 9
//!  └▶ cuts                     └▶ amounts:  -1 3 0 0  -1 -3 0 0
//! ```

use std::ops::Range;

use bytemuck::cast_slice_mut;
use foldhash::HashMap;

use super::amount::Amount;
use super::choices::{QUAD, Quad, Slot};
use crate::view::{Branch, Fork, View};

/// The bits of a marked fork's `strategy` that hold its quad.
pub(super) const QUAD_BITS: u32 = (1 << 24) - 1;
/// The mark of a first action whose branch has forks, and of one whose branch pays. Those of action a
/// lie a bits lower.
const LEADS_ON: u32 = 1 << 31;
const PAYS: u32 = LEADS_ON >> QUAD;

/// The words before each list. The first is its length, and the second is for a roster to use.
pub(super) const HEADER: usize = 2;

#[derive(Clone, Copy, Default)]
pub(super) struct Bill {
    /// Where its list starts, with its header; 0 for the empty one.
    pub list: u32,
    /// Where its quads of amounts start.
    pub amounts: u32,
}

pub(super) struct Trail {
    /// By branch, the root first: where its forks start. The last only marks the end.
    pub first_forks: Vec<u32>,
    /// By branch.
    pub bills: Vec<Bill>,
    /// The last only marks the end. `strategy` is the quad of the fork's infoset.
    pub forks: Vec<Fork>,
    /// The lists of quads, each in increasing order.
    lists: Vec<u32>,
    /// Quads of the [`Amount`] that it was made with.
    amounts: Vec<u64>,
    /// Whether the forks carry marks, which takes quads of 24 bits and no wide infoset.
    pub marked: bool,
    /// The most branches that one walk reaches.
    pub most_reached: usize,
}

impl Trail {
    /// The slots of `view` count from the player's `root`.
    pub fn new<A: Amount>(view: View, root: Quad) -> Self {
        let (mut quads, mut starts) = (Vec::new(), vec![0]);
        // A list's pattern says where each of its amounts goes among its payments.
        let (mut patterns, mut pattern_of) = (HashMap::default(), Vec::new());
        for list in view.slots.iter() {
            quads.extend([0; HEADER]);
            let (first, mut pattern) = (quads.len(), Vec::new());
            for &slot in list {
                let slot: Slot = root.slot(slot as usize);
                if quads[first..].last() != Some(&slot.quad().0) {
                    quads.push(slot.quad().0);
                }
                pattern.push(((quads.len() - 1 - first) * QUAD + slot.place()) as u32);
            }
            quads[first - HEADER] = (quads.len() - first) as u32;
            starts.push(quads.len() as u32);
            let next = patterns.len() as u32;
            pattern_of.push(*patterns.entry(pattern).or_insert(next));
        }
        let mut patterns: Vec<_> = patterns.into_iter().collect();
        patterns.sort_unstable_by_key(|&(_, id)| id);

        let (mut amounts, mut known) = (Vec::new(), HashMap::default());
        let words = size_of::<[A; QUAD]>() / size_of::<u64>();
        let mut place = |list: usize, units: u32| {
            *known.entry((pattern_of[list], units)).or_insert_with(|| {
                let (first, payments) = (amounts.len(), quads[starts[list] as usize]);
                amounts.resize(first + payments as usize * words, 0);
                let own: &mut [A] = cast_slice_mut(&mut amounts[first..]);
                let places = &patterns[pattern_of[list] as usize].0;
                for (&place, &units) in places.iter().zip(view.amounts.get(units)) {
                    own[place as usize] = A::from_units(units);
                }
                (first / words) as u32
            })
        };
        let bill = |branch: &Branch| Bill {
            list: starts[branch.slots as usize],
            amounts: place(branch.slots as usize, branch.amounts),
        };
        let fits = |pair: &[Fork]| {
            (pair[1].branches - pair[0].branches) as usize <= QUAD && pair[0].strategy <= QUAD_BITS
        };
        let mut trail = Self {
            bills: view.branches.iter().map(bill).collect(),
            first_forks: view.branches.iter().map(|branch| branch.forks).collect(),
            marked: view.forks.windows(2).all(fits),
            most_reached: 0,
            forks: view.forks,
            lists: quads,
            amounts,
        };
        for fork in (0..trail.forks.len() - 1).filter(|_| trail.marked) {
            for (action, branch) in trail.branches(fork).enumerate() {
                let leads_on = u32::from(!trail.forks_of(branch).is_empty());
                let pays = u32::from(trail.bills[branch].list > 0);
                trail.forks[fork].strategy |= (leads_on * LEADS_ON + pays * PAYS) >> action;
            }
        }
        let mut below = vec![0_u32; trail.forks.len()];
        let reached = |below: &[u32], branch| 1 + below[trail.forks_of(branch)].iter().sum::<u32>();
        for fork in (0..below.len() - 1).rev() {
            let each = trail.branches(fork).map(|branch| reached(&below, branch));
            below[fork] = each.max().unwrap_or(0);
        }
        trail.most_reached = reached(&below, 0) as usize;
        trail
    }

    /// The branch of each action at `fork`.
    #[inline(always)]
    pub fn branches(&self, fork: usize) -> Range<usize> {
        self.forks[fork].branches as usize..self.forks[fork + 1].branches as usize
    }

    #[inline(always)]
    pub fn forks_of(&self, branch: usize) -> Range<usize> {
        self.first_forks[branch] as usize..self.first_forks[branch + 1] as usize
    }

    /// The quad of the infoset of `fork`.
    #[inline(always)]
    pub fn quad(&self, fork: usize) -> Quad {
        Quad(self.forks[fork].strategy & if self.marked { QUAD_BITS } else { u32::MAX })
    }

    pub fn lists(&self) -> impl Iterator<Item = &[Quad]> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let list = (next < self.lists.len()).then(|| self.list(next as u32))?;
            next += HEADER + list.len();
            Some(list)
        })
    }

    pub fn list(&self, start: u32) -> &[Quad] {
        let (header, quads) = self.lists[start as usize..].split_at(HEADER);
        bytemuck::cast_slice(&quads[..header[0] as usize])
    }

    #[inline(always)]
    pub fn amounts<A: Amount>(&self) -> &[[A; QUAD]] {
        bytemuck::cast_slice::<_, A>(&self.amounts).as_chunks().0
    }
}
