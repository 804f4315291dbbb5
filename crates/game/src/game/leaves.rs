//! The leaves of a game: in arrays that are built when first asked for, or a block at a time.

use std::convert::Infallible;
use std::ops::Range;
use std::sync::OnceLock;

use super::Game;
use crate::numbers::Given;
use crate::storage::tree::Stretch;
use crate::{LeafId, SequenceId};

/// Games with up to this many payoffs are read through their arrays of leaves, which beats
/// gathering the pieces as long as the arrays stay in the cache.
const SMALL_PAYOFFS: usize = 1 << 19;

impl Game {
    /// `p_c(z)`: for each leaf, the product of the chance probabilities on the way to it.
    #[inline]
    pub fn leaf_chances(&self) -> &[f64] {
        self.by_leaf(&self.cache.chances, add_chances)
    }

    /// uᵢ(z): for each leaf, the payoff of `player`.
    #[inline]
    pub fn payoffs(&self, player: usize) -> &[f64] {
        let add = |all: &mut Vec<_>, it: &Stretch| all.extend_from_slice(it.payoffs(player));
        self.by_leaf(&self.cache.players[player].payoffs, add)
    }

    /// For each leaf, the last sequence of `player` on the way to it.
    #[inline]
    pub fn leaf_sequences(&self, player: usize) -> &[SequenceId] {
        let add = |all: &mut Vec<_>, it: &Stretch| add_sequences(all, it, player);
        self.by_leaf(&self.cache.players[player].sequences, add)
    }

    /// The name of the outcome at `leaf`.
    pub fn leaf_label(&self, leaf: LeafId) -> &str {
        let labels = self.by_leaf(&self.cache.leaf_labels, |all, it| {
            all.extend(it.leaves.clone().map(|leaf| it.piece.leaf_label(leaf)));
        });
        self.labels.get(labels[leaf.index()])
    }

    /// The payoff of `player` at the leaf with this number, and its source.
    #[doc(hidden)]
    #[inline]
    pub fn given_payoff(&self, player: usize, leaf: usize) -> Given {
        (self.sources).payoff(player, leaf, self.payoffs(player)[leaf])
    }

    /// Visits every leaf in preorder, up to `most` at a time.
    #[doc(hidden)]
    pub fn leaf_blocks(&self, most: usize, mut visit: impl FnMut(Leaves)) {
        let Ok(()) = self.try_leaf_blocks::<Infallible>(most, |leaves| {
            visit(leaves);
            Ok(())
        });
    }

    /// The same, until `visit` fails.
    #[doc(hidden)]
    pub fn try_leaf_blocks<E>(
        &self,
        most: usize,
        mut visit: impl FnMut(Leaves) -> Result<(), E>,
    ) -> Result<(), E> {
        let (players, leaves) = (self.players(), self.leaves().len());
        if leaves * players <= SMALL_PAYOFFS {
            let block = |start| Leaves(Held::Arrays(self, start..leaves.min(start + most)));
            return (0..leaves).step_by(most).map(block).try_for_each(visit);
        }
        let mut block = Block {
            chances: Vec::new(),
            sequences: vec![Vec::new(); players],
            payoffs: vec![Vec::new(); players],
        };
        for mut stretch in self.tree.stretches() {
            let end = stretch.leaves.end;
            while stretch.leaves.start < end {
                stretch.leaves.end = end.min(stretch.leaves.start + most - block.chances.len());
                add_chances(&mut block.chances, &stretch);
                for player in 0..players {
                    add_sequences(&mut block.sequences[player], &stretch, player);
                    block.payoffs[player].extend_from_slice(stretch.payoffs(player));
                }
                stretch.leaves.start = stretch.leaves.end;
                if block.chances.len() == most {
                    visit(Leaves(Held::Gathered(&block)))?;
                    block.chances.clear();
                    block.sequences.iter_mut().for_each(Vec::clear);
                    block.payoffs.iter_mut().for_each(Vec::clear);
                }
            }
        }
        if !block.chances.is_empty() {
            visit(Leaves(Held::Gathered(&block)))?;
        }
        Ok(())
    }

    #[inline]
    fn by_leaf<'a, T>(
        &self,
        all: &'a OnceLock<Vec<T>>,
        add: impl Fn(&mut Vec<T>, &Stretch),
    ) -> &'a [T] {
        all.get_or_init(|| {
            let mut all = Vec::with_capacity(self.leaves().len());
            self.tree.stretches().for_each(|it| add(&mut all, &it));
            all
        })
    }
}

fn add_chances(all: &mut Vec<f64>, stretch: &Stretch) {
    all.resize(all.len() + stretch.leaves.len(), stretch.piece.chance());
}

fn add_sequences(all: &mut Vec<SequenceId>, stretch: &Stretch, player: usize) {
    let sequences = &stretch.piece.sequences(player)[stretch.leaves.clone()];
    all.extend(sequences.iter().copied().map(SequenceId));
}

struct Block {
    chances: Vec<f64>,
    sequences: Vec<Vec<SequenceId>>,
    payoffs: Vec<Vec<f64>>,
}

enum Held<'a> {
    Arrays(&'a Game, Range<usize>),
    Gathered(&'a Block),
}

/// Consecutive leaves.
pub struct Leaves<'a>(Held<'a>);

impl<'a> Leaves<'a> {
    /// Their part of [`Game::leaf_chances`].
    #[inline]
    pub fn chances(&self) -> &'a [f64] {
        match self.0 {
            Held::Arrays(game, ref range) => &game.leaf_chances()[range.clone()],
            Held::Gathered(block) => &block.chances,
        }
    }

    /// Their part of [`Game::leaf_sequences`].
    #[inline]
    pub fn sequences(&self, player: usize) -> &'a [SequenceId] {
        match self.0 {
            Held::Arrays(game, ref range) => &game.leaf_sequences(player)[range.clone()],
            Held::Gathered(block) => &block.sequences[player],
        }
    }

    /// Their part of [`Game::payoffs`].
    #[inline]
    pub fn payoffs(&self, player: usize) -> &'a [f64] {
        match self.0 {
            Held::Arrays(game, ref range) => &game.payoffs(player)[range.clone()],
            Held::Gathered(block) => &block.payoffs[player],
        }
    }
}
