//! Where the behavioural kernels keep one player's numbers.
//!
//! ```text
//!                                 lane 0     lane 1     lane 2     lane 3
//!   level ┌ group ┌ block ┌ a   [ (I₀, a)  | (I₁, a)  | (I₂, a)  | (I₃, a) ]    one vector of slots
//!         │       │       └ b   [ (I₀, b)  | (I₁, b)  | (I₂, b)  | (I₃, b) ]    the next
//!         │       └ block       I₄ to I₇, with two actions too
//!         └ group               blocks with three actions
//! ```
//!
//! A *slot* is the place of a sequence in the tables of strategies, reach and values. A *block* has an
//! infoset in each lane of a vector, and a vector for each action. A *group* is consecutive blocks with
//! one number of actions, and a *level* is groups of which none follows another. Levels are parents first.
//!
//! A group's regrets and sums lie in the same way: for each block, a row of vectors for each own
//! sequence and then for each blocking sequence. A wide infoset is a group of its own with one lane,
//! so that its rows are contiguous. Infosets with one action are left out.
//!
//! The order of the infosets does not depend on the number of lanes, so neither does any sum.

use std::cmp::Reverse;
use std::ops::{Deref, DerefMut, Range};

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use icfr_game::{InfosetId, PlayerTable, SequenceId};
use icfr_learn::chain::WIDE;

use crate::view::{heights, slots_by_sequence};

/// Most infosets in a group. The groups of a level may go to different threads.
const MOST_IN_GROUP: usize = 4096;
/// Numbers in the widest vector.
const LINE: usize = 8;

/// A place in the tables by slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slot(pub u32);

impl Slot {
    /// The empty sequence, whose reach is 1.
    pub const EMPTY: Self = Self(0);
    /// For the lanes and rows that only fill up a block. Its reach is 0.
    pub const NOWHERE: Self = Self(1);

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([f64; LINE]);

/// Numbers that can be read as vectors of any width.
#[derive(Clone, Default)]
pub(crate) struct Table(Vec<Line>);

impl Table {
    pub fn zeros(len: usize) -> Self {
        Self(vec![Line::zeroed(); len.div_ceil(LINE)])
    }
}

impl Deref for Table {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        cast_slice(&self.0)
    }
}

impl DerefMut for Table {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        cast_slice_mut(&mut self.0)
    }
}

#[derive(Default)]
pub(crate) struct Group {
    pub actions: usize,
    pub lanes: usize,
    pub infosets: Vec<InfosetId>,
    pub slots: Range<usize>,
    /// By block: how many rows it has for blocking sequences.
    pub blockers: Vec<u32>,
    /// By block and lane: the sequence that leads there.
    pub parents: Vec<Slot>,
    /// By blocking row and lane: the row's trigger.
    pub triggers: Vec<Slot>,
}

/// One infoset's row in a group's table of regrets or sums.
pub(crate) struct Row {
    pub infoset: InfosetId,
    /// Which of the infoset's rows: its own sequences come first.
    pub index: usize,
    /// Where the row starts in the order of [`PlayerTable::cells_at`].
    pub cell: usize,
    /// The place of each action's number in the group's table.
    pub places: std::iter::StepBy<Range<usize>>,
}

impl Group {
    /// The length of a table of regrets or sums.
    pub fn cells(&self) -> usize {
        (self.parents.len() * self.actions + self.triggers.len()) * self.actions
    }

    pub fn for_each_row(&self, table: &PlayerTable, mut visit: impl FnMut(Row)) {
        let (n, lanes, mut start) = (self.actions, self.lanes, 0);
        for (block, &blockers) in self.infosets.chunks(lanes).zip(&self.blockers) {
            for (lane, &infoset) in block.iter().enumerate() {
                for (index, cell) in table.cells_at(infoset).step_by(n).enumerate() {
                    let first = start + index * n * lanes + lane;
                    let places = (first..first + n * lanes).step_by(lanes);
                    visit(Row {
                        infoset,
                        index,
                        cell,
                        places,
                    });
                }
            }
            start += (n + blockers as usize) * n * lanes;
        }
    }
}

pub(crate) struct Blocks {
    pub groups: Vec<Group>,
    /// The groups of each level.
    pub levels: Vec<Range<usize>>,
    /// The slot of each sequence.
    pub by_sequence: Vec<u32>,
    /// The length of a table by slot.
    pub slots: usize,
}

impl Blocks {
    pub fn new(table: &PlayerTable, lanes: usize) -> Self {
        let heights = heights(table);
        let level = |infoset: &InfosetId| Reverse(heights[infoset.index()]);
        let kind = |infoset: &InfosetId| (level(infoset), table.actions(*infoset));
        let mut choices: Vec<_> = table.choices().collect();
        choices.sort_by_key(|infoset| (kind(infoset), table.blocking_sequences(*infoset).len()));

        let (mut groups, mut levels, mut slots) = (Vec::new(), Vec::new(), LINE);
        let mut firsts = vec![(0, 0); table.infosets().len()];
        for together in choices.chunk_by(|a, b| level(a) == level(b)) {
            let first_group = groups.len();
            for alike in together.chunk_by(|a, b| kind(a) == kind(b)) {
                let actions = table.actions(alike[0]);
                let (lanes, most) = if actions > WIDE {
                    (1, 1)
                } else {
                    (lanes, MOST_IN_GROUP)
                };
                for infosets in alike.chunks(most) {
                    for (at, infoset) in infosets.iter().enumerate() {
                        let first = slots + at / lanes * actions * lanes + at % lanes;
                        firsts[infoset.index()] = (first, lanes);
                    }
                    let len = infosets.len().next_multiple_of(lanes) * actions;
                    let len = len.next_multiple_of(LINE);
                    groups.push(Group {
                        actions,
                        lanes,
                        infosets: infosets.to_vec(),
                        slots: slots..slots + len,
                        ..Group::default()
                    });
                    slots += len;
                }
            }
            levels.push(first_group..groups.len());
        }
        let by_sequence = slots_by_sequence(table, |infoset, action| {
            let (first, stride) = firsts[infoset.index()];
            (first + action * stride) as u32
        });
        let slot =
            |it: Option<SequenceId>| it.map_or(Slot::NOWHERE, |it| Slot(by_sequence[it.index()]));
        for group in &mut groups {
            for block in group.infosets.chunks(group.lanes) {
                let lanes = || (0..group.lanes).map(|lane| block.get(lane).copied());
                let rows = table.blocking_sequences(block[block.len() - 1]).len();
                group.blockers.push(rows as u32);
                let parents = lanes().map(|lane| slot(lane.map(|it| table.parent(it))));
                group.parents.extend(parents);
                for row in 0..rows {
                    let trigger =
                        |lane: Option<_>| table.blocking_sequences(lane?).get(row).copied();
                    group.triggers.extend(lanes().map(trigger).map(slot));
                }
            }
        }
        Self {
            groups,
            levels,
            by_sequence,
            slots,
        }
    }

    /// The places of the groups, the last level first.
    #[inline(always)]
    pub fn bottom_up(&self) -> impl Iterator<Item = usize> {
        self.levels.iter().rev().flat_map(Clone::clone)
    }

    /// A sequence that ends at an infoset with one action has the slot of the sequence before it.
    #[inline(always)]
    pub fn slot(&self, sequence: SequenceId) -> Slot {
        Slot(self.by_sequence[sequence.index()])
    }
}
