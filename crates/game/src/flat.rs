//! Arrays with an entry for each node or each leaf, built from the pieces when first asked for.

use std::sync::OnceLock;

use crate::SequenceId;
use crate::labels::LabelId;
use crate::tree::{CHANCE, LEAF, Step, Stretch, Tree};

/// Games with up to this many nodes get their array of nodes at once, so that walking them checks
/// nothing but bounds.
pub(crate) const SMALL_NODES: u32 = 1 << 18;
/// Games with up to this many payoffs are read through their arrays of leaves, which beats
/// gathering the pieces as long as the arrays stay in the cache.
const SMALL_PAYOFFS: usize = 1 << 19;

#[derive(Debug, Default)]
pub(crate) struct Nodes {
    /// Here `index` is the infoset, the leaf or the list of probabilities.
    pub steps: Vec<Step>,
    /// Each move of chance in preorder, with its list of labels.
    pub outcome_labels: Vec<(u32, u32)>,
}

impl Nodes {
    fn new(tree: &Tree) -> Self {
        let mut steps = Vec::with_capacity(tree.nodes() as usize);
        let (mut outcome_labels, mut leaves) = (Vec::new(), 0);
        for stretch in tree.stretches() {
            for step in stretch.nodes() {
                let index = match step.mover {
                    LEAF => {
                        leaves += 1;
                        leaves - 1
                    }
                    CHANCE => {
                        let [probabilities, labels] = stretch.piece.draw(step);
                        outcome_labels.push((steps.len() as u32, labels));
                        probabilities
                    }
                    _ => stretch.piece.infoset(step).0,
                };
                steps.push(Step { index, ..step });
            }
        }
        Self {
            steps,
            outcome_labels,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Flat {
    /// Empty in a large game.
    small: Nodes,
    large: OnceLock<Nodes>,
    chances: OnceLock<Vec<f64>>,
    labels: OnceLock<Vec<LabelId>>,
    payoffs: Vec<OnceLock<Vec<f64>>>,
    sequences: Vec<OnceLock<Vec<SequenceId>>>,
}

impl Flat {
    pub fn new(tree: &Tree) -> Self {
        let is_small = tree.nodes() <= SMALL_NODES;
        Self {
            small: if is_small {
                Nodes::new(tree)
            } else {
                Nodes::default()
            },
            large: OnceLock::new(),
            chances: OnceLock::new(),
            labels: OnceLock::new(),
            payoffs: vec![OnceLock::new(); tree.players()],
            sequences: vec![OnceLock::new(); tree.players()],
        }
    }

    /// The memory that a game takes here without being asked.
    pub fn bytes(&self) -> u64 {
        size_of_val(&self.small.steps[..]) as u64
    }

    #[inline]
    pub fn node(&self, tree: &Tree, node: usize) -> Step {
        match self.small.steps.get(node) {
            Some(&step) => step,
            None => self.large(tree).steps[node],
        }
    }

    #[inline]
    pub fn nodes(&self, tree: &Tree) -> &Nodes {
        if self.small.steps.is_empty() {
            self.large(tree)
        } else {
            &self.small
        }
    }

    #[inline]
    fn large(&self, tree: &Tree) -> &Nodes {
        self.large.get_or_init(|| Nodes::new(tree))
    }

    #[inline]
    pub fn chances(&self, tree: &Tree) -> &[f64] {
        by_leaf(&self.chances, tree, add_chances)
    }

    #[inline]
    pub fn payoffs(&self, tree: &Tree, player: usize) -> &[f64] {
        by_leaf(&self.payoffs[player], tree, |all, stretch| {
            add_payoffs(all, stretch, player);
        })
    }

    #[inline]
    pub fn sequences(&self, tree: &Tree, player: usize) -> &[SequenceId] {
        by_leaf(&self.sequences[player], tree, |all, stretch| {
            add_sequences(all, stretch, player);
        })
    }

    pub fn labels(&self, tree: &Tree) -> &[LabelId] {
        by_leaf(&self.labels, tree, |all, stretch| {
            all.extend(
                stretch
                    .leaves
                    .clone()
                    .map(|leaf| stretch.piece.leaf_label(leaf)),
            );
        })
    }

    pub fn leaf_blocks(&self, tree: &Tree, most: usize, mut visit: impl FnMut(Leaves)) {
        let (players, leaves) = (tree.players(), tree.leaves() as usize);
        if leaves * players <= SMALL_PAYOFFS {
            for start in (0..leaves).step_by(most) {
                let range = start..leaves.min(start + most);
                visit(Leaves(Source::Arrays(self, tree, range)));
            }
            return;
        }
        let mut block = Block {
            chances: Vec::new(),
            players: vec![Default::default(); players],
        };
        for mut stretch in tree.stretches() {
            let end = stretch.leaves.end;
            while stretch.leaves.start < end {
                stretch.leaves.end = end.min(stretch.leaves.start + most - block.chances.len());
                block.add(&stretch);
                stretch.leaves.start = stretch.leaves.end;
                if block.chances.len() == most {
                    visit(Leaves(Source::Gathered(&block)));
                    block.clear();
                }
            }
        }
        if !block.chances.is_empty() {
            visit(Leaves(Source::Gathered(&block)));
        }
    }
}

#[inline]
fn by_leaf<'a, T>(
    all: &'a OnceLock<Vec<T>>,
    tree: &Tree,
    add: impl Fn(&mut Vec<T>, &Stretch),
) -> &'a [T] {
    all.get_or_init(|| {
        let mut all = Vec::with_capacity(tree.leaves() as usize);
        tree.stretches().for_each(|stretch| add(&mut all, &stretch));
        all
    })
}

fn add_chances(all: &mut Vec<f64>, stretch: &Stretch) {
    all.resize(all.len() + stretch.leaves.len(), stretch.piece.chance());
}

fn add_payoffs(all: &mut Vec<f64>, stretch: &Stretch, player: usize) {
    all.extend_from_slice(&stretch.piece.payoffs(player)[stretch.leaves.clone()]);
}

fn add_sequences(all: &mut Vec<SequenceId>, stretch: &Stretch, player: usize) {
    let sequences = &stretch.piece.sequences(player)[stretch.leaves.clone()];
    all.extend(sequences.iter().copied().map(SequenceId));
}

struct Block {
    chances: Vec<f64>,
    players: Vec<(Vec<SequenceId>, Vec<f64>)>,
}

impl Block {
    fn add(&mut self, stretch: &Stretch) {
        add_chances(&mut self.chances, stretch);
        for (player, (sequences, payoffs)) in self.players.iter_mut().enumerate() {
            add_sequences(sequences, stretch, player);
            add_payoffs(payoffs, stretch, player);
        }
    }

