//! Sorts a player's sequences into *bundles* of up to four that the same branches pay.
//!
//! In poker a bundle is one public history, with a sequence for each private card. It is what one vector
//! operation adds to, and the other players' reach is read a bundle at a time too.

use std::cmp::Reverse;

use bytemuck::{Pod, Zeroable};
use icfr_control::{Control, Halt};
use icfr_game::PlayerTable;
use icfr_learn::rounded::Rounded;

use super::blocks::{Blocks, Slot, Table};
use crate::view::View;

/// How many sequences a bundle holds.
pub(super) const WIDTH: usize = 4;

/// A number for each lane of a bundle.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(32))]
pub(super) struct Bundle(pub [f64; WIDTH]);

/// A lane of a bundle, counted over all the bundles of a table.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Place(pub u32);

impl Place {
    pub fn bundle(self) -> usize {
        self.0 as usize / WIDTH
    }

    pub fn lane(self) -> usize {
        self.0 as usize % WIDTH
    }
}

pub(super) struct Bundles {
    /// By slot.
    pub places: Vec<Place>,
    /// By bundle: the slot in each lane, or [`Slot::NOWHERE`]. The empty sequence comes first.
    pub slots: Vec<[Slot; WIDTH]>,
}

impl Bundles {
    /// The branches that pay the most sequences choose first, since the others leave out those that
    /// they pay 0. A branch's sequences that end in the same action stay together.
    pub fn new(
        view: &View,
        table: &PlayerTable,
        blocks: &Blocks,
        control: &Control,
    ) -> Result<Self, Halt> {
        const UNPLACED: Place = Place(u32::MAX);
        let (mut actions, mut all) = (vec![0; blocks.slots], Vec::new());
        for infoset in table.choices() {
            for (action, sequence) in table.sequences_at(infoset).enumerate() {
                actions[blocks.slot(sequence).index()] = action;
                all.push(blocks.slot(sequence));
            }
        }
        let mut branches: Vec<_> = (0..view.lists.len() as u32).collect();
        branches.sort_by_cached_key(|&branch| Reverse(view.payoffs(branch as usize).count()));

        let (mut places, mut pace) = (vec![UNPLACED; blocks.slots], control.pace(1 << 14));
        let (mut lanes, mut fresh) = (Vec::new(), Vec::new());
        let mut place = |slots: &mut dyn Iterator<Item = Slot>| {
            fresh.clear();
            fresh.extend(slots.filter(|slot| places[slot.index()] == UNPLACED));
            fresh.dedup();
            fresh.sort_by_key(|slot| actions[slot.index()]);
            let by_action = fresh.chunk_by(|a, b| actions[a.index()] == actions[b.index()]);
            for (at, alike) in by_action.enumerate() {
                let room = lanes.len().next_multiple_of(WIDTH) - lanes.len();
                if room < if at == 0 { fresh.len() } else { alike.len() } {
                    lanes.resize(lanes.len() + room, Slot::NOWHERE);
                }
                for &slot in alike {
                    places[slot.index()] = Place(lanes.len() as u32);
                    lanes.push(slot);
                }
            }
        };
        place(&mut std::iter::once(Slot::EMPTY));
        for branch in branches {
            pace.step(1)?;
            place(&mut view.payoffs(branch as usize).map(|it| Slot(it.slot)));
        }
        place(&mut all.into_iter());
        lanes.resize(lanes.len().next_multiple_of(WIDTH), Slot::NOWHERE);
        let slots = lanes.as_chunks().0.to_vec();
        Ok(Self { places, slots })
    }

    /// Copies a table by slot into `bundles`.
    pub fn collect(&self, by_slot: &[f64], bundles: &mut [Bundle]) {
        for (bundle, slots) in bundles.iter_mut().zip(&self.slots) {
            bundle.0 = slots.map(|slot| by_slot[slot.index()]);
        }
    }

    /// Copies `bundles` into tables by slot.
    pub fn spread(&self, bundles: &[Rounded<Bundle>], by_slot: &mut Rounded<Table>) {
        let (values, errors) = (&mut *by_slot.value, &mut *by_slot.error);
        for (bundle, slots) in bundles.iter().zip(&self.slots) {
            for lane in 0..WIDTH {
                let slot = slots[lane].index();
                (values[slot], errors[slot]) = (bundle.value.0[lane], bundle.error.0[lane]);
            }
        }
    }
}
