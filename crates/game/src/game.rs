//! A compiled game: its tree, its leaves and its players' tables.

use xxhash_rust::xxh3::Xxh3;

use crate::labels::{LabelId, Labels, name_action, name_infoset};
use crate::player::Draft;
use crate::{IdRange, InfosetId, LeafId, NodeId, PlayerTable, SequenceId};

pub(crate) const CHANCE: u32 = u32::MAX - 1;
pub(crate) const LEAF: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(crate) struct StoredNode {
    /// A player, [`CHANCE`] or [`LEAF`].
    pub mover: u32,
    /// The infoset, chance move or leaf.
    pub index: u32,
    /// The first node after this one's subtree.
    pub end: u32,
}

#[derive(Debug)]
pub(crate) struct Tree {
    pub nodes: Vec<StoredNode>,
    pub chance_starts: Vec<usize>,
    pub probabilities: Vec<f64>,
    pub chance_labels: Vec<LabelId>,
    pub leaf_chances: Vec<f64>,
    pub leaf_labels: Vec<LabelId>,
    pub payoffs: Vec<Vec<f64>>,
    pub leaf_sequences: Vec<Vec<SequenceId>>,
}

impl Tree {
    pub fn new(players: usize) -> Self {
        Self {
            nodes: Vec::new(),
            chance_starts: vec![0],
            probabilities: Vec::new(),
            chance_labels: Vec::new(),
            leaf_chances: Vec::new(),
            leaf_labels: Vec::new(),
            payoffs: vec![Vec::new(); players],
            leaf_sequences: vec![Vec::new(); players],
        }
    }
}

/// A node of the tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Node<'a> {
    /// The game ends.
    Leaf(LeafId),
    /// Chance moves, with these probabilities.
    Chance(&'a [f64]),
    /// A player moves.
    Decision {
        /// Who moves, from 0.
        player: usize,
        /// What they know.
        infoset: InfosetId,
    },
}

/// A checked, immutable game with perfect recall. Players and actions count from 0.
#[derive(Debug)]
pub struct Game {
    title: String,
    names: Vec<String>,
    tree: Tree,
    labels: Labels,
    tables: Vec<PlayerTable>,
    bytes: u64,
}

impl Game {
    pub(crate) fn new(
        title: String,
        names: Vec<String>,
        mut tree: Tree,
        labels: Labels,
        drafts: Vec<Draft>,
        bytes: u64,
    ) -> Self {
        let (tables, moved): (Vec<_>, Vec<_>) = drafts
            .into_iter()
            .map(|draft| PlayerTable::new(&draft))
            .unzip();
        for node in tree.nodes.iter_mut().filter(|node| node.mover < CHANCE) {
            node.index = moved[node.mover as usize].infosets[node.index as usize];
        }
        for (sequences, moved) in tree.leaf_sequences.iter_mut().zip(&moved) {
            for sequence in sequences {
                *sequence = moved.sequences[sequence.index()];
            }
        }
        Self {
            title,
            names,
            tree,
            labels,
            tables,
            bytes,
        }
    }

    /// The game's name.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// How many players there are, not counting chance.
    pub fn players(&self) -> usize {
        self.tables.len()
    }

    /// The infosets and sequences of `player`.
    #[inline]
    pub fn player(&self, player: usize) -> &PlayerTable {
        &self.tables[player]
    }

    /// Every node, in preorder.
    pub fn nodes(&self) -> IdRange<NodeId> {
        IdRange::new(0, self.tree.nodes.len() as u32)
    }