    fn clear(&mut self) {
        self.chances.clear();
        for (sequences, payoffs) in &mut self.players {
            sequences.clear();
            payoffs.clear();
        }
    }
}

enum Source<'a> {
    Arrays(&'a Flat, &'a Tree, std::ops::Range<usize>),
    Gathered(&'a Block),
}

/// Consecutive leaves.
pub struct Leaves<'a>(Source<'a>);

impl<'a> Leaves<'a> {
    /// Their part of [`Game::leaf_chances`](crate::Game::leaf_chances).
    #[inline]
    pub fn chances(&self) -> &'a [f64] {
        match self.0 {
            Source::Arrays(flat, tree, ref range) => &flat.chances(tree)[range.clone()],
            Source::Gathered(block) => &block.chances,
        }
    }

    /// Their part of [`Game::leaf_sequences`](crate::Game::leaf_sequences).
    #[inline]
    pub fn sequences(&self, player: usize) -> &'a [SequenceId] {
        match self.0 {
            Source::Arrays(flat, tree, ref range) => &flat.sequences(tree, player)[range.clone()],
            Source::Gathered(block) => &block.players[player].0,
        }
    }

    /// Their part of [`Game::payoffs`](crate::Game::payoffs).
    #[inline]
    pub fn payoffs(&self, player: usize) -> &'a [f64] {
        match self.0 {
            Source::Arrays(flat, tree, ref range) => &flat.payoffs(tree, player)[range.clone()],
            Source::Gathered(block) => &block.players[player].1,
        }
    }
}
