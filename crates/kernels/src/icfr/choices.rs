//! The infosets at which a player has a choice, and where the kernels keep their actions.
//!
//! Each action has a *slot*. An infoset takes a *quad* of four slots, or several quads if it is
//! *wide*, with more than four actions; so a shift turns a slot into its infoset. Each player's
//! quads open with a *root*, whose first slot is the empty sequence. Their *subtrees* follow, each a
//! first choice with all that comes after it:
//!
//! ```text
//!         │ player 1                                     │ player 2
//!         │ root    │ subtree                     │ …    │ root    │ …
//! quads   │ 0       │ 1       │ 2       │ 3       │
//! slots   │ ∅ · · · │ a b · · │ a b c d │ e · · · │
//! ```

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use icfr_game::{Game, InfosetId, SequenceId};
use icfr_learn::draw::salt;

use crate::view::{heights, slots_by_sequence};

/// The slots in a quad.
pub(super) const QUAD: usize = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Quad(pub u32);

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Slot(pub u32);

impl Quad {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn slot(self, action: usize) -> Slot {
        Slot(self.0 * QUAD as u32 + action as u32)
    }
}

impl Slot {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn quad(self) -> Quad {
        Quad(self.0 / QUAD as u32)
    }

    /// Its place in its quad.
    #[inline(always)]
    pub fn place(self) -> usize {
        self.index() % QUAD
    }
}

/// An infoset with more than one action.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub player: u32,
    pub infoset: InfosetId,
    pub actions: u32,
    /// The most choices that the player can still have after it.
    pub height: u32,
    /// |Σᶜ(I)|.
    pub blockers: u32,
    /// Where its cells start among the player's.
    pub cells: u32,
    pub salt: u32,
    /// The sequence that leads here.
    pub parent: Slot,
    /// Its first quad.
    pub quad: Quad,
}

impl Choice {
    /// Its cells among the player's.
    #[inline(always)]
    pub fn cells(&self) -> Range<usize> {
        let (first, actions) = (self.cells as usize, self.actions as usize);
        first..first + (actions + self.blockers as usize) * actions
    }
}

pub(super) struct Choices {
    /// In the order of their quads, which puts parents first.
    pub all: Vec<Choice>,
    /// The root of each player, and then the number of quads.
    pub roots: Vec<Quad>,
    /// By player and sequence, counted from the player's root.
    pub slots: Vec<Vec<u32>>,
}

impl Choices {
    pub fn new(game: &Game) -> Self {
        let (mut all, mut roots, mut by_player) = (Vec::new(), vec![Quad(0)], Vec::new());
        for player in 0..game.players() {
            let (table, root) = (game.player(player), roots[player]);
            // By infoset: the first choice on the way to it.
            let mut tops = vec![None; table.infosets().len()];
            for infoset in table.infosets() {
                let above = table.action_of(table.parent(infoset));
                let own = (table.actions(infoset) > 1).then_some(infoset);
                tops[infoset.index()] = above.and_then(|(it, _)| tops[it.index()]).or(own);
            }
            let mut infosets: Vec<_> = table.choices().collect();
            infosets.sort_by_key(|infoset| tops[infoset.index()]);

            let (mut quads, mut next) = (vec![Quad(0); tops.len()], 1);
            for &infoset in &infosets {
                quads[infoset.index()] = Quad(next as u32);
                next += table.actions(infoset).div_ceil(QUAD);
            }
            assert!(
                u32::try_from((root.index() + next) * QUAD).is_ok(),
                "the limit on cells keeps slots within 32 bits"
            );
            let slots = slots_by_sequence(table, |it, action| quads[it.index()].slot(action).0);
            let heights = heights(table);
            all.extend(infosets.into_iter().map(|infoset| Choice {
                player: player as u32,
                infoset,
                actions: table.actions(infoset) as u32,
                height: heights[infoset.index()],
                blockers: table.blocking_sequences(infoset).len() as u32,
                cells: table.cells_at(infoset).start as u32,
                salt: salt(player, infoset),
                parent: root.slot(slots[table.parent(infoset).index()] as usize),
                quad: Quad(root.0 + quads[infoset.index()].0),
            }));
            roots.push(Quad(root.0 + next as u32));
            by_player.push(slots);
        }
        Self {
            all,
            roots,
            slots: by_player,
        }
    }

    pub fn quads(&self) -> usize {
        self.roots[self.roots.len() - 1].index()
    }

    /// The slot of the last choice in a sequence of `player`.
    pub fn slot(&self, player: usize, sequence: SequenceId) -> Slot {
        self.roots[player].slot(self.slots[player][sequence.index()] as usize)
    }
}
