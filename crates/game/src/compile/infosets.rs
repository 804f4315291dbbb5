//! One player's infosets as they are found, and their table once all are.

use std::ops::Range;

use icfr_control::{Control, Halt};

use crate::size::cost::TableSize;
use crate::storage::columns::PlayerColumns;
use crate::storage::labels::LabelId;
use crate::storage::player::cells;
use crate::{InfosetId, PlayerTable};

/// An infoset as it was first met.
pub(crate) struct DraftInfoset {
    pub number: u64,
    pub label: LabelId,
    pub parent: u32,
    pub first_sequence: u32,
    pub actions: u32,
    /// The line where it first appears, or else the last of the builder's links that lead there.
    pub origin: u64,
}

impl DraftInfoset {
    pub fn sequences(&self) -> Range<u32> {
        self.first_sequence..self.first_sequence + self.actions
    }
}

/// A player's infosets as they were found, parents first.
#[derive(Default)]
pub(crate) struct PlayerDraft {
    pub infosets: Vec<DraftInfoset>,
    /// One for each sequence but the empty one.
    action_labels: Vec<LabelId>,
    /// Whether their numbers give the order in which they appear in the tree. Otherwise their
    /// places here do.
    pub goes_by_number: bool,
}

impl PlayerDraft {
    #[inline]
    pub fn sequences(&self) -> u32 {
        self.action_labels.len() as u32 + 1
    }

    /// The label of the action that `sequence` ends with.
    pub fn action_label(&self, sequence: u32) -> LabelId {
        self.action_labels[sequence as usize - 1]
    }

    /// Adds an infoset after the sequence `parent`, for the caller to number.
    pub fn push(
        &mut self,
        parent: u32,
        label: LabelId,
        actions: impl Iterator<Item = LabelId>,
    ) -> &mut DraftInfoset {
        let first_sequence = self.sequences();
        self.action_labels.extend(actions);
        self.infosets.push(DraftInfoset {
            number: 0,
            label,
            parent,
            first_sequence,
            actions: self.sequences() - first_sequence,
            origin: 0,
        });
        self.infosets.last_mut().expect("one was added")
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
        let mut lists = vec![(0_u32, true); self.sequences() as usize];
        let mut size = self.size_so_far();
        for infoset in &self.infosets {
            let (blockers, is_stored) = lists[infoset.parent as usize];
            lists[infoset.parent as usize].1 = true;
            size.blockers += f64::from(if is_stored { 0 } else { blockers });
            size.cells += cells(infoset.actions.into(), blockers.into());
            let below = (blockers + infoset.actions - 1, infoset.actions == 1);
            lists[infoset.first_sequence as usize..][..infoset.actions as usize].fill(below);
        }
        size
    }

    /// Puts the infosets in breadth-first order, and renumbers the player's `columns` to match.
    pub fn into_table(
        self,
        size: &TableSize,
        columns: &mut PlayerColumns,
        control: &Control,
    ) -> Result<PlayerTable, Halt> {
        let (infosets, sequences) = (self.infosets.len(), self.sequences() as usize);
        let mut in_preorder: Vec<u32> = (0..infosets as u32).collect();
        if self.goes_by_number {
            for (old, infoset) in (0..).zip(&self.infosets) {
                in_preorder[infoset.number as usize - 1] = old;
            }
        }
        // A counting sort, which leaves the children of sequence s at `starts[s]..starts[s + 1]`.
        let (mut by_parent, mut starts) = (vec![0; infosets], vec![0_u32; sequences + 1]);
        for infoset in &self.infosets {
            starts[infoset.parent as usize] += 1;
        }
        (0..sequences).for_each(|sequence| starts[sequence + 1] += starts[sequence]);
        let mut pace = control.pace(1 << 14);
        for &old in in_preorder.iter().rev() {
            let place = &mut starts[self.infosets[old as usize].parent as usize];
            *place -= 1;
            by_parent[*place as usize] = old;
            pace.step(1)?;
        }

        let mut table = PlayerTable::with_room(infosets, sequences, size.blockers as usize);
        let (mut new_infosets, mut new_sequences) = (vec![0; infosets], vec![0; sequences]);
        // The draft's index of each sequence placed so far; also the breadth-first queue.
        let mut queue = vec![0_u32];
        for parent in 0..sequences {
            let old = queue[parent] as usize;
            new_sequences[old] = parent as u32;
            let children = &by_parent[starts[old] as usize..starts[old + 1] as usize];
            let first = table.infosets().len() as u32;
            table.push_children(children.iter().zip(first..).map(|(&child, id)| {
                let infoset = &self.infosets[child as usize];
                new_infosets[child as usize] = id;
                queue.extend(infoset.sequences());
                let labels = &self.action_labels[infoset.first_sequence as usize - 1..];
                (
                    infoset.number,
                    infoset.label,
                    &labels[..infoset.actions as usize],
                )
            }));
            pace.step(1 + children.len())?;
        }
        let new_infoset = |old: u32| new_infosets[old as usize];
        table.index_numbers(
            in_preorder
                .into_iter()
                .map(new_infoset)
                .map(InfosetId)
                .collect(),
        );
        columns.infosets.rewrite(new_infoset);
        columns.sequences.rewrite(|old| new_sequences[old as usize]);
        Ok(table)
    }
}
