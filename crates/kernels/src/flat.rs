//! A player's view for when much of the game is in play: against many seeds' plans at once, or
//! against behavioural strategies.

use std::ops::Range;

use crate::view::{Payoff, View};

/// A subtree with at most this many branches and payoffs is visited whole or not at all. In a smaller
/// one, the test for whether it is reached would cost more than it saves.
const LARGEST_PART: usize = 64;

/// A [`View`] as flat lists, cut into parts, so that its loops are long and seldom mispredicted.
pub(crate) struct Flat {
    /// For each branch: the branch above it, and the slot of the action that opens it. The root's
    /// entry is unused.
    pub branches: Vec<[u32; 2]>,
    /// Each with its branch, in the order of the branches within a part.
    pub payoffs: Vec<(u32, Payoff)>,
    pub parts: Vec<Part>,
}

/// What hangs from the branch `top`, down to the tops of other parts. Parts are in preorder.
pub(crate) struct Part {
    pub top: usize,
    pub branches: Range<usize>,
    pub payoffs: Range<usize>,
    /// The first part that is not below this one.
    pub end: usize,
}

impl Flat {
    /// An infoset's actions lie `stride` slots apart.
    pub fn new(view: &View, stride: usize) -> Self {
        // The branches right below each, with the slot of the action that opens them.
        let below = |at: usize| {
            let forks = view.forks
                [view.branches[at].forks as usize..=view.branches[at + 1].forks as usize]
                .windows(2);
            forks.flat_map(|pair| {
                (pair[0].branches as usize..pair[1].branches as usize)
                    .zip((pair[0].strategy..).step_by(stride))
            })
        };
        let mut sizes = vec![0; view.branches.len() - 1];
        for at in (0..sizes.len()).rev() {
            sizes[at] = view.payoffs(at).count()
                + below(at)
                    .map(|(child, _)| sizes[child] + usize::from(sizes[child] > 0))
                    .sum::<usize>();
        }

        let mut flat = Self {
            branches: vec![[0; 2]],
            payoffs: Vec::new(),
            parts: Vec::new(),
        };
        // Each is a branch of the view, with its place here.
        let (mut tops, mut open) = (vec![(0, 0)], Vec::new());
        while let Some(top) = tops.pop() {
            // A part ends once every top that it put on the stack has been taken off.
            open.push((flat.parts.len(), tops.len()));
            let (starts, mut inside, mut next) =
                ((flat.branches.len(), flat.payoffs.len()), vec![top], 0);
            while let Some(&(at, place)) = inside.get(next) {
                flat.payoffs
                    .extend(view.payoffs(at).map(|payoff| (place, payoff)));
                for (child, slot) in below(at).filter(|&(child, _)| sizes[child] > 0) {
                    let apart = sizes[at] > LARGEST_PART && sizes[child] > LARGEST_PART / 4;
                    if apart { &mut tops } else { &mut inside }
                        .push((child, flat.branches.len() as u32));
                    flat.branches.push([place, slot]);
                }
                next += 1;
            }
            let (branches, payoffs) = (starts.0..flat.branches.len(), starts.1..flat.payoffs.len());
            flat.parts.push(Part {
                top: top.1 as usize,
                branches,
                payoffs,
                end: 0,
            });
            while let Some((part, _)) = open.pop_if(|&mut (_, waiting)| waiting == tops.len()) {
                flat.parts[part].end = flat.parts.len();
            }
        }
        flat
    }
}
