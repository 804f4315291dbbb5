//! The tables of the kernel that plays a seed in each lane.
//!
//! A *mask* flags some lanes. Each sequence has one, for the lanes whose plans prescribe it. A
//! branch is open in the lanes that prescribe the last sequence of each other player, so an
//! infoset's utilities are a sum of *terms*: an amount for each action, in the lanes that two masks
//! share. With more than three players, a mask may be the *product* of two earlier ones.
//!
//! ```text
//! masks   │ each player's ∅ │ first infoset's actions │ second infoset's … │ products │
//! ```

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use icfr_control::{Control, Halt};
use icfr_game::Game;
use icfr_game::compact::Interner;

use crate::icfr::choices::{Choice, QUAD, Quad};
use crate::icfr::layout::Layout;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct MaskId(u32);

impl MaskId {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub masks: [MaskId; 2],
    pub amounts: [u32; QUAD],
}

/// An infoset with a choice, and where its numbers lie.
pub(super) struct Infoset {
    pub choice: Choice,
    /// The mask of its first action, and of the sequence that leads here.
    pub own: MaskId,
    pub parent: MaskId,
    /// Where its cells start among all players'.
    pub cells: u32,
    /// Where its masks of Σᶜ(I) start in [`Terms::blockers`].
    pub blockers: u32,
}

#[derive(Default)]
pub(super) struct Terms {
    /// Infosets with one number of actions, parents first, and whether no choice follows any of them.
    pub groups: Vec<(Range<usize>, bool)>,
    pub infosets: Vec<Infoset>,
    pub blockers: Vec<MaskId>,
    /// The terms of each quad of [`Layout::choices`].
    pub quads: Vec<Box<[Term]>>,
    /// The quad of each player's empty sequence.
    pub roots: Vec<Quad>,
    /// The masks of sequences, after which come the `products`.
    pub sequences: usize,
    pub products: Vec<[MaskId; 2]>,
    pub cells: usize,
}

impl Terms {
    pub fn new(game: &Game, layout: &Layout, control: &Control) -> Result<Self, Halt> {
        let (choices, players) = (&layout.choices, game.players());
        let mut terms = Self {
            roots: choices.roots[..players].to_vec(),
            sequences: players,
            ..Self::default()
        };
        let mut masks = vec![MaskId(0); choices.quads() * QUAD];
        for player in 0..players {
            masks[choices.roots[player].slot(0).index()] = MaskId(player as u32);
        }
        for group in &layout.roster.groups {
            let first = terms.infosets.len();
            for quad in group.infosets() {
                let choice = choices.all[layout.roster.choices[quad.index()] as usize];
                terms.infosets.push(Infoset {
                    choice,
                    own: MaskId(terms.sequences as u32),
                    parent: masks[choice.parent.index()],
                    cells: terms.cells as u32,
                    blockers: terms.blockers.len() as u32,
                });
                for action in 0..choice.actions as usize {
                    masks[choice.quad.slot(action).index()] = MaskId(terms.sequences as u32);
                    terms.sequences += 1;
                }
                let player = choice.player as usize;
                let blocking = game.player(player).blocking_sequences(choice.infoset);
                let mask = |&sequence| masks[choices.slot(player, sequence).index()];
                terms.blockers.extend(blocking.iter().map(mask));
                terms.cells += choice.cells().len();
            }
            terms.groups.push((first..terms.infosets.len(), group.last));
        }
        terms.collect(layout, &masks, control)?;
        Ok(terms)
    }

    /// Turns each payment into a term. `masks` are by slot.
    fn collect(
        &mut self,
        layout: &Layout,
        masks: &[MaskId],
        control: &Control,
    ) -> Result<(), Halt> {
        let (roots, mut products) = (&layout.choices.roots, Interner::default());
        let mut quads = vec![Vec::new(); layout.choices.quads()];
        for trail in &layout.trails {
            let describe = |fork, action| {
                let quad = trail.quad(fork);
                let mover = roots.partition_point(|&root| root <= quad);
                (mover, masks[quad.slot(action).index()])
            };
            trail.tree.for_each_branch(control, describe, |at, moves| {
                let (bill, first) = (trail.bills[at], self.sequences as u32);
                let list = trail.list(bill.list);
                let mut moves = moves.iter().map(|it| it.1).filter(|_| !list.is_empty());
                let right = moves.next_back().unwrap_or_default();
                let left = moves.reduce(|a, b| MaskId(first + products.intern(&[a, b])));
                let masks = [left.unwrap_or_default(), right];
                for (payment, quad) in (bill.amounts as usize..).zip(list) {
                    let amounts = if layout.narrow {
                        trail.amounts::<i32>()[payment].map(|it| it as u32)
                    } else {
                        trail.amounts::<f64>()[payment].map(|it| it as i32 as u32)
                    };
                    if amounts != [0; QUAD] {
                        quads[quad.index()].push(Term { masks, amounts });
                    }
                }
            })?;
        }
        self.products = products.items().as_chunks().0.to_vec();
        self.quads = quads.into_iter().map(Vec::into_boxed_slice).collect();
        Ok(())
    }
}
