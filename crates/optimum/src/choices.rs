//! A game cut down to its real choices, and the pairs of them that are connected.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;

use icfr_game::{Game, Node, NodeId};

use crate::{OptimumError, limits};

/// The index of the empty sequence, and of a made-up infoset that has it as its only sequence.
pub(crate) const ROOT: usize = 0;

pub(crate) struct Infoset {
    /// σ(I).
    pub parent: usize,
    pub sequences: Range<usize>,
}

pub(crate) struct Sequence {
    pub infoset: usize,
    /// C(I, a).
    pub children: Vec<usize>,
    /// The leaves that the player reaches with no further choice.
    pub leaves: Vec<usize>,
}

/// One player's infosets and sequences, parents first.
pub(crate) struct Side {
    pub infosets: Vec<Infoset>,
    pub sequences: Vec<Sequence>,
}

impl Side {
    fn new() -> Self {
        let (infosets, sequences) = (Vec::new(), Vec::new());
        let mut side = Self {
            infosets,
            sequences,
        };
        side.push(ROOT, 1);
        side
    }

    fn push(&mut self, parent: usize, actions: usize) -> usize {
        let (infoset, first) = (self.infosets.len(), self.sequences.len());
        let sequences = first..first + actions;
        self.sequences.extend(sequences.clone().map(|_| Sequence {
            infoset,
            children: Vec::new(),
            leaves: Vec::new(),
        }));
        self.infosets.push(Infoset { parent, sequences });
        if infoset != ROOT {
            self.sequences[parent].children.push(infoset);
        }
        infoset
    }

    pub fn sequences_at(&self, infoset: usize) -> Range<usize> {
        self.infosets[infoset].sequences.clone()
    }
}

pub(crate) struct Leaf {
    pub sequences: [usize; 2],
    pub payoffs: [f64; 2],
}

/// A two-player game without its forced moves, and without the nodes that chance never leads to.
pub(crate) struct Choices {
    pub sides: [Side; 2],
    pub leaves: Vec<Leaf>,
    /// The pairs of infosets, one of each player, that some path meets both of.
    pub connected: Vec<[usize; 2]>,
    /// How many pairs of sequences the connected infosets have.
    pub pairs: usize,
    /// Where the pairs of sequences of each connected pair of infosets start.
    starts: HashMap<[usize; 2], usize>,
}

/// `own` and `other` in the order of the players.
pub(crate) fn in_order(player: usize, own: usize, other: usize) -> [usize; 2] {
    if player == 0 {
        [own, other]
    } else {
        [other, own]
    }
}

impl Choices {
    /// Walks the tree, and gives up as soon as the pairs alone make the program too large.
    pub fn new(game: &Game) -> Result<Self, OptimumError> {
        let players = game.players();
        if players != 2 {
            return Err(OptimumError::Players { players });
        }
        if game.has_chance() {
            return Err(OptimumError::Chance);
        }
        let mut choices = Self {
            sides: [Side::new(), Side::new()],
            leaves: Vec::new(),
            connected: Vec::new(),
            pairs: 0,
            starts: HashMap::new(),
        };
        choices.connect(0, ROOT, ROOT)?;
        let mut kept = HashMap::new();
        let mut pending = vec![(NodeId::ROOT, [ROOT; 2])];
        while let Some((node, mut sequences)) = pending.pop() {
            let children = game.children(node);
            match game.node(node) {
                Node::Leaf(leaf) => {
                    let payoffs = [0, 1].map(|player| game.payoffs(player)[leaf.index()]);
                    choices.add_leaf(Leaf { sequences, payoffs });
                }
                Node::Chance(probabilities) => {
                    let certain = children.zip(probabilities).filter(|&(_, &p)| p > 0.0);
                    pending.extend(certain.map(|(child, _)| (child, sequences)));
                }
                Node::Decision { player, infoset } => {
                    let actions = game.player(player).actions(infoset);
                    if actions == 1 {
                        pending.extend(children.map(|child| (child, sequences)));
                        continue;
                    }
                    let infoset = *kept
                        .entry((player, infoset))
                        .or_insert_with(|| choices.sides[player].push(sequences[player], actions));
                    choices.connect(player, infoset, sequences[1 - player])?;
                    let own = choices.sides[player].sequences_at(infoset);
                    for (child, sequence) in children.zip(own) {
                        sequences[player] = sequence;
                        pending.push((child, sequences));
                    }
                }
            }
        }
        Ok(choices)
    }

    fn add_leaf(&mut self, leaf: Leaf) {
        for (side, sequence) in self.sides.iter_mut().zip(leaf.sequences) {
            side.sequences[sequence].leaves.push(self.leaves.len());
        }
        self.leaves.push(leaf);
    }

    /// Connects `infoset` to each of the opponent's infosets on the way to their sequence `above`.
    fn connect(
        &mut self,
        player: usize,
        infoset: usize,
        mut above: usize,
    ) -> Result<(), OptimumError> {
        let actions = self.sides[player].sequences_at(infoset).len();
        let opponent = &self.sides[1 - player];
        loop {
            let other = opponent.sequences[above].infoset;
            let pair = in_order(player, infoset, other);
            // The pairs above a known pair are known too, which keeps the walk linear.
            let Entry::Vacant(start) = self.starts.entry(pair) else {
                return Ok(());
            };
            start.insert(self.pairs);
            self.connected.push(pair);
            self.pairs += actions * opponent.sequences_at(other).len();
            limits::check_coefficients(self.pairs)?;
            above = opponent.infosets[other].parent;
        }
    }

    /// The position of a connected pair of sequences among all of them.
    pub fn pair(&self, sequences: [usize; 2]) -> usize {
        let infosets = [0, 1].map(|player| self.sides[player].sequences[sequences[player]].infoset);
        let [rows, columns] =
            [0, 1].map(|player| self.sides[player].sequences_at(infosets[player]));
        self.starts[&infosets]
            + (sequences[0] - rows.start) * columns.len()
            + (sequences[1] - columns.start)
    }
}
