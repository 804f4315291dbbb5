//! The tables of the kernel that plays a seed in each lane.
//!
//! A *mask* flags some lanes. Each sequence has one, for the lanes whose plans prescribe it. A
//! branch is open in the lanes that prescribe the last sequence of each other player, so an
//! infoset's utilities are a sum of *terms*: an amount for each action, in the lanes that two masks
//! share. With more than three players, a mask may be the *product* of two earlier ones.
//!
//! ```text
//! masks   │ each player's ∅ │ first stop's actions │ second stop's … │ products │
//! ```

use std::ops::Range;

use foldhash::HashMap;
use icfr_game::Game;

use super::choices::{Choice, QUAD, Quad, Slot};
use super::layout::Layout;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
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

/// An infoset, at which every round stops.
pub(super) struct Stop {
    pub choice: Choice,
    /// The mask of its first action, and of the sequence that leads here.
    pub own: MaskId,
    pub parent: MaskId,
    /// Where its cells start among all players'.
    pub cells: u32,
    /// Where its masks of Σᶜ(I) start in [`Terms::blockers`].
    pub blockers: u32,
}

pub(super) struct Terms {
    /// Stops with one number of actions, parents first, and whether no choice follows any of them.
    pub groups: Vec<(Range<usize>, bool)>,
    pub stops: Vec<Stop>,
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
    pub fn new(game: &Game, layout: &Layout) -> Self {
        let (choices, players) = (&layout.choices, game.players());
        let mut terms = Self {
            groups: Vec::new(),
            stops: Vec::new(),
            blockers: Vec::new(),
            quads: Vec::new(),
            roots: choices.roots[..players].to_vec(),
            sequences: players,
            products: Vec::new(),
            cells: 0,
        };
        let mut masks = vec![MaskId(0); choices.quads() * QUAD];
        for player in 0..players {
            masks[choices.roots[player].slot(0).index()] = MaskId(player as u32);
        }
        for group in &layout.roster.groups {
            let first = terms.stops.len();
            for quad in group.infosets() {
                let choice = choices.all[layout.roster.choices[quad.index()] as usize];
                terms.stops.push(Stop {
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
            terms.groups.push((first..terms.stops.len(), group.last));
        }
        terms.collect(layout, &masks);
        terms
    }

    /// Turns each payment into a term. `masks` are by slot.
    fn collect(&mut self, layout: &Layout, masks: &[MaskId]) {
        let (roots, mut products) = (&layout.choices.roots, HashMap::default());
        let mut quads = vec![Vec::new(); layout.choices.quads()];
        for trail in &layout.trails {
            // Each branch, with the last slot of each player who has moved on the way to it.
            let mut waiting = vec![(0, Vec::<(usize, Slot)>::new())];
            while let Some((at, moves)) = waiting.pop() {
                let (bill, mut pair) = (trail.bills[at], [MaskId(0); 2]);
                let list = trail.list(bill.list);
                for (count, &(_, slot)) in moves.iter().enumerate().filter(|_| !list.is_empty()) {
                    if count >= 2 {
                        pair[0] = *products.entry(pair).or_insert_with(|| {
                            self.products.push(pair);
                            MaskId((self.sequences + self.products.len() - 1) as u32)
                        });
                    }
                    pair = [masks[slot.index()], pair[0]];
                }
                for (payment, quad) in (bill.amounts as usize..).zip(list) {
                    let amounts = if layout.narrow {
                        trail.amounts::<i32>()[payment].map(|it| it as u32)
                    } else {
                        trail.amounts::<f64>()[payment].map(|it| it as i32 as u32)
                    };
                    if amounts != [0; QUAD] {
                        quads[quad.index()].push(Term {
                            masks: pair,
                            amounts,
                        });
                    }
                }
                for fork in trail.forks_of(at) {
                    let quad = trail.quad(fork);
                    let mover = roots.partition_point(|&root| root <= quad);
                    for (action, below) in trail.branches(fork).enumerate() {
                        let others = moves.iter().copied().filter(|it| it.0 != mover);
                        let moves = others.chain([(mover, quad.slot(action))]).collect();
                        waiting.push((below, moves));
                    }
                }
            }
        }
        self.quads = quads.into_iter().map(Vec::into_boxed_slice).collect();
    }
}
