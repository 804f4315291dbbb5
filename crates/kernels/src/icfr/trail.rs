//! A player's [`View`], with its payoffs gathered into quads.
//!
//! Bills share their lists of quads and their amounts, so the tables of a poker game stay small.

use bytemuck::cast_slice_mut;
use foldhash::HashMap;
use icfr_control::{Control, Halt};
use icfr_game::compact::Interner;

use super::amount::Amount;
use super::choices::{QUAD, Quad, Slot};
use crate::view::{Fork, ForkTree, Lists, View};

/// The bits of a marked fork's `strategy` that hold its quad.
pub(super) const QUAD_BITS: u32 = (1 << 24) - 1;
/// The mark of a first action whose branch has forks, and of one whose branch pays. Those of action a
/// lie a bits lower.
const LEADS_ON: u32 = 1 << 31;
const PAYS: u32 = LEADS_ON >> QUAD;

/// The words before each list. The first is its length, and the second is 0 until a roster
/// stores there how many of its payments are not its own.
pub(super) const HEADER: usize = 2;

#[derive(Clone, Copy, Default)]
pub(super) struct Bill {
    /// Where its list starts, with its header; 0 for the empty one.
    pub list: u32,
    /// Where its quads of amounts start.
    pub amounts: u32,
}

pub(super) struct Trail {
    /// A fork's `strategy` is the quad of its infoset.
    pub tree: ForkTree,
    /// By branch.
    pub bills: Vec<Bill>,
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
    pub fn new<A: Amount>(view: View, root: Quad, control: &Control) -> Result<Self, Halt> {
        let mut pace = control.pace(1 << 16);
        let (mut quads, mut starts) = (Vec::new(), vec![0]);
        // A list's pattern says where each of its amounts goes among its payments.
        let (mut patterns, mut pattern_of) = (Interner::default(), Vec::new());
        for list in view.slots.iter() {
            pace.step(list.len())?;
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
            pattern_of.push(patterns.intern(&pattern));
        }

        let (mut amounts, mut known) = (Vec::new(), HashMap::default());
        let words = size_of::<[A; QUAD]>() / size_of::<u64>();
        let mut place = |list: usize, units: u32| {
            *known.entry((pattern_of[list], units)).or_insert_with(|| {
                let (first, payments) = (amounts.len(), quads[starts[list] as usize]);
                amounts.resize(first + payments as usize * words, 0);
                let own: &mut [A] = cast_slice_mut(&mut amounts[first..]);
                let places = patterns.get(pattern_of[list]);
                for (&place, &units) in places.iter().zip(view.amounts.get(units)) {
                    own[place as usize] = A::from_units(units);
                }
                (first / words) as u32
            })
        };
        let mut bills = Vec::with_capacity(view.lists.len());
        for Lists { slots, amounts } in view.lists {
            pace.step(1)?;
            let (list, amounts) = (starts[slots as usize], place(slots as usize, amounts));
            bills.push(Bill { list, amounts });
        }
        let fits = |pair: &[Fork]| {
            (pair[1].branches - pair[0].branches) as usize <= QUAD && pair[0].strategy <= QUAD_BITS
        };
        let (marked, mut tree) = (view.tree.forks.windows(2).all(fits), view.tree);
        for fork in (0..tree.forks.len() - 1).filter(|_| marked) {
            for (action, branch) in tree.branches(fork).enumerate() {
                let leads_on = u32::from(!tree.forks_of(branch).is_empty());
                let pays = u32::from(bills[branch].list > 0);
                tree.forks[fork].strategy |= (leads_on * LEADS_ON + pays * PAYS) >> action;
            }
        }
        let mut below = vec![0_u32; tree.forks.len()];
        let reached = |below: &[u32], branch| 1 + below[tree.forks_of(branch)].iter().sum::<u32>();
        for fork in (0..below.len() - 1).rev() {
            let each = tree.branches(fork).map(|branch| reached(&below, branch));
            below[fork] = each.max().unwrap_or(0);
        }
        Ok(Self {
            most_reached: reached(&below, 0) as usize,
            tree,
            bills,
            lists: quads,
            amounts,
            marked,
        })
    }

    /// The quad of the infoset of `fork`.
    #[inline(always)]
    pub fn quad(&self, fork: usize) -> Quad {
        Quad(self.tree.forks[fork].strategy & if self.marked { QUAD_BITS } else { u32::MAX })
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