    /// What happens at `node`.
    #[inline]
    pub fn node(&self, node: NodeId) -> Node<'_> {
        let StoredNode { mover, index, .. } = self.tree.nodes[node.index()];
        match mover {
            LEAF => Node::Leaf(LeafId(index)),
            CHANCE => {
                let starts = &self.tree.chance_starts[index as usize..];
                Node::Chance(&self.tree.probabilities[starts[0]..starts[1]])
            }
            player => Node::Decision {
                player: player as usize,
                infoset: InfosetId(index),
            },
        }
    }

    /// The children of `node`, in the order of its actions.
    #[inline]
    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        let nodes = &self.tree.nodes;
        let end = nodes[node.index()].end;
        let inside = move |child: u32| (child < end).then_some(NodeId(child));
        std::iter::successors(inside(node.0 + 1), move |child| {
            inside(nodes[child.index()].end)
        })
    }

    /// `node` and all the nodes below it.
    pub fn subtree(&self, node: NodeId) -> IdRange<NodeId> {
        IdRange::new(node.0, self.tree.nodes[node.index()].end)
    }

    /// Whether chance ever has more than one possible action.
    pub fn has_chance(&self) -> bool {
        self.tree.probabilities.iter().any(|&p| 0.0 < p && p < 1.0)
    }

    /// Z: every leaf, in preorder.
    pub fn leaves(&self) -> IdRange<LeafId> {
        IdRange::new(0, self.tree.leaf_chances.len() as u32)
    }

    /// `p_c(z)`: for each leaf, the product of the chance probabilities on the way to it.
    pub fn leaf_chances(&self) -> &[f64] {
        &self.tree.leaf_chances
    }

    /// uᵢ(z): for each leaf, the payoff of `player`.
    pub fn payoffs(&self, player: usize) -> &[f64] {
        &self.tree.payoffs[player]
    }

    /// For each leaf, the last sequence of `player` on the way to it.
    pub fn leaf_sequences(&self, player: usize) -> &[SequenceId] {
        &self.tree.leaf_sequences[player]
    }

    /// The name of `player`. Like every label, it may be empty or repeated.
    pub fn player_label(&self, player: usize) -> &str {
        &self.names[player]
    }

    /// The name of one of `player`'s infosets.
    pub fn infoset_label(&self, player: usize, infoset: InfosetId) -> &str {
        self.labels.get(self.tables[player].labels[infoset.index()])
    }

    /// The name of an action at one of `player`'s infosets.
    pub fn action_label(&self, player: usize, infoset: InfosetId, action: usize) -> &str {
        let table = &self.tables[player];
        self.labels
            .get(table.action_labels[table.sequence(infoset, action).index() - 1])
    }

    /// The name of an action at `node`, whether a player's or chance's; empty at a leaf.
    pub fn move_label(&self, node: NodeId, action: usize) -> &str {
        match self.node(node) {
            Node::Leaf(_) => "",
            Node::Decision { player, infoset } => self.action_label(player, infoset, action),
            Node::Chance(_) => {
                let first = self.tree.chance_starts[self.tree.nodes[node.index()].index as usize];
                self.labels.get(self.tree.chance_labels[first + action])
            }
        }
    }

    /// The name of the outcome at `leaf`.
    pub fn leaf_label(&self, leaf: LeafId) -> &str {
        self.labels.get(self.tree.leaf_labels[leaf.index()])
    }

    /// An infoset as messages name it: `infoset 3 ("late")`.
    pub fn name_infoset(&self, player: usize, infoset: InfosetId) -> String {
        name_infoset(
            self.tables[player].number(infoset),
            self.infoset_label(player, infoset),
        )
    }

    /// An action as messages name it: `"enter"`, or `action 2` if it has no label.
    pub fn name_action(&self, player: usize, infoset: InfosetId, action: usize) -> String {
        name_action(action, self.action_label(player, infoset, action))
    }

    /// About how many bytes the tables take, with those that a learner derives from them.
    pub fn table_bytes(&self) -> u64 {
        self.bytes
    }

    /// A hash of the tree, infoset numbers, probabilities and payoffs. Labels are not part of it.
    pub fn fingerprint(&self) -> u128 {
        let mut hasher = Xxh3::new();
        let mut add = |word: u64| hasher.update(&word.to_le_bytes());
        add(self.players() as u64);
        for (id, stored) in self.nodes().zip(&self.tree.nodes) {
            add(u64::from(stored.mover) << 32 | u64::from(stored.end));
            match self.node(id) {
                Node::Leaf(leaf) => {
                    self.tree
                        .payoffs
                        .iter()
                        .for_each(|of| add(of[leaf.index()].to_bits()));
                }
                Node::Chance(probabilities) => probabilities.iter().for_each(|p| add(p.to_bits())),
                Node::Decision { player, infoset } => add(self.tables[player].number(infoset)),
            }
        }
        hasher.digest128()
    }
}
