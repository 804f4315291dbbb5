//! One player's infosets and sequences, as a struct of arrays.

use std::ops::Range;

use super::labels::LabelId;
use crate::{IdRange, InfosetId, SequenceId};

/// The infosets ℐᵢ and sequences Σᵢ of one player.
///
/// Infosets are in breadth-first order, so a sequence's children are consecutive, as are an
/// infoset's sequences.
#[derive(Debug)]
pub struct PlayerTable {
    parents: Vec<SequenceId>,
    sequence_starts: Vec<u32>,
    child_starts: Vec<u32>,
    owners: Vec<InfosetId>,
    blocking_ranges: Vec<Range<usize>>,
    blocking: Vec<SequenceId>,
    cell_starts: Vec<u32>,
    numbers: Vec<u64>,
    by_number: Vec<InfosetId>,
    pub(crate) labels: Vec<LabelId>,
    pub(crate) action_labels: Vec<LabelId>,
}

/// The cells of an infoset with so many `actions` and `blockers`: see [`PlayerTable::cells_at`].
pub(crate) fn cells(actions: f64, blockers: f64) -> f64 {
    f64::from(actions > 1.0) * (actions + blockers) * actions
}

impl PlayerTable {
    /// A table with only the empty sequence, and room for so many `infosets` and `sequences`, and for
    /// so many `blockers` in its lists Σᶜ.
    pub(crate) fn with_room(infosets: usize, sequences: usize, blockers: usize) -> Self {
        fn starting_with<T>(first: T, room: usize) -> Vec<T> {
            let mut list = Vec::with_capacity(room + 1);
            list.push(first);
            list
        }
        Self {
            parents: Vec::with_capacity(infosets),
            sequence_starts: starting_with(1, infosets),
            child_starts: starting_with(0, sequences),
            owners: starting_with(InfosetId(u32::MAX), sequences),
            blocking_ranges: Vec::with_capacity(infosets),
            blocking: Vec::with_capacity(blockers),
            cell_starts: starting_with(0, infosets),
            numbers: Vec::with_capacity(infosets),
            by_number: Vec::new(),
            labels: Vec::with_capacity(infosets),
            action_labels: Vec::with_capacity(sequences),
        }
    }

    /// Adds the `children` of the next sequence, each as its number, its label and those of its actions.
    pub(crate) fn push_children<'a>(
        &mut self,
        children: impl Iterator<Item = (u64, LabelId, &'a [LabelId])>,
    ) {
        let (parent, mut shared) = (SequenceId(self.child_starts.len() as u32 - 1), None);
        for (number, label, action_labels) in children {
            let blocking = shared.get_or_insert_with(|| self.list_blockers(parent));
            let (id, actions) = (InfosetId(self.parents.len() as u32), action_labels.len());
            let cells = self.cells() + cells(actions as f64, blocking.len() as f64) as usize;
            self.parents.push(parent);
            self.owners.extend((0..actions).map(|_| id));
            self.sequence_starts.push(self.owners.len() as u32);
            self.blocking_ranges.push(blocking.clone());
            self.cell_starts.push(cells as u32);
            self.numbers.push(number);
            self.labels.push(label);
            self.action_labels.extend(action_labels);
        }
        self.child_starts.push(self.parents.len() as u32);
    }

    /// Takes `all` the infosets, once they are added. It is quickest if their numbers rise.
    pub(crate) fn index_numbers(&mut self, mut all: Vec<InfosetId>) {
        all.sort_unstable_by_key(|&infoset| self.number(infoset));
        self.by_number = all;
    }

    /// Stores the Σᶜ that the children of `parent` share.
    fn list_blockers(&mut self, parent: SequenceId) -> Range<usize> {
        let Some((above, _)) = self.action_of(parent) else {
            return 0..0;
        };
        let inherited = self.blocking_ranges[above.index()].clone();
        if self.actions(above) == 1 {
            return inherited;
        }
        let start = self.blocking.len();
        self.blocking.extend_from_within(inherited);
        let turns_away = self.sequences_at(above).filter(|&it| it != parent);
        self.blocking.extend(turns_away);
        start..self.blocking.len()
    }

