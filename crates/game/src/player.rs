//! One player's infosets and sequences, as a struct of arrays.

use std::ops::Range;

use crate::cost::TableSize;
use crate::labels::LabelId;
use crate::{IdRange, InfosetId, SequenceId};

/// An infoset as the builder first met it.
pub(crate) struct DraftInfoset {
    pub number: u64,
    pub label: LabelId,
    pub parent: u32,
    pub first_sequence: u32,
    pub actions: u32,
    /// The line where it first appears, or else the last of the builder's links that lead there.
    pub origin: u64,
}

/// A player's infosets as they were found, parents first.
#[derive(Default)]
pub(crate) struct Draft {
    pub infosets: Vec<DraftInfoset>,
    /// One for each sequence but the empty one.
    pub action_labels: Vec<LabelId>,
    /// Whether their numbers give the order in which they appear in the tree. Otherwise their
    /// places here do.
    pub goes_by_number: bool,
}

impl Draft {
    #[inline]
    pub fn sequences(&self) -> u32 {
        self.action_labels.len() as u32 + 1
    }

    /// Without the two tables that grow with depth.
    pub fn size_so_far(&self) -> TableSize {
        TableSize {
            infosets: self.infosets.len() as f64,
            sequences: self.action_labels.len() as f64,
            ..TableSize::default()
        }
    }

    /// The sizes of all the tables, without allocating them.
    pub fn size(&self) -> TableSize {
        // |Σᶜ| of the infosets that follow each sequence, and whether that list is stored yet.
        let mut lists = vec![(0_u64, true); self.action_labels.len() + 1];
        let (mut cells, mut stored) = (0_u64, 0_u64);
        for infoset in &self.infosets {
            let actions = u64::from(infoset.actions);
            let (blockers, seen) = &mut lists[infoset.parent as usize];
            let blockers = *blockers;
            if !std::mem::replace(seen, true) {
                stored = stored.saturating_add(blockers);
            }
            if actions > 1 {
                cells = cells.saturating_add((actions + blockers) * actions);
            }
            let first = infoset.first_sequence as usize;
            lists[first..first + actions as usize].fill((blockers + actions - 1, actions == 1));
        }
        TableSize {
            cells: cells as f64,
            blockers: stored as f64,
            ..self.size_so_far()
        }
    }
}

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

/// Where the infosets and sequences of a [`Draft`] went.
pub(crate) struct Renumbering {
    pub infosets: Vec<u32>,
    pub sequences: Vec<SequenceId>,
}

impl PlayerTable {
    pub(crate) fn new(draft: &Draft) -> (Self, Renumbering) {
        let (infosets, sequences) = (draft.infosets.len(), draft.action_labels.len() + 1);
        let mut starts = vec![0_u32; sequences + 1];
        for infoset in &draft.infosets {
            starts[infoset.parent as usize + 1] += 1;
        }
        for sequence in 0..sequences {
            starts[sequence + 1] += starts[sequence];
        }
        let mut in_preorder: Vec<u32> = (0..infosets as u32).collect();
        if draft.goes_by_number {
            for (old, infoset) in (0..).zip(&draft.infosets) {
                in_preorder[infoset.number as usize - 1] = old;
            }
        }
        let (mut by_parent, mut next) = (vec![0; infosets], starts.clone());
        for old in in_preorder {
            let place = &mut next[draft.infosets[old as usize].parent as usize];
            by_parent[*place as usize] = old;
            *place += 1;
        }
        drop(next);

        let mut table = Self {
            parents: Vec::with_capacity(infosets),
            sequence_starts: vec![1],
            child_starts: vec![0],
            owners: vec![InfosetId(u32::MAX)],
            blocking_ranges: Vec::with_capacity(infosets),
            blocking: Vec::new(),
            cell_starts: vec![0],
            numbers: Vec::with_capacity(infosets),
            by_number: (0..infosets as u32).map(InfosetId).collect(),
            labels: Vec::with_capacity(infosets),
            action_labels: Vec::with_capacity(sequences),
        };
        let mut moved = Renumbering {
            infosets: vec![0; infosets],
            sequences: vec![SequenceId::EMPTY; sequences],
        };
        // The draft's index of each sequence placed so far; also the breadth-first queue.
        let mut queue = vec![0_usize];
        for parent in (0..sequences as u32).map(SequenceId) {
            let old = queue[parent.index()];
            moved.sequences[old] = parent;
            let children = &by_parent[starts[old] as usize..starts[old + 1] as usize];
            let blocking = if children.is_empty() {
                0..0
            } else {
                table.list_blockers(parent)
            };
            for &child in children {
                let infoset = &draft.infosets[child as usize];
                let first = infoset.first_sequence as usize;
                let last = first + infoset.actions as usize;
                moved.infosets[child as usize] = table.parents.len() as u32;
                table.push(infoset, parent, blocking.clone());
                table
                    .action_labels
                    .extend(&draft.action_labels[first - 1..last - 1]);
                queue.extend(first..last);
            }
            table.child_starts.push(table.parents.len() as u32);
        }
        table
            .by_number
            .sort_by_key(|infoset| table.numbers[infoset.index()]);
        (table, moved)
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
        let turns_away = self
            .sequences_at(above)
            .filter(|&sequence| sequence != parent);
        self.blocking.extend(turns_away);
        start..self.blocking.len()
    }

    fn push(&mut self, infoset: &DraftInfoset, parent: SequenceId, blocking: Range<usize>) {
        let id = InfosetId(self.parents.len() as u32);
        let rows = if infoset.actions > 1 {
            infoset.actions + blocking.len() as u32
        } else {
            0
        };
        self.parents.push(parent);
        self.owners.extend((0..infoset.actions).map(|_| id));
        self.sequence_starts.push(self.owners.len() as u32);
        self.blocking_ranges.push(blocking);
        self.cell_starts
            .push(self.cell_starts[id.index()] + rows * infoset.actions);
        self.numbers.push(infoset.number);
        self.labels.push(infoset.label);
    }

    /// Every infoset, parents first.
    #[inline]
    pub fn infosets(&self) -> IdRange<InfosetId> {
        IdRange::new(0, self.parents.len() as u32)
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
        let found = self
            .by_number
            .binary_search_by_key(&number, |&id| self.number(id));
        found.ok().map(|at| self.by_number[at])
    }
}
