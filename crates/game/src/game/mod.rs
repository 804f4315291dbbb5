//! A compiled game: its tree, its leaves and its players' tables.

mod fingerprint;
pub(crate) mod leaves;
mod memory;
mod payoffs;

use std::sync::OnceLock;

use icfr_control::{Control, Halt};

use crate::numbers::{PayoffSizes, Sources};
use crate::size::cost::ViewSize;
use crate::storage::columns::{CHANCE, LEAF};
use crate::storage::labels::{LabelId, Labels, name_action, name_infoset};
use crate::storage::nodes::Nodes;
use crate::storage::tree::{Piece, Step, Tree};
use crate::storage::units::Units;
use crate::{IdRange, InfosetId, LeafId, NodeId, PlayerTable, SequenceId};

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
///
/// What repeats in the tree is stored once. The methods that take a [`NodeId`] or a [`LeafId`], or
/// give a slice by leaf, expand their part of it when first called: 12 bytes for each node, and 8 or
/// 4 for each entry of a slice. [`Limits`](crate::Limits) do not count that memory.
#[derive(Debug)]
pub struct Game {
    pub(crate) title: String,
    pub(crate) names: Vec<String>,
    pub(crate) tree: Tree,
    pub(crate) labels: Labels,
    pub(crate) sources: Sources,
    pub(crate) tables: Vec<PlayerTable>,
    /// The bytes of the tree, the labels, the sources and the tables, and of a small game's array of nodes.
    pub(crate) stored: u64,
    pub(crate) cache: Cache,
}

/// What follows from the rest of a game, and is found when first asked for.
#[derive(Debug, Default)]
pub(crate) struct Cache {
    nodes: OnceLock<Nodes>,
    chances: OnceLock<Vec<f64>>,
    leaf_labels: OnceLock<Vec<LabelId>>,
    fingerprint: OnceLock<u128>,
    players: Vec<PlayerCache>,
}

#[derive(Clone, Debug, Default)]
struct PlayerCache {
    payoffs: OnceLock<Vec<f64>>,
    sequences: OnceLock<Vec<SequenceId>>,
    units: OnceLock<Units>,
    payoff_sizes: OnceLock<PayoffSizes>,
    view: OnceLock<ViewSize>,
}

impl Cache {
    /// The players' `views` may be known from an estimate.
    pub fn new(players: usize, views: Option<Vec<ViewSize>>) -> Self {
        let mut cache = Self {
            players: vec![PlayerCache::default(); players],
            ..Self::default()
        };
        for (own, view) in cache.players.iter_mut().zip(views.into_iter().flatten()) {
            own.view = view.into();
        }
        cache
    }
}

/// What `cell` holds, once `find` has filled it.
fn cached<T: Copy>(cell: &OnceLock<T>, find: impl FnOnce() -> Result<T, Halt>) -> Result<T, Halt> {
    let found = cell.get().copied().map_or_else(find, Ok)?;
    Ok(*cell.get_or_init(|| found))
}

/// The same for a caller who has no control.
fn found<T: Copy>(cell: &OnceLock<T>, find: impl FnOnce(&Control) -> Result<T, Halt>) -> T {
    *cell.get_or_init(|| find(&Control::new()).expect("nothing stops it"))
}

impl Game {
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
        IdRange::new(0, self.tree.nodes())
    }

    /// What happens at `node`.
    #[inline]
    pub fn node(&self, node: NodeId) -> Node<'_> {
        let Step { mover, index, .. } = self.all_nodes().steps[node.index()];
        match mover {
            LEAF => Node::Leaf(LeafId(index)),
            CHANCE => Node::Chance(self.tree.columns.probabilities.get(index)),
            player => Node::Decision {
                player: player as usize,
                infoset: InfosetId(index),
            },
        }
    }

    /// The children of `node`, in the order of its actions.
    #[inline]
    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        let nodes = &self.all_nodes().steps[..];
        let end = nodes[node.index()].end;
        let inside = move |child: u32| (child < end).then_some(NodeId(child));
        std::iter::successors(inside(node.0 + 1), move |child| {
            inside(nodes[child.index()].end)
        })
    }

    /// `node` and all the nodes below it.
    #[inline]
    pub fn subtree(&self, node: NodeId) -> IdRange<NodeId> {
        IdRange::new(node.0, self.all_nodes().steps[node.index()].end)
    }

    /// Whether chance ever has more than one possible action.
    pub fn has_chance(&self) -> bool {
        let probabilities = self.tree.columns.probabilities.items();
        probabilities.iter().any(|&p| 0.0 < p && p < 1.0)
    }

    /// Z: every leaf, in preorder.
    pub fn leaves(&self) -> IdRange<LeafId> {
        IdRange::new(0, self.tree.leaves())
    }

    /// The name of `player`. Like every label, it may be empty or repeated.
    pub fn player_label(&self, player: usize) -> &str {
        &self.names[player]
    }

    /// The label of `player`, or "Player 2" for a second one without any.
    #[doc(hidden)]
    pub fn name_player(&self, player: usize) -> String {
        match self.player_label(player).trim() {
            "" => format!("Player {}", player + 1),
            label => label.to_owned(),
        }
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
                let draws = &self.all_nodes().outcome_labels;
                let (_, list) = draws[draws.partition_point(|&(at, _)| at < node.0)];
                self.labels
                    .get(self.tree.columns.outcome_labels.get(list)[action])
            }
        }
    }

    /// An infoset as messages name it: `infoset 3 ("late")`.
    pub fn name_infoset(&self, player: usize, infoset: InfosetId) -> String {
        let number = self.tables[player].number(infoset);
        name_infoset(number, self.infoset_label(player, infoset))
    }

    /// An action as messages name it: `"enter"`, or `action 2` if it has no label.
    pub fn name_action(&self, player: usize, infoset: InfosetId, action: usize) -> String {
        name_action(action, self.action_label(player, infoset, action))
    }

    #[inline]
    fn all_nodes(&self) -> &Nodes {
        self.cache.nodes.get_or_init(|| Nodes::new(&self.tree))
    }
}

/// What reads the game without expanding it.
#[doc(hidden)]
impl Game {
    /// Each player's table.
    pub fn tables(&self) -> &[PlayerTable] {
        &self.tables
    }

    /// The [cells](PlayerTable::cells) of all players.
    pub fn cells(&self) -> usize {
        self.tables.iter().map(PlayerTable::cells).sum()
    }

    /// The sequences of all players.
    pub fn total_sequences(&self) -> usize {
        self.tables.iter().map(|it| it.sequences().len()).sum()
    }

    /// A 0 for each sequence of each player.
    pub fn zeros_by_sequence(&self) -> Vec<Vec<f64>> {
        let zeros = |table: &PlayerTable| vec![0.0; table.sequences().len()];
        self.tables.iter().map(zeros).collect()
    }

    /// The tree as it is stored.
    #[inline]
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// Where the floats of its payoffs and probabilities came from.
    #[inline]
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// The name of the outcome at a leaf's `step` of `piece`.
    pub fn step_label(&self, piece: Piece, step: Step) -> &str {
        self.labels.get(piece.leaf_label(step.index as usize))
    }

    /// The names of the actions at a `step` of chance in `piece`.
    pub fn outcome_labels(&self, piece: Piece, step: Step) -> impl Iterator<Item = &str> {
        let labels = self.tree.columns.outcome_labels.get(piece.draw(step)[1]);
        labels.iter().map(|&label| self.labels.get(label))
    }
}