    /// Every infoset, parents first.
    #[inline]
    pub fn infosets(&self) -> IdRange<InfosetId> {
        IdRange::new(0, self.parents.len() as u32)
    }

    /// The infosets with more than one action, parents first.
    #[doc(hidden)]
    pub fn choices(&self) -> impl Iterator<Item = InfosetId> {
        self.infosets().filter(|&it| self.actions(it) > 1)
    }

    /// Every sequence, the empty one first.
    #[inline]
    pub fn sequences(&self) -> IdRange<SequenceId> {
        IdRange::new(0, self.owners.len() as u32)
    }

    /// |A(I)|: the number of actions at `infoset`.
    #[inline]
    pub fn actions(&self, infoset: InfosetId) -> usize {
        self.sequences_at(infoset).len()
    }

    /// The sequences (I, a) that end at `infoset`, in the order of its actions.
    #[inline]
    pub fn sequences_at(&self, infoset: InfosetId) -> IdRange<SequenceId> {
        let at = infoset.index();
        IdRange::new(self.sequence_starts[at], self.sequence_starts[at + 1])
    }

    /// The sequence (I, a).
    #[inline]
    pub fn sequence(&self, infoset: InfosetId, action: usize) -> SequenceId {
        debug_assert!(action < self.actions(infoset));
        SequenceId(self.sequence_starts[infoset.index()] + action as u32)
    }

    /// The infoset and action that `sequence` ends with, unless it is empty.
    #[inline]
    pub fn action_of(&self, sequence: SequenceId) -> Option<(InfosetId, usize)> {
        let infoset = self.owners[sequence.index()];
        let first = self.sequence_starts.get(infoset.index())?;
        Some((infoset, (sequence.0 - first) as usize))
    }

    /// σ(I): the sequence that leads to `infoset`.
    #[inline]
    pub fn parent(&self, infoset: InfosetId) -> SequenceId {
        self.parents[infoset.index()]
    }

    /// C(I, a): the infosets that directly follow `sequence`.
    #[inline]
    pub fn children(&self, sequence: SequenceId) -> IdRange<InfosetId> {
        let at = sequence.index();
        IdRange::new(self.child_starts[at], self.child_starts[at + 1])
    }

    /// Σᶜ(I): the player's sequences that turn away from the path to `infoset`.
    ///
    /// Those nearest the root come first, so a parent's list starts each of its children's.
    #[inline]
    pub fn blocking_sequences(&self, infoset: InfosetId) -> &[SequenceId] {
        &self.blocking[self.blocking_ranges[infoset.index()].clone()]
    }

    /// Where `infoset` lies in a table of regrets or evaluator sums: a row for each of its own
    /// sequences, then for each blocking sequence, with a cell for each action. An infoset with one
    /// action has no cells.
    #[inline]
    #[doc(hidden)]
    pub fn cells_at(&self, infoset: InfosetId) -> Range<usize> {
        self.cell_starts[infoset.index()] as usize..self.cell_starts[infoset.index() + 1] as usize
    }

    /// The length of a table of regrets or evaluator sums.
    #[doc(hidden)]
    pub fn cells(&self) -> usize {
        self.cell_starts[self.parents.len()] as usize
    }

    /// The number of `infoset` in `.efg` and play files.
    pub fn number(&self, infoset: InfosetId) -> u64 {
        self.numbers[infoset.index()]
    }

    /// The infoset with this number in `.efg` and play files.
    pub fn infoset_numbered(&self, number: u64) -> Option<InfosetId> {
        let found = (self.by_number).binary_search_by_key(&number, |&id| self.number(id));
        found.ok().map(|at| self.by_number[at])
    }
}
